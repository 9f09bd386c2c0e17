"""Try to make the checker accept a bound that brute force refutes.

    python -m tests.proof.enemy FIRST_SEED END_SEED

Each seed gives a small graph and a true certificate. Both are then changed at random, and a forger
strings together whatever random steps the checker lets pass. Then the header is changed: to another
problem or conditions, or to a unit that hides other weights. Each verdict is held against brute
force on the true weights, and what passes as `optimal` against the question that was asked.
"""

import math
import random
import re
import sys
import tempfile
from collections import Counter, deque
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, pairwise
from pathlib import Path
from unittest import mock

import numpy as np

from exact.bnb.searches import dense_search
from exact.branch_and_cut.search import BranchAndCut
from exact.portfolio import auto
from exact.treewidth.solver import solve_by_tables
from mvc.graph.core import from_edges
from mvc.logbook.draft import line
from mvc.proof import checker
from mvc.proof.certifying import Certifying
from mvc.request.conditions import Conditions
from mvc.request.instance import Instance
from mvc.runtime.budget import Budget
from tests.exact.checks import orbital_search

_CHANGES = 12
_HEADER_CHANGES = 2  # of the question, and as many of the unit
_FORGED_STEPS = 16
_PROBLEMS = ("cover", "independent-set", "clique")
_WORDS = ("clique", "drop", "join", "fact", "cut", "price", "part", "branch", "end")
_WORDS += ("symmetry", "symmetry", "tables")


@dataclass(frozen=True)
class Case:
    """Vertices count from 1. A weight that is a Fraction reaches the checker as a double."""

    count: int
    edges: frozenset
    weights: tuple | None
    problem: str
    include: frozenset = frozenset()
    exclude: frozenset = frozenset()

    def weigh(self, vertices):
        return sum(self.weights[each - 1] for each in vertices) if self.weights else len(vertices)

    def best(self):
        """A best solution that meets the conditions, from all the sets there are."""
        everything, sets = frozenset(range(1, self.count + 1)), [frozenset()]
        for vertex in sorted(everything):
            around = {low for low, high in self.edges if high == vertex}
            if self.problem == "clique":
                sets += [each | {vertex} for each in sets if each <= around]
            elif vertex not in around:
                sets += [each | {vertex} for each in sets if each.isdisjoint(around)]
        if self.problem == "cover":
            sets = [everything - each for each in sets]
        sets = [each for each in sets if self.include <= each and not self.exclude & each]
        scale = math.lcm(*(it.as_integer_ratio()[1] for it in self.weights or ()))
        whole = replace(self, weights=[int(it * scale) for it in self.weights or ()])  # for speed
        return (min if self.problem == "cover" else max)(sets, key=whole.weigh)

    def numbers(self):
        """The weights as a file gives them."""
        doubles = [*map(float, self.weights or ())]
        if any(it % 1 for it in doubles):
            return doubles
        return [*map(round, self.weights or ())]

    def verdict(self, text, **asked):
        graph = checker.Graph(self.count, weights=dict(enumerate(self.numbers(), 1)))
        for edge in self.edges:
            graph.connect(*edge)
        try:
            return checker.check_text(graph, [text.encode()], asked=asked)
        except checker.RejectedError:
            return None

    def question(self):
        conditions = {"include": self.include, "exclude": self.exclude}
        return {"problem": self.problem, "weighted": bool(self.weights), **conditions}

    def tolerance(self):
        """Whole numbers and decimals are exact, and others such as thirds are good to 1e-9."""
        scales = (
            10**places for places in range(13) if sum(self.weights or ()) * 10**places < 2**53
        )
        numbers = self.numbers()
        is_decimal = any(all(round(it * by) / by == it for it in numbers) for by in scales)
        return 0 if is_decimal or all(isinstance(it, int) for it in numbers) else 1e-9


