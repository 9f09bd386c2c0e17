"""Keep a solve's progress in a file, and go on from there."""

import contextlib
import time
from pathlib import Path
from typing import Any

from mvc.errors import InputError, InvalidSolutionError, warn
from mvc.formats.text.packing import check_writable, write_whole
from mvc.graph.identity import identity
from mvc.request.instance import Instance
from mvc.runtime.lock import locked
from mvc.runtime.run import Run
from mvc.runtime.subproblem import SavedWork, to_mask
from mvc.solving.checkpoint_file import MARK, decode, encode

_DEFAULT_SECONDS = 60.0
_MOST_TIME_SHARE = 0.2  # of the solve, however often the user asks
_ANSWER = "answer"
_DIFFERENCES = {
    "problem": "another problem",
    "sha256": "another graph, or other weights or reading options",
    "conditions": "other vertices to include or exclude",
}


class Checkpoint:
    """Restores a run from a checkpoint's file, if that exists, and saves its progress there."""

    def __init__(self, path: Path, every: float | None, instance: Instance, run: Run) -> None:
        self.path, self.every = path, _DEFAULT_SECONDS if every is None else every
        self.question = _question(instance)
        self._due, self._has_warned = time.monotonic() + self.every, False
        check_writable(path)
        with contextlib.ExitStack() as stack:
            stack.enter_context(locked(path, f"another solve is using the checkpoint {path}"))
            self._restore(instance, run)
            self._lock = stack.pop_all()

    def _restore(self, instance: Instance, run: Run) -> None:
        budget = run.budget
        try:
            self.saved_work = budget.saved_work = self._read()
            if saved := self.saved_work.follow(
                _ANSWER, lambda: run.best_known(budget.earlier_seconds + budget.elapsed)
            ):
                budget.earlier_seconds = saved.seconds
                if saved.cover is not None:
                    cover = to_mask(saved.cover, instance.inner.vertex_count)
                    instance.solution(cover)
                    run.improve(cover)
                run.prove(saved.floor, saved.proved_by)
        except (InputError, InvalidSolutionError) as error:
            advice = "it is left as it is, so remove it or name another file"
            raise InputError(f"cannot go on from {self.path}: {error}; {advice}") from None

    def _read(self) -> SavedWork:
        if not self.path.exists():
            return SavedWork()
        if not self.path.is_file():
            raise InputError("it is no ordinary file")
        try:
            question, works = decode(self.path.read_bytes())
        except OSError as error:
            raise InputError(str(error.strerror)) from None
        for key, difference in _DIFFERENCES.items():
            if question.get(key) != self.question[key]:
                raise InputError(f"it is for {difference}")
        return SavedWork(works)

    def save(self) -> None:
        content = encode(self.question, self.saved_work.snapshot())
        write_whole(self.path, [content], is_packed=True, is_durable=True)

    def close(self) -> None:
        with self._lock:
            self.save()

    def save_if_due(self) -> None:
        """Save, if it is time to.

        A failure costs the solve nothing but a warning, and the last file stays.
        """
        if (began := time.monotonic()) >= self._due:
            try:
                self.save()
            except (InputError, MemoryError) as error:
                if not self._has_warned:
                    warn(f"{str(error) or 'no memory for the checkpoint'}; the solve goes on")
                self._has_warned = True
            self._due = began + max(self.every, (time.monotonic() - began) / _MOST_TIME_SHARE)


def _question(instance: Instance) -> dict[str, Any]:
    return {
        "problem": instance.problem,
        **identity(instance.graph),
        "conditions": instance.conditions.sha256(),
    }


def describe_checkpoint(path: str) -> dict[str, Any] | None:
    """Return what `mvc info` shows of a checkpoint, or None if the file is none."""
    if not Path(path).is_file():
        return None
    with open(path, "rb") as file:
        if file.read(len(MARK)) != MARK:
            return None
    try:
        question, works = decode(Path(path).read_bytes())
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return {
        "format": "checkpoint",
        **{key: question.get(key) for key in ("problem", "vertices", "edges", "sha256")},
        "seconds": works[_ANSWER].seconds if _ANSWER in works else 0.0,
        "open_cases": sum(len(work.subproblems) for work in works.values()),
    }
