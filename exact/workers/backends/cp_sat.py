"""CP-SAT, through OR-Tools. It reports covers and bounds as it goes."""

from ortools.sat.python import cp_model

from exact.workers.model import IlpJob
from exact.workers.worker_side import Channel


def solve(channel: Channel, job: IlpJob) -> None:
    model = cp_model.CpModel()
    x = [model.new_bool_var("") for _ in job.model.weights]
    for vertices, _ in job.constraints():
        model.add_at_most_one(~x[vertex] for vertex in vertices)  # the same, in CP-SAT's own terms
    model.minimize(cp_model.LinearExpr.weighted_sum(x, list(job.model.weights)))
    for variable, value in zip(x, job.hint or (), strict=False):
        model.add_hint(variable, value)

    class Reporter(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            channel.found(vertex for vertex, each in enumerate(x) if not self.value(each))

    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = job.seconds_left()
    parameters.random_seed = job.seed
    parameters.num_workers = job.threads
    parameters.catch_sigint_signal = False
    parameters.absolute_gap_limit = parameters.relative_gap_limit = 0
    # With few workers CP-SAT would run neither its strongest LP search nor its core-based one.
    parameters.linearization_level = 2
    if 1 < job.threads < 8:
        parameters.subsolvers.extend(["max_lp", "core"])
        parameters.num_full_subsolvers = 2
    if job.most_nodes is not None:
        parameters.max_number_of_conflicts = job.node_limit()
    solver.best_bound_callback = lambda bound: channel.proved(job.model.rounded_up(bound))
    channel.on_stop = solver.stop_search
    status = solver.solve(model, Reporter())
    if status == cp_model.OPTIMAL:  # it counts in whole numbers, so this needs no tolerance
        weights = zip(job.model.weights, x, strict=True)
        channel.proved(sum(weight for weight, each in weights if solver.value(each)))
    channel.searched(steps=solver.num_conflicts, nodes=solver.num_branches)
