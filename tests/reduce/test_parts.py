import networkx as nx
import numpy as np

import mvc
from mvc.reduce.kernel import reduce_graph
from mvc.reduce.parts import Split
from mvc.runtime.budget import Budget
from mvc.runtime.run import Run


def test_a_part_must_beat_what_the_others_bounds_leave_of_the_best_cover():
    graph = mvc.as_graph(nx.disjoint_union_all([nx.petersen_graph()] * 2))
    run = Run(graph, Budget())
    run.offer([it for it in range(20) if it % 10 not in (0, 2, 8, 9)])  # 6 of each
    first, second = Split(run, reduce_graph(graph, run.budget), np.ones(20, np.bool_)).parts
    first.prove(5, "test")
    second.prove(6, "test")
    assert (first.cutoff, second.cutoff) == (12 - 6, 12 - 5)
