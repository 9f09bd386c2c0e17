"""The data sets that `mvc batch --export` writes as a folder or as a `.npz` file."""

import csv
import os
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np

from mvc.errors import InputError
from mvc.formats.sets.parts import DataSet, failing, of_edges
from mvc.formats.table import Piece
from mvc.formats.text.streams import blocks_of, lines_in

EXPORT_VERSION = 1
STATUS_SUFFIX = ".status.csv"
INDEX = f"index{STATUS_SUFFIX}"
OWN_FILES = rf"{re.escape(INDEX)}|\d+-.*\.(dimacs|sol|shares)"
ANCHOR = re.compile(rf"{re.escape(INDEX)}|.*\.npz")


def find(folder: Any, name: str) -> DataSet | None:
    file = folder / name
    if name == INDEX:
        return DataSet(
            str(file),
            PurePath(os.path.abspath(str(folder))).name,
            "export",
            partial(_files, folder),
            OWN_FILES,
        )
    try:
        with file.open("rb") as stream, zipfile.ZipFile(stream) as archive:
            is_ours = {"format_version.npy", "vertex_starts.npy"} <= set(archive.namelist())
    except (OSError, zipfile.BadZipFile):
        return None  # the reader of single graphs will say why
    found = DataSet(
        str(file), name.removesuffix(".npz"), "export", partial(_arrays, file), re.escape(name)
    )
    return found if is_ours else None


def _check_version(file: Any, version: int) -> None:
    if version > EXPORT_VERSION:
        raise InputError(f"{file} has format {version}, from a newer mvc; upgrade")


def _files(folder: Any) -> Iterator[Piece]:
    index = folder / INDEX
    rows = csv.DictReader(line.decode(errors="replace") for line in lines_in(blocks_of(index)))
    for row in rows:
        try:
            _check_version(index, int(row["format_version"]))
            file = folder / PurePath(row["file"]).name
            graph, label = file.read_bytes(), (folder / f"{file.stem}.sol").read_bytes()
            solution: list[Any] = [*map(int, re.findall(rb"\d+", label)[1:])]
            yield Piece(str(file), row["graph"], "dimacs", graph, solution=solution)
        except InputError:
            raise
        except (OSError, KeyError, ValueError, TypeError) as error:
            cause = f"{index}, line {rows.line_num}: its graph cannot be read ({error})"
            yield Piece(str(index), row.get("graph") or rows.line_num, "export", failing(cause))


def _arrays(file: Any) -> Iterator[Piece]:
    try:
        with file.open("rb") as stream, np.load(stream, allow_pickle=False) as archive:
            _check_version(file, int(archive["format_version"]))
            edges, chosen, weights = archive["edges"], archive["y"], archive.get("weights")
            starts = np.column_stack((archive["vertex_starts"], archive["edge_starts"])).tolist()
            names = archive["names"].tolist()
        for name, (first, start), (last, end) in zip(names, starts[:-1], starts[1:], strict=True):
            own = None if weights is None else weights[first:last]
            content = of_edges(last - first, edges[:, start:end].T, own)
            solution = np.flatnonzero(chosen[first:last]).tolist()
            yield Piece(str(file), name, "export", content, solution=solution)
    except InputError:
        raise
    except Exception as error:  # NumPy meets damage with errors of every kind
        raise InputError(f"{file} is damaged: {error}") from None
