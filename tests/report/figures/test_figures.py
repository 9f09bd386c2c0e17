from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

import mvc

KINDS = ("overlay", "qrtd", "sqd", "time-to-quality", "time-to-best", "convergence", "profile")
LONG = "networkx.algorithms.approximation:min_weighted_vertex_cover"
TEN = [LONG, "sa[start_temperature=2,end_temperature=0.5]", *(f"number {it}" for it in range(8))]


def label_faults(figure):
    """Name each drawn text that overlaps another, or that leaves the figure."""
    canvas, boxes = FigureCanvasAgg(figure), {}
    draw = Text.draw

    def noting(text, renderer):
        if text.get_visible() and text.get_text().strip():
            boxes[text] = text.get_window_extent(renderer)
        draw(text, renderer)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", noting)
        canvas.draw()
    assert boxes
    page = figure.bbox
    clipped = [
        it for it, box in boxes.items() if not all(page.contains(*at) for at in box.corners())
    ]
    overlapping = [
        pair for pair in combinations(boxes, 2) if boxes[pair[0]].overlaps(boxes[pair[1]])
    ]
    return [it.get_text() for it in clipped] + [
        (a.get_text(), b.get_text()) for a, b in overlapping
    ]


def test_the_check_finds_overlapping_and_clipped_labels():
    figure = Figure(figsize=(2, 4))
    axes = figure.add_subplot(yticks=[], title="a title that is much too wide for its figure")
    axes.set_xticks([0.5, 0.55], ["0.0001", "0.0002"])
    assert label_faults(figure) == [axes.get_title(), ("0.0001", "0.0002")]


@pytest.mark.parametrize(
    ("algorithms", "limit", "size"),
    [(TEN, 600, None), (["edge-deletion", "fastvc", "sa"], 0.004, (5.5, 2.8))],
    ids=["ten with long names", "milliseconds in a given size"],
)
@pytest.mark.slow
def test_no_label_overlaps_or_is_clipped(algorithms, limit, size, invented):
    study = invented(["star2"], algorithms, limit=limit, failing=[(algorithms[1], 1)])
    figures = {kind: study.figure(kind, "star2", size=size) for kind in KINDS}
    assert {kind: label_faults(it) for kind, it in figures.items()} == {kind: [] for kind in KINDS}
    assert all(len(axes.get_xticks()) > 1 for it in figures.values() for axes in it.axes)
    assert size is None or {tuple(it.get_size_inches()) for it in figures.values()} == {size}


def look(line):
    return str(line.get_color()), line.get_linestyle()


def legend(figure):
    (only,) = figure.legends
    return {
        it.get_text(): look(line)
        for it, line in zip(only.get_texts(), only.get_lines(), strict=True)
    }


@pytest.mark.parametrize("kind", ["qrtd", "sqd", "overlay"])
def test_panels_share_their_axes_and_one_legend(kind, invented):
    figure = invented(["g"], "abc").figure(kind, "g")
    assert len(figure.axes) > 2
    assert len({(it.get_xlim(), it.get_ylim(), it.get_xscale()) for it in figure.axes}) == 1
    assert all([*map(look, axes.lines)] == [*legend(figure).values()] for axes in figure.axes)


def test_no_curve_runs_past_the_limit(invented):
    study = invented(["g"], "abcdefgh", limit=0.3)
    assert study.runs["time_to_best"].max() > 0.2
    for kind in ("qrtd", "overlay", "convergence"):
        for axes in study.figure(kind, "g").axes:
            assert max(max(line.get_xdata()) for line in axes.lines) <= axes.get_xlim()[1] <= 0.3


def test_each_algorithm_has_its_own_colour_and_keeps_it(invented):
    study = invented(["g"], "abcdefghijkl")
    styles = legend(study.figure("overlay", "g", qualities=[0]))
    assert len({colour for colour, _ in styles.values()}) == 12
    chosen = study.figure("convergence", "g", algorithms={"Ninth": "i", "First": "a"})
    assert legend(chosen) == {"Ninth": styles["i"], "First": styles["a"]}


def test_a_figure_draws_the_qualities_and_times_that_it_is_given(invented):
    study = invented(["g"], "ab")
    figure = study.figure("qrtd", "g", algorithms=["b"], qualities=[0.002, 0.5])
    assert list(legend(figure)) == ["0.2%", "50%"]
    arrivals = sorted(study.runs.query("algorithm == 'b' and size <= 1002")["time_to_best"])
    expected = np.array([arrivals, [0.25, 0.5]]).T
    assert figure.axes[0].lines[0].get_xydata()[1:-1] == pytest.approx(expected)
    assert list(legend(study.figure("sqd", "g", times=[10, 0.1]))) == ["0.1 s", "10 s"]
    for kind, wish, cause in (
        ("sqd", {"times": [11]}, "past the limit"),
        ("sqd", {"qualities": [0]}, "takes no qualities"),
        ("qrtd", {"qualities": ["1%"]}, "list of numbers"),
        ("qrtd", {"size": 3}, "a width and a height"),
        ("pie", {}, "no figure 'pie'"),
    ):
        with pytest.raises(mvc.InputError, match=cause):
            study.figure(kind, "g", **wish)


def test_a_sweep_plots_the_means_against_the_parameter_that_varies(invented):
    graphs = [f"gnp[n={n},p=0.2,seed={seed}]" for n in (4000, 40, 400) for seed in (1, 2)]
    names = ["ils[k=1]", "ils[k=3]", "ils[k=Infinity]"]
    study = invented([*graphs, "gnp[n=40,p=0.5,seed=1]", "file"], names)
    figure = study.figure("sweep", "gnp[n=40|400|4000,p=0.2]")
    times, errors = (axes.lines[1] for axes in figure.axes)
    means = study.summary.query("algorithm == 'ils[k=3]'")["mean_time_to_best"].to_numpy()
    assert list(times.get_xdata()) == [40, 400, 4000]
    assert times.get_ydata() == pytest.approx(means[:6].reshape(3, 2).mean(1)[[1, 2, 0]])
    assert errors.get_ydata() == pytest.approx([0.25] * 3)
    assert label_faults(figure) == []
    (errors,) = study.figure("sweep", "ils[k=1|3]").axes[1].lines
    assert errors.get_xydata().ravel() == pytest.approx([1, 0, 3, 0.25])
    with pytest.raises(mvc.InputError, match=r"gnp\[n=40,p=0.2\|0.5\] and ils"):
        study.figure("sweep")
