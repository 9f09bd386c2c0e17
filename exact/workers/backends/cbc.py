"""CBC, through PuLP."""

import contextlib
import os
import re
import signal
from pathlib import Path

import psutil
import pulp

from exact.workers.backends.job import IlpJob
from exact.workers.worker_side import Channel
from mvc.runtime.pipe import signal_when_orphaned


def solve(channel: Channel, job: IlpJob) -> None:
    """It minimises the negative of the spared weight."""
    signal_when_orphaned("SIGCONT")  # stay awake, to take CBC's own process along
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # so does CBC, until it can answer one
    os.chdir(job.folder)  # PuLP cuts CBC's command line at spaces, so no path may be in it
    problem = pulp.LpProblem("cover", pulp.LpMinimize)
    spared = [pulp.LpVariable(f"v{v}", cat=pulp.LpBinary) for v in range(len(job.model.weights))]
    gains = zip(spared, job.model.weights, strict=True)
    loss = pulp.LpAffineExpression([(variable, -weight) for variable, weight in gains])
    if job.enough is not None:  # CBC has no setting for a target, so the objective ends there
        capped = pulp.LpVariable("capped", -job.enough, 0, pulp.LpInteger)
        problem += capped >= loss
        loss = capped + pulp.LpAffineExpression([(variable, 0) for variable in spared])
    problem += loss
    for members in job.rows():
        problem += pulp.LpAffineExpression([(spared[vertex], 1) for vertex in members]) <= 1
    for vertex in job.hint or ():
        spared[vertex].setInitialValue(1)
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
        options=[f"randomCbcSeed {job.seed + 1}", *["preprocess off"] * bool(job.hint)],
    )
    solver.tmpDir = os.curdir
    channel.on_stop = _interrupt
    problem.solve(solver)
    # PuLP's own status says "Optimal" for a run that was cut short.
    if problem.sol_status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        return
    chosen = {vertex for vertex, each in enumerate(spared) if (each.value() or 0) > 0.5}
    if any(tail in chosen and head in chosen for tail, head in job.model.edges()):
        return  # stopped inside an LP
    channel.found(chosen)
    gain = sum(job.model.weights[vertex] for vertex in chosen)
    if job.enough is not None and gain >= job.enough:
        return
    text = log.read_text()
    if problem.sol_status == pulp.LpSolutionOptimal and "Result - Optimal solution found" in text:
        channel.proved(job.model.bound(gain))
    elif bound := re.search(r"^Lower bound:\s+(-[\d.]+)$", text, re.MULTILINE):
        most = -float(bound[1]) + 1e-3  # it prints three decimals
        if job.enough is None or most < job.enough - 0.1:
            channel.proved(job.model.bound(most))
    if nodes := re.search(r"^Enumerated nodes:\s+(\d+)", text, re.MULTILINE):
        channel.send("steps", int(nodes[1]))


def _interrupt() -> None:
    """Windows has no such signal, so there CBC ends by its own time limit or is killed."""
    for child in psutil.Process().children():
        with contextlib.suppress(psutil.Error, ValueError):
            child.send_signal(signal.SIGINT)
