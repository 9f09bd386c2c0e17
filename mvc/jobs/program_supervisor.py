"""Run another program under a time limit, and leave none of its processes behind.

This is a script, in a session of its own, so that it outlives a study that is killed. It reads its
order as a line of JSON, answers with one, and takes the end of its input as the sign to clean up.
"""

import contextlib
import ctypes
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import Any

import psutil

_PR_SET_CHILD_SUBREAPER = 36
_POLL_SECONDS = 0.05


def main() -> None:
    if sys.platform == "linux":  # a process that detaches itself then stays our descendant
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1)
    order = json.loads(sys.stdin.readline())
    abandoned = threading.Event()

    def watch_input() -> None:
        sys.stdin.read()
        abandoned.set()

    threading.Thread(target=watch_input, daemon=True).start()
    try:
        outcome = _run(order, abandoned)
    except OSError as error:
        outcome = {"fault": f"cannot start {order['words'][0]}: {error.strerror}"}
    finally:
        while _signal_all(getattr(signal, "SIGKILL", signal.SIGTERM)):
            time.sleep(0.005)
        psutil.wait_procs(psutil.Process().children(), timeout=0)  # collects those we adopted
    times = os.times()
    if os.name == "posix":  # Windows does not count the time of children
        outcome["cpu_seconds"] = times.children_user + times.children_system
    with contextlib.suppress(OSError):
        os.write(1, json.dumps(outcome).encode() + b"\n")
    abandoned.wait()
    shutil.rmtree(order["scratch"], ignore_errors=True)


def _run(order: dict[str, Any], abandoned: threading.Event) -> dict[str, Any]:
    written = [Path(name) for name in order["written"]]
    with (
        open(order["graph"], "rb") as graph,
        open(order["stdout"], "wb") as output,
        open(order["stderr"], "wb") as errors,
    ):
        began_at, began = time.time(), time.monotonic()
        process = subprocess.Popen(
            order["words"],
            stdin=graph,
            stdout=output,
            stderr=errors,
            cwd=order["folder"],
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    ended = threading.Event()

    def wait() -> None:
        process.wait()
        ended.set()

    def fault() -> str | None:
        if sum(map(_size, written)) > order["most_bytes"]:
            return f"it wrote more than {order['most_bytes'] >> 20} MiB"
        return "the study ended" if abandoned.is_set() else None

    threading.Thread(target=wait, daemon=True).start()
    limit = began + order["time_limit"]
    while not fault() and (left := limit - time.monotonic()) > 0:
        if ended.wait(min(left, _POLL_SECONDS)):
            break
    stopped = not ended.is_set()
    if stopped and not fault():
        if sys.platform == "win32":  # there SIGTERM kills at once
            with contextlib.suppress(OSError):
                process.send_signal(signal.CTRL_BREAK_EVENT)
        else:
            _signal_all(signal.SIGTERM)
        # A script dies at once, while the program that it started is still printing.
        while _descendants() and not fault() and time.monotonic() < limit + order["grace"]:
            time.sleep(0.005)
    return {
        "began_at": began_at,
        "seconds": time.monotonic() - began,
        "stopped": stopped,
        "status": process.returncode,
        "fault": fault(),
    }


def _size(path: Path) -> int:
    with contextlib.suppress(OSError):
        return path.stat().st_size
    return 0


def _descendants() -> list[Any]:
    alive = []
    for process in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            # A process whose first thread has ended looks dead while its others work.
            if process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1:
                alive.append(process)
    return alive


def _signal_all(number: int) -> bool:
    """Send a signal to a program's processes, and return whether any took it."""
    taken = False
    for process in _descendants():
        with contextlib.suppress(psutil.Error):
            process.send_signal(number)
            taken = True
    return taken


if __name__ == "__main__":
    main()
