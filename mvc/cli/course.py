"""`mvc run`: the calling convention of Georgia Tech's CSE 6140 project."""

from pathlib import Path

import click

from mvc.cli.common.printing import printed_after
from mvc.cli.common.reading import Reader
from mvc.cli.solve import solve_with_progress, summary
from mvc.formats.options import ReadOptions
from mvc.request.options import Options

_METHODS = {"BnB": "bnb", "Approx": "edge-deletion", "LS1": "fastvc", "LS2": "sa"}


@click.command("run")
@click.option("-inst", "path", required=True, metavar="FILE")
@click.option("-alg", "method", required=True, type=click.Choice(list(_METHODS)))
@click.option("-time", "cutoff", required=True, type=float, metavar="SECONDS")
@click.option("-seed", "seed", type=int, default=0, metavar="N")
def command(path: str, method: str, cutoff: float, seed: int) -> None:
    """Write GRAPH_ALG_CUTOFF_SEED.sol and .trace here, as the course does."""
    from mvc.answers.files import render, render_trace
    from mvc.formats.text.packing import check_outputs, graph_name, write_whole

    # Our edge deletion is random, so only branch and bound leaves the seed out.
    seeded = method != "BnB"
    options = Options(
        algorithm=_METHODS[method], time_limit=cutoff, seed=seed if seeded else 0, threads=1
    )
    stem = f"{graph_name(path)}_{method}_{cutoff:.15g}" + (f"_{seed}" if seeded else "")
    solution, trace = Path(f"{stem}.sol"), Path(f"{stem}.trace")
    check_outputs(path, solution=solution, trace=trace)
    result = solve_with_progress(Reader(ReadOptions()).read(path), "cover", options)
    with printed_after(summary(result)):
        write_whole(solution, [render(result, "sol").encode()])
        write_whole(trace, [render_trace(result.trace).encode()])
