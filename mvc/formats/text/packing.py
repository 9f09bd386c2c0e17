"""Get a file's bytes, unpacked and within limits; and write a file whole or not at all."""

import bz2
import gzip
import hashlib
import io
import lzma
import os
import re
import secrets
import stat
import sys
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from mvc.errors import InputError

PACKERS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    ".gz": (b"\x1f\x8b", gzip.open),
    ".bz2": (b"BZh", bz2.open),
    ".xz": (b"\xfd7zXZ\x00", lzma.open),
}
_ZSTANDARD = b"\x28\xb5\x2f\xfd"
_MOST_BYTES = 16 << 30
# A large file that packs better than this is more likely an archive without end than a graph.
_MOST_RATIO = 100
_ANY_RATIO_BELOW = 256 << 20
_CHUNK = 1 << 24


def plain_suffix(path: str | os.PathLike[str]) -> str:
    """Return the last suffix that is not a packer's."""
    suffixes = [each.lower() for each in Path(path).suffixes if each.lower() not in PACKERS]
    return suffixes[-1] if suffixes else ""


def graph_name(path: str | os.PathLike[str]) -> str:
    """Return a file's name without its format's and its packer's suffix."""
    file = Path(path)
    return (file.with_suffix("") if file.suffix.lower() in PACKERS else file).stem


def file_name(name: str) -> str:
    """Return a name that is safe on every file system, and distinct even where case is ignored."""
    if re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,79}", name):
        return name
    digest = hashlib.sha256(name.encode(errors="surrogatepass")).hexdigest()[:8]
    return f"{re.sub(r'[^A-Za-z0-9-]+', '_', name)[:60].strip('-_') or 'graph'}_{digest}"


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def load(path: str) -> bytes:
    """Return a file's content, unpacked. `-` is standard input."""
    name, data = read_bytes(path, None)
    data = unpack(name, data, unpacked_limit(len(data), None))[0]
    if kind := archive_kind(data):
        raise InputError(f"{name} is a {kind} archive or a spreadsheet; save it as text")
    return data


def read_bytes(path: str, max_bytes: int | None) -> tuple[str, bytes]:
    """Return the name for messages, and the bytes as they are."""
    name = "standard input" if path == "-" else path
    limit = _MOST_BYTES if max_bytes is None else max_bytes
    try:
        if path == "-":
            return name, drain(sys.stdin.buffer, limit, name)
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            check_size(size, limit, name)
            return name, file.read() if size else drain(file, limit, name)
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}") from None


def unpacked_limit(packed_size: int, max_bytes: int | None) -> int:
    if max_bytes is not None:
        return max_bytes
    return min(_MOST_BYTES, max(_ANY_RATIO_BELOW, _MOST_RATIO * packed_size))


def unpack(name: str, data: bytes, limit: int) -> tuple[bytes, str | None]:
    """Return the content and the packer's name, if any."""
    packer = next((each for each, (magic, _) in PACKERS.items() if data.startswith(magic)), None)
    if packer:
        try:
            data = drain(PACKERS[packer][1](io.BytesIO(data)), limit, name)
        except (EOFError, OSError, lzma.LZMAError, zlib.error) as error:
            raise InputError(f"{name}: the archive is cut short or damaged ({error})") from None
    if data.startswith(_ZSTANDARD):
        raise InputError(f"{name} is Zstandard; unpack it")
    return data, packer and packer[1:]


def archive_kind(data: bytes) -> str | None:
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "ZIP"
    return "tar" if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257] else None


def check_size(size: int, limit: int, name: str) -> None:
    if size > limit:
        raise InputError(f"{name} holds more than the limit of {limit} bytes; see --max-bytes")


def drain(stream: Any, limit: int, name: str) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        content.write(chunk)
        check_size(content.tell(), limit, name)
    return content.getvalue()


def _is_stream(path: Path) -> bool:
    """Tell whether a path is a device or a pipe, which must be written to, not replaced."""
    return path.exists() and not path.is_dir() and not stat.S_ISREG(path.stat().st_mode)


def _beside(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(6)}.part")


def check_writable(path: Path) -> None:
    """Raise `InputError` now, and not after a long search, if a file cannot be written."""
    try:
        if path.is_dir():
            raise IsADirectoryError(0, "it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(0, "it is read-only")
        if not _is_stream(path):
            trial = _beside(path.resolve())
            trial.touch(exist_ok=False)
            trial.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def make_folder(path: str | os.PathLike[str]) -> None:
    """Make a folder and its parents, unless it exists."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {path}: {error.strerror}") from None


def check_outputs(source: object, **outputs: str | os.PathLike[str] | None) -> None:
    """Refuse an output that cannot be written, or whose file is the graph's or another output's."""
    holds: dict[str, str] = {}
    is_file = isinstance(source, str | os.PathLike) and os.path.isfile(source)
    for name, path in ((name, Path(path)) for name, path in outputs.items() if path):
        check_writable(path)
        if is_file and path.is_file() and path.samefile(str(source)):
            raise InputError(f"{path} is the graph itself; choose another name for the {name}")
        if (other := holds.setdefault(os.path.realpath(path), name)) != name:
            raise InputError(f"{path} cannot hold both the {other} and the {name}")


def write_whole(
    path: Path,
    chunks: Iterable[bytes],
    *,
    follow_links: bool = True,
    is_packed: bool = False,
    is_durable: bool = False,
) -> None:
    """Write a file whole or not at all, packed as its suffix says unless it `is_packed`.

    A file that `is_durable` reaches the disk before it takes the old one's place.
    """
    stream = follow_links and _is_stream(path)
    final = path.resolve() if follow_links else path
    draft = path if stream else _beside(final)
    opener = PACKERS.get("" if is_packed else path.suffix.lower(), (b"", open))[1]
    try:
        with opener(draft, "wb") as file:
            for chunk in chunks:
                file.write(chunk)
            if is_durable and not stream:
                file.flush()
                os.fsync(file.fileno())
        if not stream:
            if final.is_file():
                draft.chmod(stat.S_IMODE(final.stat().st_mode))
            draft.replace(final)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if not stream:
            draft.unlink(missing_ok=True)
