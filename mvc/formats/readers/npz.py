"""NumPy's `.npz`: an `edge_index`, or a sparse matrix as `scipy.sparse.save_npz` writes it."""

import io
import zipfile

import numpy as np

from mvc.errors import InputError
from mvc.formats.parsed import Parsed
from mvc.formats.readers.arrays import read_object
from mvc.formats.tables.squares import from_sparse
from mvc.formats.text.decoded import Text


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
