"""NumPy's `.npy` and `.npz`, and Parquet, read as the objects in them would be; and pickles."""

import contextlib
import io
import math
import pickletools
import re
import warnings
import zipfile

import numpy as np

from mvc.compiled.arrays import Array
from mvc.errors import InputError, InputWarning
from mvc.formats.labels.checks import doubt_skipped_ids
from mvc.formats.objects.adapters import from_object
from mvc.formats.objects.frames import AS_MATRIX
from mvc.formats.parsed import Parsed
from mvc.formats.tables.ends import Choice
from mvc.formats.tables.squares import from_sparse
from mvc.formats.text.decoded import Text
from mvc.formats.text.packing import check_size, unpacked_limit

_PICKLE = (
    "a Python pickle, which can run any code when it is loaded, so mvc never loads one; if you "
    "trust it, load it yourself and pass the object to mvc.solve, or save it as GraphML or CSV"
)


def find_array_format(data: bytes) -> str | None:
    if data.startswith(b"\x93NUMPY"):
        return "npy"
    return (
        "parquet"
        if data.startswith(b"PAR1") and not data[4:5].decode("latin-1").isprintable()
        else None
    )


def refuse_binary(name: str, data: bytes) -> None:
    """Say what a file is, where it is of a kind that is never read."""
    if re.match(rb"\x80[\x02-\x05]", data) or _is_old_pickle(data):
        raise InputError(f"{name} is {_PICKLE}")
    for magic, kind in (
        (b"ARROW1\0", "a Feather file"),
        (b"\x89HDF", "an HDF5 file"),
        (b"MATLAB 5", "a MATLAB file"),
        (b"\xd0\xcf\x11\xe0", "a spreadsheet or document"),
        (b"SQLite format 3\0", "an SQLite database"),
    ):
        if data.startswith(magic):
            raise InputError(f"{name} is {kind}, which is not read; save the graph as CSV")


def _is_old_pickle(data: bytes) -> bool:
    """Tell whether this is a pickle of an early protocol.

    The first two protocols have no mark. Listing the instructions runs none of them.
    """
    if data.startswith((b"(", b"c", b"]", b"}")) and data.endswith(b"."):
        with contextlib.suppress(ValueError), warnings.catch_warnings(action="ignore"):
            return max(end or 0 for *_, end in pickletools.genops(data)) == len(data) - 1
    return False


def read_npy(text: Text) -> Parsed:
    return read_object(text, load_npy(text))


def load_npy(text: Text) -> Array:
    """Return the array in a `.npy` file, which may be damaged."""
    stream = io.BytesIO(text.data)
    try:
        is_first = np.lib.format.read_magic(stream) == (1, 0)
        read = (
            np.lib.format.read_array_header_1_0 if is_first else np.lib.format.read_array_header_2_0
        )
        shape, _, kind = read(stream)
        # NumPy would first allocate whatever the header claims.
        is_whole = math.prod(shape) * max(kind.itemsize, 1) <= len(text.data) - stream.tell()
        array = None if kind.hasobject or not is_whole else np.load(io.BytesIO(text.data))
    except Exception as error:  # NumPy meets damage with errors of every kind
        raise text.error(f"not a valid .npy file: {error}") from None
    if array is None:
        cause = f"the array holds objects, and so is {_PICKLE}"
        raise text.error(cause if kind.hasobject else "the file is cut short")
    return np.asarray(array)


def read_parquet(text: Text) -> Parsed:
    import pandas as pd

    try:
        frame = pd.read_parquet(io.BytesIO(text.data))
    except ImportError:
        raise text.error(
            "Parquet needs an engine; `pip install pyarrow`, or save it as CSV"
        ) from None
    except MemoryError:
        raise
    except Exception as error:  # each engine has errors of its own
        raise text.error(f"cut short, or not valid Parquet: {error}") from None
    limit = unpacked_limit(len(text.data), text.options.max_bytes)
    check_size(int(frame.memory_usage().sum()), limit, text.name)
    return read_object(text, frame)


def read_object(text: Text, source: object) -> Parsed:
    """Read what a file held as that Python object would be read, with messages for a file."""
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        try:
            converted = from_object(source, Choice(text.options.columns, text.where))
        except InputError as error:
            raise text.error(_for_files(str(error))) from None
    for each in caught or ():
        text.warn(_for_files(str(each.message)))
    if converted.is_edge_index and converted.origin != "vertices" and text.options.vertices is None:
        text.warn_of(doubt_skipped_ids(converted.graph))
    text.check_size(converted.graph.vertex_count, converted.graph.edge_count)
    return Parsed(converted.graph, origin=converted.origin)


def _for_files(message: str) -> str:
    message = message.replace(AS_MATRIX, "save a matrix with scipy.sparse.save_npz")
    return re.sub(r"columns=\((\w), (\w)\)", r"--columns \1,\2", message)


def read_npz(text: Text) -> Parsed:
    try:
        with np.load(io.BytesIO(text.data), allow_pickle=False) as arrays:
            if "edge_index" in arrays:
                return read_object(text, dict(arrays))
            shape = arrays["shape"].tolist()
        rows, columns = map(int, shape)
    except InputError:
        raise
    except (KeyError, OSError, EOFError, TypeError, ValueError, zipfile.BadZipFile):
        cause = "it has no edge_index, and is no matrix that scipy.sparse.save_npz wrote"
        raise text.error(cause) from None
    from scipy import sparse

    if rows != columns:
        raise text.error(f"an adjacency matrix is square, not {rows} by {columns}")
    text.check_size(rows)
    try:
        matrix = sparse.load_npz(io.BytesIO(text.data))
        if hasattr(matrix, "check_format"):  # or a wrong index would be followed
            matrix.check_format(full_check=True)
        graph = from_sparse(matrix, text.warn, text.where)
    except (MemoryError, InputError):
        raise
    except Exception as error:  # SciPy meets damage with errors of every kind
        raise text.error(f"the matrix is damaged: {error}") from None
    text.check_size(edges=graph.edge_count)
    return Parsed(graph)
