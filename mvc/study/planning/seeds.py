"""A study's seeds, as a count N for 1 to N, or as text such as "3-5,8"."""

import contextlib
import functools
import numbers
import operator
import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

from mvc.errors import InputError
from mvc.options import check_number

_LARGEST = 2**32 - 1  # NumPy's global generator takes no more
_MOST_LISTED = 10**6


def checked_seeds(wanted: Any) -> int | str:
    """Take a count, text, or the seeds themselves. Equal sets of seeds give equal results."""
    if isinstance(wanted, str):
        with contextlib.suppress(ValueError):
            wanted = int(wanted)
    if isinstance(wanted, str):
        seeds = list(seed_list(wanted))
    elif isinstance(wanted, Iterable):
        try:
            seeds = sorted(set(map(operator.index, wanted)))
        except TypeError:
            raise InputError(f"seeds must be whole numbers, not {wanted!r}") from None
    else:
        check_number("the number of seeds", wanted, 1, whole=True)
        return int(wanted) if isinstance(wanted, numbers.Integral) else wanted
    if not seeds or seeds[0] < 0 or seeds[-1] > _LARGEST:
        raise InputError(f"a study needs seeds from 0 to {_LARGEST}, not {wanted!r}")
    if seeds[0] == 1 and seeds[-1] == len(seeds):
        return len(seeds)
    spans = ([it for _, it in run] for _, run in groupby(enumerate(seeds), lambda p: p[1] - p[0]))
    return ",".join(f"{span[0]}-{span[-1]}" for span in spans)


@functools.cache
def seed_list(seeds: int | str) -> Sequence[int]:
    if not isinstance(seeds, str):
        return range(1, seeds + 1)
    found: set[int] = set()
    for span in seeds.split(","):
        if not (ends := re.fullmatch(r"\s*([0-9]{1,18})\s*(?:-\s*([0-9]{1,18})\s*)?", span)):
            raise InputError(f"seeds are a count such as 10, or a range such as 3-5, not {seeds!r}")
        first, last = int(ends[1]), int(ends[2] or ends[1])
        if last < first:
            raise InputError(f"the seeds {span.strip()} run backwards; write {last}-{first}")
        if last - first >= _MOST_LISTED:
            raise InputError(f"the range {span.strip()} has more than {_MOST_LISTED} seeds")
        found.update(range(first, last + 1))
    return sorted(found)
