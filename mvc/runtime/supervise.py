"""Run a solver in a thread, while the calling one keeps time and answers Ctrl-C."""

import contextlib
import threading
import time
from collections.abc import Callable

from mvc.compiled import clock
from mvc.runtime.budget import Budget

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.6


def supervise(
    work: Callable[[], None], budget: Budget, tick: Callable[[], bool] | None, *, may_abandon: bool
) -> bool:
    """Run work in a thread, while this one keeps the time limit and answers Ctrl-C.

    Return whether it was interrupted. `tick` ends it by returning True.

    Work that is stuck in one long call is left behind, and ends at its next look at the budget.
    """
    finished = threading.Event()
    failures: list[BaseException] = []

    def guarded() -> None:
        try:
            work()
        except BaseException as failure:
            failures.append(failure)
        finally:
            finished.set()

    deadline = budget.started + budget.time_limit + _GRACE_SECONDS
    interrupted = False
    try:
        threading.Thread(target=guarded, daemon=True).start()
        while not finished.wait(_POLL_SECONDS) and not (may_abandon and clock.now() > deadline):
            if tick and tick():
                budget.cancelled = True
                finished.wait(_GRACE_SECONDS)
                break
    except KeyboardInterrupt:
        interrupted = budget.cancelled = True
        give_up = time.monotonic() + _GRACE_SECONDS  # real time: the clock stops for the compiler
        while not finished.is_set() and time.monotonic() < give_up:
            with contextlib.suppress(KeyboardInterrupt):
                finished.wait(_POLL_SECONDS)
    finally:
        budget.cancelled = True
        for cleanup in budget.cleanups:
            cleanup()
    if failures and not interrupted:
        raise failures[0]
    return interrupted
