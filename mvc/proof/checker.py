"""Check a certificate for a vertex cover, an independent set or a clique.

    python checker.py GRAPH CERTIFICATE [--size-limit MB]

This file stands alone: it needs Python 3.11, and nothing else. GRAPH is a PACE, DIMACS or METIS
file. The verdict is printed as JSON. The exit status is 0 if the certificate holds, 1 if it does
not, and 2 if a file cannot be read.

All three problems ask for a heaviest independent set: a cover is what one leaves out, and a clique
is one in the complement. The certificate's solution shows what can be reached. Its steps show that
no independent set weighs more than a bound. docs/certificates.md says why each step is sound.
"""

import argparse
import bz2
import gzip
import io
import json
import lzma
import re
import sys
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, reduce
from operator import and_, or_
from typing import Any

VERSION = 1
SIZE_LIMIT = 2000.0  # megabytes of text, after unpacking
LONGEST_LINE = 1 << 26
MOST_VERTICES = 50_000_000
MOST_DENSE = 10_000  # vertices, where each pair takes memory
MOST_HELPERS = 600  # the vertices that one leaf may add

# There is no minus sign, so no number in a certificate is negative.
ALPHABET = b"abcdefghijklmnopqrstuvwxyz0123456789 ,*|/\r\n"
PACKINGS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open, b"\xfd7": lzma.open}
DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError)


