"""One writer at a time for a study, a batch's file or a checkpoint.

It also works where the file system has no locks.
"""

import contextlib
import errno
import glob
import itertools
import os
import socket
import sys
import threading
import time
import uuid
import zlib
from collections.abc import Iterator
from pathlib import Path

from mvc.errors import InputError

_UNSUPPORTED = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL)
_BEAT_SECONDS = 1.0
_SILENCE_SECONDS = 15.0  # untuned; long enough for a busy file server, short enough to wait for
_CLAIM = ".running-"
_has_record_locks: dict[int, bool] = {}


@contextlib.contextmanager
def locked(path: Path, refusal: str) -> Iterator[None]:
    """Lock a folder or a file against other processes. If it is taken, raise the `refusal`.

    The lock ends with its holder, however that ends.
    """
    with contextlib.ExitStack() as stack:
        try:
            real = Path(os.path.realpath(path))
            folder, stem = (real, "") if real.is_dir() else (real.parent, real.name)
            try:
                stack.enter_context(_locked_by_system(folder / f"{stem}.lock"))
            except OSError as error:
                if error.errno not in _UNSUPPORTED:
                    raise
                stack.enter_context(_claimed(folder, stem + _CLAIM))
        except (BlockingIOError, TimeoutError):
            raise InputError(refusal) from None
        except OSError as error:
            raise InputError(f"cannot write to {path}: {error.strerror}") from None
        yield


@contextlib.contextmanager
def _locked_by_system(path: Path) -> Iterator[None]:
    """Hold the system's lock on a file that exists only for that long."""
    if sys.platform == "win32":
        import filelock

        with filelock.FileLock(path, blocking=False):
            yield
        return
    import fcntl

    while True:
        with path.open("ab") as file:
            try:
                fcntl.flock(file.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                if error.errno in _UNSUPPORTED:
                    path.unlink(missing_ok=True)
                raise
            # The last holder may have removed this very file before it let go.
            if not (path.exists() and os.path.samestat(path.stat(), os.fstat(file.fileno()))):
                continue
            try:
                yield
            finally:
                with contextlib.suppress(OSError):
                    path.unlink()
            return


def has_record_locks(database: Path) -> bool:
    """Tell whether the file system has locks on records.

    SQLite needs them. Closing a file drops them all, so each device is asked only once.
    """
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        if (device := database.stat().st_dev) not in _has_record_locks:
            with database.open("rb") as file:
                fcntl.lockf(file.fileno(), fcntl.LOCK_SH | fcntl.LOCK_NB, 1)
        return _has_record_locks.setdefault(device, True)
    except OSError as error:
        return error.errno not in _UNSUPPORTED


@contextlib.contextmanager
def _claimed(folder: Path, prefix: str) -> Iterator[None]:
    """Lock without the system's help: keep rewriting a file, and give way if another does too.

    Each makes its file before it looks for others, so two never both go on.
    """
    own = folder / f"{prefix}{_host()}-{os.getpid()}-{uuid.uuid4().hex[:8]}"
    own.touch()
    ended = threading.Event()
    beating = threading.Thread(target=_beat, args=(own, ended), daemon=True)
    beating.start()
    try:
        others = [it for it in folder.glob(f"{glob.escape(prefix)}*") if it != own]
        if _any_changes([it for it in others if not _has_ended(it)]):
            raise BlockingIOError
        for other in others:
            other.unlink(missing_ok=True)
        yield
    finally:
        ended.set()
        beating.join()
        own.unlink(missing_ok=True)


def _host() -> str:
    """Return a name for this machine.

    Containers can share a name, and yet not see each other's processes.
    """
    space = ""
    with contextlib.suppress(OSError):
        space = os.readlink("/proc/self/ns/pid")
    return f"{zlib.crc32(os.fsencode(socket.gethostname() + space)):08x}"


def _beat(path: Path, ended: threading.Event) -> None:
    for count in itertools.count():
        if ended.wait(_BEAT_SECONDS):
            return
        with contextlib.suppress(OSError):
            path.write_text(str(count))


def _has_ended(claim: Path) -> bool:
    """Tell whether a claim is that of a process on this machine which is gone."""
    import psutil

    host, process, *_ = [*claim.name.rpartition(_CLAIM)[2].split("-"), ""]
    if host != _host() or not process.isdecimal():
        return False
    try:
        return bool(psutil.Process(int(process)).status() == psutil.STATUS_ZOMBIE)
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)


def _any_changes(claims: list[Path]) -> bool:
    """Tell whether another writer's sign of life changes.

    Contents are compared, and no times, since the machines' clocks may differ.
    """
    deadline = time.monotonic() + _SILENCE_SECONDS
    first = now = _contents(claims)
    while now and now.items() <= first.items() and time.monotonic() < deadline:
        time.sleep(_BEAT_SECONDS / 4)
        now = _contents(claims)
    return not now.items() <= first.items()


def _contents(claims: list[Path]) -> dict[Path, bytes]:
    contents = {}
    for claim in claims:
        with contextlib.suppress(FileNotFoundError):
            contents[claim] = claim.read_bytes()
    return contents
