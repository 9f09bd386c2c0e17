"""CBC, through PuLP."""

import contextlib
import os
import re
import signal
from pathlib import Path

import psutil
import pulp

from exact.workers.model import IlpJob
from exact.workers.worker_side import Channel
from mvc.runtime.pipe import signal_when_orphaned


def solve(channel: Channel, job: IlpJob) -> None:
    signal_when_orphaned("SIGCONT")  # stay awake, to take CBC's own process along
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # so does CBC, until it can answer one
    with contextlib.chdir(job.folder):  # PuLP cuts CBC's command line at spaces, even in a path
        _solve_here(channel, job)


def _solve_here(channel: Channel, job: IlpJob) -> None:
    problem = pulp.LpProblem("cover", pulp.LpMinimize)
    x = [pulp.LpVariable(f"v{v}", cat=pulp.LpBinary) for v in range(len(job.model.weights))]
    cost = pulp.LpAffineExpression(list(zip(x, job.model.weights, strict=True)))
    if job.target is not None:  # CBC has no setting for a target, so the objective ends there
        capped = pulp.LpVariable("capped", job.target, None, pulp.LpInteger)
        problem += capped >= cost
        cost = capped + pulp.LpAffineExpression([(variable, 0) for variable in x])
    problem += cost
    for vertices, at_least in job.constraints():
        problem += pulp.LpAffineExpression([(x[vertex], 1) for vertex in vertices]) >= at_least
    for variable, value in zip(x, job.hint or (), strict=False):
        variable.setInitialValue(int(value))
    log = Path("cbc.log")
    solver = pulp.PULP_CBC_CMD(
        msg=False,
        timeLimit=job.seconds_left(),
        gapRel=0,
        gapAbs=0,
        maxNodes=job.node_limit(bits=32),
        warmStart=bool(job.hint),
        logPath=str(log),
        # With a start, CBC crashes if its time ends while it preprocesses.
        options=[f"randomCbcSeed {job.seed + 1}", *(["preprocess off"] if job.hint else [])],
    )
    solver.tmpDir = os.curdir
    channel.on_stop = _interrupt
    problem.solve(solver)
    # PuLP's own status says "Optimal" for a run that was cut short.
    if problem.sol_status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        return
    spared = {vertex for vertex, each in enumerate(x) if (each.value() or 0) < 0.5}
    if any(tail in spared and head in spared for tail, head in job.model.edges()):
        return  # stopped inside an LP
    channel.found(spared)
    weight = sum(job.model.weights) - sum(job.model.weights[vertex] for vertex in spared)
    if job.target is not None and weight <= job.target:
        return
    text = log.read_text(errors="replace")
    if problem.sol_status == pulp.LpSolutionOptimal and "Result - Optimal solution found" in text:
        channel.proved(weight)
    elif found := re.search(r"^Lower bound:\s+([\d.]+)$", text, re.MULTILINE):
        bound = float(found[1]) - 1e-3  # it prints three decimals
        if job.target is None or bound > job.target + 0.1:
            channel.proved(job.model.rounded_up(bound))
    if nodes := re.search(r"^Enumerated nodes:\s+(\d+)", text, re.MULTILINE):
        channel.searched(steps=int(nodes[1]), nodes=int(nodes[1]))


def _interrupt() -> None:
    """Ask CBC to stop, by SIGINT.

    Windows has no such signal, so there CBC ends by its own time limit or is killed.
    """
    for child in psutil.Process().children():
        with contextlib.suppress(psutil.Error, ValueError):
            child.send_signal(signal.SIGINT)
