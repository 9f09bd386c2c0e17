"""Run one method against a known optimum. Each check yields what it has really seen happen."""

import collections
import sys
import threading
import time
from functools import partial
from types import SimpleNamespace
from unittest import mock

import numpy as np

from exact import maxsat, theta
from exact.bnb.searches import DenseSearch, SparseSearch
from exact.branch_and_cut import tree as lp_tree
from exact.branch_and_cut.implications import implications
from exact.branch_and_cut.search import BranchAndCut
from exact.clique_cover import cover_edges
from exact.clique_partition import improve_partition
from exact.portfolio import members, table_members
from exact.search.scheduler import Scheduler
from exact.symmetry.search import OrbitalSearch
from exact.treewidth.annealing import anneal
from exact.treewidth.decomposition import decompose
from exact.treewidth.least_fill import order_by_least_fill, random_ties
from exact.treewidth.planning import WIDEST, Candidate, Growth
from exact.treewidth.program import TableRun
from exact.treewidth.solver import solve_by_tables
from exact.treewidth.states import TooLargeError
from exact.treewidth.sweep import random_direction
from exact.workers.ilp_runner import model_of
from heuristics.parts.partition import quick_partition
from heuristics.start import split_kernel
from mvc.compiled.rng import new_rng
from mvc.graph.check import find_uncovered
from mvc.runtime.budget import Budget, Pacer
from mvc.runtime.run import Run
from mvc.runtime.tasks import finish, run_tasks

LARGEST_TABLE = 1 << 14


def fresh_run(graph, seed, steps=None, threads=1):
    run = Run(graph, Budget(max_steps=steps, seed=seed, threads=threads))
    run.improve(np.ones(graph.vertex_count, np.bool_))
    return run


def is_closed(run, optimum):
    """Whether the run has a proof. Its cover and bound must be right in any case."""
    assert not find_uncovered(run.graph, run.cover)
    assert run.lower <= optimum <= run.graph.weigh(run.cover) <= run.upper
    return run.lower == run.upper


def in_this_process(graph, function, *arguments):
    """Call what a worker would. Return the weights of its covers, and its bounds."""
    covers, bounds = [], []

    def found(spared):
        cover = np.ones(graph.vertex_count, np.bool_)
        cover[list(spared)] = False
        assert not find_uncovered(graph, cover)
        covers.append(graph.weigh(cover))

    channel = SimpleNamespace(found=found, proved=bounds.append, searched=lambda **_: None)
    function(channel, *arguments)
    return covers, bounds


def check_workers(graph, optimum, is_dense):
    """Each bound is one that a worker could be stopped at."""
    model = model_of(graph)
    if not is_dense:
        covers, bounds = in_this_process(
            graph, maxsat.solve, model, quick_partition(graph).cliques()
        )
        assert min(covers) == max(bounds) == optimum
        yield "maxsat"
    if graph.vertex_count <= 60:
        with mock.patch.object(theta, "_MOST_STEPS", 80):
            bound = max(in_this_process(graph, theta.solve, model)[1], default=0)
        assert bound <= optimum
        yield "theta's proof" if bound == optimum else "theta's bound"


def _layout(graph, seed):
    random = np.random.default_rng(seed)
    if seed % 3:
        order = finish(order_by_least_fill(graph, random_ties(graph, random), WIDEST))
    else:
        order = np.argsort(random_direction(graph, random)).astype(np.uint32)
    tree = None if order is None else decompose(graph, order, WIDEST)
    if tree and seed % 2:
        finish(anneal(tree, 50, new_rng(seed)))
    return tree and Candidate(graph, tree)


def _run_program(layout, is_full, most_states, optimum, branching):
    """Return the program if it ended. One that is too large must have claimed nothing."""
    run, program = fresh_run(layout.graph, 0), TableRun(layout, Growth(1.0), most_states)
    program.is_full = is_full
    if branching:
        program.branch_until_it_fits()
    if len(program.branched) > 4 or (is_full and not program.fits()):
        return None
    try:
        with mock.patch("exact.treewidth.pruned_tables._WORTH_SWAPS", 4):
            finish(program.slices(run))
    except TooLargeError:
        assert not is_closed(run, optimum) or optimum == 0
        return None
    assert is_closed(run, optimum)
    return program


