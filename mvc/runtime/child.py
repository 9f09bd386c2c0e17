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
from pathlib import Path
from typing import Any

_HAS_GROUPS = hasattr(os, "killpg")
_ROOT = str(Path(__file__).resolve().parents[2])
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
# Our packages must be found first, and even where only this process knows of them.
_START = (
    "import sys; sys.path.insert(0, sys.argv[1]); from {0} import main; del sys.path[0]; main()"
)


class Child:
    """Runs `module.main()`, which talks through a `mvc.runtime.pipe.Pipe`.

    Its messages are pairs. When it ends, a last one says ("died", why).
    """

    def __init__(self, module: str) -> None:
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._process: subprocess.Popen[bytes] | None = None
        started = threading.Event()
        # Linux ends the child with the thread that started it, so that thread must outlive it.
        self._thread = threading.Thread(target=self._serve, args=(module, started), daemon=True)
        self._thread.start()
        started.wait()

    def _serve(self, module: str, started: threading.Event) -> None:
        try:
            with (
                tempfile.TemporaryFile() as errors,
                subprocess.Popen(
                    [sys.executable, "-P", "-c", _START.format(module), _ROOT],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=errors,
                    env={**os.environ, **_ONE_THREAD},
                    start_new_session=True,
                ) as process,
            ):
                self._process = process
                started.set()
                assert process.stdout
                with contextlib.suppress(EOFError, pickle.UnpicklingError):
                    while True:
                        self._messages.put(pickle.load(process.stdout))
                self._kill()
                self._process = None
                errors.seek(0)
                last_line = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
                self._messages.put(("died", f"exit status {process.wait()} {last_line}".strip()))
        except OSError as error:
            self._messages.put(("died", str(error)))
        finally:
            started.set()

    def send(self, message: object) -> None:
        """A child that is gone takes nothing; `receive` will say why."""
        if (process := self._process) and process.stdin:
            with contextlib.suppress(OSError, ValueError):
                pickle.dump(message, process.stdin)
                process.stdin.flush()

    def receive(self, seconds: float) -> tuple[str, Any] | None:
        with contextlib.suppress(queue.Empty):
            return self._messages.get(timeout=min(max(seconds, 0), 1e8))
        return None

    def signal(self, name: str) -> None:
        """Signal the child and its own children, where the system can."""
        if (process := self._process) and _HAS_GROUPS:
            with contextlib.suppress(OSError):
                os.killpg(process.pid, getattr(signal, name))

    def _kill(self) -> None:
        self.signal("SIGKILL")
        if (process := self._process) and not _HAS_GROUPS:
            process.kill()

    def close(self) -> None:
        self._kill()
        self._thread.join(0.2)
