"""CP-SAT, through OR-Tools. It reports covers and bounds as it goes."""

from ortools.sat.python import cp_model

from exact.workers.backends.job import IlpJob
from exact.workers.worker_side import Channel


def solve(channel: Channel, job: IlpJob) -> None:
    model = cp_model.CpModel()
    spared = [model.new_bool_var("") for _ in job.model.weights]
    for members in job.rows():
        model.add_at_most_one(spared[vertex] for vertex in members)
    model.maximize(cp_model.LinearExpr.weighted_sum(spared, list(job.model.weights)))
    if job.hint is not None:
        hinted = set(job.hint)
        for vertex, variable in enumerate(spared):
            model.add_hint(variable, vertex in hinted)

    class Reporter(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            channel.found(vertex for vertex, each in enumerate(spared) if self.value(each))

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
    solver.best_bound_callback = lambda bound: channel.proved(job.model.bound(bound))
    channel.on_stop = solver.stop_search
    status = solver.solve(model, Reporter())
    if status == cp_model.OPTIMAL:  # it counts in whole numbers, so this needs no tolerance
        weights = zip(job.model.weights, spared, strict=True)
        channel.proved(sum(weight for weight, each in weights if not solver.value(each)))
    channel.send("steps", solver.num_conflicts)
