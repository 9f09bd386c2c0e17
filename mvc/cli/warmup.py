"""`mvc warmup`."""

import click


@click.command("warmup")
def command() -> None:
    """Compile every kernel now, so that no later run waits."""
    from mvc.cache import kernel_folder
    from mvc.warmup import compile_all

    compile_all()
    folder = kernel_folder()
    click.echo(
        f"kernels are ready in {folder}" if folder else "no folder to keep kernels; set MVC_CACHE"
    )