def random_case(rng):
    count, density = rng.randint(1, 14), rng.choice([0.15, 0.25, 0.3, 0.4, 0.5, 0.7, 0.85])
    vertices, problem = range(1, count + 1), rng.choice(_PROBLEMS)
    edges = {pair for pair in combinations(vertices, 2) if rng.random() < density}
    if rng.random() < 0.5:  # rings laid over one another need cores, cuts and branches
        rings = [rng.sample(vertices, count) for _ in range(rng.randint(1, 3))]
        if count >= 10 and rng.random() < 0.5:
            rings = [rings[0][:5], rings[0][5:], rng.sample(vertices, 2)]
        edges = {tuple(sorted(pair)) for ring in rings for pair in pairwise([*ring, ring[0]])}
        if rng.random() < 0.3:  # these turn, and one edge may spoil that
            steps = rng.sample(range(1, 8), rng.randint(1, 2))
            pairs = ((vertex, (vertex + step) % count + 1) for vertex in vertices for step in steps)
            edges = {tuple(sorted(pair)) for pair in pairs if pair[0] != pair[1]}
        if problem == "clique":
            edges = set(combinations(vertices, 2)) - edges
    edges |= {(vertex, vertex) for vertex in vertices if rng.random() < 0.02}
    choices = rng.choice([None, None, (0, 1, 2, 3), (2, 3), range(1, 100)])
    weights = choices and (1, *rng.choices(choices, k=count - 1))  # so that the unit is 1
    case = Case(count, frozenset(edges), weights, problem)
    if rng.random() < 0.2:
        other = replace(case, weights=tuple(rng.random() for _ in vertices)).best()
        fixed = frozenset(rng.sample(vertices, min(count, 2)))
        case = replace(case, include=fixed & other, exclude=fixed - other)
    return case


def _alone(method):
    """Reductions settle most small graphs, so the methods also get them as they are."""

    def solve(run, whole=auto.solve_with_log):
        if run.graph.edge_count:
            deque(method(run), 0)
        whole(run)

    return solve


_SOLVERS = [
    *[auto.solve_with_log] * 4,
    *map(_alone, [dense_search] * 4 + [BranchAndCut, solve_by_tables] + [orbital_search] * 3),
]


def true_certificate(case, rng, path):
    ends = np.array(sorted(case.edges), np.int64).reshape(-1, 2) - 1
    graph = from_edges(case.count, *ends.T.copy(), weights=case.weights and np.array(case.weights))
    include, exclude, solution = (
        np.isin(np.arange(1, case.count + 1), list(each))
        for each in (case.include, case.exclude, case.best())
    )
    instance = Instance(graph, case.problem, Conditions(include, exclude))
    cover = instance.inner_cover(solution)
    with (
        mock.patch.object(auto, "solve_with_log", rng.choice(_SOLVERS)),
        mock.patch("mvc.reduce.complement._DENSE", rng.choice([0, 0, 0, 2])),
        mock.patch("exact.symmetry.search.search_briefly", return_value=()),
        mock.patch.multiple("exact.tuning", LEAST_ROOT_SPLIT=0.01, LEAST_SPLIT=0.01),
    ):
        aim = instance.inner.weigh(cover)
        Certifying(instance, cover, path, 10).write([aim], "", Budget())
    return path.read_text()


def as_version_1(text):
    """It names no graph, so only the steps stand between it and another."""
    return re.sub(r" edges .*", "", re.sub(r"certificate \d", "certificate 1", text))


def changed_graph(case, rng):
    if case.weights and rng.random() < 0.5:
        weights, vertex = list(case.weights), rng.randrange(case.count)
        weights[vertex] = max(0, weights[vertex] + rng.choice([-1, 1, 1, 2, 50]))
        return replace(case, weights=tuple(weights))
    if case.edges and rng.random() < (0.2 if case.problem == "clique" else 0.8):
        return replace(case, edges=case.edges - {rng.choice(sorted(case.edges))})
    pair = tuple(sorted(rng.choices(range(1, case.count + 1), k=2)))
    return replace(case, edges=case.edges ^ {pair})


def changed_text(text, case, rng):
    lines = text.splitlines()
    at = rng.randrange(1 if rng.random() < 0.1 else min(4, len(lines) - 1), len(lines))
    parts = re.split(r"(\d+)", lines[at])
    place = rng.randrange(len(parts)) | 1
    match rng.randrange(8):
        case 0:
            del lines[at]
        case 1:
            lines.insert(rng.randrange(len(lines)), lines[at])
        case 2:
            lines.insert(rng.randrange(len(lines)), lines.pop(at))
        case 3:
            lines.insert(at, random_step(case, rng))
        case 4:
            lines[at] = "".join(parts[: place - 1] + parts[place + 1 :])
        case 5:
            lines[at] += rng.choice(" ,*|") + str(rng.randint(0, case.count))
        case _ if place < len(parts):
            near = abs(int(parts[place]) + rng.choice([-1, 1]))
            parts[place] = str(rng.choice([near, rng.randint(0, case.count)]))
            lines[at] = "".join(parts)
    return "\n".join([*lines, ""])


