"""The runs that test a proved optimum with none of our reductions: a certificate, a plain ILP."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from mvc.report.page import file_name, write_file
from mvc.study.planning.algorithm_specs import AlgorithmSpec, parse_spec
from mvc.study.planning.plan import CERTIFICATE, PLAIN_ILP, Settings
from mvc.study.record import Record


def wanted_confirmations(
    proof: Record, records: Sequence[Record], settings: Settings, folder: Path
) -> Iterator[AlgorithmSpec]:
    """Yield those that have yet to succeed, and have not been tried under the present limits."""
    specs, tried = [], {it.entrant for it in records}
    ilp_was_idle = proof.algorithm == "ilp" and "ilp" not in (proof.method or "")
    if ilp_was_idle and not any(it.status == "optimal" for it in plain_ilp_runs(records)):
        name = f"{PLAIN_ILP}[backend={settings.backend}]"
        specs.append(parse_spec(name, settings.time_limit, None))
    checked = [it for it in records if it.algorithm == CERTIFICATE and it.status == "checked"]
    if settings.certificates and not any((folder / it.evidence["file"]).exists() for it in checked):
        like = parse_spec("auto", settings.exact_time_limit, None)
        specs.append(replace(like, name=CERTIFICATE, algorithm=CERTIFICATE))
        tried -= {it.entrant for it in checked}  # their files are lost
    yield from (spec for spec in specs if spec.key not in tried)


def plain_ilp_runs(records: Sequence[Record]) -> list[Record]:
    return [it for it in records if it.algorithm == PLAIN_ILP and not it.description["reduce"]]


def keep_certificate(record: Record, graph: str, folder: Path) -> None:
    """It comes inside the record, since a worker may have no access to the study's folder."""
    if content := record.evidence.pop("content", None):
        name = f"certificates/{file_name(graph)}-{record.graph_hash[:8]}.cert.gz"
        write_file(folder / name, content)
        record.evidence["file"] = name


def certificate_of(records: Sequence[Record]) -> tuple[str, str | None]:
    """Return what became of a graph's certificate, and its file."""
    runs = {it.status: it for it in records if it.algorithm == CERTIFICATE}
    for state in ("rejected", "checked", "too large", "out of time", "failed"):
        if state in runs:
            return state, runs[state].evidence.get("file")
    return "not run", None
