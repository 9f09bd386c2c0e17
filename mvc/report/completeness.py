"""Whether a study can be trusted as it stands, and if not, what it lacks."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from mvc.report.findings import Findings
from mvc.report.proofs import cross_checks, sources
from mvc.report.table import percent, share, shown
from mvc.report.wording import command, counted, listed

_MOST_CLAUSES = 5
_FAIR_SHARE = 0.7  # of a core; two runs on one core get a half, and an idle machine gives 0.95
_TELLING_SECONDS = 1.0  # in all; shorter runs are mostly waiting for their start


@dataclass(frozen=True)
class Completeness:
    """The verdict on a study that stands at the top of its report.

    `complete` means that every planned run was made in time, and every optimum is proved. The
    report has all `sentences`. In the `brief` ones, who confirmed what takes a single line.
    """

    level: Literal["complete", "incomplete", "disputed"]
    headline: str
    sentences: list[str]
    brief: list[str]


def judge(findings: Findings) -> Completeness:
    gaps = [*_unmade(findings), *_faulty(findings), *_wrong_entries(findings), *_unproved(findings)]
    if faults := findings.frames.disagreements:
        headline = f"THE CROSS-CHECK FAILED. {_some(faults, 1)}."
        sentences = [f"THE CROSS-CHECK FAILED. {_some(faults)}", *gaps]
        return Completeness("disputed", headline, sentences, sentences)
    news = [*_beaten(findings), *gaps, *_short_of_cpu(findings)]
    return Completeness(
        "incomplete" if gaps else "complete",
        _headline(findings),
        [*news, _agreement(findings)],
        [*news, f"{_proved(findings)} No solver contradicts another."],
    )


def _proved(findings: Findings) -> str:
    optima = findings.frames.optima
    proved, confirmed = (optima["status"] == "optimal").sum(), optima["confirmed_by"].notna().sum()
    return (
        f"{proved} of {len(optima)} optima are proved, {confirmed} with independent confirmation."
    )


def _short_of_cpu(findings: Findings) -> list[str]:
    """Say if some algorithms' runs had much less than a core, as on a busy machine."""
    runs = findings.frames.runs.dropna(subset=["seconds", "cpu_seconds"])
    totals = runs.groupby("algorithm")[["seconds", "cpu_seconds"]].sum().astype(float)
    is_short = totals["cpu_seconds"] < _FAIR_SHARE * totals["seconds"]
    short = totals[is_short & (totals["seconds"] >= _TELLING_SECONDS)]
    if not len(short):
        return []
    part = share(short["cpu_seconds"].sum() / short["seconds"].sum())
    cause = f"The runs of {listed(short.index)} had only {part} of a core"
    return [f"{cause}, so their times and errors may be too high; was the machine busy?"]


def _headline(findings: Findings) -> str:
    """Say in a line or two what is proved, who leads, and what is amiss."""
    runs, ranking, text = findings.frames.runs, findings.frames.ranking, _proved(findings)
    scored = ranking[(ranking["algorithm"] != "bnb") & ranking["mean_rank"].notna()]
    if len(scored) > 1:
        first = scored[scored["mean_rank"] == scored["mean_rank"].min()]
        errors = listed(map(percent, first["mean_error"]))
        others = " Apart from the cross-check," if len(scored) < len(ranking) else " Of all,"
        verb = "ranks" if len(first) == 1 else "rank"
        text += f"{others} {listed(first['algorithm'], 3)} {verb} first"
        text += "." if findings.has_several_sets else f", with a mean error of {errors}."
    faults = {
        "missing": sum(findings.missing.values()),
        "failed": (runs["status"] == "failed").sum(),
        "late": runs["late"].sum(),
    }
    if amiss := [f"{count} {word}" for word, count in faults.items() if count]:
        text += f" Runs: {listed(amiss)}."
    text += " Some runs are those of an earlier mvc." if findings.earlier else ""
    text += " Runs had much less than a core." if _short_of_cpu(findings) else ""
    text += " A best known value is wrong." if _wrong_entries(findings) else ""
    return text + (" A run beats your best known value." if _beaten(findings) else "")


def _agreement(findings: Findings) -> str:
    optima = findings.frames.optima
    proved, independent = (optima["status"] == "optimal").sum(), optima["confirmed_by"].notna()
    checked = (optima["certificate"] == "checked").sum()
    text = f"{proved} of {len(optima)} optima are proved"
    text += f", {checked} with a checked certificate." if checked else "."
    exact = findings.frames.exact
    parts = [text, sources(optima, exact), cross_checks(exact)]
    if len(exact) > len(optima) or len(findings.frames.runs):
        parts.append("No solver contradicts another.")
    parts.append(f"Independent checks confirm {independent.sum()}.")
    known = optima["graph"][optima["published"].notna() & optima["size"].notna()]
    kinds = Counter("planted" if graph in findings.origins else "published" for graph in known)
    for kind, count in kinds.items():
        one = f"The {kind} optimum fits too."
        parts.append(f"All {count} {kind} optima fit too." if count > 1 else one)
    return " ".join(filter(None, parts))


