"""The one graph inside a ZIP or tar archive. Nothing is written to disk."""

import io
import lzma
import re
import tarfile
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from mvc.errors import InputError
from mvc.formats.options import ReadOptions
from mvc.formats.table import SUFFIXES
from mvc.formats.text.packing import (
    archive_kind,
    check_size,
    drain,
    plain_suffix,
    read_bytes,
    unpack,
    unpacked_limit,
)

_ASIDE = re.compile(
    r"(\.|readme|licen[cs]e|copying|citation|meta\.|ent\.|rel\.).*|.*\.(html?|md|pdf|png|jpe?g|bib)",
    re.IGNORECASE,
)
_OTHER_SUFFIXES = (".txt", ".json", ".jsonl", ".npz", ".npy", ".parquet")
_DAMAGE = (
    *(EOFError, OSError, ValueError, RuntimeError, OverflowError),
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
)


@dataclass
class Content:
    """A graph's own bytes. The `name` of an archive's member ends with its path in there."""

    name: str
    data: bytes
    packers: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    is_npz: bool = False


def load_graph(path: str, options: ReadOptions) -> Content:
    content = Content(*read_bytes(path, options.max_bytes))
    limit = unpacked_limit(len(content.data), options.max_bytes)
    for nested in (False, True):
        content.data, packer = unpack(content.name, content.data, limit)
        content.packers += [packer] if packer else []
        if not (kind := archive_kind(content.data)):
            if options.member and not nested:
                raise InputError(f"{content.name} is no ZIP or tar archive, so it has no --member")
            break
        try:
            if kind == "ZIP":
                _open_zip(content, options.member, limit, nested)
            else:
                _open_tar(content, options.member, limit, nested)
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(
                f"{content.name}: the {kind} archive cannot be read ({error})"
            ) from None
        if content.is_npz:
            break
        content.packers.append(kind.lower())
    return content


def _open_zip(content: Content, wanted: str | None, limit: int, nested: bool) -> None:
    with zipfile.ZipFile(io.BytesIO(content.data)) as archive:
        files = {each.filename: each for each in archive.infolist() if not each.is_dir()}
        if {"[Content_Types].xml", "mimetype"} & files.keys():
            raise InputError(f"{content.name} is a spreadsheet or document; save it as CSV")
        if files and all(name.endswith(".npy") for name in files):
            check_size(sum(each.file_size for each in files.values()), limit, content.name)
            content.is_npz = True
            return
        name = _choose(content, list(files), wanted, nested)
        with archive.open(files[name]) as member:
            content.data = drain(member, limit, content.name)


def _open_tar(content: Content, wanted: str | None, limit: int, nested: bool) -> None:
    with tarfile.open(fileobj=io.BytesIO(content.data), mode="r:") as archive:
        files = {each.name: each for each in archive if each.isfile()}
        name = _choose(content, list(files), wanted, nested)
        content.data = drain(archive.extractfile(files[name]), limit, content.name)


def _choose(content: Content, names: list[str], wanted: str | None, nested: bool) -> str:
    """Return the graph's name in the archive, and add it to the content's."""
    if nested:
        raise InputError(f"{content.name} is an archive inside an archive; unpack the outer one")
    files = [name for name in names if not _ASIDE.fullmatch(PurePosixPath(name).name)]
    if wanted:
        found = [name for name in names if name == wanted]
        found = found or [name for name in names if PurePosixPath(name).name == wanted]
    else:
        found = list(filter(_is_named_as_graph, files)) or files
    if len(found) != 1:
        listed = found or names
        shown = ", ".join(listed[:10]) + (", ..." if len(listed) > 10 else "") or "no file"
        raise InputError(f"{content.name} holds {shown}; name the one graph with --member")
    content.name = f"{content.name}/{found[0]}"
    if not wanted and len(files) > 1:
        other = next(name for name in files if name != found[0])
        content.warnings.append(f"{content.name}: this is read, and not {other}; see --member")
    return found[0]


def _is_named_as_graph(name: str) -> bool:
    by_konect = PurePosixPath(name).name.startswith("out.")
    return by_konect or plain_suffix(name) in (*SUFFIXES, *_OTHER_SUFFIXES)
