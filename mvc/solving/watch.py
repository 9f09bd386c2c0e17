"""Look at a solve from the caller's thread, while the solver works in another."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from mvc.request.instance import Instance
from mvc.request.options import Options
from mvc.runtime.progress import ProofForecast, Status, python_progress_log
from mvc.runtime.run import Run

# Called now and then while a solve runs. It stops the search by returning True.
Watcher = Callable[[Status], object]


class Watch:
    """Looks at a solve some 20 times a second, to log, to save, and to say whether to stop."""

    def __init__(
        self, instance: Instance, run: Run, options: Options, watcher: Watcher | None
    ) -> None:
        self.instance, self.run, self.watcher = instance, run, watcher
        self.progress_log, self.stopped, self.checkpoint = python_progress_log(), False, None
        if options.checkpoint is not None:
            from mvc.solving.checkpoint import Checkpoint

            every = options.checkpoint_every
            self.checkpoint = Checkpoint(Path(options.checkpoint), every, instance, run)

    def __call__(self) -> bool:
        instance, run = self.instance, self.run
        if self.checkpoint:
            self.checkpoint.save_if_due()
        if self.watcher or self.progress_log:
            best = instance.value(run.upper) if run.has_cover else None
            bound, proof_forecast = (
                instance.safe_bound(run.lower),
                run.budget.proof_forecast or ProofForecast,
            )
            status = Status(run.budget.elapsed, best, bound, proof_forecast)
            if self.progress_log:
                self.progress_log(status)
            reply = self.watcher and self.watcher(status)
            # Not just any true value: a function that ends with `file.write` means no stop.
            self.stopped = reply is True or reply is np.True_
        return self.stopped

    def close(self) -> None:
        """Save the checkpoint for the last time, and let other solves have it."""
        checkpoint, self.checkpoint = self.checkpoint, None
        if checkpoint:
            checkpoint.close()
