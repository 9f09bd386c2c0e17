"""Ask CaDiCaL to spare one vertex in each clique of a partition. Runs in a worker.

If that cannot be, core-guided MaxSAT (RC2: Ignatiev, Morgado and Marques-Silva, 2019) finds how
many cliques must go without, and each core raises the bound.
"""

from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import WCNF
from pysat.solvers import Solver

from exact.workers.model import Model
from exact.workers.worker_side import Channel

_SOLVER = "cadical300"
_CORE_SOLVER = "cadical195"  # raised bounds as fast as Glucose 4, whose licence bars contests


def solve_with_implications(
    channel: Channel, model: Model, cliques: list[list[int]], bound: int, clauses: list[list[int]]
) -> None:
    """Seek a cover that weighs `bound`, with clauses that only such covers must meet.

    So a refutation proves just one more than that bound, and the clauses are then dropped.
    """
    with Solver(_SOLVER, [[-a - 1, -b - 1] for a, b in model.edges()] + clauses) as solver:
        if solver.solve():
            channel.found(value - 1 for value in solver.get_model() if value > 0)
        else:
            channel.proved(bound + 1)
    solve(channel, model, cliques)


def solve(channel: Channel, model: Model, cliques: list[list[int]]) -> None:
    """Find and prove the best cover by SAT, and then by MaxSAT."""
    formula = WCNF()
    variable, formula.hard = _conflicts(model, cliques)
    formula.nv = max(variable)
    for clique in cliques:
        # One clause for each weight in the clique: "spare a vertex at least this heavy".
        clique.sort(key=model.weights.__getitem__, reverse=True)
        levels = [*(model.weights[vertex] for vertex in clique), 0]
        for count in range(1, len(levels)):
            if step := levels[count - 1] - levels[count]:
                formula.append(sorted({variable[it] for it in clique[:count]}), weight=step)
    bound = sum(model.weights) - sum(formula.wght)

    # Hard clauses let CaDiCaL simplify far more than assumptions do.
    with Solver(_SOLVER, formula.hard + formula.soft) as solver:
        values = solver.get_model() if solver.solve() else None
    if values is None:
        channel.proved(bound + min(formula.wght))
        values, cost = _relax(channel, formula, bound)
        bound += cost
    true = set(values)
    chosen = ([vertex for vertex in clique if variable[vertex] in true] for clique in cliques)
    channel.found(vertices[0] for vertices in chosen if vertices)
    channel.proved(bound)


def _conflicts(model: Model, cliques: list[list[int]]) -> tuple[list[int], list[list[int]]]:
    """Return for each vertex a variable that says it may be spared, and the edges as clauses.

    Edges inside a clique need no clause: of several such vertices, one is taken. Vertices with the
    same neighbours outside their cliques share a variable, as the copies of a literal do.
    """
    home = {vertex: number for number, clique in enumerate(cliques) for vertex in clique}
    edges = [(a, b) for a, b in model.edges() if home[a] != home[b]]
    outside: list[list[int]] = [[] for _ in model.weights]
    for a, b in edges:
        outside[a].append(b)
        outside[b].append(a)
    numbers: dict[frozenset[int], int] = {}
    variable = [numbers.setdefault(frozenset(it), len(numbers) + 1) for it in outside]
    if len(numbers) < len(variable):
        pairs = dict.fromkeys((variable[a], variable[b]) for a, b in edges)
        return variable, [[-a, -b] for a, b in pairs]
    return variable, [[-a - 1, -b - 1] for a, b in edges]


def _relax(channel: Channel, formula: WCNF, bound: int) -> tuple[list[int], int]:
    method = RC2Stratified if len(set(formula.wght)) > 1 else RC2
    with method(formula, solver=_CORE_SOLVER, exhaust=True, minz=True) as solver:
        process_core = solver.process_core

        def process_and_report() -> None:
            process_core()
            channel.proved(bound + solver.cost)

        solver.process_core = process_and_report
        return solver.compute(), solver.cost
