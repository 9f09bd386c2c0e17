"""Try to make the checker accept a bound that brute force refutes.

    python -m tests.proof.enemy FIRST_SEED END_SEED

Each seed gives a small graph and a true certificate. Both are then changed at random, and a forger
strings together whatever random steps the checker lets pass.
"""

import random
import re
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from pathlib import Path
from unittest import mock

import numpy as np

from exact.certify import members, neighborhoods, portfolio, prices
from exact.ilp_plain import model_of
from mvc.conditions import Conditions
from mvc.graph.complement import complement
from mvc.graph.core import from_edges
from mvc.instance import Instance
from mvc.proof import checker
from mvc.proof.certifying import Certifying
from mvc.proof.draft import Proof, line
from mvc.runtime.budget import Budget

_CHANGES = 12
_FORGED_STEPS = 16
_WORDS = ("clique", "drop", "join", "fact", "cut", "price", "part", "branch", "end")


@dataclass(frozen=True)
class Case:
    """Vertices count from 1."""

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
        return (min if self.problem == "cover" else max)(sets, key=self.weigh)

    def verdict(self, text):
        graph = checker.Graph(self.count, weights=dict(enumerate(self.weights or (), 1)))
        for edge in self.edges:
            graph.connect(*edge)
        try:
            return checker.check_text(graph, [text.encode()])
        except checker.RejectedError:
            return None


def random_case(rng):
    count, density = rng.randint(1, 14), rng.choice([0.15, 0.25, 0.3, 0.4, 0.5, 0.7, 0.85])
    vertices, problem = range(1, count + 1), rng.choice(["cover", "independent-set", "clique"])
    edges = {pair for pair in combinations(vertices, 2) if rng.random() < density}
    if rng.random() < 0.5:  # rings laid over one another need cores, cuts and branches
        rings = [rng.sample(vertices, count) for _ in range(rng.randint(1, 3))]
        if count >= 10 and rng.random() < 0.5:
            rings = [rings[0][:5], rings[0][5:], rng.sample(vertices, 2)]
        edges = {tuple(sorted(pair)) for ring in rings for pair in pairwise([*ring, ring[0]])}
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


def _alone(prover):
    """Reductions settle most small graphs, so the other provers also get them as they are."""

    def prove(request):
        if request.graph.vertex_count:
            graph = complement(request.graph) if request.for_clique else request.graph
            proof = prover(request, graph)
            pieces = (line("part", request.names.tolist()), *proof.pieces, b"end\n")
            request.sources.append(lambda: Proof(proof.most, pieces))

    return prove


@_alone
def _by_search(request, graph):
    target = members.Target(request, graph, request.names, request.aim)
    list(members.by_search(target, 1))
    return target.proof


@_alone
def _by_prices(request, graph):
    channel = mock.Mock()
    prices.prove(channel, model_of(graph), request.names.tolist(), request.aim)
    most, _, steps = channel.send.call_args.args[1]
    return Proof(most, (steps,))


def true_certificate(case, rng, path):
    ends = np.array(sorted(case.edges), np.int64).reshape(-1, 2) - 1
    graph = from_edges(case.count, *ends.T.copy(), weights=case.weights and np.array(case.weights))
    include, exclude, solution = (
        np.isin(np.arange(1, case.count + 1), list(each))
        for each in (case.include, case.exclude, case.best())
    )
    instance = Instance(graph, case.problem, Conditions(include, exclude))
    cover = instance.inner_cover(solution)
    provers = [portfolio.prove] * 4 + [_by_search] * 4 + [_by_prices]
    if case.problem == "clique" and instance.inner.weigh(cover) > 0:
        provers += [neighborhoods.prove_by_neighborhood] * 2
    with mock.patch.object(portfolio, "prove", rng.choice(provers)):
        aim = instance.inner.weigh(cover)
        Certifying(instance, cover, path, 10).write([aim], "", Budget())
    return path.read_text()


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
    numbers = {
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
        if case.verdict(f"{head}{step}\n" + "end\n" * deeper + harmless):
            head, depth = f"{head}{step}\n", deeper
    return head + "end\n" * depth + harmless


def judge(case, text, tally):
    """Whatever is accepted must be true. And the same steps must fail to prove one better."""
    verdict = case.verdict(text)
    tally["accepted" if verdict else "refused"] += 1
    if verdict:
        case = replace(
            case,
            weights=None if verdict["weight"] is None else case.weights,
            include=frozenset(verdict["include"]),
            exclude=frozenset(verdict["exclude"]),
        )
        optimum = case.weigh(case.best())
        assert verdict["lower_bound"] <= optimum <= verdict["upper_bound"], (case, text)
        false = optimum + 1 if case.problem == "cover" else optimum - 1
        greedy = re.sub(r"proved \d+", f"proved {false}", text)
        lowered = re.sub(r"(?<=search )[1-9]\d*", lambda bound: str(int(bound[0]) - 1), greedy)
        in_ones = re.search(r"weights (none|exact 1)\n", text)
        for each in {greedy, lowered} if false >= 0 and in_ones else ():
            assert not case.verdict(each), (case, each)
            tally["refused"] += 1


def attack(seeds, folder):
    tally = Counter()
    for seed in seeds:
        rng = random.Random(seed)
        case = random_case(rng)
        text = true_certificate(case, rng, Path(folder, "true.cert"))
        verdict = case.verdict(text)
        assert verdict, (seed, case, text)
        assert verdict["lower_bound"] == verdict["upper_bound"] == case.weigh(case.best()), seed
        tally.update(set(re.findall(r"(?m)^[a-z]+|\|", text)))
        judge(case, text, tally)
        judge(case, forged(text, case, rng), tally)
        for _ in range(_CHANGES):
            kind = rng.randrange(3)
            graph = changed_graph(case, rng) if kind != 0 else case
            judge(graph, changed_text(text, case, rng) if kind != 1 else text, tally)
    return tally


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(dict(attack(range(*map(int, sys.argv[1:])), scratch)))
