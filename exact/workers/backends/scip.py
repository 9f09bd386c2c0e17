"""SCIP, through OR-Tools."""

from ortools.linear_solver import pywraplp

from exact.workers.model import IlpJob
from exact.workers.worker_side import Channel

# On larger models, each round of cuts costs more in simplex steps than it gains.
_MOST_ROWS_FOR_CUTS = 10_000


def solve(channel: Channel, job: IlpJob) -> None:
    solver = pywraplp.Solver.CreateSolver("SCIP")
    x = [solver.BoolVar("") for _ in job.model.weights]
    constraints = job.constraints()
    for vertices, at_least in constraints:
        row = solver.Constraint(at_least, solver.infinity())
        for vertex in vertices:
            row.SetCoefficient(x[vertex], 1)
    objective = solver.Objective()
    objective.SetMinimization()
    for variable, weight in zip(x, job.model.weights, strict=True):
        objective.SetCoefficient(variable, weight)
    if job.hint is not None:
        solver.SetHint(x, list(map(float, job.hint)))
    settings = [f"randomization/randomseedshift = {job.seed}"]
    if job.most_nodes is not None:
        settings.append(f"limits/totalnodes = {job.node_limit()}")
    if job.target is not None:
        settings.append(f"limits/primal = {job.target}")
    if len(constraints) > _MOST_ROWS_FOR_CUTS and any(it.at_least > 1 for it in constraints):
        settings += ["separating/maxroundsroot = 0", "separating/maxrounds = 0"]
    solver.SetSolverSpecificParametersAsString("\n".join(settings))
    solver.SetTimeLimit(int(1000 * job.seconds_left()))
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)  # the default gap proves nothing
    channel.on_stop = solver.InterruptSolve
    if solver.Solve(parameters) in (solver.OPTIMAL, solver.FEASIBLE):
        channel.found(vertex for vertex, each in enumerate(x) if each.solution_value() < 0.5)
        channel.proved(job.model.rounded_up(objective.BestBound()))
        channel.searched(steps=solver.nodes(), nodes=solver.nodes())
