"""Check a certificate for a vertex cover, an independent set or a clique.

Run `python checker.py GRAPH CERTIFICATE --optimal`. It needs Python 3.11, and for `tables` NumPy.
The verdict is printed as JSON. The exit status is 0 if the certificate holds, 1 if it does not, and
2 if it cannot be checked. Without --optimal, a true bound on any question holds.

All three problems ask for a heaviest independent set: a cover is what one leaves out, and a clique
is one in the complement. The certificate's solution shows what can be reached. Its steps show that
no independent set weighs more than a bound. certificate-format.md says why each step is sound.
Below come the graph, the certificate's text, the steps, the header, and last the verdict.
"""

import argparse
import bz2
import gzip
import hashlib
import json
import lzma
import math
import re
import struct
import sys
import zlib
from collections import Counter, defaultdict
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import chain
from operator import and_, or_
from typing import Any

VERSION = 3
SIZE_LIMIT = 2000.0  # megabytes of text, after unpacking
LONGEST_LINE = 1 << 26
MOST_VERTICES = 50_000_000
MOST_DENSE = 10_000  # vertices, where each pair takes memory
MOST_HELPERS = 600  # the vertices that one leaf may add
MOST_WORDS = 200_000  # a leaf's cliques, or a core's hints: each may take a bit a vertex
ENTRY = 100  # about the bytes that one more entry takes in a set or a dict

# There is no minus sign, so no number in a certificate is negative.
ALPHABET = b"abcdefghijklmnopqrstuvwxyz0123456789 ,*|/\r\n"
PACKINGS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open, b"\xfd7": lzma.open}
DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError)


class RejectedError(Exception):
    """The certificate does not prove its claim about this graph."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise RejectedError(reason)


@dataclass
class Graph:
    """Vertices count from 1. A vertex with a loop is its own neighbour."""

    count: int
    edges: defaultdict[int, set[int]] = field(default_factory=lambda: defaultdict(set))
    weights: dict[int, float] = field(default_factory=dict)  # doubles, or whole numbers of any size

    def vertex(self, word: str) -> int:
        require(word.isdecimal() and 1 <= int(word) <= self.count, f"there is no vertex {word}")
        return int(word)

    def connect(self, first: int, second: int) -> None:
        self.edges[first].add(second)
        self.edges[second].add(first)

    def set_weight(self, vertex: int, word: str) -> None:
        is_number = re.fullmatch(r"(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?", word)
        require(is_number and float(word) < 1e300, f"{word} is no weight")
        require(vertex not in self.weights, f"vertex {vertex} has two weights")
        self.weights[vertex] = float(word) if float(word) < 2**53 else int(Fraction(word))

    def identity(self, weighted: bool) -> dict[str, Any]:
        """Count the graph, and hash the canonical form that certificate-format.md gives."""
        has_all = len(self.weights) == self.count
        require(has_all or not weighted, "the graph does not give every vertex a weight")
        rows = {vertex: self.edges[vertex] for vertex in range(1, self.count + 1)}
        loops = [vertex for vertex, row in rows.items() if vertex in row]
        degrees = [len(row) - (vertex in row) for vertex, row in rows.items()]
        neighbours = (sorted(row - {vertex}) for vertex, row in rows.items())
        digest = hashlib.sha256()
        for each in chain([[self.count, len(loops)], loops, degrees], neighbours):
            digest.update(struct.pack(f"<{len(each)}I", *each))
        for weight in map(self.weights.__getitem__, rows if weighted else ()):
            digest.update((b"%.17g\n" if weight % 1 else b"%d\n") % weight)
        return {"vertices": self.count, "edges": sum(degrees) // 2, "sha256": digest.hexdigest()}


def unpacked(path: str) -> Any:
    with open(path, "rb") as file:
        opener = PACKINGS.get(file.read(2), open)
        file.seek(0)  # fails for a pipe, which cannot be read again
    return opener(path, "rb")


def graph_rows(file: Iterable[bytes]) -> Iterator[list[str]]:
    """Yield each line's words. A comment that marks another format is not passed over."""
    for line in file:
        text = line.decode().removeprefix("\ufeff").rstrip("\r\n").replace("\t", " ").lower()
        is_plain = text.isprintable() and (text.isascii() or text.startswith(("c ", "%")))
        require(is_plain, "it has a character that can be read in two ways")
        if not re.match(r" *%++(?! *(matrixmarket|a?sym|bip)\b)", text):
            yield text.split()


