"""Stored code is run only where it fits, and only if it is whole."""

import json
import os
import platform
import shutil
import subprocess
import sys

import pytest

from mvc.compiled import cache, store
from mvc.runtime.warmup import all_functions
from tests.helpers import ROOT, run_mvc

COUNT_LINES = "mvc.formats.text.scanner.count_lines"


def run_python(script, folder=ROOT, **settings):
    environment = {**os.environ, "PYTHONPATH": str(folder), **settings}
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_fingerprint_follows_imports_through_a_package(monkeypatch):
    fingerprint, source = cache.fingerprint.__wrapped__, cache._source
    before = fingerprint("heuristics.parts.min_tree"), fingerprint("mvc.reduce.reducer")
    monkeypatch.setattr(cache, "_summary", cache._summary.__wrapped__)
    monkeypatch.setattr(
        cache, "_source", lambda name: source(name) + b"#" * (name == "mvc.graph.csr")
    )
    assert fingerprint("heuristics.parts.min_tree") == before[0]
    assert fingerprint("mvc.reduce.reducer") != before[1]


@pytest.mark.parametrize(
    ("change", "fits"),
    [
        (lambda patch: None, True),
        (lambda patch: patch.setenv("NUMBA_NUM_THREADS", "1"), True),
        (lambda patch: patch.setenv("NUMBA_DISABLE_JIT", "1"), True),
        (lambda patch: patch.setenv("NUMBA_OPT", "0"), False),
        (lambda patch: patch.setenv("NUMBA_BOUNDSCHECK", "1"), False),
        (lambda patch: patch.setenv("NUMBA_CPU_NAME", "generic"), False),
        (lambda patch: patch.setattr("llvmlite.binding.get_host_cpu_name", lambda: "i386"), False),
        (lambda patch: patch.setattr("llvmlite.__version__", "0.1"), False),
        (lambda patch: patch.setattr("numpy.__version__", "3.0.0"), False),
        (lambda patch: patch.setattr(all_functions()[COUNT_LINES][0], "fingerprint", "0"), False),
    ],
)
def test_code_is_not_read_in_other_surroundings(change, fits, monkeypatch, tmp_path):
    function, signature = all_functions()[COUNT_LINES]
    made, code = function.file(signature), function.prepare(signature)
    made.write(code, tmp_path)
    monkeypatch.setattr(store, "surroundings", store.surroundings.__wrapped__)
    change(monkeypatch)
    wanted = function.file(signature)
    assert (wanted.name == made.name) == fits
    (tmp_path / made.name).rename(tmp_path / wanted.name)
    assert wanted.read(tmp_path) == (code if fits else None)


def test_every_damage_is_noticed(tmp_path):
    function, signature = all_functions()[COUNT_LINES]
    file = function.file(signature)
    file.write(function.prepare(signature), tmp_path)
    whole = (tmp_path / file.name).read_bytes()
    for at in range(0, len(whole), 61):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            (tmp_path / file.name).write_bytes(damaged)
            assert file.read(tmp_path) is None


def test_a_setting_that_a_program_changes_leaves_no_code(tmp_path):
    script = """
import numba, numpy
from mvc.formats.text.scanner import count_lines
numba.config.BOUNDSCHECK = 1
count_lines(numpy.zeros(1, numpy.uint8))
"""
    run_python(script, MVC_CACHE=str(tmp_path))
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []


def test_every_compiled_function_is_found():
    script = """
import gc, importlib, pkgutil
from mvc.compiled.jit import CompiledFunction
from mvc.runtime.warmup import PACKAGES, ROOT, _module_name, all_functions, missing
for path in (path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
    if "compiled.jit" in path.read_text():
        importlib.import_module(_module_name(path))
found = {it.name for it in gc.get_objects() if isinstance(it, CompiledFunction)}
print(len(found) > 40, found ^ all_functions().keys(), missing())
"""
    assert run_python(script) == "True set() []\n"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The packages after the build step, which finds its code in the cache of this session."""
    folder = tmp_path_factory.mktemp("built")
    for package in cache.PACKAGES:
        shutil.copytree(ROOT / package, folder / package)
    script = """
