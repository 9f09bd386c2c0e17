"""A file, a frame and a list of rows go by the same rules."""

import io
import unicodedata
import warnings

import pandas as pd
import pytest

import mvc
from mvc.formats.headers import Sign, header_signs


@pytest.fixture(params=["file", "frame"])
def table(request, saved):
    def make(text, **keywords):
        is_file = request.param == "file"
        return saved(text, "table.csv") if is_file else pd.read_csv(io.StringIO(text), **keywords)

    return make


@pytest.mark.parametrize(
    ("row", "below", "signs"),
    [
        ("source target", "a b", Sign.NAMES_ENDS | Sign.NEW_WORDS),
        ("gene1 gene2", "a b", Sign.PAIRED | Sign.NEW_WORDS),
        ("gene1 gene2", "gene3 gene1", Sign(0)),
        ("sample_id", "a", Sign.NAMES_VERTICES | Sign.NEW_WORDS),
        ("a b score", "c d 0.5", Sign.ABOVE_NUMBERS | Sign.NEW_WORDS),
        ("0 1", "a b", Sign.NUMBERED),
        ("0 1", "2 3", Sign(0)),
    ],
)
def test_the_signs_of_a_header(row, below, signs):
    assert header_signs(row.split(), [below.split()]) == signs


def test_a_matrix_of_yes_and_no(table):
    named = table(",a,b,c\na,no,yes,no\nb,yes,no,yes\nc,no,yes,no\n", index_col=0)
    assert mvc.solve(named).cover == ["b"]
    rows = [["yes" if abs(a - b) == 1 else "no" for b in range(5)] for a in range(5)]
    for source in (table("\n".join(map(",".join, rows)) + "\n", header=None), rows):
        assert mvc.solve(source).cover == [1, 3]


def test_a_row_of_counts_is_never_taken_in_silence(table):
    with pytest.warns(mvc.InputWarning) as caught:
        mvc.as_graph(table("9,4\n1,2\n2,3\n3,4\n4,5\n", header=None))
    assert "may hold the counts, 9 vertices and 4 edges" in str(caught[0].message)


def test_an_unknown_header_is_never_taken_in_silence(table):
    with warnings.catch_warnings(action="error"), pytest.raises(Exception, match="may be a header"):
        mvc.as_graph(table("who,whom\na,b\nb,c\nc,d\nd,e\n", header=None))


def test_two_spellings_are_one_vertex(table):
    text = f"source,target\nSão,b\n{unicodedata.normalize('NFD', 'São')},c\n"
    with pytest.warns(mvc.InputWarning, match="read as one vertex"):
        assert mvc.solve(table(text)).cover == ["São"]


@pytest.mark.parametrize("rows", ["a,0.5,b\nb,0.25,c\n", "1,0.5,2\n2,1,3\n3,1,1\n"])
def test_a_score_between_the_ends(rows, table):
    graph = mvc.as_graph(table(f"user,score,friend\n{rows}"))
    assert (graph.vertex_count, graph.edge_count) == (3, rows.count("\n"))


@pytest.mark.parametrize("name", ["Salt Lake City", "Rio de Janeiro"])
def test_a_name_of_three_words_is_no_remark(name, table):
    assert name in mvc.as_graph(table(f"source,target\na,b\nb,c\n{name},Provo\n")).labels
