import click


@click.command("study")
def command() -> None: ...
