"""A clock that stands still while code is compiled or loaded from the cache."""

import time
from collections.abc import Callable

# Seconds paused so far, and when the current pause began. One tuple, so that threads read it whole.
_pauses: tuple[float, float | None] = (0.0, None)

compile_listeners: list[Callable[[], None]] = []


def now() -> float:
    paused, since = _pauses
    return (time.perf_counter() if since is None else since) - paused


def pause() -> None:
    global _pauses
    _pauses = (_pauses[0], time.perf_counter())


def resume() -> None:
    global _pauses
    paused, since = _pauses
    if since is not None:
        _pauses = (paused + time.perf_counter() - since, None)
