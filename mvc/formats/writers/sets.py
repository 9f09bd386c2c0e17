"""Write graphs together with their solutions and each one's status, as a data set.

The manual gives the three forms. Each is written beside its place, and moved there once it is
whole.
"""

import contextlib
import csv
import re
import tempfile
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np

from mvc.compiled.arrays import Array, Mask
from mvc.errors import InputError
from mvc.formats.sets.exported import EXPORT_VERSION, INDEX, OWN_FILES, STATUS_SUFFIX
from mvc.formats.text.packing import PACKERS, check_writable, file_name, plain_suffix
from mvc.formats.writers.graphs import format_rows, graph_chunks
from mvc.graph import Graph


class SetWriter:
    """Collects a set in a folder of drafts. `facts` are the columns of a graph's status."""

    def __init__(self, path: Path, drafts: Path, stack: contextlib.ExitStack) -> None:
        self.path, self.drafts, self.stack, self.count = path, drafts, stack, 0
        self._status: Any = None

    def add(
        self, graph: Graph, chosen: Mask, facts: Mapping[str, Any], shares: Array | None
    ) -> None:
        raise NotImplementedError

    def finish(self) -> None:
        raise NotImplementedError

    def _note(self, facts: Mapping[str, Any]) -> None:
        """Add a graph's row to the table of statuses."""
        row = {"format_version": EXPORT_VERSION, **facts}
        if not self._status:
            file = (self.drafts / INDEX).open(
                "w", encoding="utf-8", errors="backslashreplace", newline=""
            )
            self._status = csv.DictWriter(
                self.stack.enter_context(file), list(row), lineterminator="\n"
            )
            self._status.writeheader()
        self._status.writerow(row)


class _FolderWriter(SetWriter):
    """A DIMACS file and a `.sol` file for each graph, with vertices numbered from 1."""

    def add(
        self, graph: Graph, chosen: Mask, facts: Mapping[str, Any], shares: Array | None
    ) -> None:
        stem = f"{self.count + 1:06}-{file_name(facts['graph'])}"
        (self.drafts / f"{stem}.dimacs").write_bytes(b"".join(graph_chunks(graph, "dimacs")))
        numbers = (np.flatnonzero(chosen) + 1).tolist()
        (self.drafts / f"{stem}.sol").write_text(f"{len(numbers)}\n{','.join(map(str, numbers))}\n")
        if shares is not None:
            (self.drafts / f"{stem}.shares").write_text(
                "".join(f"{it!r}\n" for it in shares.tolist())
            )
        self._note({**facts, "file": f"{stem}.dimacs"})

    def finish(self) -> None:
        if self.path.exists():
            self.path.replace(self.drafts.with_name("earlier"))
        self.drafts.replace(self.path)


class _TextWriter(SetWriter):
    """Writes ML4CO-Kit's text. That has no room for a status, so a table stands beside it."""

    _file: IO[bytes] | None = None

    def add(
        self, graph: Graph, chosen: Mask, facts: Mapping[str, Any], shares: Array | None
    ) -> None:
        if len(graph.loops) == graph.vertex_count:
            raise InputError(
                "ML4CO-Kit's text cannot hold a graph with no vertex that lacks a loop"
            )
        opener = PACKERS.get(self.path.suffix.lower(), (b"", open))[1]
        self._file = self._file or self.stack.enter_context(opener(self.drafts / "text", "wb"))
        self._file.writelines(format_rows("%d %d ", _arcs(graph)))
        if graph.weights is not None:
            self._file.write(f"weights {' '.join(map(str, graph.weights.tolist()))} ".encode())
        self._file.write(f"label {' '.join(map(str, chosen.astype(int).tolist()))}\n".encode())
        listed = "" if shares is None else " ".join(map(repr, shares.tolist()))
        self._note(
            {**facts, "line": self.count + 1} | ({"shares": listed} if "optima" in facts else {})
        )

    def finish(self) -> None:
        # Between these steps a text has no statuses, which is better than those of another.
        (status := self.path.with_name(self.path.name + STATUS_SUFFIX)).unlink(missing_ok=True)
        (self.drafts / "text").replace(self.path)
        (self.drafts / INDEX).replace(status)


