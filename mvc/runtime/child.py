"""A Python process of our own that exchanges pickles with this one, and never outlives it."""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from mvc.runtime.guard import kill_family
from mvc.runtime.pipe import GREETING

_ROOT = str(Path(__file__).resolve().parents[2])
_LONGEST_WAIT = min(threading.TIMEOUT_MAX - 1, 1e8)  # seconds; Windows allows only 49 days
_KEPT_BYTES = 10_000  # of what a process prints
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
# Our packages come from where ours did, and all else from this process's path.
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; import mvc, exact, heuristics; "
    "del sys.path[0]; from {0} import main; main()"
)


class Child:
    """Runs `module.main()`, which talks through a `mvc.runtime.pipe.Pipe`.

    Its messages are pairs. When it ends, a last one says ("died", why).
    """

    def __init__(self, module: str) -> None:
        self.closed = False
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._process: subprocess.Popen[bytes] | None = None
        self._pausable: int | None = None  # its id, once it is sure to die with this process
        started = threading.Event()
        # Linux ends the child with the thread that started it, so that thread must outlive it.
        self._thread = threading.Thread(target=self._serve, args=(module, started), daemon=True)
        self._thread.start()
        started.wait()

    def _serve(self, module: str, started: threading.Event) -> None:
        try:
            with (
                tempfile.TemporaryFile() as errors,
                _start(module, stdout=subprocess.PIPE, stderr=errors) as process,
            ):
                self._process = process
                started.set()
                try:
                    self._relay(process)
                finally:
                    self._kill()
                    self._process = self._pausable = None
                errors.seek(0)
                last_line = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
                self._messages.put(("died", f"exit status {process.wait()} {last_line}".strip()))
        except Exception as error:  # whatever it is, nobody must wait for this child in vain
            self._messages.put(("died", f"{type(error).__name__}: {error}"))
        finally:
            started.set()

    def _relay(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout
        if not any(line.endswith(GREETING) for line in process.stdout):
            return
        with contextlib.suppress(EOFError, pickle.UnpicklingError):
            # On Windows, the process that we started may be just a launcher of this one.
            python_id, dies_with_parent = pickle.load(process.stdout)
            with contextlib.nullcontext() if dies_with_parent else _guarded(process.pid):
                self._pausable = python_id
                while True:
                    self._messages.put(pickle.load(process.stdout))

    def send(self, message: object) -> None:
        """Send a message. A child that is gone takes nothing; `receive` will say why."""
        if (process := self._process) and process.stdin:
            with contextlib.suppress(OSError, ValueError):
                pickle.dump(message, process.stdin)
                process.stdin.flush()

    def receive(self, seconds: float) -> tuple[str, Any] | None:
        with contextlib.suppress(queue.Empty):
            return self._messages.get(timeout=min(max(seconds, 0), _LONGEST_WAIT))
        return None

    def cpu_seconds(self) -> float:
        """Return the processor time that it has had so far, or 0 if it is gone."""
        import psutil

        with contextlib.suppress(psutil.Error):
            if self._pausable:
                return float(sum(psutil.Process(self._pausable).cpu_times()[:4]))
        return 0.0

    def pause(self) -> None:
        """Stop the child until `resume`.

        A child that is still starting runs on: paused now, it could outlive this process.
        """
        self._switch("SIGSTOP", "suspend")

    def resume(self) -> None:
        self._switch("SIGCONT", "resume")

    def _switch(self, signal_name: str, action: str) -> None:
        process, python_id = self._process, self._pausable
        if process and python_id and hasattr(os, "killpg"):
            with contextlib.suppress(OSError):
                os.killpg(process.pid, getattr(signal, signal_name))
        elif python_id:
            import psutil

            with contextlib.suppress(psutil.Error):
                getattr(psutil.Process(python_id), action)()

    def _kill(self) -> None:
        if process := self._process:
            kill_family(process.pid)

    def close(self) -> None:
        self.closed = True
        self._kill()
        self._thread.join(0.2)


class _IdleChildren:
    """Workers that wait for another call, one of each kind.

    Only a process that solves many graphs sets `are_kept`. Elsewhere workers end with their solve.
    """

    def __init__(self) -> None:
        self.are_kept = False
        self.by_kind: dict[str, Child] = {}

    def keep(self, kind: str, child: Child) -> bool:
        return self.are_kept and self.by_kind.setdefault(kind, child) is child

    def take(self, kind: str) -> Child | None:
        child = self.by_kind.pop(kind, None)
        return child if child and not child.receive(0) else None  # its only news can be its death


idle_children = _IdleChildren()


def cpu_seconds() -> float:
    """Return the processor time of this process, and of its children that are idle or gone."""
    times = os.times()
    idle = sum(child.cpu_seconds() for child in list(idle_children.by_kind.values()))
    return time.process_time() + times.children_user + times.children_system + idle


def _start(module: str, stdout: int, stderr: int | IO[bytes]) -> subprocess.Popen[bytes]:
    """Start a module's `main` in a process group of its own, out of reach of Ctrl-C."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _START.format(module), _ROOT, *_search_path()],
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=stderr,
        env={**os.environ, **_ONE_THREAD},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _search_path() -> list[str]:
    """Return the `sys.path` for a child.

    The user's own folders go last, so that a script named `pulp.py` hides no library.
    """
    script = getattr(sys.modules.get("__main__"), "__file__", None) or ""
    entries = [entry for entry in sys.path if isinstance(entry, str)]
    with contextlib.suppress(OSError):  # the current folder is gone
        own = {os.getcwd(), os.path.dirname(os.path.realpath(script)) if script else None}
        entries.sort(key=lambda entry: os.path.realpath(entry) in own)
    return entries


@contextlib.contextmanager
def _guarded(leader: int) -> Iterator[None]:
    with _start("mvc.runtime.guard", subprocess.DEVNULL, subprocess.DEVNULL) as guard:
        assert guard.stdin
        try:
            guard.stdin.write(b"%d\n" % leader)
            guard.stdin.flush()
            yield
        finally:
            guard.kill()


def last_part(file: IO[bytes]) -> str:
    """Return the end of what a process has printed into a file."""
    skipped = file.seek(max(0, file.seek(0, os.SEEK_END) - _KEPT_BYTES))
    text = file.read(_KEPT_BYTES).decode(errors="replace").replace("\0", "\ufffd").rstrip()
    return f"[...]{text}" if skipped else text
