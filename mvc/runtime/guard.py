"""Ends a child whose parent is gone, where the system cannot be asked to.

A child that is paused, or stuck in a library, cannot see that for itself. As a program, this waits
for the end of its input, which only the parent holds open, and then kills the process it was given.
"""

import contextlib
import os
import signal
import sys


def kill_family(leader: int) -> None:
    """Kill a process that leads a group, and all that it started. It may be this process."""
    if hasattr(os, "killpg"):
        with contextlib.suppress(OSError):
            os.killpg(leader, signal.SIGKILL)
        return
    import psutil

    with contextlib.suppress(psutil.Error):
        head = psutil.Process(leader)
        for process in (*head.children(recursive=True), head):
            with contextlib.suppress(psutil.Error):
                process.kill()


def main() -> None:
    leader = int(sys.stdin.buffer.readline())
    sys.stdin.buffer.read()
    kill_family(leader)
