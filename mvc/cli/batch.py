"""`mvc batch`."""

import contextlib
import csv
import sys
import time
from collections import Counter
from collections.abc import Hashable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import click

from mvc.cli.common.options import options_of, with_options, with_problem
from mvc.cli.common.printing import live_line, tell
from mvc.cli.common.reading import Reader, with_reader
from mvc.errors import InputError, check_number
from mvc.request.options import declared
from mvc.runtime.log import LOG_SECONDS

_SOME_FAILED = 2
_BAR_WIDTH = 30
_MOST_TOLD = 10  # warnings, and errors; the rows have them all


@click.command("batch")
@click.argument("words", metavar="GRAPHS...", nargs=-1)
@click.option("-o", "--out", type=Path, metavar="FILE", help="Write and resume this .jsonl file.")
@click.option("--generate", multiple=True, metavar="FAMILY", help="As in 'gnp[n=40,count=100]'.")
@click.option("--jobs", type=int, metavar="N", help="Default: one for each core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster.")
@with_problem
@with_options(declared("batch"))
@with_reader
def command(
    words: tuple[str, ...],
    out: Path | None,
    generate: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    problem: str,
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
    from mvc.jobs.chunks import Chunker
    from mvc.jobs.executors import executor_for
    from mvc.jobs.sources import Finder

    if not (words or generate):
        raise InputError("a batch needs graphs: name files, folders or families, or `-`")
    check_number("the number of jobs", jobs, 1, whole=True)
    given |= {"include": _labels(include), "exclude": _labels(exclude)}
    batch = Batch(problem, options_of(**given), has_drafts=bool(out))
    aside = reader.options.vertices, reader.weight_file
    weighted = bool(reader.weight or reader.weight_file)
    finder = Finder(partial(reader.read, say=False), reader.adjust, weighted, aside)
    tally = _Tally(finder.total([*words, *generate]))
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(opened(out, batch, weighted)) if out else None
        executor = stack.enter_context(executor_for(jobs, scheduler, timed=False))
        show = stack.enter_context(live_line(LOG_SECONDS))

        def tasks() -> Iterator[Any]:
            for source in finder.named([*words, *generate]):
                if file and (row := file.kept_row(source)):
                    show(tally.add(row, is_new=False))
                else:
                    yield batch.task(source, executor.is_local, file and file.start_of(source.name))

        for outcome in Chunker(executor, in_order=not file).run(tasks()):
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
