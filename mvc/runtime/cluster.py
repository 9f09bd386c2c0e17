"""Reach a Dask cluster, and send it tasks."""

import os
import time
from collections.abc import Callable
from typing import Any

from mvc.errors import InputError
from mvc.runtime.version import check_version, solver_version

_CONNECT_SECONDS = 10
_COUNT_EVERY = 1.0  # seconds; workers may come and go


class Cluster:
    """A connection to a scheduler, which is given by its address, its file or a Dask client."""

    def __init__(self, scheduler: Any) -> None:
        self.client = _connect(scheduler)
        self._is_borrowed = self.client is scheduler
        self._threads, self._count_again_at = 0, 0.0
        try:
            self.client.run_on_scheduler(solver_version)
        except Exception as error:
            self.close()
            cause = f"{type(error).__name__}: {error}"
            raise InputError(
                f"the scheduler cannot run mvc ({cause}); install this version there too"
            ) from None

    @property
    def threads(self) -> int:
        """How many tasks its workers can run at once, whether they are busy or not."""
        if time.monotonic() >= self._count_again_at:
            if self.client.status != "running":
                raise ConnectionError("its scheduler is gone")
            self._threads = sum(self.client.nthreads().values())
            self._count_again_at = time.monotonic() + _COUNT_EVERY
        return self._threads

    def submit(self, function: Callable[..., object], *arguments: object) -> Any:
        """Start a task, and return its future. A worker with another version of mvc refuses it."""
        import dask

        # Dask would advise us to load large arguments on the worker.
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
            return self.client.submit(_call, solver_version(), function, *arguments, pure=False)

    def hold(self, content: object) -> Any:
        """Send something to the cluster once, and return a future that tasks can take for it."""
        # As a task and not scattered, it stays with the scheduler if a worker dies.
        return self.submit(_same, content)

    def close(self) -> None:
        """Close the connection, unless it is the user's own client."""
        if not self._is_borrowed:
            self.client.close()


def _connect(scheduler: Any) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "a scheduler needs Dask: install mvc-solver with its [dask] extra"
        ) from None
    if isinstance(scheduler, distributed.Client):
        return scheduler
    if not isinstance(scheduler, str | os.PathLike):
        wanted = "an address, a scheduler file or a Dask client"
        raise InputError(f"scheduler= takes {wanted}, not {scheduler!r:.60}")
    name = os.fspath(scheduler)
    is_file = os.path.isfile(name)
    if not is_file and (name != scheduler or name.endswith(".json")):
        raise InputError(f"the scheduler file {name} is missing")
    try:
        place = {"scheduler_file" if is_file else "address": name}
        return distributed.Client(**place, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # Dask meets a wrong address with errors of every kind
        advice = "; TLS needs Dask's settings distributed.comm.tls" if "tls" in name else ""
        raise InputError(f"cannot reach the scheduler at {name}: {error}{advice}") from None


def _call(version: str, function: Callable[..., object], *arguments: object) -> object:
    check_version(version)
    return function(*arguments)


def _same(content: object) -> object:
    return content
