import contextlib

import pytest

from mvc.jobs import executors


@pytest.fixture(scope="session")
def executor():
    with executors.local_executor(1, timed=False) as started:
        yield started


@pytest.fixture
def one_worker_for_all(executor, monkeypatch):
    monkeypatch.setattr(
        executors, "executor_for", lambda *_, **__: contextlib.nullcontext(executor)
    )
