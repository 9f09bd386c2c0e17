"""The checkpoint's format: a version, a hash, and a packed body of JSON and arrays.

docs/reference/storage.md describes it.
"""

import hashlib
import json
import math
import re
import zlib
from functools import cache
from typing import Any

import numpy as np

from mvc.compiled.arrays import Array
from mvc.errors import InputError
from mvc.runtime.subproblem import OpenWork, Subproblem

VERSION = 1
MARK = b"mvc checkpoint"  # how the file begins


def encode(question: dict[str, Any], works: dict[str, OpenWork]) -> bytes:
    """Return the content of a checkpoint."""
    data = bytearray()
    stored: dict[int, tuple[Array, list[Any]]] = {}  # by `id`: subproblems share large arrays

    def store(array: Array) -> list[Any]:
        if id(array) not in stored:
            kind = array.dtype.newbyteorder("<")
            stored[id(array)] = array, [kind.str, array.shape, len(data)]
            data.extend(array.astype(kind).tobytes())
        return stored[id(array)][1]

    def describe(work: OpenWork) -> dict[str, Any]:
        known = {id(it.known): it.known for it in work.subproblems if it.known}
        place = {key: number for number, key in enumerate(known)}
        return {
            "floor": work.floor,
            "subproblems": [
                [it.bound, it.rounded_by, it.size, place.get(id(it.known))]
                for it in work.subproblems
            ],
            "sets": store(np.array([(it.spared, it.free) for it in work.subproblems], np.uint64)),
            "known": [{name: store(it) for name, it in each.items()} for each in known.values()],
            "cover": None if work.cover is None else store(work.cover),
            "proved_by": work.proved_by,
            "seconds": work.seconds,
            "steps": work.steps,
            "history": store(work.history),
        }

    index = {"question": question, "work": {key: describe(it) for key, it in works.items()}}
    body = zlib.compress(json.dumps(index).encode() + b"\n" + data, level=1)
    return MARK + f" {VERSION}\n{hashlib.sha256(body).hexdigest()}\n".encode() + body


def decode(content: bytes) -> tuple[dict[str, Any], dict[str, OpenWork]]:
    """Return a checkpoint's question and its work, or raise `InputError` with the cause."""
    if not (head := re.match(MARK + rb" (\d{1,9})\n(?:([0-9a-f]{64})\n)?", content)):
        raise InputError("it is no checkpoint" if content else "it is empty")
    if int(head[1]) != VERSION:
        raise InputError(f"it has format {int(head[1])}, and this release reads only {VERSION}")
    body = content[head.end() :]
    if hashlib.sha256(body).hexdigest().encode() != head[2]:
        raise InputError("it is damaged or cut short")
    try:
        text, _, data = zlib.decompress(body).partition(b"\n")
        index = json.loads(text)
        works = {key: _work(each, data) for key, each in index["work"].items()}
        return dict(index["question"]), works
    except (zlib.error, AttributeError, LookupError, TypeError, ValueError):
        raise InputError("its content is not that of a checkpoint") from None


def _work(described: dict[str, Any], data: bytes) -> OpenWork:
    @cache  # what was one array is one again
    def read(kind: str, offset: int, *shape: int) -> Array:
        array = np.frombuffer(data, kind, math.prod(shape), offset).reshape(shape)
        return array.astype(array.dtype.newbyteorder("="))

    def load(kind: str, shape: list[int], offset: int) -> Array:
        return read(kind, offset, *shape)

    known = [{name: load(*it) for name, it in each.items()} for each in described["known"]]
    rows = zip(load(*described["sets"]), described["subproblems"], strict=True)
    return OpenWork(
        floor=int(described["floor"]),
        subproblems=[
            Subproblem(spared, free, int(bound), by, size, None if place is None else known[place])
            for (spared, free), (bound, by, size, place) in rows
        ],
        cover=described["cover"] and load(*described["cover"]),
        proved_by=str(described["proved_by"]),
        seconds=float(described["seconds"]),
        steps=int(described["steps"]),
        history=load(*described["history"]),
    )
