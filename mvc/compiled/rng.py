"""SplitMix64 (Steele, Lea and Flood, 2014), its state in an array that loops carry along."""

import numpy as np

from mvc.compiled.arrays import Words
from mvc.compiled.jit import step


def new_rng(*seeds: int) -> Words:
    """Return a generator's state. Different seeds give unrelated streams."""
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64).astype(np.uint64)


@step
def random_bits(rng: Words) -> np.uint64:
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.uint64(bits ^ (bits >> np.uint64(31)))


@step
def scaled(bits: np.uint64, count: int) -> int:
    """Map the low 32 bits onto range(count) without a division."""
    return np.uint32(((bits & np.uint64(0xFFFFFFFF)) * np.uint64(count)) >> np.uint64(32))  # type: ignore[return-value]


@step
def random_below(rng: Words, count: int) -> int:
    return scaled(random_bits(rng), count)


@step
def random_fraction(rng: Words) -> float:
    return float(np.int64(random_bits(rng) >> np.uint64(11))) * 2.0**-53