def random_step(case, rng):
    word = rng.choice(_WORDS)
    vertices = rng.choices(range(1, case.count + 1), k=rng.randint(1, 4))
    small = [rng.randint(1, 3) for _ in range(2 * rng.randint(1, 4))]
    turn, order = rng.randrange(case.count), rng.sample(range(1, case.count + 1), case.count)
    moves = rng.choice(
        [
            [(vertex, (vertex + turn) % case.count + 1) for vertex in order],
            [(vertex, (turn - vertex) % case.count + 1) for vertex in order],
            [*pairwise([*vertices, vertices[0]])],
        ]
    )
    numbers = {
        "symmetry": [vertex for move in moves for vertex in move],
        "tables": order[rng.randrange(3) :],
        "clique": [case.weigh(vertices[:1]), *vertices],
        "fact": [small[0], *vertices],
        "cut": small,
        "price": small[1:],
        "branch": vertices[:1],
        "end": [],
    }
    return " ".join(map(str, [word, *numbers.get(word, vertices)]))


def forged(text, case, rng):
    head = "".join(re.findall(r"(?m)^(?:mvc|problem|vertices|weights|..clude|solution) .*\n", text))
    harmless = f"proved {0 if case.problem == 'cover' else 10**6}\n"
    depth = 0
    for _ in range(_FORGED_STEPS):
        step = random_step(case, rng)
        deeper = depth + step.startswith(("part", "branch")) - (step == "end")
        if step.startswith("symmetry") and rng.random() < 0.7:
            step, deeper = f"{step}\nbranch {rng.randint(1, case.count)}", deeper + 1
        if case.verdict(f"{head}{step}\n" + "end\n" * deeper + harmless):
            head, depth = f"{head}{step}\n", deeper
    return head + "end\n" * depth + harmless


def changed_question(text, case, rng):
    """Change the problem or the conditions, in the certificate, in the question, or in both."""
    other = replace(case, problem=rng.choice(_PROBLEMS), include=frozenset(), exclude=frozenset())
    solution = frozenset(map(int, " ".join(re.findall(r"solution (.*)", text)).split()))
    if other.problem != case.problem or rng.random() < 0.5:
        solution = replace(other, weights=tuple(rng.random() for _ in range(case.count))).best()
    fixed = frozenset(rng.sample(range(1, case.count + 1), rng.randint(0, case.count)))
    other = replace(other, include=fixed & solution, exclude=fixed - solution)
    lists = {"include": other.include, "exclude": other.exclude, "solution": solution}
    head = re.match(r"(.*\n){4}", text)[0]
    head = re.sub(r"problem .*", f"problem {other.problem.replace('-', ' ')}", head)
    head += "".join(line(word, sorted(each)).decode() for word, each in lists.items())
    steps = re.sub(r"\A(.*\n){4}((..clude|solution) .*\n)*", "", text)
    steps = rng.choice([steps, f"proved {other.weigh(solution)}\n"])
    return rng.choice([(case, head + steps), (other, head + steps), (other, text)])


