"""Reach a Dask cluster."""

from collections.abc import Callable
from typing import Any

from mvc.errors import InputError


def connect(scheduler: Any) -> Any:
    """Return a client for a scheduler's address. A client is returned as it is."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "a scheduler needs Dask: install mvc-solver with its [dask] extra"
        ) from None
    if isinstance(scheduler, distributed.Client):
        return scheduler
    if not isinstance(scheduler, str):
        raise InputError(f"scheduler= takes an address or a Dask client, not {scheduler!r:.60}")
    try:
        return distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {scheduler}: {error}") from None


def hold(client: Any, content: object) -> Any:
    """Send something to the cluster once, and return a future that tasks can take for it."""
    # As a task and not scattered, it stays with the scheduler if a worker dies.
    return submit(client, _same, content)


def submit(client: Any, function: Callable[..., object], *arguments: object) -> Any:
    """Start a task, without Dask's advice to load large arguments on the worker instead."""
    import dask

    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
        return client.submit(function, *arguments, pure=False)


def _same(content: object) -> object:
    return content
