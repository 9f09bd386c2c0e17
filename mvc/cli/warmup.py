"""`mvc warmup`."""

import click


@click.command("warmup")
def command() -> None:
    """Compile whatever this machine still lacks, so that no later run waits."""
    from mvc.compiled.cache import code_folder
    from mvc.compiled.store import BUILT
    from mvc.runtime.warmup import compile_all, missing

    if not missing(BUILT):
        return click.echo(f"compiled code is ready in {BUILT}")
    compile_all(in_parallel=True)
    click.echo(
        "no folder to keep compiled code; set MVC_CACHE"
        if missing()
        else f"compiled code is ready in {code_folder()}"
    )
