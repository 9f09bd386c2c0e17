"""Edge indices and tensors. The stand-in has just the methods of PyTorch's that mvc may use."""

from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import mvc


class Tensor:
    def __init__(self, values):
        self._values = np.array(values)
        self.shape, self.ndim = self._values.shape, self._values.ndim
        self.tolist, self.item = self._values.tolist, self._values.item

    def detach(self):
        return SimpleNamespace(cpu=lambda: SimpleNamespace(numpy=lambda: self._values))

    def __iter__(self):
        return map(Tensor, self._values)


TAILS, HEADS = [0, 1, 3], [1, 2, 2]


@pytest.mark.parametrize(
    "source",
    [
        Tensor([TAILS, HEADS]),
        (Tensor(TAILS), Tensor(HEADS)),
        (np.array(TAILS * 2), np.array(HEADS * 2)),
        list(zip(Tensor(TAILS), Tensor(HEADS), strict=True)),
        SimpleNamespace(edge_index=Tensor([TAILS, HEADS]), num_nodes=4),
        {"edge_index": np.array([TAILS, HEADS]), "num_nodes": np.array(4)},
    ],
)
def test_each_form_is_the_path(source):
    assert mvc.as_graph(source).edges() == [(0, 1), (1, 2), (2, 3)]
    assert mvc.solve(source, weight=Tensor([[1], [5], [1], [5]])).cover == [0, 2]


def test_a_data_counts_its_vertices_and_has_attributes():
    data = SimpleNamespace(
        edge_index=Tensor([[0, 1], [1, 2]]),
        num_nodes=4,
        x=Tensor([[1], [5], [1], [1]]),
        edge_weight=Tensor([0.1, 0.9]),
    )
    assert mvc.maximum_independent_set(data).solution == [0, 2, 3]
    assert mvc.maximum_independent_set(data, weight="x").solution == [1, 3]
    assert mvc.as_graph(data, where="value > 0.5").edges() == [(1, 2)]


def test_an_edge_index_warns_only_of_what_changes_the_answer():
    looped, gapped = (
        np.array([[0, 1, 0, 1, 2], [1, 2, 0, 1, 2]]),
        np.array([[0, 1, 3, 4], [1, 0, 4, 3]]),
    )
    with pytest.warns(mvc.InputWarning, match="ignore_loops"):
        assert mvc.solve(looped).size == 3
    assert (mvc.solve(looped, ignore_loops=True).size, mvc.maximum_clique(looped).size) == (1, 2)
    with pytest.warns(mvc.InputWarning, match="vertices="):
        assert mvc.maximum_independent_set(gapped).size == 2
    assert mvc.maximum_independent_set(gapped, vertices=range(5)).size == 3
    assert mvc.solve(gapped).size == 2


@pytest.mark.parametrize("kind", [iter, set, nx.Graph, dict])
def test_tensors_that_hold_one_number_are_one_vertex(kind):
    pairs = zip(Tensor([0, 1, 1, 2, 3]), Tensor([1, 0, 2, 3, 4]), strict=True)
    source = {tail: [head] for tail, head in pairs} if kind is dict else kind(pairs)
    assert mvc.solve(source).cover in ([1, 3], [3, 1])


def test_conditions_vertices_weights_and_answers_may_be_tensors():
    path = [(0, 1), (1, 2)]
    assert mvc.solve(path, include=Tensor([0]), exclude=set(Tensor([1]))).cover == [0, 2]
    assert mvc.as_graph(path, vertices=Tensor(range(4))).labels == (0, 1, 2, 3)
    assert mvc.solve(path, weight=dict(zip(Tensor([0, 1, 2]), [1, 5, 1], strict=True))).weight == 2
    assert mvc.verify(path, set(Tensor([1])))


def test_a_saved_edge_index_keeps_its_vertices_without_edges(tmp_path):
    np.savez(tmp_path / "a.npz", edge_index=[TAILS, HEADS], num_nodes=6)
    for source in (tmp_path / "a.npz", np.load(tmp_path / "a.npz")):
        assert mvc.maximum_independent_set(source).size == 4