def read_graph(path: str) -> Graph:
    """Read only a whole file that agrees with its header. METIS has no mark but the file's name."""
    with unpacked(path) as file:
        head = next(filter(None, rows := graph_rows(file)), [""])
        if head[0].isdecimal() and re.search(r"(?i)\w\.(m?graph|metis)(\.gz|\.bz2|\.xz)?$", path):
            graph = read_metis(" ".join(head), rows)
        else:
            graph = read_dimacs(row for row in chain([head], rows) if row and row[0] != "c")
    if any(weight % 1 for weight in graph.weights.values()):  # then all are doubles, as in mvc
        graph.weights = {vertex: float(weight) for vertex, weight in graph.weights.items()}
    return graph


def read_header(form: str, head: str) -> tuple[Graph, int]:
    require(re.fullmatch(form, head), "it has no `p` line, nor a METIS header and name (.graph)")
    count, declared = map(int, re.findall(r"\d+", head)[:2])
    require(count <= MOST_VERTICES, f"it has more than {MOST_VERTICES} vertices")
    return Graph(count), declared


def read_dimacs(rows: Iterator[list[str]]) -> Graph:
    graph, declared = read_header(r"p (?!w?cnf |hs )[a-z]+ \d+ \d+", " ".join(next(rows, [])))
    listed = width = 0
    for row in rows:
        width = width or len(row)
        known = row[0] in ("e", "n") if len(row) == 3 else len(row) == 2
        require(known and len(row) == width, f"`{' '.join(row)[:40]}` is no edge or weight here")
        if row[0] == "n":
            graph.set_weight(graph.vertex(row[-2]), row[-1])
        else:
            graph.connect(graph.vertex(row[-2]), graph.vertex(row[-1]))
            listed += 1
    distinct = sum(len(row) + (vertex in row) for vertex, row in graph.edges.items()) // 2
    require(declared in (listed, distinct), f"it does not list {declared} edges")
    return graph


def read_metis(head: str, rows: Iterator[list[str]]) -> Graph:
    graph, declared = read_header(r"\d+ \d+( [01]{1,3}( [01])?)?", head)
    has_size, has_weight, has_lengths = map(int, [*head.split(), "0"][2].zfill(3))
    lead, stride, edges = has_size + has_weight, 1 + has_lengths, graph.edges
    for vertex in range(1, graph.count + 1):
        row = next(rows, ["missing"])
        fits = len(row) >= lead and (len(row) - lead) % stride == 0
        fits = fits and all(map(str.isdecimal, row[:has_size] + row[lead:]))
        require(fits, f"the row of vertex {vertex} is missing, or does not fit the header")
        if has_weight:
            graph.set_weight(vertex, row[has_size])
        edges[vertex] = set(map(graph.vertex, row[lead::stride]))
    require(not any(rows), f"it has more than {graph.count} rows")
    mutual = all(vertex in edges[other] for vertex in edges for other in edges[vertex])
    require(mutual, "an edge is listed from one end only, so this may be no METIS file")
    ends = sum(len(row) + (vertex in row) for vertex, row in edges.items())
    require(ends == 2 * declared, f"it does not list {declared} edges")
    return graph


def blocks(path: str, size_limit: float) -> Generator[bytes]:
    """Yield the text in pieces that end with whole lines."""
    size, lines, rest = 0, 0, b""
    with unpacked(path) as file:
        try:
            while block := file.read(1 << 20):
                require(size or block.startswith(b"mvc certificate"), "it is no certificate")
                size += len(block)
                require(size <= size_limit * 1e6, f"it is over the size limit of {size_limit:g} MB")
                if stray := block.translate(None, ALPHABET)[:1]:
                    line = lines + block.count(b"\n", 0, block.index(stray)) + 1
                    raise RejectedError(f"line {line} is damaged: it holds {repr(stray)[1:]}")
                lines += block.count(b"\n")
                whole, newline, rest = (rest + block).rpartition(b"\n")
                require(len(rest) <= LONGEST_LINE, f"line {lines + 1} is too long")
                yield whole + newline
        except DAMAGE as error:
            raise RejectedError(f"it is damaged or cut short: {error}") from None
    require(not rest, "it is cut short: the last line has no end")


class Lines:
    """Reads a certificate line by line, and keeps the line's number for error messages."""

    def __init__(self, pieces: Iterable[bytes]) -> None:
        self.lines = (line for piece in pieces for line in piece.splitlines())
        self.number, self.word = 0, b""  # no word while no line is being checked

    def read(self) -> tuple[bytes, bytes]:
        self.number += 1
        word, _, rest = next(self.lines, b"").partition(b" ")
        self.word = word or b"empty"
        return word, rest

    def expect(self, word: bytes, form: bytes) -> str:
        found, rest = self.read()
        require(found == word and re.fullmatch(form, rest), f"a valid `{word.decode()}` is due")
        return rest.decode()


