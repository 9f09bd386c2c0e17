"""Public benchmark graphs: where they are, their hashes, and their published optima."""

import csv
import functools
import hashlib
import os
import tempfile
import urllib.request
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mvc.api.reading import read
from mvc.compiled.cache import cache_folder
from mvc.errors import InputError
from mvc.formats.text.packing import file_hash, graph_name
from mvc.formats.writers.graphs import write_graph
from mvc.graph import Graph

SUITES = {
    "dimacs10": "10th DIMACS Implementation Challenge",
    "pace2019": "PACE 2019, vertex cover track",
    "bhoslib": "Ke Xu's BHOSLIB",
    "roads": "US Census TIGER data, as converted for PACE",
    "dense": "2nd DIMACS Implementation Challenge",
    "weighted": "McCreesh, Prosser, Simpson and Trimble",
    "applied": "Sloane's codes, and NetworkX's regular graphs, made by their rules",
    "algebraic": "Paley, Johnson and Hamming graphs, made by their rules",
}
_BY_SHAPE = "shape:"


@dataclass(frozen=True)
class Entry:
    """One benchmark graph of the catalogue.

    `url` is an address, or a rule as `--generate` takes it. Some graphs are converted from what
    that gives. Their `sha256` is of the `shape`, not the file.
    """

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
    def problem(self) -> str:
        return "clique" if ".clq" in self.file else "cover"

    @property
    def is_converted(self) -> bool:
        return self.sha256.startswith(_BY_SHAPE)

    def is_in(self, path: Path) -> bool:
        """Tell whether a file holds this graph."""
        if not path.is_file():
            return False
        return self.sha256 == (shape(read(path)) if self.is_converted else file_hash(path))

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


def shape(graph: Graph) -> str:
    """Hash each vertex's weight, degree and neighbours' degrees, however they are numbered."""
    degrees = graph.degrees
    around = np.diff(np.r_[0, np.cumsum(degrees[graph.targets])][graph.offsets])
    rows = sorted(zip(graph.csr.weights.tolist(), degrees.tolist(), around.tolist(), strict=True))
    return _BY_SHAPE + hashlib.sha256(repr(rows).encode()).hexdigest()


def recognise(path: Path, vertices: int, edges: int) -> Entry | None:
    alike = [entry for entry in entries() if (entry.vertices, entry.edges) == (vertices, edges)]
    digest = file_hash(path) if alike and path.is_file() else None
    return next((entry for entry in alike if entry.sha256 == digest), None)


def fetch(entry: Entry) -> Path:
    """Return the file, with its hash checked. With `MVC_DATA` set, nothing is downloaded."""
    path = entry.path
    if entry.is_in(path):
        return path
    advice = f"save {entry.url} as {path}"
    if entry.is_converted:
        advice = f"it is converted from {entry.url}"
    if os.environ.get("MVC_DATA"):
        fault = "has another hash than the catalogue's" if path.is_file() else "is missing"
        raise InputError(f"in MVC_DATA, {entry.file} {fault}; {advice}")
    if entry.is_converted:
        _convert(entry, advice)
    else:
        _download(entry, path, entry.sha256, advice)
    return path


def _convert(entry: Entry, advice: str) -> None:
    if "://" in entry.url:
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            _download(entry, source := Path(folder, entry.url.rpartition("/")[2]), None, advice)
            graph = read(source)
    else:
        graph = read(entry.url)
    # One source has added weights to graphs that are known without them.
    if not (
        fitting := [it for it in (graph, graph.with_weights(None)) if shape(it) == entry.sha256]
    ):
        raise InputError(f"{entry.url} gives another graph than the catalogue's {entry.name}")
    try:
        entry.path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot save {entry.name} ({_cause(error)})") from None
    write_graph(fitting[0].with_labels(range(1, entry.vertices + 1)), entry.path, "dimacs")


def _download(entry: Entry, path: Path, sha256: str | None, advice: str) -> None:
    import pooch

    def download(*arguments: Any) -> None:
        """Download one file.

        A bad proxy setting raises `ValueError`, as Pooch does for a wrong hash.
        """
        try:
            pooch.HTTPDownloader()(*arguments)
        except Exception as error:
            raise InputError(f"cannot download {entry.name} ({_cause(error)}); {advice}") from None

    pooch.get_logger().setLevel("WARNING")
    try:
        pooch.retrieve(entry.url, sha256, path.name, path.parent, downloader=download)
    except InputError:
        raise
    except ValueError:
        raise InputError(f"the download of {entry.name} has the wrong hash; {advice}") from None
    except OSError as error:
        raise InputError(f"cannot save {entry.name} ({_cause(error)}); {advice}") from None


def _cause(error: Exception) -> str:
    cause = getattr(error, "strerror", None) or type(error).__name__
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answers {response.status_code} {response.reason}"
    proxies = {f"{scheme}_proxy" for scheme in urllib.request.getproxies() if scheme != "no"}
    names = [name for name in os.environ if name.lower() in proxies]
    if proxies and (isinstance(error, ValueError) or "Proxy" in cause):
        # The error's own text may quote the proxy's address, with its password.
        socks = "; a SOCKS proxy needs the package PySocks" if "for SOCKS" in str(error) else ""
        return f"{cause}: check the proxy in {', '.join(names) or 'your settings'}{socks}"
    return cause
