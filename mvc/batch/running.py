"""Run `mvc batch`: skip what its file has, solve the rest, and write the rows."""

import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from mvc.batch import rows
from mvc.batch.file import BatchFile
from mvc.batch.pack_rows import ProvedRows, RowWriter
from mvc.batch.solving import Batch
from mvc.jobs.chunks import Chunker
from mvc.jobs.executors import Executor
from mvc.jobs.sources import Lines, Source

_PROVED = {"status": "optimal"}


def run_batch(
    batch: Batch,
    sources: Iterable[Source | Lines],
    executor: Executor,
    file: BatchFile | None,
    count: Callable[[rows.Row, int, bool], None],
) -> None:
    """Write a row for each graph, to the file or else to standard output.

    `count` is told a row, the number of graphs that it stands for, and whether they are new.
    """
    writer = RowWriter(rows.tail_of(batch), batch.keys, file.question if file else None)

    def tasks(each: Iterable[Source | Lines]) -> Iterator[Any]:
        for source in each:
            if isinstance(source, Lines):
                kept, new, others = file.sort_out(source) if file else (0, source, iter(()))
                count(_PROVED, kept, False)
                yield from batch.tasks(new, executor.is_local, writer) if new.text else ()
                yield from tasks(others)
            elif file and (row := file.kept_row(source)):
                count(row, 1, False)
            else:
                yield batch.task(source, executor.is_local, file and file.start_of(source.name))

    for outcome in Chunker(executor, in_order=not file).run(tasks(sources)):
        if isinstance(outcome, ProvedRows):
            (file.write if file else _print)(outcome.text)
            count(_PROVED, outcome.count, True)
            continue
        row = rows.row_of(outcome, batch)
        if file:
            row = file.add(row)
        else:
            _print(rows.line_of(rows.shown(row, batch.keys, in_file=False)))
        count(row, 1, True)


def _print(text: bytes) -> None:
    sys.stdout.buffer.write(text)
    sys.stdout.buffer.flush()