def check_tables(graph, optimum, seed):
    if not (layout := _layout(graph, seed)):
        return
    width = int(layout.tree.widths.max())
    if program := _run_program(layout, False, LARGEST_TABLE, optimum, False):
        yield "pruned tables" if width < 64 else "tables of two words"
        if program._pruned.swaps_made:
            yield "tables with swaps"
        largest = int(program.largest_so_far())
        if seed % 5 == 0 and _run_program(layout, False, largest, optimum, False):
            yield "table at its cap"
            _run_program(layout, False, largest // 2, optimum, False)
        program = seed % 4 == 1 and _run_program(layout, False, largest, optimum, True)
        if program and program.branched:
            yield "pruned tables that branch"
    if width <= 18:
        assert _run_program(layout, True, 1 << 18, optimum, False)
        yield "full tables" if width <= 8 else "full tables of many blocks"
        program = width > 4 and _run_program(layout, True, 1 << width - 4, optimum, True)
        if program and program.branched:
            yield "full tables that branch"


def _search(kind, lanes, run):
    """Pieces take turns of a few nodes, so that they hand work over at every depth."""
    search = kind(run)
    search.idle_workers = lanes - 1
    with mock.patch("mvc.runtime.budget._SLICE_SECONDS", 3e-5):
        yield from search


def _unfolded(run):
    with mock.patch("exact.tuning.DENSER", 0):
        yield from table_members.eliminate_unfolded(split_kernel(run))


def check_members(graph, optimum, seed, is_dense, is_narrow):
    """Whole, and cut short."""
    methods = {
        "partition": lambda run: improve_partition(run, 10),
        "sparse": partial(_search, SparseSearch, 1 + seed % 3),
    }
    if is_dense or graph.vertex_count <= 70:
        methods["dense"] = partial(_search, DenseSearch, 1 + seed % 3)
    if is_narrow:
        methods["struction"] = table_members.eliminate
        methods["planned tables"] = partial(solve_by_tables, most_states=1 << 10 + seed % 8)
        methods["unfolded tables"] = _unfolded
    for name, method in methods.items():
        for steps in (seed % 40, None):
            run = fresh_run(graph, seed, steps)
            collections.deque(method(run), 0)
            closed = is_closed(run, optimum)
        assert closed or name in ("partition", "planned tables", "unfolded tables"), name
        if closed:
            yield name


def check_branch_and_cut(graph, optimum, seed):
    """Its bound is held against the optimum after every step. Large trees are cut short."""
    run = fresh_run(graph, seed, 150)
    search = BranchAndCut(run)
    search.idle_workers = seed % 5 == 0
    with (
        mock.patch.object(lp_tree, "WORK_PER_SLICE", 30_000),
        mock.patch.object(lp_tree, "_ROOT_STALLS", seed % 3),
        mock.patch.object(lp_tree, "_MOST_OPEN_BYTES", 3000 if seed % 2 else 10**9),
    ):
        for _ in search:
            is_closed(run, optimum)
    if is_closed(run, optimum) and (trees := search.trees):
        pool = trees[0].relaxation.pool
        yield "LP with branches" if trees[0].branches else "LP at the root"
        if pool.derivation_starts[pool.count]:
            yield "LP with cuts"


def orbital_search(run):
    return OrbitalSearch(run, members.enter_for_case)


def check_symmetry(graph, optimum, seed):
    """With no other source of covers, whole and cut short. Small cases are split too."""
    with mock.patch.multiple("exact.tuning", CASE_NODES=0, CASE_FORECAST=0, LEAST_ROOT_SPLIT=0.01):
        for steps in (seed % 60, 10**9):
            run = fresh_run(graph, seed, steps)
            with mock.patch("exact.bnb.solver._FIRST_NODES", 1 + seed % 3 * 20):
                for _ in orbital_search(run):
                    is_closed(run, optimum)
    if is_closed(run, optimum):
        yield "symmetry"


def check_implications(graph, optimum, seed):
    """The first report rests on the LP's clauses. Each bound is one that it could be stopped at."""
    implied = finish(implications(graph, cover_edges(graph), seed))
    arguments = model_of(graph), quick_partition(graph).cliques(), *implied
    with mock.patch.object(maxsat, "solve"):
        covers, bounds = in_this_process(graph, maxsat.solve_with_implications, *arguments)
    assert max([implied.bound, *bounds]) <= optimum
    if bounds == [optimum]:
        yield "priced clauses that refute"
    if covers == [implied.bound]:
        yield "priced clauses that find"


def check_threads(graph, optimum, seed, kind):
    """Two real threads share a tree, with no other source of covers to hide a lost piece.

    Each sleeps in the middle of its turns, so that they overlap even on one core.
    """
    run, workers = fresh_run(graph, seed, threads=2), set()

    class Watched(kind):
        def advance(self, piece):
            time.sleep(1e-4)
            self.pacer = partial(Pacer(run.budget), at_most=3 + self.steps // 20)
            self.pacer.quota = 16
            steps, covers = super().advance(piece)
            workers.update([threading.get_ident()] * bool(steps))
            return steps, covers

    scheduler = Scheduler(run)
    scheduler.enter(Watched(run))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with mock.patch("exact.tuning.FIRST_LOOK", 0):
            run_tasks(run, scheduler.tasks(0.5))
    finally:
        sys.setswitchinterval(interval)
    assert is_closed(run, optimum)
    if len(workers) == 2:
        yield "second thread"
