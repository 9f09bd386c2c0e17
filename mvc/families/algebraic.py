"""Graphs that a rule defines. Their vertices are words or sets, in rising order."""

import math
from collections.abc import Callable, Iterable
from itertools import combinations, product

import numpy as np

from mvc.compiled.arrays import Array
from mvc.errors import InputError


def paley(n: int) -> Array:
    """Join two numbers if their difference is a square modulo the prime n."""
    if n % 4 != 1 or any(n % divisor == 0 for divisor in range(2, math.isqrt(n) + 1)):
        raise InputError("n must be a prime that is one more than a multiple of 4")
    is_square = np.isin(np.arange(n), np.arange(n) ** 2 % n)
    return _edges(n, lambda vertex: is_square[np.arange(n) - vertex])


def hamming(length: int, d: int, q: int) -> Array:
    """Join two words over q letters if they differ in fewer than d places."""
    words = np.array(list(product(range(q), repeat=length)), np.uint8)
    return _edges(len(words), lambda vertex: (words != words[vertex]).sum(axis=1) < d)


def johnson(n: int, k: int, d: int) -> Array:
    """Join two sets of k out of n items if fewer than d items are in just one of them."""
    return _by_overlap(n, k, lambda shared: 2 * (k - shared) < d)


def kneser(n: int, k: int) -> Array:
    """Join two sets of k out of n items if they share none."""
    return _by_overlap(n, k, lambda shared: shared == 0)


def _by_overlap(n: int, k: int, is_edge: Callable[[Array], Array]) -> Array:
    if k > n:
        raise InputError("k must be at most n")
    sets = np.array(list(combinations(range(n), k)))
    return _edges(len(sets), lambda vertex: is_edge(np.isin(sets, sets[vertex]).sum(axis=1)))


def _edges(count: int, row: Callable[[int], Array]) -> Array:
    later = [np.flatnonzero(row(vertex)[vertex + 1 :]) + vertex + 1 for vertex in range(count)]
    return np.stack((np.repeat(np.arange(count), list(map(len, later))), np.hstack(later)), 1)


def _swapped(word: str, place: int) -> str:
    letters = list(word)
    letters[place - 1], letters[place] = word[place], word[place - 1]
    return "".join(letters)


# What one error can make of a word, in Sloane's four kinds of code.
ERRORS: dict[str, Callable[[str], Iterable[str]]] = {
    "deletion": lambda word: (word[:at] + word[at + 1 :] for at in range(len(word))),
    "transposition": lambda word: (_swapped(word, at) for at in range(1, len(word))),
    "end-around": lambda word: (_swapped(word, at) for at in range(len(word))),
    "z-channel": lambda word: (f"{word[:at]}0{word[at + 1 :]}" for at in range(len(word))),
}


def confusable(error: str, length: int) -> Array:
    """Join two binary words if at most one error in each can make them the same."""
    sources: dict[str, set[int]] = {}
    for number in range(2**length):
        word = f"{number:0{length}b}"
        for received in (word, *ERRORS[error](word)):
            sources.setdefault(received, set()).add(number)
    pairs = {pair for each in sources.values() for pair in combinations(sorted(each), 2)}
    return np.array(sorted(pairs), np.int64).reshape(-1, 2)
