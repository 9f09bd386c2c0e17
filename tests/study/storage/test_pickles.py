"""The pickles here were written by the releases that had their formats."""

import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mvc

COMPARE = """
import pickle, sys, mvc
old, new = pickle.load(open(sys.argv[1], "rb")), mvc.open_study("stored")
assert len(old.runs) and old.runs.equals(new.runs) and old.optima.equals(new.optima)
"""


@pytest.fixture(params=[1, 2])
def old_pickle(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("stored").mkdir()
    original = Path(__file__).with_name(f"format-{request.param}.sqlite")
    shutil.copy(original, "stored/study.sqlite")
    return original.with_suffix(".pickle")


def test_a_pickled_study_loads_in_a_fresh_process(old_pickle):
    done = subprocess.run([sys.executable, "-c", COMPARE, old_pickle], capture_output=True)
    assert done.returncode == 0, done.stderr.decode()


def test_a_new_pickle_holds_the_public_name(old_pickle):
    content = pickle.dumps(mvc.open_study("stored"), 0)
    assert b"cmvc\nStudy\n" in content
    assert pickle.loads(content).summary.equals(mvc.open_study("stored").summary)
