"""Whether a study can be trusted as it stands, and if not, what it lacks."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from mvc.registry import ALGORITHMS
from mvc.report.findings import Findings
from mvc.report.wording import command, counted, listed

_MOST_DISAGREEMENTS = 5


@dataclass(frozen=True)
class Completeness:
    """`complete` means that every planned run was made in time, and every optimum is proved."""

    level: Literal["complete", "incomplete", "disputed"]
    sentences: list[str]


def judge(findings: Findings) -> Completeness:
    gaps = [*_unmade(findings), *_faulty(findings), *_unproved(findings)]
    if faults := findings.frames.disagreements:
        more = len(faults) - _MOST_DISAGREEMENTS
        text = "; ".join(faults[:_MOST_DISAGREEMENTS]) + (f"; and {more} more" if more > 0 else "")
        return Completeness("disputed", [f"THE CROSS-CHECK FAILED. {text}", *gaps])
    return Completeness("incomplete" if gaps else "complete", [*gaps, _agreement(findings)])


def _agreement(findings: Findings) -> str:
    optima = findings.frames.optima
    proved, independent = (optima["status"] == "optimal").sum(), optima["confirmed_by"].notna()
    checked = (optima["certificate"] == "checked").sum()
    text = f"{proved} of {len(optima)} optima are proved"
    text += f", {checked} with a checked certificate." if checked else "."
    text += f" No solver contradicts another. Independent checks confirm {independent.sum()}."
    others = optima["cross_check"][~independent]
    if shared := (others == "confirmed").sum():
        text += f" Branch and bound, which shares our reductions, confirms {shared} more."
    if consistent := (others == "consistent").sum():
        text += f" The bounds of branch and bound fit {consistent} more."
    if published := (optima["published"].notna() & optima["size"].notna()).sum():
        text += f" All {published} published optima fit too."
    return text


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
            f"To make them again, {_resume(findings, (graph for graph, _ in places))}."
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
        "best": f"the best {findings.noun} found, so the true errors may be larger",
    }
    sentences, unproved = [], []
    for kind, words in stand_ins.items():
        if graphs := [it for it in findings.measured_against(kind) if findings.is_drawable(it)]:
            sentences.append(f"On {listed(graphs)}, errors are measured against {words}.")
            unproved += graphs
    if unproved:
        sentences.append(
            f"To try again for a proof, {_resume(findings, unproved)}, "
            "and give a longer `--exact-time-limit`."
        )
    return sentences


def remarks(findings: Findings) -> list[str]:
    """What a reader of the ranking should know, though nothing is wrong."""
    sentences = []
    ranking, total = findings.frames.ranking, len(findings.samples)
    if len(ranking) and ranking["mean_rank"].isna().all():
        sentences.append("No graph has runs of every algorithm, so their rows do not compare.")
    elif len(ranking) and (shared := ranking["graphs"].min()) < total:
        sentences.append(
            f"The ranking counts the {shared} of {total} graphs on which all have run."
        )
    used = {it["algorithm"] for versions in findings.descriptions.values() for it in versions}
    sentences += [it.caveat for name, it in ALGORITHMS.items() if name in used and it.caveat]
    if findings.hidden:
        sentences.append(
            f"The store also holds {counted(findings.hidden, 'hidden run')} of other limits, "
            f"versions or graphs; see `{command('report', findings.folder, '--all')}`."
        )
    return sentences
