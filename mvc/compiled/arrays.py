"""Names for the array types that cross module borders.

Hot loops often write `array[np.uint32(index)]`. A signed index may count from the end, so Numba
tests its sign at every access. An unsigned one cannot, and that test is dropped.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Mask: TypeAlias = NDArray[np.bool_]
Vertices: TypeAlias = NDArray[np.uint32]
Ints: TypeAlias = NDArray[np.int32]
Longs: TypeAlias = NDArray[np.int64]
Words: TypeAlias = NDArray[np.uint64]
Bytes: TypeAlias = NDArray[np.uint8]
Array: TypeAlias = NDArray[Any]

UNBOUNDED = 1 << 62
BLOCK = 32  # the items that a vector instruction of `bits` takes at once
LANES = 8  # the words of a bit set in `wide`
