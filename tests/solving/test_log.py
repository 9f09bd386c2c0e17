import logging
import re

import pytest

import mvc
from mvc.runtime.progress import ProofForecast, Status
from tests.helpers import hard_graph, pace_text

LINE = r"[\d.]+ s   best \d+   bound \d+   gap [\d.]+%   [a-z ]+ leads   .*proof in .+"


@pytest.mark.parametrize(
    ("best", "proof_forecast", "rest"),
    [
        (None, ProofForecast(), "best -   bound 90   gap -   no proof in sight"),
        (100, ProofForecast("sat", 7200), "gap 10%   sat leads   proof in about 2 h"),
        (100, ProofForecast("sat", 1e12), "gap 10%   sat leads   no proof in sight"),
        (90, ProofForecast(), "best 90   bound 90   gap 0%   proved"),
    ],
)
def test_a_line_says_how_far_a_proof_is(best, proof_forecast, rest):
    assert str(Status(61.0, best, 90, lambda: proof_forecast)).endswith(rest)


def test_a_redirected_log_gets_a_line_at_intervals(cli, saved, monkeypatch):
    graph = saved(pace_text(hard_graph()), "hard.gr")
    assert cli("solve", graph, "--time-limit", 0.3).err == ""
    monkeypatch.setattr("mvc.runtime.progress.LOG_SECONDS", 0.4)
    lines = cli("solve", graph, "--time-limit", 1.5).err.splitlines()
    assert 1 <= len(lines) <= 5
    assert any(re.fullmatch(LINE, line) for line in lines)


def test_verbose_prints_each_improvement(cli, saved):
    done = cli("solve", saved(pace_text(hard_graph()), "hard.gr"), "--time-limit", 1, "--verbose")
    values = re.findall(r"best (\d+)   bound (\d+)", done.err)[:-1]  # the last sums up
    assert len(values) == len(set(values)) > 1


def test_python_logs_and_tells_where_the_time_went(caplog, monkeypatch):
    monkeypatch.setattr("mvc.runtime.progress.LOG_SECONDS", 0.5)
    with caplog.at_level(logging.DEBUG, "mvc"):
        result = mvc.solve(hard_graph(), time_limit=1.5, threads=1)
    assert {record.levelname for record in caplog.records} == {"INFO", "DEBUG"}
    assert {"local search", "sparse search"} <= result.seconds_by_method.keys()
    assert sum(result.seconds_by_method.values()) == pytest.approx(result.seconds, rel=0.05)
    assert result.to_dict()["seconds_by_method"].keys() == result.seconds_by_method.keys()
