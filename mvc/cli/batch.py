"""`mvc batch`."""

import contextlib
import csv
import sys
import time
from collections import Counter
from collections.abc import Hashable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from mvc.cli.common.conditions import with_conditions
from mvc.cli.common.printing import tell
from mvc.cli.common.progress import live_line
from mvc.cli.common.reading import Reader, with_reader
from mvc.cli.common.solving import with_solver_options
from mvc.errors import InputError
from mvc.options import Options, check_number
from mvc.registry import parse_settings
from mvc.runtime.log import LOG_SECONDS

if TYPE_CHECKING:
    from mvc.batch.sources import Source

_SOME_FAILED = 2
_BAR_WIDTH = 30
_MOST_TOLD = 10  # warnings, and errors; the rows have them all


@click.command("batch")
@click.argument("words", metavar="GRAPHS...", nargs=-1)
@click.option("-o", "--out", type=Path, metavar="FILE", help="Write and resume this .jsonl file.")
@click.option("--generate", multiple=True, metavar="FAMILY", help="As in 'gnp[n=40,count=100]'.")
@click.option("--jobs", type=int, metavar="N", help="Default: one for each core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster.")
@with_solver_options
@click.option("--threads", type=int, metavar="N", help="For each graph. Default: 1.")
@with_conditions
@click.option("--certificate", type=Path, metavar="DIR", help="Write a proof for each graph.")
@click.option("--certificate-limit", type=float, metavar="MB", help="Default: 2000.")
@with_reader
def command(
    words: tuple[str, ...],
    out: Path | None,
    generate: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    problem: str,
    settings: tuple[str, ...],
    include: tuple[str, ...],
    exclude: tuple[str, ...],
    reader: Reader,
    **given: Any,
) -> int:
    """Solve many graphs, and write a line of JSON for each.

    GRAPHS are files, folders, families, and graph6 with one graph a line; `-` is standard input.
    Without --out, the lines go to standard output in the graphs' order.
    """
    from mvc.batch import rows
    from mvc.batch.file import opened
    from mvc.batch.solving import Batch
    from mvc.batch.sources import Finder
    from mvc.study.running.executors import executor_for

    if not (words or generate):
        raise InputError("a batch needs graphs: name files, folders or families, or `-`")
    check_number("the number of jobs", jobs, 1, whole=True)
    given |= {"include": _labels(include), "exclude": _labels(exclude)}
    batch = Batch(
        problem, Options(parameters=parse_settings(settings), **given), has_drafts=bool(out)
    )
    aside = reader.options.vertices, reader.weight_file
    weighted = bool(reader.weight or reader.weight_file)
    finder = Finder(partial(reader.read, say=False), reader.adjust, weighted, aside)
    tally = _Tally(finder.total([*words, *generate]))
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(opened(out, batch, weighted)) if out else None
        executor = stack.enter_context(executor_for(jobs, scheduler, timed=False))
        show = stack.enter_context(live_line(LOG_SECONDS))

        def unsettled() -> Iterator["Source"]:
            for source in finder.named([*words, *generate]):
                if file and (row := file.kept_row(source)):
                    show(tally.add(row, is_new=False))
                else:
                    yield source

        start_of = file.start_of if file else lambda _: None
        for outcome in batch.outcomes(unsettled(), executor, in_order=not file, start_of=start_of):
            row = rows.row_of(outcome, batch)
            if file:
                row = file.add(row)
            else:
                sys.stdout.write(rows.line_of(row).decode())
                sys.stdout.flush()
            show(tally.add(row, is_new=True))
    click.echo(tally.summary(), err=not out)
    return tally.exit_status


def _labels(words: tuple[str, ...]) -> list[Hashable] | None:
    from mvc.formats.text.rows import typed_label

    rows = csv.reader(words, skipinitialspace=True)
    return [typed_label(field) for row in rows for field in row if field] if words else None


class _Tally:
    """Counts the rows by status, for the progress bar and the summary."""

    def __init__(self, total: int | None) -> None:
        self.total, self.began = total, time.monotonic()
        self.counts: Counter[str] = Counter()
        self.told: Counter[str] = Counter()
        self.new = 0
        self.exit_status = 0

    def add(self, row: dict[str, Any], *, is_new: bool) -> str:
        """Count a row, and return the line that shows the progress."""
        self.counts["failed" if row["error"] else row["status"]] += 1
        self.new += is_new
        news = [("warning", it) for it in row["warnings"] if is_new]
        for kind, message in [*news, *[("error", row["error"])] * bool(row["error"])]:
            self.told[kind] += 1
            if self.told[kind] <= _MOST_TOLD:
                tell(f"{kind}: {row['graph']}: {message}")
        if row["error"]:
            self.exit_status = _SOME_FAILED
        done, proved = self.counts.total(), self.counts["optimal"]
        if not self.total or done > self.total:
            return f"{done} graphs, {proved} proved"
        filled = _BAR_WIDTH * done // self.total
        left = (time.monotonic() - self.began) * (self.total - done) / max(self.new, 1)
        bar = "#" * filled + "-" * (_BAR_WIDTH - filled)
        return f"[{bar}] {done} of {self.total} graphs, {proved} proved, about {left:.0f} s left"

    def summary(self) -> str:
        done, counts = self.counts.total(), self.counts
        text = f"{counts['optimal']} of {done} graphs are proved optimal"
        text += f", {counts['feasible']} are open" * bool(counts["feasible"])
        text += f", {counts['failed']} failed" * bool(counts["failed"])
        earlier = f"; {done - self.new} were in the file already" * (done > self.new)
        return f"{text}, in {time.monotonic() - self.began:.1f} s{earlier}"
