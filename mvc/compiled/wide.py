"""Bit sets of 512 bits, which the compiler keeps in vector registers.

They take `&`, `|`, `^` and `~`. A processor with narrower vectors does each step in several parts.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from mvc.compiled.arrays import LANES, Words
from mvc.compiled.jit import instruction

Wide: TypeAlias = Any

# (words, first): `LANES` words from this place on; and the reverse.
load_wide: Callable[[Words, int], Wide] = instruction("load_wide")
store_wide: Callable[[Words, int, Wide], None] = instruction("store_wide")
no_bits: Callable[[], Wide] = instruction("no_bits")
# (wide): a word whose bit i tells whether lane i has any bit.
filled_lanes: Callable[[Wide], np.uint64] = instruction("filled_lanes")
# (counts, wide): the counts, each raised by the number of bits in its lane.
add_bit_counts: Callable[[Wide, Wide], Wide] = instruction("add_bit_counts")


def aligned_words(count: int) -> Words:
    """Return zeros that begin at a cache line, where a vector loads in one go."""
    spare = np.zeros(count + LANES, np.uint64)
    first = -spare.ctypes.data // 8 % LANES
    return spare[first : first + count]
