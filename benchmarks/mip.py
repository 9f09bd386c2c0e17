"""`auto` and `ilp` beside short scripts for MIP solvers, each in a process with one thread.

The scripts get a row for each clique of a greedy cover of the edges. Gurobi and HiGHS take part if
`gurobipy` and `highspy` are installed. "same library" is a script for the back end that `ilp` uses.
Times include importing the solver and building the model, and not reading the graph.
"""

import importlib.util
import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import mvc
from benchmarks.common import new_parser, print_header, print_row
from exact.clique_cover import cover_edges
from mvc.graph.core import complement
from mvc.runtime.warmup import compile_all

Cliques = list[list[int]]
Spared = list[int] | None  # a heaviest independent set, if that is proved


def gurobi(weights: list[int], cliques: Cliques, limit: float) -> Spared:
    gp = importlib.import_module("gurobipy")
    model = gp.Model(env=gp.Env(params={"OutputFlag": 0}))
    model.Params.Threads, model.Params.MIPGap, model.Params.TimeLimit = 1, 0, limit
    x = model.addVars(len(weights), vtype="B", obj=[-float(weight) for weight in weights])
    for clique in cliques:
        model.addConstr(gp.quicksum(x[vertex] for vertex in clique) <= 1)
    try:
        model.optimize()
    except gp.GurobiError as error:
        raise PermissionError from error
    return [it for it in x if x[it].X > 0.5] if model.Status == gp.GRB.OPTIMAL else None


def highs(weights: list[int], cliques: Cliques, limit: float) -> Spared:
    library = importlib.import_module("highspy")
    model = library.Highs()
    for option in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        model.setOptionValue(*option)
    model.setOptionValue("time_limit", limit)
    for weight in weights:
        model.addBinary(obj=-float(weight))
    for clique in cliques:
        model.addRow(-library.kHighsInf, 1, len(clique), clique, [1.0] * len(clique))
    model.run()
    if model.getModelStatus() != library.HighsModelStatus.kOptimal:
        return None
    return [vertex for vertex, value in enumerate(model.getSolution().col_value) if value > 0.5]


def same_library(weights: list[int], cliques: Cliques, limit: float) -> Spared:
    if sum(weights) > 10**8:
        from ortools.sat.python import cp_model

        model, solver = cp_model.CpModel(), cp_model.CpSolver()
        x = [model.new_bool_var("") for _ in weights]
        for clique in cliques:
            model.add_at_most_one(x[vertex] for vertex in clique)
        model.maximize(cp_model.LinearExpr.weighted_sum(x, weights))
        solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, limit
        solver.parameters.linearization_level = 2
        is_proved = solver.solve(model) == cp_model.OPTIMAL
        return [at for at, it in enumerate(x) if solver.value(it)] if is_proved else None
    from ortools.linear_solver import pywraplp

    scip, parameters = pywraplp.Solver.CreateSolver("SCIP"), pywraplp.MPSolverParameters()
    x = [scip.BoolVar("") for _ in weights]
    for clique in cliques:
        scip.Add(scip.Sum(x[vertex] for vertex in clique) <= 1)
    scip.Maximize(scip.Sum(weight * it for weight, it in zip(weights, x, strict=True)))
    scip.SetTimeLimit(int(1000 * limit))
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)
    is_proved = scip.Solve(parameters) == scip.OPTIMAL
    return [at for at, it in enumerate(x) if it.solution_value() > 0.5] if is_proved else None


_SCRIPTS: dict[str, tuple[str, Callable[[list[int], Cliques, float], Spared]]] = {
    "same library": ("ortools", same_library),
    "HiGHS": ("highspy", highs),
    "Gurobi": ("gurobipy", gurobi),
}


def _timed(name: str, path: Path, limit: float) -> tuple[float, int | None]:
    """Return the seconds, and the weight of the best independent set if that was proved."""
    graph = mvc.read(path)
    graph = complement(graph) if ".clq" in path.suffixes else graph
    began = time.perf_counter()
    spared: Any
    if name in _SCRIPTS:
        spared = _SCRIPTS[name][1](graph.csr.weights.tolist(), cover_edges(graph) or [], limit)
    else:
        weight = graph.weights is not None
        result = mvc.maximum_independent_set(
            graph, name, weight=weight, threads=1, time_limit=limit
        )
        spared = result.to_array().nonzero()[0] if result.status == "optimal" else None
    value = None if spared is None else int(graph.csr.weights[spared].sum())
    return time.perf_counter() - began, value


def main() -> None:
    given = new_parser(__doc__, time_limit=5).parse_args()
    installed = [name for name, (it, _) in _SCRIPTS.items() if importlib.util.find_spec(it)]
    names, context = ["auto", "ilp", *installed], multiprocessing.get_context("spawn")
    compile_all()
    print_header(("graph", *(f"{name} (s)" for name in names)))
    proved = dict.fromkeys(names, 0)
    for path in (it for each in given.paths for it in sorted(each.glob("*")) or [each]):
        cells, optima = [], set()
        for name in names:
            with ProcessPoolExecutor(1, context) as pool:  # highspy and OR-Tools cannot share one
                try:
                    seconds, value = pool.submit(_timed, name, path, given.time_limit).result()
                except PermissionError:
                    cells.append("no licence")
                    continue
            is_proved = value is not None and seconds <= given.time_limit
            cells.append(f"{seconds:.1f}" if is_proved else "-")
            proved[name] += is_proved
            optima.add(value)
        note = " (the optima differ)" * (len(optima - {None}) > 1)
        print_row(path.name.partition(".")[0] + note, *cells)
    print_row("proved", *proved.values())


if __name__ == "__main__":
    main()
