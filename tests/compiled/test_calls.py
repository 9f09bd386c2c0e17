"""Calling machine code from Python. All the signatures here are compiled by the tests."""

import math
import threading

import numpy as np
import pytest

from mvc.compiled.arrays import Array, Longs, Words
from mvc.compiled.jit import compiled, step, view
from mvc.compiled.kinds import described
from mvc.compiled.signatures import foresee
from mvc.compiled.state import State


class Inner(State):
    table: Longs
    carried: Longs
    shares: Array
    total: float = 0.5


class Outer(State):
    inner: Inner
    flag: int = 0


def new_outer():
    shares = np.ones(2, np.float32)
    table = np.arange(6).reshape(2, 3)
    return Outer(inner=Inner(table=table, carried=np.zeros((1, 1, 1), np.int64), shares=shares))


@view
def row_of(inner: Inner, index: int) -> Longs:
    return inner.table[index]


@step
def last_of(row: Longs) -> int:
    return row[len(row) - 1]


@compiled
def add_up(outer: Outer, rows: Words, flat: Words) -> None:
    outer.inner.total += last_of(row_of(outer.inner, 1)) + flat[0]
    for _, row in enumerate(rows):
        for word in row:
            outer.inner.total += word


@compiled
def echo(whole: int, word: np.uint64, share: float, truth: bool = True) -> tuple:
    if whole == 13:
        raise ValueError("unlucky")
    return whole + 1, word, math.ldexp(share, 1), not truth


@compiled
def wait_for_flag(outer: Outer, seen: Longs) -> int:
    seen[0] = 1
    while not outer.flag:
        seen[1] = math.lgamma(seen[1] % 5 + 1.0)  # a call, so that the flag is read again
    return outer.flag


def test_numbers_arrive_and_return_whole():
    assert echo(-5, 2**64 - 1, 0.25) == (-4, 2**64 - 1, 0.5, False)
    assert echo(np.uint32(7), np.uint64(3), 2, truth=np.False_) == (8, 3, 4.0, True)
    assert echo(2**63 - 1, 0, 0.0)[0] == -(2**63)  # it is not the interpreter that adds
    assert len(echo.signatures) == 1


def test_errors_reach_the_caller():
    with pytest.raises(ValueError, match="unlucky"):
        echo(13, 0, 0.0)
    with pytest.raises(Exception, match="too large|out of range|requires"):  # noqa: RUF043
        echo(2**64, 0, 0.0)
    with pytest.raises(TypeError, match="cannot take a str as share"):
        echo(1, 0, "half")
    with pytest.raises(TypeError, match="only compiled code"):
        last_of(np.arange(3))


def test_the_forecast_is_the_real_signature_and_other_arrays_get_code_of_their_own():
    outer, rows = new_outer(), np.arange(12, dtype=np.uint64).reshape(3, 4)
    add_up(outer, rows, rows[1])
    assert outer.inner.total == 0.5 + 5 + 4 + 66
    (foreseen,) = foresee([add_up]).values()
    assert add_up.signatures == {foreseen}, list(map(described, foreseen))
    outer.inner.total = 0
    add_up(outer, rows[::-1, ::2], rows[1])
    assert (outer.inner.total, len(add_up.signatures)) == (5 + 4 + 30, 2)


def test_a_call_releases_the_gil():
    outer, seen, returned = new_outer(), np.zeros(2, np.int64), []
    thread = threading.Thread(target=lambda: returned.append(wait_for_flag(outer, seen)))
    thread.start()
    while not seen[0] and thread.is_alive():
        thread.join(0.01)
    outer.flag = 7
    thread.join()
    assert returned == [7]