def numbers(text: bytes) -> list[int]:
    return list(map(int, text.split()))


@dataclass
class Goal:
    """A graph whose heaviest independent set is to be bounded. Steps wear it down.

    That set weighs at most `branched`, or at most `paid` plus the heaviest in what is left.
    A fact is coefficients, and a limit on their sum over any independent set.
    """

    weights: dict[int, int]  # of the vertices that are left, all above zero
    edges: dict[int, set[int]]
    inverted: bool = False  # `edges` holds the pairs that are not edges
    facts: dict[int, Any] = field(default_factory=dict)  # one table for all goals
    chosen: tuple[int, ...] = ()  # the vertices branched on, on the way here
    room: float = 0  # the bytes that the outer goals have left to this one
    hidden: dict[int, Any] = field(default_factory=dict)  # what its facts' names meant
    paid: int = 0
    branched: int = 0

    def bound(self) -> int:
        return max(self.branched, self.paid + sum(self.weights.values()))

    def spend(self, size: int) -> None:
        self.room -= size
        require(self.room >= 0, "it needs too much memory; a higher size limit allows more")

    def present(self, vertices: list[int]) -> set[int]:
        require(self.weights.keys() >= set(vertices), "it names a vertex that is not there")
        return set(vertices)

    def remove(self, *vertices: int) -> None:
        for vertex in vertices:
            del self.weights[vertex]
            for other in self.edges.pop(vertex):
                self.edges[other].remove(vertex)

    def settle(self, bound: int) -> None:
        """Close the goal: add a bound on the vertices that are left, and remove them."""
        self.paid += bound
        self.weights, self.edges = {}, {}

    def compatible(self, vertex: int) -> set[int]:
        """Return the vertices that can share an independent set with this one."""
        around = self.edges[vertex]
        return set(around) if self.inverted else self.weights.keys() - around - {vertex}

    def within(self, vertices: set[int], *chosen: int) -> "Goal":
        require(not self.inverted or len(vertices) <= MOST_DENSE, "it has too many vertices")
        inner = Goal({}, {}, False, self.facts, self.chosen + chosen, self.room)
        inner.spend(10 * ENTRY)  # for the goal itself
        for vertex in vertices:
            around = self.edges[vertex]
            row = vertices - around - {vertex} if self.inverted else vertices & around
            inner.weights[vertex], inner.edges[vertex] = self.weights[vertex], row
            inner.spend(sys.getsizeof(row) + ENTRY)
        return inner

    def checked_clique(self, vertices: list[int]) -> set[int]:
        members = self.present(vertices)
        inside = 0 if self.inverted else len(members) - 1
        adjacent = all(len(members & self.edges[vertex]) == inside for vertex in members)
        require(adjacent, "the vertices are no clique")
        return members

    def clique(self, price: int, *vertices: int) -> None:
        """Take a price off a clique's weights. An independent set has one member at most."""
        self.paid += price
        for vertex in self.checked_clique(list(vertices)):
            self.weights[vertex] -= price
            if self.weights[vertex] <= 0:
                self.remove(vertex)

    def implied(self, first: int, links: tuple[int, ...]) -> set[int]:
        """Suppose that every heaviest set holds `first`. Return vertices that they then all hold.

        A link is a candidate, which could be swapped in if the link's second vertex were absent.
        A last link without a second vertex is a contradiction.
        """
        require(not self.inverted, "it needs a `part` or a `branch` around it")
        self.present([first, *links])
        held = {first}
        for place in range(0, len(links), 2):
            candidate, forced = links[place], links[place + 1 : place + 2]
            around = self.edges[candidate].difference(forced)
            blockers = [other for other in around if held.isdisjoint(self.edges[other])]
            margin = self.weights[candidate] - sum(self.weights[other] for other in blockers)
            require(margin >= 0, "a swap may lose weight")
            require(not held.isdisjoint(self.edges[candidate]), "a swap displaces no held vertex")
            held.update(forced)
        return held

    def drop(self, vertex: int, *links: int) -> None:
        """Remove a vertex, after checking that some heaviest set does without it."""
        require(len(links) % 2 == 1, "the links do not end in a contradiction")
        self.implied(vertex, links)
        self.remove(vertex)

    def join(self, vertex: int, *links: int) -> None:
        """Join a vertex to the neighbours of all that it implies, which keeps some optimum."""
        held = self.implied(vertex, links)
        for each in held - {vertex}:
            for other in self.edges[each] - held - self.edges[vertex]:
                self.spend(2 * ENTRY)
                self.edges[vertex].add(other)
                self.edges[other].add(vertex)

    def learn(self, name: int, coefficients: dict[int, int], limit: int) -> None:
        self.spend(sum(map(sys.getsizeof, (coefficients, limit, *coefficients.values()))) + ENTRY)
        self.hidden.setdefault(name, self.facts.get(name))
        self.facts[name] = coefficients, limit

    def fact(self, name: int, *vertices: int) -> None:
        self.learn(name, dict.fromkeys(self.checked_clique(list(vertices)), 1), 1)

    def combined(self, terms: tuple[int, ...]) -> tuple[dict[int, int], int]:
        """Add up multiples of facts, and put in what is known of vertices that are gone."""
        require(all(map(self.facts.get, terms[1::2])), "it names a fact that is not there")
        sums, limit = defaultdict[int, int](int), 0
        for factor, name in zip(terms[::2], terms[1::2], strict=True):
            coefficients, most = self.facts[name]
            limit += factor * most
            for vertex, coefficient in coefficients.items():
                sums[vertex] += factor * coefficient
        limit -= sum(sums[vertex] for vertex in self.chosen)
        return {vertex: each for vertex, each in sums.items() if vertex in self.weights}, limit

    def cut(self, name: int, divisor: int, *terms: int) -> None:
        """Derive a fact by rounding down the limit of a sum of facts (Chvátal, Gomory)."""
        sums, limit = self.combined(terms)
        rounded = {vertex: each // divisor for vertex, each in sums.items() if each >= divisor}
        self.learn(name, rounded, limit // divisor)

    def price(self, divisor: int, *terms: int) -> None:
        """Bound all that is left: the facts pay for the vertices, and the unpaid rest is added."""
        sums, limit = self.combined(terms)
        for vertex, weight in self.weights.items():
            limit += max(0, divisor * weight - sums.get(vertex, 0))
        self.settle(limit // divisor)

    def symmetry(self, orbits: dict[int, set[int]], *pairs: int) -> None:
        """Test a permutation, and merge the orbits of each vertex and its image."""
        image = dict(zip(pairs[::2], pairs[1::2], strict=True))
        require(self.present(list(image)) == set(image.values()), "it is no permutation")
        for vertex, other in image.items():
            require(self.weights[vertex] == self.weights[other], "it changes a weight")
            moved = {image.get(each, each) for each in self.edges[vertex]}
            require(moved == self.edges[other], "it changes an edge")
            small, large = sorted((orbits.get(each, {each}) for each in (vertex, other)), key=len)
            if small is not large:
                large |= small
                orbits.update(dict.fromkeys((*small, vertex, other), large))

    def tables(self, *order: int) -> None:
        """Eliminate the vertices in this order, which gives the heaviest set's weight exactly.

        A vertex's table has an axis for each later vertex in its `bag`: 1 if that is in the set.
        An entry is the most that this vertex, and those whose tables it has taken in, can then add.
        """
        import numpy as np

        rank = {vertex: place for place, vertex in enumerate(order)}
        is_order = len(order) == len(rank) and rank.keys() == self.weights.keys()
        require(is_order and not self.inverted, "it is no order of the goal, or needs a `part`")
        require(sum(self.weights.values()) < 2**63, "the weights are too large for tables")
        waiting, most = defaultdict[int, dict[tuple[int, ...], Any]](dict), 0
        for vertex in order:
            later = {other for other in self.edges[vertex] if rank[other] > rank[vertex]}
            taken = waiting.pop(vertex, {})
            bag = sorted(later.union(*taken), key=rank.__getitem__)
            self.spend(16 << len(bag))
            free: Any = (*(slice(1 if other in later else 2) for other in bag), ...)
            table = np.zeros((2,) * len(bag), np.int64)
            with_vertex = np.full_like(table[free], self.weights[vertex])
            for axes, earlier in taken.items():
                shape = [1 + (other in axes) for other in bag]
                table += earlier[0].reshape(shape)
                with_vertex += earlier[1, ...].reshape(shape)[free]
            np.maximum(table[free], with_vertex, out=table[free])
            self.room += table.nbytes + sum(earlier.nbytes for earlier in taken.values())
            if not bag:
                most += int(table)
            elif (alike := waiting[bag[0]].setdefault(tuple(bag[1:]), table)) is not table:
                alike += table
                self.room += table.nbytes
        self.settle(most)


class Search:
    """Checks a whole tree of branches quickly. A set is a number, with a bit for each vertex."""

    def __init__(self, goal: Goal) -> None:
        self.count, order = len(goal.weights), sorted(goal.weights)
        require(self.count <= MOST_DENSE, "it has too many vertices")
        self.bits = [1 << place for place in range(self.count + MOST_HELPERS)]
        self.everything, helpers = sum(self.bits), sum(self.bits[self.count :])
        bit_of = dict(zip(order, self.bits, strict=False))
        # What can share an independent set with each vertex, itself included.
        self.friends = [
            sum(map(bit_of.__getitem__, goal.compatible(vertex))) | bit_of[vertex] | helpers
            for vertex in order
        ]
        # Each vertex with its neighbours.
        self.closed = [self.everything ^ row | 1 << at for at, row in enumerate(self.friends)]
        self.friends += [0] * MOST_HELPERS
        self.weights = [goal.weights[vertex] for vertex in order]
        self.unweighted = set(self.weights) <= {1}
        self.clique = lru_cache(1 << 17)(self.checked_clique)

    def checked_clique(self, word: bytes) -> tuple[int, int, list[int]]:
        """Read `3,5,8*20`. Return the members as bits, the price, and the members as a list."""
        names, _, price = word.partition(b"*")
        members = list(map(int, names.split(b",")))
        mask = reduce(or_, map(self.bits.__getitem__, members))
        common = reduce(and_, map(self.closed.__getitem__, members), mask)
        require(common == mask and mask.bit_count() == len(members), "the vertices are no clique")
        return mask, int(price or 1), members

    def run(self, lines: Lines, bound: int) -> None:
        """Check that no independent set among the vertices `left` outweighs `most_gain`."""
        left, most_gain, waiting = (1 << self.count) - 1, bound, list[tuple[int, int]]()
        while True:
            word, rest = lines.read()
            if word == b"leaf":
                require(self.leaf(left, rest) <= most_gain, "its bound is too high")
                if not waiting:
                    return
                left, most_gain = waiting.pop()
            elif word == b"branch":
                vertex = int(rest)
                require(left & self.bits[vertex], "it names a vertex that is not there")
                left ^= self.bits[vertex]
                waiting.append((left, most_gain))
                left &= self.friends[vertex]
                most_gain -= self.weights[vertex]
            elif word == b"clique":
                mask, _, members = self.clique(rest)
                left &= ~mask
                most_gain -= max(map(self.weights.__getitem__, members))
            else:
                require(word == b"drop", "a search has no such step")
                vertex, other = numbers(rest)
                others = left & ~self.bits[vertex]
                require(others & self.closed[vertex] & self.bits[other], "they are no neighbours")
                require(not left & self.closed[other] & ~self.closed[vertex], "a swap may fail")
                require(self.weights[other] >= self.weights[vertex], "a swap may lose weight")
                left = others

    def leaf(self, left: int, text: bytes) -> int:
        """Return a bound from cliques that pay for every vertex, less what the cores save."""
        first, *cores = text.split(b"|")
        require(max(each.count(b" ") for each in (first, *cores)) < MOST_WORDS, "it is too long")
        cliques = list(map(self.clique, first.split()))
        masks, prices = [each[0] for each in cliques], [each[1] for each in cliques]
        if self.unweighted and all(prices):
            paid_for = reduce(or_, masks, 0)
        else:
            received: dict[int, int] = {}
            for _, price, members in cliques:
                for vertex in members:
                    received[vertex] = received.get(vertex, 0) + price
            weights, bits = self.weights, self.bits
            paid_for = sum([bits[each] for each, got in received.items() if got >= weights[each]])
        require(left & paid_for == left, "a vertex is not paid for")
        bound, helper = sum(prices), self.count
        for core in cores:
            hints, shared, share = core.partition(b"*")
            used = self.refuted(numbers(hints), masks)
            saving = min(map(prices.__getitem__, used))
            if shared:
                require(int(share) <= saving, "a core takes more than is left of a price")
                saving = int(share)
                for place in used:
                    prices[place] -= saving
            else:
                helper = self.relax(used, masks, helper)
            bound -= saving
        return bound

    def refuted(self, hints: list[int], masks: list[int]) -> set[int]:
        """Check that no independent set meets all the hinted sets, by trying their members."""
        bits, friends, possible, untried = self.bits, self.friends, self.everything, []
        for hint in hints:
            if choices := masks[hint] & possible:
                vertex = choices.bit_length() - 1
                if choices != bits[vertex]:
                    untried.append(possible ^ bits[vertex])
                possible &= friends[vertex]
            elif untried:
                possible = untried.pop()
            else:
                return set(hints)
        raise RejectedError("a core ends without a contradiction")

    def relax(self, used: set[int], masks: list[int], helper: int) -> int:
        """Give each set a helper. They form a clique, so just one missed set can now be met."""
        bits, end = self.bits, helper + len(used)
        require(end < len(bits), "its cores are too large")
        others = self.everything ^ (bits[end] - bits[helper])
        for each, place in enumerate(sorted(used), helper):
            masks[place] |= bits[each]
            self.friends[each] = others | bits[each]
        return end


def follow_steps(goal: Goal, lines: Lines, word: bytes, rest: bytes) -> tuple[int, int]:
    """Start at the given line. Return the bound that the steps prove, and the number claimed."""
    outer: list[tuple[Goal, int | None]] = []  # with the weight of the vertex branched on
    orbits: dict[int, set[int]] = {}  # from the `symmetry` steps just before this one
    while word != b"proved":
        arguments = numbers(rest)
        if word in (b"clique", b"drop", b"join", b"fact", b"cut", b"price", b"tables"):
            getattr(goal, word.decode())(*arguments)
        elif word == b"symmetry":
            goal.symmetry(orbits, *arguments)
        elif word == b"search":
            Search(goal).run(lines, int(rest))
            goal.settle(int(rest))
        elif word == b"part":
            outer.append((goal, None))
            goal = goal.within(goal.present(arguments))
            outer[-1][0].remove(*goal.weights)
        elif word == b"branch":
            (vertex,) = goal.present(arguments)
            outer.append((goal, goal.weights[vertex]))
            goal = goal.within(goal.compatible(vertex), vertex)
            outer[-1][0].remove(*orbits.get(vertex, [vertex]))
        else:
            require(word == b"end", "there is no such step")
            require(outer, "no `part` or `branch` is open")
            goal.facts.update(goal.hidden)
            bound, (goal, weight) = goal.bound(), outer.pop()
            if weight is None:
                goal.paid += bound
            else:
                goal.branched = max(goal.branched, goal.paid + weight + bound)
        orbits = orbits if word == b"symmetry" else {}
        word, rest = lines.read()
    require(not outer, "a `part` or a `branch` is still open")
    return goal.bound(), int(rest)


class Weighing:
    """A graph's weights, as `true` ones and as whole `counts`. Sums differ by `error` at most."""

    def __init__(self, weights: Mapping[int, float], unit: Fraction, rounded: bool) -> None:
        tally = Counter(weights.values())
        # A double such as 0.1 stands for its decimal, if all have few places and their total fits.
        places = next((at for at in range(13) if all(round(it, at) == it for it in tally)), -1)
        fits = places == 0 or math.fsum(weights.values()) * 10**places < 2**53
        is_exact = places >= 0 and (fits or not rounded)
        parts = 10**places if is_exact else math.lcm(*(it.as_integer_ratio()[1] for it in tally))
        # For speed, `true`, `unit` and `error` are whole numbers, of which `scale` make 1.
        self.scale, self.unit = parts * unit.denominator, parts * unit.numerator
        true = {it: round(Fraction(it) * parts) * unit.denominator for it in tally}
        counts = {it: true[it] // self.unit for it in tally}
        if rounded:
            counts = {it: max(round(Fraction(float(it)) / unit), int(it > 0)) for it in tally}
        changes = {it: abs(counts[it] * self.unit - true[it]) for it in tally}
        change = sum(changes[it] * times for it, times in tally.items())
        require(rounded or not change, "a weight is no multiple of the unit")
        self.true = {vertex: true[it] for vertex, it in weights.items()}
        self.counts = {vertex: counts[it] for vertex, it in weights.items()}
        may_hide = change or (rounded and not is_exact)
        self.error = max(change, len(weights) * self.unit) if may_hide else 0
        # Only weights that no unit can hold, such as thirds, count as equal when they are close.
        is_fine = unit < 1 and all(1000 * changes[it] <= true[it] for it in tally)
        self.is_tolerant, self.is_whole = is_fine and not is_exact, places == 0

    def widened(self, count: int, side: int) -> Fraction:
        """Turn a bound in units into a lower (-1) or an upper (1) one on the true weights."""
        bound: Any = Fraction(count * self.unit + side * self.error, self.scale)
        if self.error and self.is_whole:
            bound = side * math.ceil(side * bound)
        elif self.error:
            bound = math.nextafter(bound, side * math.inf)
        return Fraction(max(bound, 0))


class Header:
    """The question that a certificate answers, the graph that it names, and its solution."""

    def __init__(self, lines: Lines) -> None:
        version = int(lines.expect(b"mvc", rb"certificate \d+").split()[1])
        require(1 <= version <= VERSION, f"it is of version {version}, and the last is {VERSION}")
        self.problem = lines.expect(b"problem", b"cover|independent set|clique").replace(" ", "-")
        form = rb"\d+" if version == 1 else rb"\d+ edges \d+ sha256 [0-9a-f]{64}"
        self.graph = "vertices " + lines.expect(b"vertices", form)
        form = rb"none|(exact|rounded) [1-9]\d{0,400}(/\d{1,400})?"
        self.kind, _, unit = lines.expect(b"weights", form).partition(" ")
        self.weighted, self.unit = bool(unit), Fraction(unit or 1)
        listed: dict[bytes, set[int]] = {b"include": set(), b"exclude": set(), b"solution": set()}
        while (line := lines.read())[0] in listed:
            listed[line[0]].update(numbers(line[1]))
        self.included, self.excluded, self.solution = listed.values()
        self.first_step = line

    def require_question(self, asked: dict[str, Any]) -> None:
        """Check that the certificate answers what the caller asks, as far as that is given."""
        problem, weighted = asked.get("problem", self.problem), asked.get("weighted", self.weighted)
        require(problem == self.problem, f"it is for the problem {self.problem}, not {problem}")
        require(self.weighted or not weighted, "it takes no account of weights")
        require(weighted or not self.weighted, "it has weights, and none were asked for")
        for verb, listed in (("include", self.included), ("exclude", self.excluded)):
            wanted = set(asked.get(verb, listed))
            counts = f"it has {len(listed)}, and {len(wanted)} are asked for"
            require(listed == wanted, f"its conditions {verb} other vertices: {counts}")


def first_goal(graph: Graph, header: Header, weights: dict[int, int]) -> Goal:
    """Check the solution, and pose the question under the conditions that the header lists."""
    problem, solution = header.problem, header.solution
    included, excluded = header.included, header.excluded
    require(weights.keys() >= solution | included | excluded, "the header names an unknown vertex")
    require(included <= solution and not excluded & solution, "the solution breaks a condition")
    if problem == "cover":
        solution, included, excluded = weights.keys() - solution, excluded, included
    edges = {vertex: graph.edges[vertex] - {vertex} for vertex in weights}
    if problem == "clique":
        valid = all(len(solution & edges[vertex]) == len(solution) - 1 for vertex in solution)
    else:
        valid = all(solution.isdisjoint(graph.edges[vertex]) for vertex in solution)
        excluded = excluded | {vertex for vertex in weights if vertex in graph.edges[vertex]}
    require(valid, f"the solution is no {problem.replace('-', ' ')} of this graph")
    goal = Goal(dict(weights), edges, inverted=problem == "clique")
    goal.paid = sum(weights[vertex] for vertex in included)
    for vertex, weight in weights.items():
        around = graph.edges[vertex]
        fits = included <= around if goal.inverted else included.isdisjoint(around)
        if not fits or weight == 0 or vertex in included or vertex in excluded:
            goal.remove(vertex)
    return goal


def plain(number: Fraction) -> float:
    double = float(number)  # refuses what no double can hold
    return int(number) if number.denominator == 1 else double


def check_lines(graph: Graph, lines: Lines, limit: float, asked: dict[str, Any]) -> dict[str, Any]:
    header, lines.word = Header(lines), b""
    header.require_question(asked)
    identity, solution = graph.identity(header.weighted), header.solution
    given = " ".join(f"{key} {value}" for key, value in identity.items())
    other = f"it is for another graph, or other weights or reading options ({header.graph})"
    require(header.graph in (given, f"vertices {graph.count}"), other)

    weights = graph.weights if header.weighted else dict.fromkeys(range(1, graph.count + 1), 1)
    weighing = Weighing(weights, header.unit, header.kind == "rounded")
    goal = first_goal(graph, header, weighing.counts)
    graph_size = sum(map(sys.getsizeof, graph.edges.values()))
    goal.room = max(limit, SIZE_LIMIT) * 1e6 / 3 + 10 * graph_size  # holds what mvc writes
    has_choice, is_cover = bool(goal.weights), header.problem == "cover"
    lines.word = header.first_step[0]
    most, claimed = follow_steps(goal, lines, *header.first_step)
    proved = sum(weighing.counts.values()) - most if is_cover else most
    holds = claimed <= proved if is_cover else claimed >= proved
    require(holds, f"the steps prove {proved}, and not {claimed}")
    require(not any(map(bytes.strip, lines.lines)), "more lines follow")
    lines.word = b""

    found = Fraction(sum(weighing.true[vertex] for vertex in solution), weighing.scale)
    is_best = claimed == sum(weighing.counts[vertex] for vertex in solution)
    # A solution that is best in units is best in truth only if rounding hides next to nothing.
    leeway = found * weighing.scale / 10**9 if weighing.is_tolerant else 0
    is_optimal = is_best and (weighing.error <= leeway or not has_choice)
    bound = found if is_optimal else weighing.widened(claimed, -1 if is_cover else 1)
    lower, upper = map(plain, sorted((found, bound)))
    gap = f"{'after rounding, ' if is_best else ''}it proves only the bounds {lower} and {upper}"
    require(found == bound or not asked.get("optimal"), gap)
    return {
        "valid": True,
        "problem": header.problem,
        "status": "optimal" if found == bound else "feasible",
        "size": len(solution),
        "weight": plain(found) if header.weighted else None,
        "lower_bound": lower,
        "upper_bound": upper,
        "rounded_to": plain(header.unit) if header.kind == "rounded" else None,
        "include": sorted(header.included),
        "exclude": sorted(header.excluded),
        **identity,
    }


def check_text(graph: Graph, pieces: Iterable[bytes], limit: float = 0, asked: Any = None) -> Any:
    """Return the verdict, or raise `RejectedError`. `asked` is a dict of the options of `main`."""
    lines = Lines(pieces)
    try:
        return check_lines(graph, lines, limit, asked or {})
    except (RejectedError, ArithmeticError, IndexError, TypeError, ValueError) as error:
        reason = error if isinstance(error, RejectedError) else "its numbers do not fit"
        place = f"line {lines.number} ({lines.word[:20].decode()}): " if lines.word else ""
        raise RejectedError(f"{place}{reason}") from None


def check(graph: Graph, path: str, limit: float = SIZE_LIMIT, asked: Any = None) -> Any:
    """Check a certificate's file. A quick first reading refuses a damaged or oversized one."""
    tail = reduce(lambda before, piece: (before + piece)[-200:], blocks(path, limit), b"")
    require(re.search(rb"\nproved \d+\s+\Z", tail), "it is cut short: `proved` is not its end")
    with closing(blocks(path, limit)) as pieces:  # Windows locks a file that is open
        return check_text(graph, pieces, limit, asked)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, argument_default=argparse.SUPPRESS)
    parser.add_argument("graph", help="a PACE, DIMACS or METIS file")
    parser.add_argument("certificate")
    parser.add_argument("--optimal", action="store_true", help="demand the optimum that you ask")
    parser.add_argument("--problem", choices=("cover", "independent-set", "clique"))
    parser.add_argument("--weighted", action=argparse.BooleanOptionalAction, help="default: if any")
    for name in ("--include", "--exclude"):
        parser.add_argument(name, action="extend", type=lambda it: map(int, it.split(",")))
    parser.add_argument("--size-limit", type=float, default=SIZE_LIMIT, metavar="MB")
    asked = vars(parser.parse_args())
    graph_path, path, limit = map(asked.pop, ("graph", "certificate", "size_limit"))
    try:
        graph = read_graph(graph_path)
    except (RejectedError, ValueError, *DAMAGE) as error:
        advice = "if mvc reads it, `mvc convert GRAPH plain.col` writes a file for this checker"
        parser.exit(2, f"cannot read {graph_path}: {error}; {advice}\n")
    usual = {"problem": "cover", "weighted": bool(graph.weights), "include": [], "exclude": []}
    try:
        verdict = check(graph, path, limit, usual | asked if "optimal" in asked else asked)
    except OSError as error:
        parser.exit(2, f"cannot read {path}: {error}\n")
    except ImportError:
        parser.exit(2, f"{path} has a `tables` step, which needs NumPy: pip install numpy\n")
    except RejectedError as error:
        verdict = {"valid": False, "reason": str(error)}
    print(json.dumps(verdict))
    return 0 if verdict["valid"] else 1


if __name__ == "__main__":
    sys.exit(main())