class RejectedError(Exception):
    """The certificate does not prove its claim about this graph."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise RejectedError(reason)


# The graph


@dataclass
class Graph:
    """Vertices count from 1. A vertex with a loop is its own neighbour."""

    count: int
    edges: defaultdict[int, set[int]] = field(default_factory=lambda: defaultdict(set))
    weights: dict[int, Fraction] = field(default_factory=dict)

    def vertex(self, word: str) -> int:
        require(word.isdecimal() and 1 <= int(word) <= self.count, f"there is no vertex {word}")
        return int(word)

    def connect(self, first: int, second: int) -> None:
        self.edges[first].add(second)
        self.edges[second].add(first)

    def set_weight(self, vertex: int, word: str) -> None:
        require(re.fullmatch(r"(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?", word), f"{word} is no weight")
        known = self.weights.setdefault(vertex, Fraction(word))
        require(known == Fraction(word), f"vertex {vertex} has two weights")


def unpacked(path: str) -> Any:
    with open(path, "rb") as file:
        opener = PACKINGS.get(file.read(2), open)
    return opener(path, "rb")


def read_graph(path: str) -> Graph:
    with io.TextIOWrapper(unpacked(path), "utf-8-sig", "replace") as file:
        rows = (line.lower().split() for line in file)
        rows = (row for row in rows if not (row and (row[0] == "c" or row[0][0] in "%#")))
        head = next(filter(None, rows), [])
        is_metis = head[:1] != ["p"]
        form = r"p [a-z]+ (\d+) (\d+)|(\d+) (\d+)( [01]{1,3}( [01])?)?"
        require(
            re.fullmatch(form, " ".join(head)), "it starts with no PACE, DIMACS or METIS header"
        )
        count, declared = map(int, head[:2] if is_metis else head[2:])
        require(count <= MOST_VERTICES, f"it has more than {MOST_VERTICES} vertices")
        graph = Graph(count)
        listed = read_metis(graph, rows, head[2:]) if is_metis else read_dimacs(graph, rows)
    distinct = sum(len(row) + (vertex in row) for vertex, row in graph.edges.items()) // 2
    # Files count an edge once or from both its ends. A file that is cut short fits neither way.
    fits = listed == 2 * declared if is_metis else declared in (listed, 2 * listed)
    require(fits or (declared == distinct and not is_metis), f"it does not list {declared} edges")
    return graph


def read_dimacs(graph: Graph, rows: Iterable[list[str]]) -> int:
    listed = 0
    for row in filter(None, rows):
        known = row[0] in ("e", "n") if len(row) == 3 else len(row) == 2
        require(known, f"the row `{' '.join(row)[:40]}` is neither an edge nor a weight")
        if row[0] == "n":
            graph.set_weight(graph.vertex(row[-2]), row[-1])
        else:
            graph.connect(graph.vertex(row[-2]), graph.vertex(row[-1]))
            listed += 1
    return listed


def read_metis(graph: Graph, rows: Iterable[list[str]], options: list[str]) -> int:
    has_size, has_weight, has_lengths = map(int, (options or ["0"])[0].zfill(3))
    listed = 0
    for vertex, row in enumerate(rows, 1):
        require(vertex <= graph.count or not row, f"it has more than {graph.count} rows")
        if has_weight and len(row) > has_size:
            graph.set_weight(vertex, row[has_size])
        for word in row[has_size + has_weight :: 1 + has_lengths]:
            other = graph.vertex(word)
            graph.connect(vertex, other)
            listed += 1 + (other == vertex)
    return listed


# The certificate's text


def blocks(path: str, size_limit: float) -> Iterator[bytes]:
    """Yield the text in pieces that end with whole lines."""
    size, lines, rest = 0, 0, b""
    with unpacked(path) as file:
        try:
            while block := file.read(1 << 20):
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
    """The lines, each as its first word and the rest. It knows where it is, for error messages."""

    def __init__(self, pieces: Iterable[bytes]) -> None:
        self.lines = (line for piece in pieces for line in piece.splitlines())
        self.number, self.word = 0, b""

    def read(self) -> tuple[bytes, bytes]:
        self.number += 1
        self.word, _, rest = next(self.lines, b"").partition(b" ")
        return self.word, rest

    def expect(self, word: bytes, form: bytes) -> bytes:
        found, rest = self.read()
        require(found == word and re.fullmatch(form, rest), f"a valid `{word.decode()}` is due")
        return rest


def numbers(text: bytes) -> list[int]:
    return list(map(int, text.split()))


# Steps on a goal

# Each independent set has a sum of coefficients that is at most the number.
Fact = tuple[dict[int, int], int]


@dataclass
class Goal:
    """A graph whose heaviest independent set is to be bounded. Steps wear it down.

    That set weighs at most `branched`, or at most `paid` plus the heaviest in what is left.
    """

    weights: dict[int, int]  # of the vertices that are left, all above zero
    edges: dict[int, set[int]]
    inverted: bool = False  # `edges` holds the pairs that are not edges
    facts: dict[int, Fact] = field(default_factory=dict)
    chosen: tuple[int, ...] = ()  # the vertices branched on, on the way here
    paid: int = 0
    branched: int = 0

    def bound(self) -> int:
        return max(self.branched, self.paid + sum(self.weights.values()))

    def present(self, vertices: list[int]) -> set[int]:
        distinct = set(vertices)
        require(self.weights.keys() >= distinct, "it names a vertex that is not there")
        return distinct

    def remove(self, vertex: int) -> None:
        del self.weights[vertex]
        for other in self.edges.pop(vertex):
            self.edges[other].remove(vertex)

    def settle(self, bound: int) -> None:
        """Give up all that is left for a bound on it."""
        self.paid += bound
        self.weights, self.edges = {}, {}

    def compatible(self, vertex: int) -> set[int]:
        """Return the vertices that can share an independent set with this one."""
        around = self.edges[vertex]
        return set(around) if self.inverted else self.weights.keys() - around - {vertex}

    def within(self, vertices: set[int], *chosen: int) -> "Goal":
        if self.inverted:
            require(len(vertices) <= MOST_DENSE, "it has too many vertices")
            edges = {vertex: vertices - self.edges[vertex] - {vertex} for vertex in vertices}
        else:
            edges = {vertex: vertices & self.edges[vertex] for vertex in vertices}
        weights = {vertex: self.weights[vertex] for vertex in vertices}
        return Goal(weights, edges, facts=dict(self.facts), chosen=self.chosen + chosen)

    def checked_clique(self, vertices: list[int]) -> set[int]:
        members = self.present(vertices)
        inside = 0 if self.inverted else len(members) - 1
        adjacent = all(len(members & self.edges[vertex]) == inside for vertex in members)
        require(adjacent, "the vertices are no clique")
        return members

    def clique(self, price: int, *vertices: int) -> None:
        """An independent set has one member at most, so it loses at most the price."""
        self.paid += price
        for vertex in self.checked_clique(list(vertices)):
            self.weights[vertex] -= price
            if self.weights[vertex] <= 0:
                self.remove(vertex)

    def implied(self, first: int, links: tuple[int, ...]) -> set[int]:
        """Suppose that every heaviest set holds `first`. Return vertices that they then all hold.

        A link is an entrant, which could be swapped in if the link's second vertex were absent.
        A last link without a second vertex is a contradiction.
        """
        require(not self.inverted, "it needs a `part` or a `branch` around it")
        self.present([first, *links])
        held = {first}
        for place in range(0, len(links), 2):
            entrant, forced = links[place], links[place + 1 : place + 2]
            around = self.edges[entrant].difference(forced)
            blockers = [other for other in around if held.isdisjoint(self.edges[other])]
            margin = self.weights[entrant] - sum(self.weights[other] for other in blockers)
            require(margin >= 0, "a swap may lose weight")
            require(not held.isdisjoint(self.edges[entrant]), "a swap displaces no held vertex")
            held.update(forced)
        return held

    def drop(self, vertex: int, *links: int) -> None:
        """Some heaviest set does without the vertex."""
        require(len(links) % 2 == 1, "the links do not end in a contradiction")
        self.implied(vertex, links)
        self.remove(vertex)

    def join(self, vertex: int, *links: int) -> None:
        """Some heaviest set lacks the vertex, or lacks the neighbours of all that it implies."""
        held = self.implied(vertex, links)
        for each in held - {vertex}:
            for other in self.edges[each] - held:
                self.edges[vertex].add(other)
                self.edges[other].add(vertex)

    def fact(self, name: int, *vertices: int) -> None:
        self.facts[name] = dict.fromkeys(self.checked_clique(list(vertices)), 1), 1

    def combined(self, terms: tuple[int, ...]) -> Fact:
        """Add up multiples of facts, and put in what is known of vertices that are gone."""
        require(self.facts.keys() >= set(terms[1::2]), "it names a fact that is not there")
        sums: defaultdict[int, int] = defaultdict(int)
        limit = 0
        for factor, name in zip(terms[::2], terms[1::2], strict=True):
            coefficients, most = self.facts[name]
            limit += factor * most
            for vertex, coefficient in coefficients.items():
                sums[vertex] += factor * coefficient
        limit -= sum(sums[vertex] for vertex in self.chosen)
        return {vertex: each for vertex, each in sums.items() if vertex in self.weights}, limit

    def cut(self, name: int, divisor: int, *terms: int) -> None:
        """A sum of whole numbers is whole, so its limit can be rounded down (Chvátal, Gomory)."""
        sums, limit = self.combined(terms)
        rounded = {vertex: each // divisor for vertex, each in sums.items() if each >= divisor}
        self.facts[name] = rounded, limit // divisor

    def price(self, divisor: int, *terms: int) -> None:
        """The facts pay for the vertices, and what they leave unpaid is added."""
        sums, limit = self.combined(terms)
        for vertex, weight in self.weights.items():
            limit += max(0, divisor * weight - sums.get(vertex, 0))
        self.settle(limit // divisor)


STEPS: dict[bytes, Any] = {
    step.__name__.encode(): step
    for step in (Goal.clique, Goal.drop, Goal.join, Goal.fact, Goal.cut, Goal.price)
}


# A search: a quicker way to branch, with each set of vertices as the bits of one number


class Search:
    """Vertices go by their places, from 0, among those of the goal in rising order."""

    def __init__(self, goal: Goal) -> None:
        self.count = len(goal.weights)
        require(self.count <= MOST_DENSE, "it has too many vertices")
        order = sorted(goal.weights)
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
        """Check that no independent set among the vertices `left` outweighs the `allowance`."""
        left, allowance = (1 << self.count) - 1, bound
        waiting: list[tuple[int, int]] = []
        while True:
            word, rest = lines.read()
            if word == b"leaf":
                require(self.leaf(left, rest) <= allowance, "its bound is too high")
                if not waiting:
                    return
                left, allowance = waiting.pop()
            elif word == b"branch":
                vertex = int(rest)
                require(left & self.bits[vertex], "it names a vertex that is not there")
                left ^= self.bits[vertex]
                waiting.append((left, allowance))
                left &= self.friends[vertex]
                allowance -= self.weights[vertex]
            elif word == b"clique":
                mask, _, members = self.clique(rest)
                left &= ~mask
                allowance -= max(map(self.weights.__getitem__, members))
            else:
                require(word == b"drop", "a search has no such step")
                vertex, entrant = numbers(rest)
                others = left & ~self.bits[vertex]
                require(others & self.closed[vertex] & self.bits[entrant], "they are no neighbours")
                require(not left & self.closed[entrant] & ~self.closed[vertex], "a swap may fail")
                require(self.weights[entrant] >= self.weights[vertex], "a swap may lose weight")
                left = others

    def leaf(self, left: int, text: bytes) -> int:
        """Return a bound from cliques that pay for every vertex, less what the cores save."""
        first, *cores = text.split(b"|")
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
        bits, friends, possible = self.bits, self.friends, self.everything
        untried = []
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


# The whole certificate


def follow_steps(goal: Goal, lines: Lines, word: bytes, rest: bytes) -> tuple[int, int]:
    """Start at the given line. Return the bound that the steps prove, and the number claimed."""
    outer: list[tuple[Goal, int | None]] = []  # with the weight of the vertex branched on
    while word != b"proved":
        arguments = numbers(rest)
        if word in STEPS:
            STEPS[word](goal, *arguments)
        elif word == b"search":
            Search(goal).run(lines, int(rest))
            goal.settle(int(rest))
        elif word == b"part":
            outer.append((goal, None))
            goal = goal.within(goal.present(arguments))
            for vertex in goal.weights:
                outer[-1][0].remove(vertex)
        elif word == b"branch":
            (vertex,) = goal.present(arguments)
            outer.append((goal, goal.weights[vertex]))
            goal = goal.within(goal.compatible(vertex), vertex)
            outer[-1][0].remove(vertex)
        else:
            require(word == b"end", "there is no such step")
            require(outer, "no `part` or `branch` is open")
            bound, (goal, weight) = goal.bound(), outer.pop()
            if weight is None:
                goal.paid += bound
            else:
                goal.branched = max(goal.branched, goal.paid + weight + bound)
        word, rest = lines.read()
    require(not outer, "a `part` or a `branch` is still open")
    return goal.bound(), int(rest)


def whole_weights(graph: Graph, unit: Fraction | None, rounded: bool) -> dict[int, int]:
    """Return each weight as a number of units."""
    if unit is None:
        return dict.fromkeys(range(1, graph.count + 1), 1)
    require(len(graph.weights) == graph.count, "the graph does not give every vertex a weight")
    counts = {}
    for vertex, weight in graph.weights.items():
        count = max(round(Fraction(float(weight)) / unit), weight > 0) if rounded else weight / unit
        require(count == int(count), f"the weight of vertex {vertex} is no multiple of the unit")
        counts[vertex] = int(count)
    return counts


def first_goal(
    graph: Graph, problem: str, weights: dict[int, int], listed: dict[bytes, set[int]]
) -> Goal:
    """Check the solution, and pose the question under the conditions that the header lists."""
    solution, included, excluded = listed[b"solution"], listed[b"include"], listed[b"exclude"]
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
    require(valid, f"the solution is no {problem} of this graph")
    goal = Goal(dict(weights), edges, inverted=problem == "clique")
    goal.paid = sum(weights[vertex] for vertex in included)
    for vertex, weight in weights.items():
        around = graph.edges[vertex]
        fits = included <= around if goal.inverted else included.isdisjoint(around)
        if not fits or weight == 0 or vertex in included or vertex in excluded:
            goal.remove(vertex)
    return goal


def check_lines(graph: Graph, lines: Lines) -> dict[str, Any]:
    version = int(lines.expect(b"mvc", rb"certificate \d+").split()[1])
    require(version == VERSION, f"it is of version {version}, and this checker reads {VERSION}")
    problem = lines.expect(b"problem", b"cover|independent set|clique").decode()
    count = int(lines.expect(b"vertices", rb"\d+"))
    require(count == graph.count, f"it is for {count} vertices, and the graph has {graph.count}")
    kind, _, size = lines.expect(b"weights", rb"none|(exact|rounded) [1-9]\d*(/\d+)?").partition(
        b" "
    )
    unit = Fraction(size.decode()) if size else None
    weights = whole_weights(graph, unit, kind == b"rounded")
    listed: dict[bytes, set[int]] = {b"include": set(), b"exclude": set(), b"solution": set()}
    while (line := lines.read())[0] in listed:
        listed[line[0]].update(numbers(line[1]))
    lines.word = b"solution"
    goal = first_goal(graph, problem, weights, listed)
    lines.word = line[0]
    most, claimed = follow_steps(goal, lines, *line)
    found = sum(weights[vertex] for vertex in listed[b"solution"])
    proved = sum(weights.values()) - most if problem == "cover" else most
    holds = claimed <= proved if problem == "cover" else claimed >= proved
    require(holds, f"the steps prove {proved}, and not {claimed}")
    require(not any(map(bytes.strip, lines.lines)), "more lines follow")
    return {
        "valid": True,
        "problem": problem.replace(" ", "-"),
        "status": "optimal" if found == claimed else "feasible",
        "size": len(listed[b"solution"]),
        "weight": unit and found * unit,
        "lower_bound": min(found, claimed) * (unit or 1),
        "upper_bound": max(found, claimed) * (unit or 1),
        "rounded_to": unit if kind == b"rounded" else None,
        "include": sorted(listed[b"include"]),
        "exclude": sorted(listed[b"exclude"]),
    }


def check_text(graph: Graph, pieces: Iterable[bytes]) -> dict[str, Any]:
    """Return the verdict, in which weights and bounds are exact, or raise `RejectedError`."""
    lines = Lines(pieces)
    try:
        return check_lines(graph, lines)
    except (RejectedError, ArithmeticError, IndexError, TypeError, ValueError) as error:
        reason = error if isinstance(error, RejectedError) else "its numbers do not fit the step"
        step = lines.word[:20].decode() or "empty"
        raise RejectedError(f"line {lines.number} ({step}): {reason}") from None


def check(graph: Graph, path: str, size_limit: float = SIZE_LIMIT) -> dict[str, Any]:
    """A quick first reading refuses a damaged, cut or oversized file before any step is checked."""
    tail = b""
    for piece in blocks(path, size_limit):
        tail = (tail + piece)[-200:]
    require(re.search(rb"\nproved \d+\s+\Z", tail), "it is cut short: `proved` is not its end")
    return check_text(graph, blocks(path, size_limit))


def plain(number: Fraction) -> float:
    return int(number) if number.denominator == 1 else float(number)


def main() -> int:
    parser = argparse.ArgumentParser(description="Check a certificate against a graph.")
    parser.add_argument("graph", help="a PACE, DIMACS or METIS file")
    parser.add_argument("certificate")
    parser.add_argument("--size-limit", type=float, default=SIZE_LIMIT, metavar="MB")
    given = parser.parse_args()
    try:
        graph = read_graph(given.graph)
    except (RejectedError, ValueError, *DAMAGE) as error:
        parser.exit(2, f"cannot read {given.graph}: {error}\n")
    try:
        verdict = check(graph, given.certificate, given.size_limit)
    except OSError as error:
        parser.exit(2, f"cannot read {given.certificate}: {error}\n")
    except RejectedError as error:
        verdict = {"valid": False, "reason": str(error)}
    print(json.dumps(verdict, default=plain))
    return 0 if verdict["valid"] else 1


if __name__ == "__main__":
    sys.exit(main())
