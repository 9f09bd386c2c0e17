"""The lock of a search tree, which remembers whether a change under it was left half done."""

import threading
from types import TracebackType


class SearchLock(threading.Condition):
    """A condition that `is_broken` from the moment an exception leaves its `with` block.

    A subproblem may then be in neither the pool nor a piece. The mark is set before the lock is
    freed, so no other thread can draw a bound from what is left. Code that changes nothing may
    hold `for_reading` instead, and its exceptions do no harm.
    """

    def __init__(self) -> None:
        self.for_reading = threading.RLock()
        super().__init__(self.for_reading)
        self.is_broken = False

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if kind is not None:
            self.is_broken = True
        self.for_reading.release()
