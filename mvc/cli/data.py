import click


@click.command("data")
def command() -> None: ...
