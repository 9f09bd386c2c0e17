"""Run `mvc batch`: skip what its file has, solve the rest, and write the rows."""

import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from mvc.batch import rows
from mvc.batch.file import BatchFile
from mvc.batch.pack_rows import ProvedRows, RowWriter
from mvc.batch.solving import Batch
from mvc.graph import Graph
from mvc.jobs.chunks import Chunker, Task
from mvc.jobs.executors import Executor
from mvc.jobs.sources import Lines, Source

_PROVED = {"status": "optimal"}


def run_batch(
    batch: Batch,
    sources: Iterable[Source | Lines],
    executor: Executor,
    file: BatchFile | None,
    count: Callable[[rows.Row, int, bool], None],
    export: Callable[[rows.Row, Graph], None] | None = None,
) -> None:
    """Write a row for each graph, to the file or else to standard output.

    `count` is told a row, the number of graphs that it stands for, and whether they are new.
    `export` is given each graph that has a solution, in the input's order.
    """
    writer = RowWriter(rows.tail_of(batch), batch.keys, file.question if file else None)

    def stored(item: Any) -> Any:
        """Store an outcome at once, even if it must wait for its turn to be printed or exported."""
        if isinstance(item, Task):
            return Task(item.job, lambda outcome: map(stored, item.then(outcome)))
        if isinstance(item, ProvedRows):
            count(_PROVED, item.count, True)
            return file.write(item.text) if file else item
        row = rows.row_of(item, batch)
        count(row := file.add(row) if file else row, 1, True)
        return row, item.graph if export else None

    def items(each: Iterable[Source | Lines]) -> Iterator[Any]:
        for source in each:
            if isinstance(source, Lines):
                kept, new, others = file.sort_out(source) if file else (0, source, iter(()))
                count(_PROVED, kept, False)
                yield from map(
                    stored, batch.tasks(new, executor.is_local, writer) if new.text else ()
                )
                yield from items(others)
            elif file and (standing := file.kept_row(source)):
                count(standing[0], 1, False)
                yield from [standing] if export else ()
            else:
                start = file and file.start_of(source.name)
                yield stored(batch.task(source, executor.is_local, start))

    for item in Chunker(executor, in_order=bool(export) or not file).run(items(sources)):
        if isinstance(item, ProvedRows):
            _print(item.text)
        elif item:
            row, graph = item
            if not file:
                _print(rows.line_of(rows.shown(row, batch.keys, in_file=False)))
            if export and graph and row["status"] != "failed":
                export(row, graph)


def _print(text: bytes) -> None:
    sys.stdout.buffer.write(text)
    sys.stdout.buffer.flush()
