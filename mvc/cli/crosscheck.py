"""`mvc crosscheck`."""

from pathlib import Path
from typing import Any

import click

from mvc.cli.common.options import with_problem

_DISAGREEMENT, _INCONCLUSIVE = 3, 4


@click.command("crosscheck")
@click.argument("algorithm", required=False)
@click.option("--program", metavar="COMMAND", help="Test a program, as in './solver {graph}'.")
@with_problem
@click.option("--weighted", is_flag=True, help="Give the vertices random weights.")
@click.option("--time-limit", type=float, default=30.0, metavar="S", help="In all. Default: 30.")
@click.option("--graphs", type=int, metavar="N", help="Stop after this many.")
@click.option("--seed", type=int, default=0, metavar="N", help="For the graphs and the solver.")
@click.option("-o", "--output", type=Path, metavar="FILE", help="Write a graph that it fails on.")
def command(program: str | None, **given: Any) -> int:
    """Test an exact solver against the plain ILP. Exit 3 if they disagree, 4 if inconclusive.

    ALGORITHM is one of mvc's, or your own as `module:function` or `file.py:function`.
    """
    import re

    from mvc.crosschecking.api import crosscheck

    # As in a study, a name may stand before the command.
    check = crosscheck(program=program and re.sub(r"^[\w-]+(\[exact\])?=", "", program), **given)
    click.echo(str(check))
    return 0 if check else _DISAGREEMENT if check.fault else _INCONCLUSIVE
