"""`mvc batch`."""

import contextlib
import csv
import sys
import time
from collections import Counter
from collections.abc import Callable, Hashable
from functools import partial
from pathlib import Path
from typing import Any

import click

from mvc.cli.common.options import options_of, with_options, with_problem
from mvc.cli.common.printing import live_line, tell
from mvc.cli.common.reading import Reader, with_reader, with_split_by
from mvc.errors import InputError, check_number
from mvc.request.options import declared
from mvc.runtime.progress import LOG_SECONDS

_SOME_FAILED = 2
_BAR_WIDTH = 30
_MOST_TOLD = 10  # warnings, and errors; the rows have them all


@click.command("batch")
@click.argument("words", metavar="GRAPHS...", nargs=-1)
@click.option("-o", "--out", type=Path, metavar="FILE", help="Write and resume this .jsonl file.")
@click.option("--keys", metavar="A,B", help="Write only these keys of each row.")
@click.option(
    "--export", type=Path, metavar="PATH", help="Graphs with labels: a folder, .txt or .npz."
)
@click.option("--count", is_flag=True, help="Add the number of optima, and each vertex's share.")
@click.option("--generate", multiple=True, metavar="FAMILY", help="As in 'gnp[n=40,count=100]'.")
@click.option("--jobs", type=int, metavar="N", help="Default: one for each core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster.")
@with_problem
@with_options(declared("batch"))
@with_split_by
@with_reader
def command(
    words: tuple[str, ...],
    out: Path | None,
    keys: str | None,
    export: Path | None,
    count: bool,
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

    GRAPHS are files, folders, data sets and families; `-` is standard input.
    Without --out, the lines go to standard output in the graphs' order.
    """
    from mvc.jobs.executors import executor_for

    if not (words or generate):
        raise InputError("a batch needs graphs: name files, folders or families, or `-`")
    check_number("the number of jobs", jobs, 1, whole=True)
    sys.set_int_max_str_digits(0)  # a count may have more digits than Python reads by default
    with contextlib.ExitStack() as stack:
        executor = stack.enter_context(executor_for(jobs, scheduler, timed=False))
        # Imported only now, while the first worker starts.
        from mvc.batch.file import opened
        from mvc.batch.rows import checked_keys
        from mvc.batch.running import run_batch
        from mvc.batch.solving import Batch
        from mvc.jobs.folders import graph_count
        from mvc.jobs.sources import Finder

        options = options_of(include=_labels(include), exclude=_labels(exclude), **given)
        wanted = None if keys is None else checked_keys(keys, problem, count)
        batch = Batch(
            problem, options, has_drafts=bool(out), keys=wanted, exports=bool(export), counts=count
        )
        aside = reader.options.vertices, reader.weight_file, out, export
        weighted = bool(reader.weight or reader.weight_file)
        finder = Finder(partial(reader.read, say=False), reader.options, weighted, aside)
        exporter = None
        if export:
            from mvc.batch.exporting import exporting

            _check_apart(export, [*words, *filter(None, [out])])
            exporter = stack.enter_context(exporting(export, batch, bool(out)))
        file = stack.enter_context(opened(out, batch, weighted)) if out else None
        total = None if generate else graph_count(words, reader.options)
        tally = _Tally(total, stack.enter_context(live_line(LOG_SECONDS)))
        sources = finder.named([*words, *generate], in_packs=not (export or count))
        run_batch(batch, sources, executor, file, tally.add, exporter)
    click.echo(tally.summary(), err=not out)
    return tally.exit_status


def _check_apart(export: Path, others: list[Any]) -> None:
    for other in others:
        if Path(other).resolve().is_relative_to(export.resolve()):
            raise InputError(f"the export would replace {other}; choose another name")


def _labels(words: tuple[str, ...]) -> list[Hashable] | None:
    if not words:
        return None
    from mvc.formats.text.rows import typed_label

    rows = csv.reader(words, skipinitialspace=True)
    return [typed_label(field) for row in rows for field in row if field]


class _Tally:
    """Counts the rows by status, for the progress bar and the summary."""

    def __init__(self, total: int | None, show: Callable[[str], None]) -> None:
        self.total, self.show, self.began = total, show, time.monotonic()
        self.counts: Counter[str] = Counter()
        self.told: Counter[str] = Counter()
        self.given: Counter[str] = Counter()
        self.new = 0
        self.exit_status = 0

    def add(self, row: dict[str, Any], count: int, is_new: bool) -> None:
        """Count some graphs that have a row like this, and show the progress."""
        error = row.get("error")
        self.counts["failed" if error else row["status"]] += count
        self.given.update([row["given_label"]["verdict"]] if "given_label" in row else [])
        self.new += count if is_new else 0
        news = [("warning", it) for it in row.get("warnings", ()) if is_new]
        for kind, message in [*news, ("error", error)] if error else news:
            self.told[kind] += 1
            if self.told[kind] <= _MOST_TOLD:
                tell(f"{kind}: {row['graph']}: {message}")
        if error:
            self.exit_status = _SOME_FAILED
        self.show(self._progress())

    def _progress(self) -> str:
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
        text += f", {counts['feasible']} are open" if counts["feasible"] else ""
        text += f", {counts['failed']} failed" if counts["failed"] else ""
        earlier = f"; {done - self.new} were in the file already" if done > self.new else ""
        text = f"{text}, in {time.monotonic() - self.began:.1f} s{earlier}"
        if self.given:
            kinds = ", ".join(
                f"{self.given[it]} {it}" for it in ("proved", "beaten", "unproved", "invalid")
            )
            text += f"\nOf the set's own {self.given.total()} labels: {kinds}"
        return text
