import os
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest

from mvc.cli import execute
from mvc.cli.common.printing import STOP_SIGNALS
from mvc.compiled.kinds import described
from mvc.runtime.warmup import all_functions
from mvc.solving import engine


def pytest_sessionstart(session):
    """Compile once, so that no test depends on being the first, or not, to need some code."""
    if not hasattr(session.config, "workerinput") and "NUMBA_BOUNDSCHECK" not in os.environ:
        subprocess.run([sys.executable, "-m", "mvc", "warmup"], check=True, stdout=subprocess.PIPE)


@pytest.fixture(scope="session", autouse=True)
def _every_call_was_foreseen():
    """A call with other arguments than were compiled ahead would make a user wait."""
    yield
    surprises = {
        name: [list(map(described, signature)) for signature in (foreseen, *others)]
        for name, (function, foreseen) in all_functions().items()
        if (others := function.signatures - {foreseen})
    }
    assert not surprises, f"first as foreseen, then as called: {surprises}"


@pytest.fixture(autouse=True)
def _portfolio_on_small_graphs(request, monkeypatch):
    """The solvers' tests use graphs that suit brute force, but are meant for the portfolio."""
    path = request.path.relative_to(request.config.rootpath).as_posix()
    solvers = path.startswith(("tests/exact/", "tests/reduce/", "tests/test_problems.py"))
    if solvers and path != "tests/exact/portfolio/test_small.py":
        monkeypatch.setattr(engine, "MOST_SMALL", 0)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    handlers = {number: signal.getsignal(number) for number in STOP_SIGNALS}

    def run(*words):
        status = execute(list(map(str, words)))
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    yield run
    for number, handler in handlers.items():
        signal.signal(number, handler)


@pytest.fixture
def saved(tmp_path):
    def save(content, name="graph.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
