"""Tell whether a file, a folder or a ZIP archive is a set of graphs, and of which kind."""

import contextlib
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

from mvc.formats.options import ReadOptions
from mvc.formats.sets.parts import DataSet as DataSet
from mvc.formats.table import FORMAT_TABLE, SUFFIXES, Format, load
from mvc.formats.text.packing import graph_name, plain_suffix

_MOST_DAMAGED = 100  # lines at the top
_DEEPEST = 2  # folders down, as in `ogbg_molhiv.zip/hiv/raw`


@cache
def _modules(kind: str, wanted: str | None) -> dict[Any, Format]:
    """Return the modules for sets in "lines" or in "files": all, or that of the wanted format."""
    formats = [it for it in FORMAT_TABLE.values() if wanted in (None, it.name)]
    return {load(f"sets.{name}"): it for it in reversed(formats) if (name := getattr(it, kind))}


def set_in_text(
    file: str, lines: Callable[[], Iterator[bytes]], options: ReadOptions
) -> DataSet | None:
    """Return the set in a text, if it is one. Each call of `lines` starts at its top."""
    if options.split_by is not None:
        split = load("sets.long_table:split_table")
        return DataSet(file, graph_name(file), "a table", lambda: split(file, lines, options))
    named = options.format or SUFFIXES.get(plain_suffix(file))
    for module, format in reversed(_modules("lines", options.format).items()):
        # These have no other form, so they are taken by their name even if the top is damaged.
        is_named = (
            named in ("graph6", "sparse6", "ml4co") and FORMAT_TABLE[named].lines == format.lines
        )
        if is_named and not options.format:  # but a name does not overrule all of the content
            is_named = any(module.fits(iter([it])) for it in islice(lines(), _MOST_DAMAGED))
        if is_named or module.fits(lines()):
            pieces = partial(_pieces, module, file, lines, options)
            return DataSet(file, graph_name(file), format.name, pieces)
    return None


def _pieces(
    module: Any, file: str, lines: Callable[[], Iterator[bytes]], options: ReadOptions
) -> Any:
    return module.pieces(file, lines(), options)


def set_in_files(name: str, options: ReadOptions) -> DataSet | None:
    """Return the set in a folder or a ZIP archive, or the one that a file is part of."""
    path = Path(name)
    if options.member or options.split_by is not None:
        return None
    if path.suffix.lower() == ".zip" and path.is_file():
        with contextlib.suppress(OSError, zipfile.BadZipFile):
            return next(sets_in_folder(zipfile.Path(path), options), None)
    with contextlib.suppress(OSError, ValueError):  # the reader will say why
        if path.is_dir():
            return next(sets_in_folder(path, options), None)
        return _set_of(path.parent, path.name, options) if path.is_file() else None
    return None


def sets_in_folder(folder: Any, options: ReadOptions, depth: int = 0) -> Iterator[DataSet]:
    """Yield the sets of several files in a folder, and in the folders just below it."""
    seen = set()
    for entry in sorted(folder.iterdir(), key=lambda it: it.name):
        if entry.name.startswith((".", "__MACOSX")):
            continue
        if entry.is_dir():
            with contextlib.suppress(OSError):
                below = sets_in_folder(entry, options, depth + 1) if depth < _DEEPEST else ()
                # An export below a folder of graphs is usually one of those very graphs.
                yield from (it for it in below if it.format != "export")
        elif (found := _set_of(folder, entry.name, options)) and found.file not in seen:
            seen.add(found.file)
            yield found


def _set_of(folder: Any, name: str, options: ReadOptions) -> DataSet | None:
    modules = (it for it in _modules("files", options.format) if it.ANCHOR.fullmatch(name))
    return next(filter(None, (it.find(folder, name) for it in modules)), None)
