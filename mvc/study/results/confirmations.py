"""The exact runs beside a proof: the plain ILP, more back ends, branch and cut, a certificate."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from mvc.formats.text.packing import file_name
from mvc.report.page import write_file
from mvc.study.planning.algorithm_specs import AlgorithmSpec, key_today, parse_spec
from mvc.study.planning.plan import CERTIFICATE, OWN_SEARCH, PLAIN_ILP, Settings
from mvc.study.record import Record

# A back end takes half a second to start, so a shorter run would say nothing of the plain ILP.
_LEAST_PLAIN_SECONDS = 2.0


def wanted_confirmations(
    is_proved: bool, records: Sequence[Record], settings: Settings, folder: Path
) -> Iterator[AlgorithmSpec]:
    """Yield the checks of an optimum that have not succeeded, nor run under these limits."""
    specs, tried = [], {key_today(it.description) for it in records}
    # A lone back end has had its turn as the prover.
    compared = settings.backends if len(settings.backends) > 1 else []
    plain_limit = max(settings.time_limit, min(_LEAST_PLAIN_SECONDS, settings.exact_time_limit))
    for solver, limit, backends in (
        ("ilp", settings.exact_time_limit, compared),
        (PLAIN_ILP, plain_limit, settings.backends if settings.cross_checks else []),
    ):
        runs = unreduced_runs(records, solver) if solver == PLAIN_ILP else records
        done = {backend_of(it) for it in runs if it.algorithm == solver and _is_final(it, limit)}
        names = (f"{solver}[backend={it}]" for it in backends if it not in done)
        specs += [parse_spec(name, limit, None) for name in names]
    searched = unreduced_runs(records, OWN_SEARCH)
    is_searched = any(_is_final(it, settings.exact_time_limit) for it in searched)
    if is_proved and settings.cross_checks and not is_searched:
        specs.append(parse_spec(OWN_SEARCH, settings.exact_time_limit, None))
    checked = [it for it in records if it.algorithm == CERTIFICATE and it.status == "checked"]
    kept = any((folder / it.evidence["file"]).exists() for it in checked)
    if is_proved and settings.certificates and not kept:
        like = parse_spec("auto", settings.exact_time_limit, None)
        specs.append(replace(like, name=CERTIFICATE, algorithm=CERTIFICATE))
        tried -= {key_today(it.description) for it in checked}  # their files are lost
    yield from (spec for spec in specs if spec.key not in tried)


def _is_final(record: Record, limit: float) -> bool:
    had_its_time = record.time_limit >= limit and record.description["max_steps"] is None
    return record.status == "optimal" or (had_its_time and not record.error)


def backend_of(record: Record) -> str | None:
    backend: str | None = record.description.get("parameters", {}).get("backend")
    return backend


def unreduced_runs(records: Sequence[Record], algorithm: str) -> list[Record]:
    """Return an algorithm's runs on the graph as given."""
    return [it for it in records if it.algorithm == algorithm and not it.description["reduce"]]


def keep_certificate(record: Record, graph: str, folder: Path) -> None:
    """Save a run's certificate in the study's folder.

    It comes inside the record, since a worker may have no access to the study's folder.
    """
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
