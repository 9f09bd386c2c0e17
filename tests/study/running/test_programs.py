"""Users' own programs and functions in a study."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import distributed
import networkx as nx
import psutil
import pytest
from networkx.algorithms import approximation

import mvc
from mvc.jobs import program as commands
from mvc.jobs.program_run import run_program
from mvc.runtime.cores import cpu_quota, usable_cores
from mvc.study.planning.algorithm_specs import parse_programs
from tests.helpers import MVC, all_gone, is_cover, pace_text, wait_for
from tests.study.helpers import LOOPBACK, PATH, QUICK

pytestmark = pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")

# As in PACE: it prints when SIGTERM comes. Its cover is the first end of each uncovered edge.
IN_C = r"""
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
int main(int count, char **words) {
    sigset_t term; int n, m, u, v, size = 0, number;
    sigemptyset(&term); sigaddset(&term, SIGTERM); sigprocmask(SIG_BLOCK, &term, NULL);
    FILE *graph = fopen(words[1], "r");
    if (count != 4 || fscanf(graph, "p td %d %d", &n, &m) != 2) return 1;
    char *in = calloc(n + 1, 1);
    while (fscanf(graph, "%d %d", &u, &v) == 2) if (!in[u] && !in[v]) in[u] = 1, size++;
    fprintf(stderr, "seed %s, limit %s\n", words[2], words[3]);
    sigwait(&term, &number);
    printf("c found one\ns vc %d %d\n", n, size);
    for (u = 1; u <= n; u++) if (in[u]) printf("%d\n", u);
    return 0;
}
"""
# It ignores SIGTERM, and starts a process that leaves its parent and its session.
HANGS = """trap '' TERM
(setsid sh -c 'echo $$ >> "$0"; exec sleep 999' "$1" &)
echo $$ >> "$1"
exec sleep 999
"""
NETWORKX = "networkx.algorithms.approximation:min_weighted_vertex_cover"


def noted_processes(file):
    return [int(pid) for pid in file.read_text().split()] if file.exists() else []


@pytest.mark.parametrize("place", ["locally", "on Dask"])
@pytest.mark.slow
def test_c_a_hang_rubbish_and_networkx_in_one_study(place, tmp_path, saved, monkeypatch, request):
    if not (compiler := shutil.which("cc")):
        pytest.skip("needs a C compiler")
    monkeypatch.chdir(tmp_path)
    subprocess.run([compiler, "-o", "first", saved(IN_C, "first.c")], check=True)
    saved(HANGS, "hangs.sh")
    programs = {
        "c": "./first {graph} {seed} {time_limit}",
        "hangs": "sh hangs.sh pids",
        "rubbish": "echo Segmentation, fault? {seed}",
    }
    scheduler = None
    if place == "on Dask":
        cluster = distributed.LocalCluster(
            n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", **LOOPBACK
        )
        request.addfinalizer(cluster.close)
        scheduler = cluster.scheduler_address
        # Workers need no shared disk: these files are gone before the first run.
        programs = {"vanish": "sh -c 'rm -f first hangs.sh'", **programs}
    town = nx.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
    study = mvc.run_study(
        {"$(touch owned); `touch owned`": town},
        out="out",
        algorithms=[NETWORKX],
        programs=programs,
        scheduler=scheduler,
        **{**QUICK, "seeds": 1, "time_limit": 0.3},
    )
    (graph,), runs = study.optima["graph"], study.runs.set_index("algorithm")
    assert study.cover(graph, "c") == ["a", "b", "c", "d"]
    assert runs.loc["c", ["relative_error", "time_to_best", "late"]].tolist() == [1, 0.3, False]
    assert runs.loc["c", "output"] == "seed 1, limit 0.3"
    assert set(study.cover(graph, NETWORKX)) == approximation.min_weighted_vertex_cover(town)
    assert runs.loc["hangs", "error"].startswith("hung")
    assert runs.loc["rubbish", "error"].startswith("its output")
    assert runs.loc["rubbish", "output"] == "Segmentation, fault? 1"
    assert len(pids := noted_processes(tmp_path / "pids")) == 2
    assert [pid for pid in pids if psutil.pid_exists(pid)] == []
    assert not Path("owned").exists()
    assert Path("first").exists() == (place == "locally")


def test_a_study_that_is_killed_leaves_no_process_and_no_file(tmp_path, saved):
    (scratch := tmp_path / "scratch").mkdir()
    program = f"hangs=sh {saved(HANGS, 'hangs.sh')} {tmp_path / 'pids'}"
    graph = saved(pace_text(nx.path_graph(5)), "path.gr")
    words = ["--out", tmp_path / "out", "--algorithms", "", "--program", program, "--jobs", "1"]
    with subprocess.Popen(
        [*MVC, "study", graph, *words], env={**os.environ, "TMPDIR": str(scratch)}
    ) as study:
        try:
            wait_for(lambda: len(noted_processes(tmp_path / "pids")) == 2 or study.poll())
            processes = psutil.Process(study.pid).children(recursive=True)
        finally:
            study.kill()
    assert set(noted_processes(tmp_path / "pids")) < {each.pid for each in processes}
    assert all_gone(processes)
    assert list(scratch.iterdir()) == []


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="only Linux pins a process")
@pytest.mark.skipif(cpu_quota() < len(usable_cores()), reason="a CPU quota turns pinning off")
def test_a_program_gets_each_seed_and_one_core(tmp_path):
    script = "grep Cpus_allowed_list /proc/self/status >&2; echo {seed} >&2; seq 1 5"
    programs = {"it": ["sh", "-c", script]}
    study = mvc.run_study(PATH, out=tmp_path, algorithms=[], programs=programs, **QUICK)
    printed = [text.split() for text in study.runs.query("algorithm == 'it'")["output"]]
    assert [seed for _, _, seed in printed] == ["1", "2"]
    assert {cores for _, cores, _ in printed} <= set(map(str, os.sched_getaffinity(0)))


def one_run(script, *words, graph=PATH["path"], problem="cover", limit=20, weight=None):
    (spec,) = parse_programs({"it": ["sh", "-c", script, *words]}, limit, None)
    graph = mvc.as_graph(graph, weight=weight)
    return run_program(spec.program, graph, problem, 1, limit, lambda: None)


@pytest.mark.parametrize(
    ("printed", "problem", "size"),
    [
        (r"2\n4\n", "cover", 2),
        (r"2\n2,4\n", "cover", 2),
        (r"2\n2\n4\n", "cover", 2),  # a count, and then the vertices
        (r"2\n3\n4\n", "cover", 3),  # the same shape, but 3 and 4 alone are no cover
        (r"1\n3\n", "independent-set", 2),
        ('{"cover": [1, 3, 5]}', "cover", 3),
    ],
)
def test_every_way_to_print_a_solution(printed, problem, size):
    record = one_run(f"printf '{printed}'", problem=problem)
    assert (record.error, len(record.found.solution)) == (None, size)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("echo 2", "the edge 2 - 3 is not covered"),
        (r"printf '0\n2\n4\n'", "0 is no vertex; they are numbered from 1 to 5"),
        ("true", "its output holds no solution"),
        (r"printf '2\n4\n'; exit 3", "crashed: exit status 3"),
        ("kill -KILL $$", "crashed: Killed"),
        (r"printf '2\n4\n'; echo 300, 2 > {trace}", "its trace says 300 s"),
        (r"printf '2\n4\n'; echo 0, 1 > {trace}", "the trace ends at 1"),
    ],
)
def test_a_wrong_answer_names_its_fault(script, cause):
    assert cause in str(one_run(script).error)


def test_endless_output_is_cut_off(monkeypatch):
    monkeypatch.setattr("mvc.jobs.program_run._MOST_BYTES", 1 << 20)
    assert str(one_run("while :; do printf '%9999s'; done").error) == "it wrote more than 1 MiB"


@pytest.mark.parametrize(
    ("format", "text"),
    [
        ("metis", "3 2 10\n4 2\n9 1 3\n4 2\n"),
        ("dimacs", "p edge 3 2\nn 1 4\nn 2 9\nn 3 4\ne 1 2\ne 2 3\n"),
    ],
)
def test_the_graph_comes_as_asked_and_the_files_count(format, text, tmp_path):
    script = r"""cp {graph:FORMAT} "$0/file"; cat > "$0/input"; echo chatter
        printf '1\n3\n' > {solution}; printf '0, 4\n0.001, 8\n' > {trace}"""
    record = one_run(
        script.replace("FORMAT", format),
        tmp_path,
        graph=nx.path_graph("xyz"),
        weight={"x": 4, "y": 9, "z": 4},
        problem="independent-set",
    )
    assert (tmp_path / "file").read_text() == (tmp_path / "input").read_text() == text
    assert record.found == (["x", "z"], [(0, 4), (0.001, 8)])


def test_a_rebuilt_program_is_a_new_version(cli, saved):
    graph = saved(pace_text(nx.path_graph(5)), "path.gr")
    saved("seq 1 5", "mine.sh")
    first = ("--algorithms", "", "--program", "mine=sh mine.sh", "--seeds", 1, graph)
    assert cli("study", "--out", "out", "--no-figures", *first).status == 0
    saved("echo 2; echo 4", "mine.sh")
    os.chdir("out")  # the command still runs where it was typed
    done = cli("study", "--out", ".", "--no-figures")
    assert "new version, which hides 1 run of mine on path" in done.err
    assert mvc.open_study(".").runs["size"].tolist() == [2, 2]
    assert mvc.open_study(".", all_runs=True).runs["size"].tolist() == [2, 2, 5]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["./solver {graph}"], "given as NAME=COMMAND"),
        (["a=./absent {graph}"], "cannot run ./absent for a: there is no such program"),
        (["a=./path.gr"], "not executable"),
        (["a=cat {grahp}"], "has {grahp}; choose from"),
        (["a=cat {graph:gml}"], "has {graph:gml}; choose from"),
        (["a=cat < {graph}"], "no shell runs it"),
        (["a=cat '{graph}"], "No closing quotation"),
        (["fastvc=cat"], "two algorithms are named fastvc"),
        (["a=cat {graph}", "--weights", "weights.txt"], "PACE's format has no weights"),
    ],
)
def test_a_bad_command_is_refused_before_anything_runs(words, cause, cli, saved):
    saved("1 1\n2 1\n", "weights.txt")
    done = cli("study", saved("p td 2 1\n1 2\n", "path.gr"), "--out", "out", "--program", *words)
    assert (done.status, cause in done.err, Path("out").exists()) == (2, True, False), done.err


def test_a_failure_shows_its_line_and_keeps_its_traceback(cli, saved):
    saved("def solve(graph, run):\n    print('so far')\n    return {}[3]\n", "mine.py")
    graph = saved(pace_text(nx.path_graph(5)), "path.gr")
    words = ("--algorithms", "mine:solve", "--seeds", 1, "--no-figures")
    assert "KeyError: 3 (mine.py, line 3)" in cli("study", graph, "--out", "out", *words).err
    output = mvc.open_study("out").runs["output"].iloc[-1]
    assert output.startswith("so far\nTraceback")
    assert "return {}[3]" in output
    assert "return {}[3]" in Path("out/report.html").read_text()
    assert "(mine.py, line 3)" in cli("solve", graph, "--algorithm", "mine:solve").err
    sys.modules.pop("mvc_user_mine")


def test_only_a_function_without_a_place_for_run_gets_networkx():
    seen = []

    def noted(graph, *others):
        seen.append((type(graph), *map(type, others)))
        return range(5)

    for function in (
        lambda network, weight=None, seed=None: noted(network, weight, seed),
        lambda graph, run=None: noted(graph, run),
        lambda graph, state: noted(graph, state),
        noted,
    ):
        assert is_cover(PATH["path"], mvc.solve(PATH["path"], function).cover)
    assert seen == [(nx.Graph, type(None), int), *[(mvc.Graph, mvc.Run)] * 3]


def test_on_windows_a_backslash_belongs_to_a_path(monkeypatch):
    command = r'"C:\Program Files\solver.exe" -i data\a.gr {graph}'
    monkeypatch.setattr(commands, "os", SimpleNamespace(sep="\\"))
    assert commands._split(command) == [
        r"C:\Program Files\solver.exe",
        "-i",
        r"data\a.gr",
        "{graph}",
    ]
    monkeypatch.setattr(commands, "os", SimpleNamespace(sep="/"))
    assert commands._split(r"./my\ solver '#1'") == ["./my solver", "#1"]


def test_a_program_of_the_course_leaves_its_answer_in_its_folder(cli, saved):
    script = r"""read n m code < "$2"; test "$code" = 0 || exit 9
        name=$(basename "$2" .graph)_$4_$6_$8
        printf '2\n2,4\n' > $name.sol; echo 0.01, 2 > $name.trace"""
    saved(script, "vc.sh")
    program = "old=sh vc.sh -inst {graph:metis} -alg LS1 -time {time_limit} -seed {seed}"
    graph = saved(pace_text(nx.path_graph(5)), "path.gr")
    cli(
        "study",
        graph,
        "--out",
        "out",
        "--algorithms=",
        "--program",
        program,
        "--seeds",
        3,
        "--no-figures",
    )
    runs = mvc.open_study("out").runs.query("algorithm == 'old'")
    assert runs["trace"].map(lambda it: list(map(tuple, it))).tolist() == [[(0.01, 2)]] * 3
    assert sorted(os.listdir()) == ["out", "path.gr", "vc.sh"]
