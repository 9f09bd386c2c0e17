"""Cut a kernel into parts or cases that are solved apart, and put their answers together."""

from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from mvc.compiled.arrays import Array, Mask
from mvc.graph import Graph
from mvc.graph.csr import label_components
from mvc.reduce.kernel import ReducedGraph, reduce_graph
from mvc.runtime.run import Run

BATCH_VERTICES = 2048  # enough to hide Python's overhead


class Part(Run):
    """A run on whole components of a kernel, which passes its news on to the original graph's."""

    def __init__(self, graph: Graph, split: "Split", cover: Mask) -> None:
        super().__init__(graph, split.run.budget)
        self.split = split
        self.lock = split.run.lock
        super().promise(graph.weigh(cover), cover)

    @property
    def goal(self) -> int:
        """The weight at which this part's search can stop, given what the others have reached."""
        return max(self.lower, self.split.run.goal - (self.split.upper - self.upper))

    @property
    def cutoff(self) -> int:
        with self.lock:
            return min(self.upper, self.split.run.cutoff - (self.split.lower - self.lower))

    @property
    def done(self) -> bool:
        return self.upper <= self.lower or self.split.run.done

    def promise(self, weight: int, cover: Mask | Callable[[], Mask]) -> None:
        with self.lock:
            if weight < self.upper:
                self.split.upper -= self.upper - weight
                super().promise(weight, cover)
                self.split.run.promise(self.split.upper, self.split.lifted)

    def prove(self, bound: int, method: str, steps: Any = None) -> None:
        with self.lock:
            split, before, earlier_method = self.split, self.lower, self.proved_by
            super().prove(bound, method, steps)
            if self.lower > before:
                split.methods[earlier_method] -= bool(before)
                split.methods[method] += 1
                split.lower += self.lower - before
                split.run.prove(split.lower, "+".join(sorted(+split.methods)), split.steps)


class Split:
    """The parts of a kernel, smallest first, each starting with its share of `cover`.

    Components of fewer than `batch_below` vertices share parts, which spares Python's overhead.
    """

    def __init__(self, run: Run, kernel: ReducedGraph, cover: Mask, batch_below: float = 0) -> None:
        graph = kernel.graph
        self.run, self.kernel = run, kernel
        self.lower = kernel.offset
        self.upper = kernel.offset + graph.weigh(cover)
        self.methods: Counter[str] = Counter()
        self.parts: list[Part] = []
        run.promise(self.upper, lambda: kernel.lift(cover))
        # A certificate's searches count a part's vertices in rising order, which batches would mix.
        self._order, borders = group_components(graph, 0 if run.log else batch_below)
        if len(borders) > 2:
            graph = graph.induced(self._order)
        for first, end in pairwise(borders):
            vertices = self._order[first:end]
            self.parts.append(Part(block(graph, first, end), self, cover[vertices]))
            self.parts[-1].log = run.log and run.log.within(kernel.survivors[vertices])
        self.steps = self._steps()
        # Without weights, structions are no part of the reductions that `kernelize` applies.
        by_structions = kernel.added and run.graph.weights is None
        run.prove(self.lower, "structions" if by_structions else "reductions", self.steps)
        for part in self.parts if kernel.half_is_bound else ():
            part.prove((int(part.graph.csr.weights.sum()) + 1) // 2, "lp")

    def _steps(self) -> Any:
        """Return the reductions' steps and then the parts', if the run has a log with room."""
        if not self.run.log or self.kernel.steps is None:
            return None
        logs, whole = [part.log for part in self.parts if part.log], self.run.log.within()
        others = (entry for log in logs[:-1] for entry in log.as_part())
        # The last part is all that is left.
        return (whole,) if whole.keep((*self.kernel.steps, *others, *logs[-1:])) else None

    def lifted(self) -> Mask:
        cover = np.empty(len(self._order), np.bool_)
        cover[self._order] = np.concatenate([part.cover for part in self.parts])
        return self.kernel.lift(cover)


def on_kernel(method: Callable[[Run], None]) -> Callable[[Run], None]:
    """Make a solver work on the whole kernel of its graph."""

    def reduced(run: Run) -> None:
        kernel = reduce_graph(run.graph, run.budget)
        # A solver must start as it would on any graph, so only a cover from the user is passed on.
        given = kernel.project(run.cover) if run.has_cover else None
        everything = np.ones(kernel.graph.vertex_count, np.bool_)
        for part in Split(run, kernel, everything if given is None else given, np.inf).parts:
            part.has_cover = given is not None
            method(part)

    return reduced


def group_components(graph: Graph, batch_below: float) -> tuple[Array, list[int]]:
    """Return the vertices part by part, and where each part begins and the last one ends."""
    count = graph.vertex_count
    if count == 0 or batch_below == np.inf:
        return np.arange(count), [0, count] if count else []
    labels = label_components(graph.csr)
    sizes = np.bincount(labels)
    rank = np.argsort(np.argsort(sizes, kind="stable"))
    sizes.sort()
    starts = np.cumsum(sizes) - sizes
    begins_batch = np.diff(starts // BATCH_VERTICES, prepend=-1) > 0
    borders = [*starts[begins_batch | (sizes >= batch_below)].tolist(), count]
    order = np.argsort(rank[labels], kind="stable") if len(borders) > 2 else np.arange(count)
    return order, borders


def block(graph: Graph, first: int, end: int) -> Graph:
    """Return the graph on a range of vertices that no edge leaves."""
    if end - first == graph.vertex_count:
        return graph
    offsets = graph.offsets[first : end + 1]
    targets = graph.targets[offsets[0] : offsets[-1]] - np.uint32(first)
    weights = None if graph.weights is None else graph.weights[first:end]
    return Graph(offsets - offsets[0], targets, weights=weights)


class Case(Run):
    """A run on the `free` vertices of a larger one, whose covers omit the `spared` vertices.

    All other vertices are in the cover, and weigh `offset`. Covers are passed on to the larger
    run. Bounds are not, since they hold for this case alone.
    """

    def __init__(self, whole: Run, graph: Graph, free: Array, spared: Array, total: int) -> None:
        """Take the `graph` of the free vertices, and the `total` weight of the larger one."""
        super().__init__(graph, whole.budget)
        self.whole, self.free, self.spared, self.lock = whole, free, spared, whole.lock
        weights = whole.graph.csr.weights
        self.offset = total - int(weights[free].sum() + weights[spared].sum())
        self.target = whole.target - self.offset

    @property
    def cutoff(self) -> int:
        return min(self.upper, self.whole.cutoff - self.offset)

    @property
    def done(self) -> bool:
        return super().done or self.lower >= self.cutoff

    def promise(self, weight: int, cover: Mask | Callable[[], Mask]) -> None:
        super().promise(weight, cover)
        self.whole.promise(self.offset + self.upper, self._widened)

    def _widened(self) -> Mask:
        cover = np.ones(self.whole.graph.vertex_count, np.bool_)
        cover[self.free] = self.cover
        cover[self.spared] = False
        return cover