import sys
before = set(sys.modules)
import mvc.runtime.warmup
mvc.runtime.warmup._build()
print(*{name.partition(".")[0] for name in sys.modules.keys() - before} - sys.stdlib_module_names)
"""
    imported = {name for name in run_python(script, folder).split() if "cython" not in name}
    assert imported <= {*cache.PACKAGES, "__mp_main__", "llvmlite", "numpy", "platformdirs"}
    return folder


def solve_with(folder, own_cache, *words, **settings):
    environment = {**os.environ, "PYTHONPATH": str(folder), "MVC_CACHE": str(own_cache), **settings}
    done = run_mvc("solve", ROOT / "data/mesh.gr", "--json", *words, cwd=folder, env=environment)
    return json.loads(done.stdout), done.stderr


def test_a_built_package_solves_without_numba_or_a_cache(built, tmp_path):
    answer, imports = solve_with(built, tmp_path / "cache", PYTHONPROFILEIMPORTTIME="1")
    assert (answer["status"], "numba" in imports, os.listdir(tmp_path)) == ("optimal", False, [])


@pytest.mark.slow
def test_code_for_another_cpu_and_damaged_code_are_compiled_anew(built, tmp_path):
    right, _ = solve_with(built, tmp_path / "cache")
    moved = shutil.copytree(built, tmp_path / "moved")
    folder = moved / "mvc/compiled/built"
    # Real code for a processor that this is not, under the name that this one looks for.
    script = f"""
from mvc.compiled import store
from mvc.runtime.warmup import all_functions
store.processor = lambda: ("another", "processor", "")
function, signature = all_functions()[{COUNT_LINES!r}]
function.prepare(signature)
"""
    wide = {"NUMBA_CPU_NAME": "knl", "NUMBA_CPU_FEATURES": "+avx512f,+xop"}
    other = wide if platform.machine() == "x86_64" else {}
    run_python(script, moved, MVC_CACHE=str(tmp_path / "other"), **other)
    (foreign,) = (tmp_path / "other/compiled").iterdir()
    foreign.replace(next(folder.glob(f"{COUNT_LINES}-*")))
    cut, flipped = (next(folder.glob(f"*.{name}-*")) for name in ("_pack_edges", "_fill_rows"))
    cut.write_bytes(cut.read_bytes()[:-100])
    content = flipped.read_bytes()
    flipped.write_bytes(content[:400] + bytes(byte ^ 0xFF for byte in content[400:]))

    first, second = (solve_with(moved, tmp_path / "cache", NUMBA_DISABLE_JIT="1") for _ in "12")
    assert [(it["status"], it["size"]) for it, _ in (first, second)] == [
        ("optimal", right["size"])
    ] * 2
    assert ("compiling" in first[1], second[1]) == (True, "")
    assert len(os.listdir(tmp_path / "cache/compiled")) == 3


def test_it_works_with_nowhere_to_keep_compiled_code(saved):
    script = "import mvc; print(mvc.as_graph([(1, 2), (2, 1)]).edge_count)"
    assert run_python(script, MVC_CACHE=str(saved("") / "cache")) == "1\n"


@pytest.mark.parametrize("fails", [False, True])
@pytest.mark.slow
def test_setup_compiles_into_the_package_and_survives_a_failure(fails, tmp_path):
    pytest.importorskip("setuptools", minversion="77")
    for package in cache.PACKAGES:
        shutil.copytree(ROOT / package, tmp_path / package)
    for name in ("setup.py", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    if fails:
        (tmp_path / "mvc/runtime/warmup.py").write_text("import os; os._exit(9)")
    command = [sys.executable, "setup.py", "build_py", "--build-lib", "out"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "not all code was compiled" in done.stderr) == (0, fails)
    code = list(tmp_path.glob("out/mvc/compiled/built/*"))
    assert len(code) == (0 if fails else len(all_functions()))


def test_bounds_checks_are_not_answered_by_built_code(built):
    script = """
import numpy as np
from mvc.graph.csr import _pack_edges
try:
    _pack_edges(np.array([5, 5]), 0, np.zeros(8, np.bool_)[:2])
except IndexError as error:
    print(error)
"""
    assert run_python(script, built, NUMBA_BOUNDSCHECK="1") == "index is out of bounds\n"


def test_a_patch_of_the_compiler_or_of_macos_keeps_the_code(monkeypatch):
    import llvmlite.binding

    before = store._versions()
    assert all(before[0])
    monkeypatch.setattr(llvmlite, "__version__", llvmlite.__version__.rpartition(".")[0] + ".99")
    assert store._versions() == before
    monkeypatch.setattr(llvmlite, "__version__", "0.99.0")
    assert store._versions() != before
    monkeypatch.setattr(llvmlite.binding, "get_process_triple", lambda: "arm64-apple-darwin24.1.0")
    assert store.processor()[0] == "arm64-apple-darwin"