class _ArrayWriter(SetWriter):
    """One `.npz`. The long arrays grow on the disk, and those with an item a graph in memory."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._columns: dict[str, list[Any]] = defaultdict(list, vertex_starts=[0], edge_starts=[0])
        self._long: dict[str, tuple[IO[bytes], Any]] = {}

    def add(
        self, graph: Graph, chosen: Mask, facts: Mapping[str, Any], shares: Array | None
    ) -> None:
        arrays = {"edges": (arcs := _arcs(graph)), "y": chosen.astype(np.int8)}
        if graph.weights is not None:
            arrays["weights"] = graph.weights.astype(np.float64)
            if arrays["weights"].tolist() != graph.weights.tolist():
                raise InputError(
                    "these weights have too many digits for a .npz; export to a folder"
                )
        if "optima" in facts:
            arrays["shares"] = np.full(len(chosen), np.nan) if shares is None else shares
        for name, array in arrays.items():
            if name not in self._long:
                self._long[name] = (
                    self.stack.enter_context((self.drafts / name).open("wb")),
                    array.dtype,
                )
            self._long[name][0].write(array.tobytes())
        for name, count in (("vertex_starts", len(chosen)), ("edge_starts", len(arcs))):
            self._columns[name].append(self._columns[name][-1] + count)
        for name, value in facts.items():
            self._columns["names" if name == "graph" else name].append(value)

    def finish(self) -> None:
        arrays = {name: np.array(it) for name, it in self._columns.items() if name != "weight"}
        arrays["format_version"] = np.array(EXPORT_VERSION)
        for name, (_, kind) in self._long.items():
            is_empty = not (self.drafts / name).stat().st_size
            arrays[name] = (
                np.empty(0, kind) if is_empty else np.memmap(self.drafts / name, kind, "r")
            )
        arrays["edges"] = arrays["edges"].reshape(-1, 2).T
        with zipfile.ZipFile(
            self.drafts / "all", "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as archive:
            while arrays:  # each is let go, since Windows cannot delete a mapped file
                name, array = arrays.popitem()
                with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                    np.save(file, array, allow_pickle=False)
        (self.drafts / "all").replace(self.path)


def _arcs(graph: Graph) -> Array:
    """Return each edge from both of its ends, and each loop once."""
    tails = np.repeat(np.arange(graph.vertex_count), graph.degrees)
    return np.column_stack((np.r_[tails, graph.loops], np.r_[graph.targets, graph.loops])).astype(
        np.int64
    )


@contextlib.contextmanager
def set_writer(path: Path) -> Iterator[SetWriter]:
    """Give the writer for the form that a name says. What is there stays unless all goes well."""
    kind = {".txt": _TextWriter, ".npz": _ArrayWriter, "": _FolderWriter}.get(plain_suffix(path))
    kind = _FolderWriter if path.is_dir() else kind
    if not kind or (kind is not _TextWriter and path.suffix.lower() in PACKERS):
        raise InputError(f"an export is a folder, a .txt file or a .npz file, and not {path}")
    try:
        if kind is not _FolderWriter:
            check_writable(path)
        elif path.exists() and not _is_only_an_export(path):
            raise InputError(f"{path} holds other things than an export; choose another name")
        with tempfile.TemporaryDirectory(
            ".part", ".", path.resolve().parent, ignore_cleanup_errors=True
        ) as scratch:
            (drafts := Path(scratch, "drafts")).mkdir()
            with contextlib.ExitStack() as stack:
                yield (writer := kind(path.resolve(), drafts, stack))
            if writer.count:
                writer.finish()
    except OSError as error:
        if isinstance(error, BrokenPipeError):  # of the rows' own output
            raise
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _is_only_an_export(folder: Path) -> bool:
    names = [it.name for it in folder.iterdir()]
    return not names or (INDEX in names and all(re.fullmatch(OWN_FILES, it) for it in names))
