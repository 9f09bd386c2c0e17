"""Bit sets, hashes, and machine instructions that Numba has no name for."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mvc.compiled.arrays import BLOCK as BLOCK
from mvc.compiled.jit import instruction, step

ZERO, ONE = np.uint64(0), np.uint64(1)

popcount: Callable[[Any], int] = instruction("popcount")
# (word): the index of the lowest set bit. The word must not be zero.
lowest_bit: Callable[[Any], int] = instruction("lowest_bit")
# (data, first): bytes from any position as one word, the first lowest. All eight must exist.
eight_bytes: Callable[[Any, int], np.uint64] = instruction("eight_bytes")
# (array, index): start loading an item that will soon be written. Any index is harmless.
prefetch: Callable[[Any, Any], None] = instruction("prefetch")
# (numbers, first): the least of `BLOCK` 64-bit numbers. Numba would unroll, not vectorise.
least_in_block: Callable[[Any, int], int] = instruction("least_in_block")
# (costs, first, rates, drawn, by): for `BLOCK` short floats, bit i tells whether
# `costs[first + i] <= rates[drawn + i] * by`.
within_thresholds: Callable[[Any, int, Any, Any, Any], np.uint64] = instruction("within_thresholds")
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@step
def signed(number: Any) -> int:
    """Cast an unsigned number, such as a vertex, so that one variable can hold it or -1."""
    return np.int64(number)  # type: ignore[return-value]


@step
def bit(index: int) -> np.uint64:
    """Return the word that holds only bit `index` modulo 64."""
    return ONE << np.uint64(index & 63)


@step
def first_of(index: int, word: np.uint64) -> int:
    """Return the lowest member in word number `index` of a set."""
    return np.uint32(64 * index + lowest_bit(word))  # type: ignore[return-value]


@step
def hashed(first: int, second: int) -> np.uint64:
    """Hash two numbers. It is unsigned, since LLVM assumes that signed products fit."""
    mixed = np.uint64(first) * _GOLDEN
    mixed = (mixed ^ mixed >> np.uint64(29)) + np.uint64(second)
    return (mixed ^ mixed >> np.uint64(31)) * _GOLDEN


@step
def place_in(size: int, digest: np.uint64) -> int:
    """Return a hash's place in a table, whose size must be a power of two."""
    return int(np.int64(digest >> np.uint64(32)) & size - 1)
