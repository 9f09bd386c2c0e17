"""One file with answers for many graphs: NumPy's `.npz`, or JSON Lines."""

import json
import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mvc.errors import InputError
from mvc.formats.text.decoded import open_text
from mvc.formats.text.packing import plain_suffix
from mvc.formats.text.rows import typed_label
from mvc.result import SOLUTION_KEYS

_NAME_KEYS = ("graph", "name", "instance")
_ANSWER_KEYS = ("solution", "answer", "scores", "mask")


class GivenAnswer(NamedTuple):
    """One answer that a user made elsewhere, for one graph and seed.

    `answer` is None where the file says that the run failed.
    """

    graph: str
    seed: int
    answer: Any
    seconds: float | None = None


def read_answers(path: Path, problem: str) -> Iterator[GivenAnswer]:
    """Yield each answer. Several for one graph are runs with the seeds 1, 2, and so on."""
    if plain_suffix(path) == ".npz":
        return _arrays(path)
    if plain_suffix(path) in (".jsonl", ".ndjson"):
        return _rows(path, problem)
    raise InputError(f"{path} is neither a folder nor a .npz or .jsonl file")


def _arrays(path: Path) -> Iterator[GivenAnswer]:
    try:
        with np.load(path, allow_pickle=False) as archive:
            arrays = dict(archive)
    except Exception as error:  # NumPy meets damage with errors of every kind
        raise InputError(f"cannot read {path} as arrays of numbers or texts: {error}") from None
    for name, array in arrays.items():
        is_several = array.ndim == 2 and array.shape[1] != 1
        for seed, answer in enumerate(array if is_several else [array], 1):
            yield GivenAnswer(name, seed, answer)


def _rows(path: Path, problem: str) -> Iterator[GivenAnswer]:
    text, seeds = open_text(str(path)), Counter[str]()
    keys, seen = (SOLUTION_KEYS[problem], *_ANSWER_KEYS), set()
    for line in text.lines(whole=True):
        try:
            row = json.loads(line.text)
            name = str(next(row[key] for key in _NAME_KEYS if key in row))
            answer = None if row.get("error") else next(row[key] for key in keys if key in row)
        except (ValueError, TypeError, AttributeError, RecursionError, StopIteration):
            cause = f'expected an object with "graph", and with one of {", ".join(keys)}'
            raise text.error(cause, line.start) from None
        seeds[name] += 1
        seed, seconds = row.get("seed", seeds[name]), row.get("seconds")
        if type(seed) is not int or not 0 <= seed < 2**63 or (name, seed) in seen:
            raise text.error(f"each run on {name} needs a whole seed of its own", line.start)
        if seconds is not None and not (
            isinstance(seconds, int | float) and 0 <= seconds < math.inf
        ):
            raise text.error(f"{seconds!r} is no number of seconds", line.start)
        if isinstance(answer, dict):  # JSON's keys are texts
            answer = {typed_label(key): value for key, value in answer.items()}
        seen.add((name, seed))
        yield GivenAnswer(name, seed, answer, seconds)
