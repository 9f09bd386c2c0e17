"""graph6 and sparse6, through NetworkX."""

import re
from itertools import islice

from mvc.formats.parsed import Parsed
from mvc.formats.text.decoded import Line, Text
from mvc.graph.objects.pairs import from_pairs

_CODE = re.compile(r"(?:>>(?:graph|sparse)6<<)?(:?)([?-~]+)")


def _lines(text: Text) -> list[Line]:
    return list(islice((line for line in text.lines(whole=True) if line.text.strip()), 2))


def _sizes(code: str) -> tuple[int, int]:
    """Return the number of vertices, and the length that the code has in graph6."""
    start, end = (2, 8) if code.startswith("~~") else (1, 4) if code[0] == "~" else (0, 1)
    count = sum(ord(letter) - 63 << 6 * at for at, letter in enumerate(reversed(code[start:end])))
    return count, end + (count * (count - 1) // 2 + 5) // 6


def find_graph6(text: Text) -> str | None:
    if text.data.startswith((b">>graph6<<", b">>sparse6<<"), text.start):
        return "sparse6" if text.data.startswith(b">>s", text.start) else "graph6"
    codes = [_CODE.fullmatch(line.text.strip()) for line in _lines(text)]
    if codes and all(code and (code[1] or _sizes(code[2])[1] == len(code[2])) for code in codes):
        return "sparse6" if codes[0] and codes[0][1] else "graph6"
    return None


def read_graph6(text: Text) -> Parsed:
    import networkx as nx

    first, *more = _lines(text)
    if not (code := _CODE.fullmatch(first.text.strip())):
        raise text.error("this is neither graph6 nor sparse6; see --format", first.start)
    if more:
        cause = "a second line follows, and graph6 has one graph a line; keep only one"
        raise text.error(cause, more[0].start)
    count, length = _sizes(code[2])
    text.check_size(count)
    if not code[1] and len(code[2]) != length:
        raise text.error(f"{count} vertices take {length} characters in graph6, not {len(code[2])}")
    try:
        parse = nx.from_sparse6_bytes if code[1] else nx.from_graph6_bytes
        network = parse((code[1] + code[2]).encode())
    except (nx.NetworkXError, ValueError, IndexError) as error:
        raise text.error(f"not valid graph6 or sparse6: {error}") from None
    text.check_size(edges=network.number_of_edges())
    return Parsed(from_pairs(network.edges(), range(count)))
