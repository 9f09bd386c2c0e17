"""The lock, on a file system that has none of its own."""

import errno
import os
import signal
import threading

import pytest

import mvc
from mvc.runtime import lock
from mvc.study.storage.store import Store
from tests.study.helpers import old_study

fcntl = pytest.importorskip("fcntl")


@pytest.fixture(autouse=True, params=[errno.ENOSYS, errno.ENOLCK])
def no_locks(request, monkeypatch):
    def refuse(*_):
        raise OSError(request.param, os.strerror(request.param))

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(fcntl, "lockf", refuse)
    monkeypatch.setattr(lock, "_has_record_locks", {})
    monkeypatch.setattr(lock, "_BEAT_SECONDS", 0.02)


def test_a_second_study_is_refused_until_the_first_ends(tmp_path):
    with lock.locked(tmp_path, "taken"), pytest.raises(mvc.InputError, match="another study"):
        mvc.run_study(generate="gnp", out=tmp_path)
    with lock.locked(tmp_path, "taken"):
        assert len(list(tmp_path.glob(".running-*"))) == 1
    assert not list(tmp_path.glob(".running-*"))


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize(("host", "silence"), [("this", 1e9), ("another", 0.1)])
def test_the_lock_does_not_outlive_a_killed_study(host, silence, tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "_SILENCE_SECONDS", silence)
    monkeypatch.setattr(lock, "_host", lambda: host)
    if not (child := os.fork()):
        try:
            with lock.locked(tmp_path, "taken"):
                os.kill(os.getpid(), signal.SIGKILL)
        finally:
            os._exit(1)
    os.waitpid(child, 0)
    (left,) = tmp_path.glob(".running-*")
    monkeypatch.setattr(lock, "_host", lambda: "this")
    threads = threading.active_count()
    with lock.locked(tmp_path, "taken"):
        assert not left.exists()
    assert threading.active_count() <= threads


def test_the_store_does_without_locks_and_its_readers_cannot_write(tmp_path):
    source = old_study(2, tmp_path / "a")
    study = mvc.run_study(out=tmp_path / "b ?#", merge=source, figures=False)
    assert study.runs.equals(mvc.open_study(source).runs)
    reader = Store(study.folder)
    with pytest.raises(mvc.InputError, match="readonly"):
        reader.set_plan(reader.plan(), [])
