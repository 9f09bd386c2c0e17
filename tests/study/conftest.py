import networkx as nx
import pytest

from tests.helpers import pace_text


@pytest.fixture(autouse=True)
def confirmations_if_marked(request, monkeypatch):
    """They cost each graph a second, which most tests have no use for."""
    if not request.node.get_closest_marker("confirmations"):
        monkeypatch.setattr("mvc.study.running.run_queue.wanted_confirmations", lambda *_: ())


@pytest.fixture
def graphs(tmp_path):
    """A folder with one graph that reductions solve, and one that needs the ILP."""
    folder = tmp_path / "graphs"
    folder.mkdir()
    (folder / "tree_a.gr").write_text(pace_text(nx.balanced_tree(3, 4)))
    (folder / "dense.gr").write_text(pace_text(nx.gnm_random_graph(40, 200, seed=1)))
    (folder / "README.txt").write_text("not a graph")
    return folder
