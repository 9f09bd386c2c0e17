"""A table of edges in which one column says which graph each row belongs to."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby, islice

from mvc.errors import InputError
from mvc.formats.options import ReadOptions
from mvc.formats.sets.parts import failing, is_remark
from mvc.formats.table import Piece
from mvc.formats.tables.ends import Choice, choose_ends
from mvc.formats.tables.shape import find_shape
from mvc.formats.text.decoded import decode
from mvc.formats.text.fields import split

_LOOKED_AT = 1000  # lines, for the header and the ends


def split_table(
    file: str, lines: Callable[[], Iterator[bytes]], options: ReadOptions
) -> Iterator[Piece]:
    """Yield a piece for each value of the column `options.split_by`.

    The file is read twice. It is held in memory only if some graph's rows are not together.
    """
    head = decode(file, b"".join(islice(lines(), _LOOKED_AT)), replace(options, encoding=None))
    shape = find_shape(head)
    delimiter, width = (
        shape.layout.delimiter,
        len(shape.names) or max(map(len, shape.sample), default=0),
    )
    column = _column(file, shape.names, width, str(options.split_by))
    ends = shape.columns
    if column in ends and not options.columns and width > 2:
        others = [at for at in range(width) if at != column]
        sample = [[row[at] for at in others if at < len(row)] for row in shape.sample]
        first, second = choose_ends(
            [shape.names[at] for at in others if shape.names], sample, Choice()
        ).columns
        ends = others[first], others[second]
    if column in ends:
        raise InputError(f"{file}: the column to split by is an end of the edges; see --columns")
    skipped = head.line_number(shape.start) - 1
    header = (delimiter or " ").join(f'"{name}"' for name in shape.names).encode() + b"\n"
    changes = {"columns": [at + 1 for at in ends], "header": bool(shape.names)}
    changes |= {"delimiter": delimiter or " ", "split_by": options.split_by}

    def keyed() -> Iterator[tuple[str, int, bytes]]:
        for number, line in islice(enumerate(lines(), 1), skipped, None):
            fields = split(line.decode(errors="replace").strip("\r\n"), delimiter)
            if any(fields) and not is_remark(line):
                yield (
                    fields[column] if column < len(fields) else "",
                    number,
                    line.rstrip(b"\n") + b"\n",
                )

    runs = [key for key, _ in groupby(row[0] for row in keyed() if row[0])]
    rows = keyed() if len(set(runs)) == len(runs) else iter(sorted(keyed(), key=_by_first(runs)))
    for key, group in groupby(_with_owners(rows), key=lambda row: row[0]):
        _, numbers, texts, are_whole = zip(*group, strict=True)
        if key.casefold() in ("total", "sum") and len(texts) == 1:
            cause = f"line {numbers[0]}: this looks like a row of totals, and not a graph"
            yield Piece(file, key, "edges", failing(f"{file}, {cause}"))
        elif all(are_whole):
            content = b"".join([header, *texts] if shape.names else texts)
            yield Piece(file, key, "edges", content, numbers[0] - bool(shape.names), changes)
        else:
            cause = f"line {numbers[are_whole.index(False)]}: this row names no graph"
            yield Piece(file, key or 1, "edges", failing(f"{file}, {cause}"))


def _column(file: str, names: list[str], width: int, wanted: str) -> int:
    folded = [name.casefold() for name in names]
    if wanted.casefold() in folded:
        return folded.index(wanted.casefold())
    if wanted.isdecimal() and 1 <= int(wanted) <= width:
        return int(wanted) - 1
    known = f"there are {', '.join(names)}" if names else "no header names the columns"
    raise InputError(f"{file}: there is no column {wanted!r} to split by; {known}")


def _by_first(keys: list[str]) -> Callable[[tuple[str, int, bytes]], int]:
    """Return a key that sorts rows by where their graph first appears."""
    places = {key: at for at, key in enumerate(dict.fromkeys(keys))}
    return lambda row: places.get(row[0], -1)


def _with_owners(rows: Iterator[tuple[str, int, bytes]]) -> Iterator[tuple[str, int, bytes, bool]]:
    """Say of each row whether it names its graph. If not, it counts to the graph above it."""
    owner = ""
    for key, number, line in rows:
        owner = key or owner
        yield owner, number, line, bool(key)
