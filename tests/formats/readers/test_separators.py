import pytest

import mvc


def edges_of(graph):
    return sorted(map(sorted, graph.to_networkx().edges))


@pytest.mark.parametrize("between", [" ", ",", ", ", ";"])
def test_neighbours_after_a_colon_with_any_separator(between, saved):
    text = "a: b|c\nb: a|c\nc: a|b|d\nd: c\n".replace("|", between)
    assert edges_of(mvc.read(saved(text))) == [["a", "b"], ["a", "c"], ["b", "c"], ["c", "d"]]


def test_sizes_in_a_comment_and_again_in_their_row_make_no_loop(saved):
    text = "%%MatrixMarket matrix coordinate pattern symmetric\n% 3 3 2\n3 3 2\n2 1\n3 2\n"
    assert edges_of(mvc.read(saved(text, "graph.mtx"))) == [[1, 2], [2, 3]]