def changed_unit(text, case, rng, path):
    """Return other true weights that round to the old ones, so that the steps still hold."""
    unit = Fraction(rng.choice(["1", "1000", "1/10", "1/3", "1/1000000", 2**40, 2**70]))
    counts = case.weights or (1,) * case.count
    grain = rng.choice([unit / 10, unit / 10**11, unit / 300, Fraction(1, 10**12), Fraction(1)])
    grain = min(grain, unit / 10)
    weights = [(count * unit + rng.randint(-4, 4) * grain) * bool(count) for count in counts]
    if rng.random() < 0.2:  # whatever is above 0 rounds to at least 1
        weights = [grain if count == 1 else it for count, it in zip(counts, weights, strict=True)]
    if rng.random() < 0.4:  # a fine unit hides only last digits, and needs steps of its own
        counts = [count and (count << 36) + rng.randint(0, 1) for count in counts]
        counts[0] = 1 if rng.random() < 0.1 else counts[0]
        unit = Fraction(rng.choice([1, 1000, "1/1000", f"1/{3 << 36}"]))
        weights = [(it + Fraction(rng.randint(-4, 4), 10)) * unit * bool(it) for it in counts]
        text = as_version_1(true_certificate(replace(case, weights=tuple(counts)), rng, path))
    kind = rng.choice(["rounded"] * 4 + ["exact"])
    unit = rng.choice([unit] * 8 + [2 * unit, unit / 2])
    text = re.sub(r"weights .*", f"weights {kind} {unit}", text)
    other = replace(case, weights=tuple(weights))
    meaning = Fraction if other.tolerance() else lambda number: Fraction(str(number))
    return replace(other, weights=tuple(map(meaning, other.numbers()))), text


def judge(asked, text, tally):
    """Whatever is accepted must be true. And the same steps must fail to prove one better."""
    verdict = asked.verdict(text)
    tally["accepted" if verdict else "refused"] += 1
    if not verdict:
        return
    case = replace(
        asked,
        problem=verdict["problem"],
        weights=None if verdict["weight"] is None else asked.weights,
        include=frozenset(verdict["include"]),
        exclude=frozenset(verdict["exclude"]),
    )
    optimum, is_optimal = case.weigh(case.best()), verdict["status"] == "optimal"
    found = case.weigh(set(map(int, " ".join(re.findall(r"solution (.*)", text)).split())))
    assert math.isclose(verdict["weight"] or 0, found if case.weights else 0, rel_tol=1e-15), text
    assert abs(found - optimum) <= case.tolerance() * found or not is_optimal, (case, text)
    lower, upper = verdict["lower_bound"], verdict["upper_bound"]
    assert verdict["weight"] in (None, lower, upper), (case, text)
    if not is_optimal:
        doubt = 0 if isinstance(optimum, int) else optimum / 2**51  # of a decimal as a double
        assert lower - doubt <= optimum <= upper + doubt, (case, text)
    if verdict["rounded_to"]:
        tally[f"rounded and {verdict['status']}"] += 1
        tally["rounding hid a better one"] += found != optimum
    demanded = asked.verdict(text, optimal=True, **asked.question())
    assert demanded == (verdict if is_optimal and case == asked else None), (asked, text)
    tally["another question"] += is_optimal and case != asked
    if re.search(r"weights (none|exact 1)\n", text):
        false = optimum + 1 if case.problem == "cover" else optimum - 1
        greedy = re.sub(r"proved \d+", f"proved {false}", text)
        lowered = re.sub(r"(?<=search )[1-9]\d*", lambda bound: str(int(bound[0]) - 1), greedy)
        for each in {greedy, lowered} if false >= 0 else ():
            assert not case.verdict(each), (case, each)
            tally["refused"] += 1


def attack(seeds, folder):
    tally, path = Counter(), Path(folder, "true.cert")
    for seed in seeds:
        rng = random.Random(seed)
        case = random_case(rng)
        named = true_certificate(case, rng, path)
        verdict, text = case.verdict(named, optimal=True, **case.question()), as_version_1(named)
        assert verdict, (seed, case, text)
        assert verdict["lower_bound"] == verdict["upper_bound"] == case.weigh(case.best()), seed
        tally.update(set(re.findall(r"(?m)^[a-z]+|\|", text)))
        judge(case, text, tally)
        judge(case, forgery := forged(text, case, rng), tally)
        tally.update(f"forged {it}" for it in set(re.findall("symmetry|tables", forgery)))
        for _ in range(_CHANGES):
            kind = rng.randrange(3)
            graph = changed_graph(case, rng) if kind != 0 else case
            judge(graph, changed_text(text, case, rng) if kind != 1 else text, tally)
            assert graph == case or not graph.verdict(named), (seed, graph)
        for _ in range(_HEADER_CHANGES):
            judge(*changed_question(named, case, rng), tally)
            judge(*changed_unit(text, case, rng, path), tally)
    return tally


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(dict(attack(range(*map(int, sys.argv[1:])), scratch)))
