"""`mvc warmup`."""

import click


@click.command("warmup")
def command() -> None:
    """Compile everything now, so that no later run waits."""
    from mvc.compiled.cache import code_folder
    from mvc.warmup import compile_all

    compile_all()
    folder = code_folder()
    click.echo(
        f"compiled code is ready in {folder}"
        if folder
        else "no folder to keep compiled code; set MVC_CACHE"
    )
