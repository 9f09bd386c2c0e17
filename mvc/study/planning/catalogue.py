"""Public benchmark graphs: where they are, their hashes, and their published optima."""

import csv
import functools
import hashlib
import os
import urllib.request
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mvc.compiled.cache import cache_folder
from mvc.errors import InputError
from mvc.formats.text.packing import graph_name

SUITES = {
    "dimacs10": "10th DIMACS Implementation Challenge",
    "pace2019": "PACE 2019, vertex cover track",
    "bhoslib": "Ke Xu's BHOSLIB",
    "roads": "US Census TIGER data, as converted for PACE",
}


@dataclass(frozen=True)
class Entry:
    suite: str
    file: str
    vertices: int
    edges: int
    optimum: int | None
    sha256: str
    url: str

    @property
    def name(self) -> str:
        return graph_name(self.file)

    @property
    def path(self) -> Path:
        """Where the file is, or belongs. `MVC_DATA` may also hold it without its folder."""
        if not (own := os.environ.get("MVC_DATA")):
            return cache_folder() / "graphs" / self.file
        flat = Path(own, Path(self.file).name)
        return flat if flat.is_file() else Path(own, self.file)


@functools.cache
def entries() -> list[Entry]:
    rows = csv.reader(Path(__file__).with_suffix(".tsv").read_text().splitlines()[1:], "excel-tab")
    return [
        Entry(suite, file, int(vertices), int(edges), int(optimum) if optimum else None, *source)
        for suite, file, vertices, edges, optimum, *source in rows
    ]


def select(name: str) -> list[Entry]:
    """Return a suite's graphs, or a single one."""
    if chosen := [entry for entry in entries() if name in (entry.suite, entry.name)]:
        return chosen
    raise InputError(f"there is no suite or graph {name!r}; the suites are {', '.join(SUITES)}")


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def recognise(path: Path, vertices: int, edges: int) -> Entry | None:
    alike = [entry for entry in entries() if (entry.vertices, entry.edges) == (vertices, edges)]
    digest = file_hash(path) if alike and path.is_file() else None
    return next((entry for entry in alike if entry.sha256 == digest), None)


def fetch(entry: Entry) -> Path:
    """Return the file, with its hash checked. With `MVC_DATA` set, nothing is downloaded."""
    path = entry.path
    advice = f"save {entry.url} as {path}"
    if path.is_file() and file_hash(path) == entry.sha256:
        return path
    if os.environ.get("MVC_DATA"):
        fault = "has another hash than the catalogue's" if path.is_file() else "is missing"
        raise InputError(f"in MVC_DATA, {entry.file} {fault}; {advice}")
    import pooch

    def download(*arguments: Any) -> None:
        """A bad proxy setting raises `ValueError`, as Pooch does for a wrong hash."""
        try:
            pooch.HTTPDownloader()(*arguments)
        except Exception as error:
            raise InputError(f"cannot download {entry.name} ({_cause(error)}); {advice}") from None

    pooch.get_logger().setLevel("WARNING")
    try:
        pooch.retrieve(entry.url, entry.sha256, path.name, path.parent, downloader=download)
    except InputError:
        raise
    except ValueError:
        raise InputError(f"the download of {entry.name} has the wrong hash; {advice}") from None
    except OSError as error:
        raise InputError(f"cannot save {entry.name} ({_cause(error)}); {advice}") from None
    return path


def _cause(error: Exception) -> str:
    cause = getattr(error, "strerror", None) or type(error).__name__
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answers {response.status_code} {response.reason}"
    proxies = {f"{scheme}_proxy" for scheme in urllib.request.getproxies() if scheme != "no"}
    names = [name for name in os.environ if name.lower() in proxies]
    if proxies and (isinstance(error, ValueError) or "Proxy" in cause):
        # The error's own text may quote the proxy's address, with its password.
        socks = "; a SOCKS proxy needs the package PySocks" * ("for SOCKS" in str(error))
        return f"{cause}: check the proxy in {', '.join(names) or 'your settings'}{socks}"
    return cause
