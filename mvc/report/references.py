"""What a graph's errors can be measured against, the most trusted first."""

from typing import NamedTuple


class Reference(NamedTuple):
    """`label` follows its value in a table."""

    words: str
    label: str
    is_optimum: bool


REFERENCES = {
    "proved": Reference("the optimum", "", True),
    "published": Reference("the published optimum", " (published)", True),
    "planted": Reference("the planted optimum", " (planted)", True),
    "best-known": Reference("your best known value", " (your best known)", False),
    "best": Reference("the best found", " (best found)", False),
}
