"""Run the command line as `python -m mvc`."""

from mvc.cli import run

if __name__ == "__main__":
    run()