def _beaten(findings: Findings) -> list[str]:
    records = [
        f"on {graph}, {it.winner[0]} found {shown(it.winner[1])} against your {shown(it.value)}"
        for graph, it in findings.best_known.items()
        if it.winner
    ]
    return [f"BETTER THAN YOUR BEST KNOWN: {_some(records)}."] if records else []


def _wrong_entries(findings: Findings) -> list[str]:
    wrong = [
        f"{shown(it.value)} for {graph} breaks {it.refuted}"
        for graph, it in findings.best_known.items()
        if it.refuted
    ]
    return [f"Wrong entry in your best known values, not used: {_some(wrong)}."] if wrong else []


def _some(clauses: list[str], most: int = _MOST_CLAUSES) -> str:
    more = len(clauses) - most
    return "; ".join(clauses[:most]) + (f"; and {more} more" if more > 0 else "")


def _unmade(findings: Findings) -> list[str]:
    sentences = []
    if missing := sum(findings.missing.values()):
        total = missing + len(findings.frames.runs)
        places = list(findings.missing)
        sentences.append(
            f"The study is not finished: it lacks {missing} of {total} runs, of {_where(places)}. "
            f"To resume it, {_resume(findings, (graph for graph, _ in places))}."
        )
    if places := findings.earlier:
        sentences.append(
            f"The runs of {_where(places)} are those of an earlier version of mvc. "
            "To make an algorithm's again, add `--rerun NAME` as you "
            f"{_resume(findings, (graph for graph, _ in places))}."
        )
    return sentences


def _where(places: list[tuple[str, str]]) -> str:
    graphs, algorithms = zip(*places, strict=True)
    return f"{listed(algorithms)} on {listed(graphs)}"


def _resume(findings: Findings, graphs: Iterable[str]) -> str:
    text = f"run `{command('study', '--out', findings.folder)}`"
    uncopied = [graph for graph in graphs if graph in findings.uncopied]
    return f"{text} with the files of {listed(uncopied)}" if uncopied else text


def _faulty(findings: Findings) -> list[str]:
    runs, sentences = findings.frames.runs, []
    if len(failed := runs[runs["status"] == "failed"]):
        retry = command("study", "--out", findings.folder, "--retry-failed")
        sentences.append(
            f"{len(failed)} of {len(runs)} runs failed: {_by_algorithm(failed)}. "
            f"`{retry}` repeats them."
        )
    if len(late := runs[runs["late"]]):
        sentences.append(
            f"{counted(len(late), 'run')} ended late: {_by_algorithm(late)}. "
            "Only what they had found within the limit is scored."
        )
    return sentences


def _by_algorithm(runs: pd.DataFrame) -> str:
    return listed(f"{count} of {name}" for name, count in runs["algorithm"].value_counts().items())


def _unproved(findings: Findings) -> list[str]:
    stand_ins = {
        "published": "the published optimum, which was not proved here",
        "planted": "the planted optimum, which no solver has proved",
        "best-known": "your best known values, which are not proved",
        "best": f"the best {findings.noun} found, so the true errors may be larger",
    }
    sentences, unproved = [], []
    for kind, words in stand_ins.items():
        if graphs := [it for it in findings.measured_against(kind) if findings.is_drawable(it)]:
            sentences.append(f"On {listed(graphs)}, errors are measured against {words}.")
            unproved += graphs
    rounded = _solved_as_rounded(findings)
    if inexact := [graph for graph in unproved if graph in rounded]:
        sentences.append(f"The weights of {listed(inexact)} have too many digits for a proof.")
    if unproved := [graph for graph in unproved if graph not in rounded]:
        sentences.append(
            f"To try again for a proof, {_resume(findings, unproved)}, "
            "and give a longer `--exact-time-limit`."
        )
    return sentences


def _solved_as_rounded(findings: Findings) -> set[str]:
    """Return the graphs on which `auto` ended early without a proof, as only rounding makes it."""
    runs = findings.frames.exact
    early = (runs["status"] == "feasible") & (runs["seconds"] < runs["time_limit"] / 2)
    return set(runs["graph"][early & (runs["solver"] == "auto")]) if findings.weighted else set()
