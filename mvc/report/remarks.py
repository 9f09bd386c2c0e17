"""What a reader of the ranking should know, though nothing is wrong."""

from collections import defaultdict
from collections.abc import Iterator

from mvc.report.findings import Findings
from mvc.report.rank_tests import runs_needed
from mvc.report.wording import command, counted, listed
from mvc.request.registry import ALGORITHMS

_HARDWARE = {"processor": "{}", "cores": "{} cores", "memory": "{}", "system": "{}"}


def remarks(findings: Findings) -> list[str]:
    sentences = [*_machines(findings), *_too_few(findings)]
    ranking, total = findings.frames.ranking, len(findings.samples)
    if len(ranking) and ranking["mean_rank"].isna().all():
        sentences.append("No graph has runs of every algorithm, so their rows do not compare.")
    elif len(ranking) and (shared := ranking["graphs"].min()) < total:
        sentences.append(
            f"The ranking counts the {shared} of {total} graphs on which all have run."
        )
    used = {it["algorithm"] for versions in findings.descriptions.values() for it in versions}
    sentences += [it.caveat for name, it in ALGORITHMS.items() if name in used and it.caveat]
    if ranking["valid_as_given"].notna().any():
        sentences.append("The errors of an algorithm named `+repair` are those after mvc's repair.")
    if findings.hidden:
        sentences.append(
            f"The store also holds {counted(findings.hidden, 'hidden run')} of other limits, "
            f"versions or graphs; see `{command('report', findings.folder, '--all')}`."
        )
    return sentences


def _machines(findings: Findings) -> Iterator[str]:
    """Yield a remark if the times come from several machines.

    The runs of older releases name their hardware, but not their machine.
    """
    kinds = defaultdict(set)
    for it in findings.environments:
        hardware = (form.format(it[key]) for key, form in _HARDWARE.items() if key in it)
        kinds[", ".join(hardware)].add(it.get("machine"))
    count = sum(len(machines - {None}) or 1 for machines in kinds.values())
    if len(kinds) > 1:
        yield (
            f"The times come from {count} different machines, so they may not compare: "
            f"{listed((f'({kind})' for kind in kinds), 4)}."
        )
    elif count > 1:
        yield f"The times come from {count} different machines, with the same hardware."


def _too_few(findings: Findings) -> Iterator[str]:
    if len(findings.entered) < 2:
        return
    on_graphs, across = findings.frames.comparisons, findings.frames.across_graphs
    samples = [it for each in findings.samples.values() for it in each.values()]
    if len(on_graphs) and on_graphs["too_few"].all():
        needed = runs_needed(len(on_graphs))
        yield f"There are too few runs to name a winner on any graph; that takes {needed} seeds."
    elif all(len(it.traces) < 2 for it in samples):
        yield "With one run each, there are too few runs to name a winner on any graph."
    if len(findings.samples) > 1 and len(across) and across["too_few"].all():
        yield "The errors differ on too few graphs to name a winner across graphs."
