"""The manual's examples and the notebook run as they stand."""

import doctest
import inspect
import os
import re
import shutil
import subprocess
import sys
from itertools import chain
from pathlib import Path

import nbclient
import nbformat
import pytest

import mvc
from mvc.cli import main
from tests.helpers import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
# These go on from the examples of others.
SEQUELS = {"merging.md": ["study.md", "own-algorithms.md", "graphs.md"]}
WITH_STUDIES = "merging.md", "reports.md", "cross-check.md", "relative-errors.md", "optima.md"
# A block marked `text` needs a cluster, downloads or many minutes, or installs the project.
BLOCK = re.compile(r"^```(sh|python|pycon)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def read(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(it, marks=[pytest.mark.slow] if it.name in WITH_STUDIES else [])
        for it in PAGES
        if BLOCK.search(read(it)) and it.name not in chain(*SEQUELS.values())
    ],
    ids=lambda it: it.name,
)
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    earlier = [ROOT / "docs" / name for name in SEQUELS.get(page.name, ())]
    for language, code in BLOCK.findall("".join(map(read, [*earlier, page]))):
        if language == "sh":
            done = subprocess.run(["bash", "-ec", code], capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
        elif language == "python":
            Path(re.match(r"# (\w+\.py)\n", code)[1]).write_text(code)
        else:
            example = doctest.DocTestParser().get_doctest(code, {}, page.name, None, 0)
            assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed == 0


def test_links_lead_somewhere_and_every_flag_is_documented():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", read(page)):
            assert (page.parent / target).exists(), (page.name, target)
    manual = "".join(read(page) for page in PAGES)
    flags = {it.opts[-1] for command in main.commands.values() for it in command.params}
    assert [flag for flag in flags if flag.startswith("--") and flag not in manual] == []


FUNCTIONS = [name for name in mvc.__all__ if name.islower()]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_shows_its_keywords_and_its_example_runs(name, tmp_path, monkeypatch):
    function = getattr(mvc, name)
    parameters = inspect.signature(function).parameters.values()
    assert not [it for it in parameters if it.kind == it.VAR_KEYWORD]
    assert all(f"{it}:\n" in function.__doc__ for it in ("Args", "Returns", "Raises", "Examples"))
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(function.__doc__, {}, name, None, 0)
    assert doctest.DocTestRunner().run(example).failed == 0


def test_the_signatures_defaults_are_the_real_ones():
    parameters = inspect.signature(mvc.solve).parameters
    defaults = {name: it.default for name, it in parameters.items() if name != "graph"}
    assert {"time_limit", "checkpoint", "where", "on_interrupt"} <= defaults.keys()
    assert mvc.solve([(1, 2), (2, 3)], **defaults).cover == [2]
    assert [name for name in defaults if name not in mvc.solve.__doc__] == []


def test_the_citation_has_the_version():
    assert f"\nversion: {mvc.__version__}\n" in read(ROOT / "CITATION.cff")


@pytest.mark.slow
def test_the_notebook_runs(tmp_path):
    notebook = nbformat.read(ROOT / "notebooks" / "study.ipynb", as_version=4)
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
    shutil.copytree(ROOT / "data", tmp_path / "data")
    (tmp_path / "notebooks").mkdir()
    nbclient.execute(notebook, cwd=tmp_path / "notebooks", timeout=280, kernel_name="python3")
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) >= 4
