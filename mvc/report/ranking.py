"""Order the algorithms by their errors over all graphs, and score them on each set."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
from scipy import stats

from mvc.report.statistics import Sample

_COLUMNS = (
    "algorithm mean_rank mean_error optima_reached optima_known success_rate mean_time_to_best "
    "graphs runs failed"
)
_SET_COLUMNS = (
    "set algorithm graphs proved mean_reference mean_value mean_error success_rate "
    "mean_time_to_best time_to_solution failed"
)


def scores(samples: dict[str, Sample]) -> dict[str, float]:
    """Return each algorithm's mean error on one graph, where failing is never an advantage.

    A failed run counts as an error of 100%, or as the worst run if that is worse.
    """
    errors = {name: sample.errors_at(math.inf) for name, sample in samples.items()}
    worst = max([1.0, *(it for each in errors.values() for it in each if math.isfinite(it))])
    # Rounded, so that equal means of different numbers of runs tie.
    return {name: round(float(each.clip(max=worst).mean()), 12) for name, each in errors.items()}


def rank_algorithms(samples: dict[str, dict[str, Sample]], known: Collection[str]) -> pd.DataFrame:
    """Return a row for each algorithm with its mean error and rank, the best first.

    Only graphs on which all have run count, if there are any. `known` ones have an optimum.
    """
    names = list(dict.fromkeys(name for each in samples.values() for name in each))
    shared = {graph: each for graph, each in samples.items() if len(each) == len(names)}
    ranks = {
        graph: dict(zip(each, stats.rankdata([*scores(each).values()]), strict=True))
        for graph, each in shared.items()
    }
    rows = []
    for name in names:
        own = {graph: each[name] for graph, each in (shared or samples).items() if name in each}
        answered = [sample for sample in own.values() if sample.values()]
        hits = [own[graph].success_rate() for graph in own if graph in known]
        runs = sum(len(sample.traces) for sample in own.values())
        rows.append(
            (
                name,
                _mean([each[name] for each in ranks.values()]),
                _mean([sample.mean_error() for sample in answered]),
                *(np.count_nonzero(hits), len(hits), _mean(hits)),
                _mean([sample.mean_time_to_best() for sample in answered]),
                *(len(own), runs, runs - sum(len(sample.values()) for sample in answered)),
            )
        )
    frame = pd.DataFrame(rows, columns=_COLUMNS.split())
    return frame.sort_values(["mean_rank", "mean_error"], kind="stable", ignore_index=True)


def score_sets(
    samples: dict[str, dict[str, Sample]], set_of: Mapping[str, str], proved: Collection[str]
) -> pd.DataFrame:
    """Return one row for each set and algorithm, with means over the runs and then over graphs."""
    members: dict[tuple[str, str], list[str]] = defaultdict(list)
    for graph, by_name in samples.items():
        for name in by_name:
            members[set_of[graph], name].append(graph)
    rows = []
    for (data_set, name), graphs in members.items():
        own = [samples[graph][name] for graph in graphs]
        answered = [sample for sample in own if sample.values()]
        rows.append(
            (
                *(data_set, name, len(graphs), _mean([graph in proved for graph in graphs])),
                _mean([sample.optimum for sample in own]),
                _mean([_mean(sample.values()) for sample in answered]),
                _mean([sample.mean_error() for sample in answered]),
                _mean([sample.success_rate() for sample in own]),
                _mean([sample.mean_time_to_best() for sample in answered]),
                float(np.median([it.runs_to_solution() * it.run_seconds for it in own])),
                sum(len(sample.traces) - len(sample.values()) for sample in own),
            )
        )
    return pd.DataFrame(rows, columns=_SET_COLUMNS.split())


def _mean(values: list[float]) -> float:
    return float(np.mean(values)) if values else math.nan
