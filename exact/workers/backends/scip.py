"""SCIP, through OR-Tools."""

from ortools.linear_solver import pywraplp

from exact.workers.backends.job import IlpJob
from exact.workers.worker_side import Channel

# On larger models, each round of cuts costs more in simplex steps than it gains.
_MOST_ROWS_FOR_CUTS = 10_000


def solve(channel: Channel, job: IlpJob) -> None:
    solver = pywraplp.Solver.CreateSolver("SCIP")
    spared = [solver.BoolVar("") for _ in job.model.weights]
    rows = job.rows()
    for members in rows:
        row = solver.Constraint(-solver.infinity(), 1)
        for vertex in members:
            row.SetCoefficient(spared[vertex], 1)
    objective = solver.Objective()
    objective.SetMaximization()
    for variable, weight in zip(spared, job.model.weights, strict=True):
        objective.SetCoefficient(variable, weight)
    if job.hint is not None:
        hinted = set(job.hint)
        solver.SetHint(spared, [float(vertex in hinted) for vertex in range(len(spared))])
    settings = [f"randomization/randomseedshift = {job.seed}"]
    if job.most_nodes is not None:
        settings.append(f"limits/totalnodes = {job.node_limit()}")
    if job.enough is not None:
        settings.append(f"limits/primal = {job.enough}")
    if job.use_cliques and len(rows) > _MOST_ROWS_FOR_CUTS:
        settings += ["separating/maxroundsroot = 0", "separating/maxrounds = 0"]
    solver.SetSolverSpecificParametersAsString("\n".join(settings))
    solver.SetTimeLimit(int(1000 * job.seconds_left()))
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)  # the default gap proves nothing
    channel.on_stop = solver.InterruptSolve
    if solver.Solve(parameters) in (solver.OPTIMAL, solver.FEASIBLE):
        channel.found(vertex for vertex, each in enumerate(spared) if each.solution_value() > 0.5)
        channel.proved(job.model.bound(objective.BestBound()))
        channel.send("steps", solver.nodes())
