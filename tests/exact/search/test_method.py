import networkx as nx

import mvc
from exact.search.method import BoundTrend
from exact.tuning import FARTHEST
from tests.exact import checks


def test_a_bound_is_judged_by_its_pace():
    def work_left(bounds, best_bound):
        run = checks.fresh_run(mvc.as_graph(nx.path_graph(100)), seed=0)
        run.prove(best_bound, "another")
        trend = BoundTrend(run, nearest=2)
        return [trend.forecast(2.0**turn, it) for turn, it in enumerate(bounds)][-1].work_left

    assert work_left([20, 50, 80, 95], 95) < 4
    assert work_left([50, 50, 50, 50], 50) == FARTHEST
    assert work_left([50, 50, 50, 50], 70) > FARTHEST
