"""A batch's rows: what one holds, when a stored one still counts, and the better of two."""

import json
import math
from typing import Any

from mvc.batch.given_labels import verdict
from mvc.batch.solving import Batch, Solved
from mvc.errors import InputError, MvcError
from mvc.formats.text.packing import file_hash
from mvc.graph import Graph
from mvc.graph.check import CHECKS, mask_of_labels
from mvc.graph.identity import identity
from mvc.graph.weights import to_units
from mvc.request.conditions import Conditions
from mvc.request.options import DECLARED, declared
from mvc.result import RESULT_KEYS, SOLUTION_KEYS

Row = dict[str, Any]

BATCH_VERSION = 2
QUESTION = ("problem", "keys", *declared("batch", "question"))
COUNT_KEYS = "counts", "shares"
_LIMITS = declared("batch", "limit")
_NOTHING_ASKED = {name: it.default for name, it in DECLARED.items()}
_NOTHING_ASKED |= {"include": [], "exclude": [], "keys": None}
_BOUNDS = "upper_bound", "lower_bound"
_FOR_RESUMING = ("conditions_sha256", "given_label", "status", "batch_version")
_NOT_ASKED = ("backend", "threads")  # one is among the parameters, and one only saves time


def row_of(outcome: Solved, batch: Batch) -> Row:
    """Return a graph's row of a batch's output, as a dict that is ready for JSON."""
    row: Row = {"graph": outcome.name, "sha256": outcome.sha256}
    row |= outcome.result.to_dict() if outcome.result else {"status": "failed"}
    if outcome.conditions:
        row["conditions_sha256"] = outcome.conditions
    if batch.counts and outcome.result:
        row |= {"counts": outcome.counts, "shares": outcome.shares}
    if outcome.given_label and outcome.result:
        row["given_label"] = outcome.given_label
        row["given_label"]["verdict"] = verdict(row)
    if (path := batch.certificate_draft(outcome.name)) and path.exists() and not outcome.error:
        row["certificate"] = {"sha256": file_hash(path), "bound": row[_sides(row)[1]]}
    error = outcome.error and str(outcome.error)
    return row | tail_of(batch) | {"error": error, "warnings": list(map(str, outcome.warnings))}


def tail_of(batch: Batch) -> Row:
    """Return the keys that end each row of a batch."""
    return {"error": None, "warnings": [], "batch_version": BATCH_VERSION, "asked": asked_of(batch)}


def shown(row: Row, keys: list[str] | None, *, in_file: bool) -> Row:
    """Return what is written of a row, if only some keys are wanted.

    A file also keeps what resuming needs: little of a row that is final, and all of any other.
    """
    if keys is None:
        return row
    wanted = {key: row.get(key) for key in keys}
    if not in_file:
        return wanted
    lacks_counts = "counts" in row and row["counts"] is None
    if row["status"] != "optimal" or row["error"] or row["asked"]["certificate"] or lacks_counts:
        return row | wanted
    asked = {name: row["asked"][name] for name in QUESTION if row["asked"][name] not in (None, [])}
    needed = {key: row[key] for key in _FOR_RESUMING if key in row}
    needed |= {} if row["weight"] is None else {"weight": row["weight"]}
    return {"graph": row["graph"], "sha256": row["sha256"], **wanted, **needed, "asked": asked}


def is_slim(row: Row) -> bool:
    """Tell whether a stored row has only the wanted keys, and so is a proved optimum."""
    return "keys" in row["asked"] and "seed" not in row["asked"]


def checked_keys(text: str, problem: str, counts: bool) -> list[str]:
    """Read the keys that `--keys` names. A batch that `counts` has two more."""
    known = [*("graph", "sha256"), *RESULT_KEYS, SOLUTION_KEYS[problem], "error", "warnings"]
    known += ["given_label", *(COUNT_KEYS if counts else ())]
    keys = list(dict.fromkeys(key.strip() for key in text.split(",")))
    for key in (key for key in keys if key not in known):
        raise InputError(f"a row has no key {key!r}; choose from {', '.join(known)}")
    return [*keys, *COUNT_KEYS] if counts and not set(keys) & set(COUNT_KEYS) else keys


def line_of(row: Row) -> bytes:
    return json.dumps(row).encode() + b"\n"


def asked_of(batch: Batch) -> Row:
    """Return the options that decide whether a row is kept, as a file gives them back."""
    options = batch.options
    asked = {name: getattr(options, name) for name in declared("batch") if name not in _NOT_ASKED}
    asked |= {
        "problem": batch.problem,
        "include": sorted(map(str, options.include or ())),
        "exclude": sorted(map(str, options.exclude or ())),
        "time_limit": None if options.seconds == math.inf else options.seconds,
        "algorithm": batch.solver.name,
        "parameters": options.settings,
        "certificate": options.certificate is not None,
    }
    asked |= {"keys": batch.keys} if batch.keys else {}
    return dict(json.loads(json.dumps(asked)))


def was_asked(row: Row) -> Row:
    """Return a stored row's options. One that its release lacked was at its default."""
    return _NOTHING_ASKED | dict(row["asked"])


def answers(row: Row, graph: Graph, batch: Batch) -> bool:
    """Tell whether a stored row is a true answer to the batch's question about this graph.

    The graph's hash knows no labels. So the conditions must fall on the same vertices as before,
    and the solution is checked and weighed again.
    """
    problem, options = batch.problem, batch.options
    try:
        conditions = Conditions.of_labels(graph, problem, options.include, options.exclude)
        hashes = identity(graph)["sha256"], conditions.fingerprint()
        if (row["sha256"], row.get("conditions_sha256")) != hashes:
            return False
        if row.get("shares") and list(row["shares"]) != list(map(str, graph.labels)):
            return False
        if is_slim(row) and SOLUTION_KEYS[problem] not in row:
            return bool(row["status"] == "optimal")
        chosen = mask_of_labels(graph, row[SOLUTION_KEYS[problem]])
        CHECKS[problem](graph, chosen)
        size = int(chosen.sum())
        weight = None if graph.weights is None else to_units(graph.weights).weigh(chosen)
        if is_slim(row):  # what it leaves out is taken as right
            bounds = dict.fromkeys(_BOUNDS, size if weight is None else weight)
            row = {"problem": problem, "size": size, "weight": weight, **bounds} | row
        return bool(
            conditions.are_met_by(chosen)
            and (row["size"], row["weight"]) == (size, weight)
            and row[_sides(row)[0]] == (size if weight is None else weight)
            and row["lower_bound"] <= row["upper_bound"]
            and row["status"] == _status(row)
        )
    except (MvcError, KeyError, TypeError):
        return False


def is_final(row: Row, batch: Batch) -> bool:
    """Tell whether another run promises no more than a row that answers the question."""
    old, new = was_asked(row), asked_of(batch)
    if is_slim(row):
        return not new["certificate"]
    is_settled = row["status"] == "optimal" or row["decision"] is not None
    if batch.counts:
        if "counts" not in row:
            return False
        is_settled &= row["counts"] is not None
    if new["certificate"]:
        if (bound := certified_bound(row, batch)) is None:
            return False
        is_settled &= bound == row[_sides(row)[1]]
    is_longer = any(
        old[it] is not None and (new[it] is None or new[it] > old[it]) for it in _LIMITS
    )
    is_other = any(old[it] != new[it] for it in new.keys() - {*_LIMITS, "certificate"})
    return not row["error"] and (is_settled or not (is_longer or is_other))


def certified_bound(row: Row, batch: Batch) -> float | None:
    """Return the bound of the row's certificate, if that is in the batch's folder."""
    if not (path := batch.certificate_path(row["graph"])) or not path.is_file():
        return None
    if row["batch_version"] == 1:  # which kept no hash
        return row[_sides(row)[1]] if row["asked"]["certificate"] else None
    known = row.get("certificate")
    return known["bound"] if known and known["sha256"] == file_hash(path) else None


def improved(old: Row | None, new: Row, batch: Batch) -> Row:
    """Return a row with the better solution, bound and certificate of two for one question."""
    sign = 1 if batch.problem == "cover" else -1
    old = None if old and is_slim(old) else old
    earlier = certified_bound(old, batch) if old else None
    if draft := batch.certificate_draft(new["graph"]):
        latest = new.get("certificate", {}).get("bound")
        if latest is not None and (earlier is None or sign * latest >= sign * earlier):
            draft.replace(batch.certificate_path(new["graph"]) or draft)
        else:
            draft.unlink(missing_ok=True)
            new = {key: value for key, value in new.items() if key != "certificate"}
    if old is None:
        return new
    value, bound = _sides(old)
    rows = [old] if new["status"] == "failed" else [new, old]
    finder = min(rows, key=lambda row: sign * row[value])
    prover = max(rows, key=lambda row: sign * row[bound])
    if sign * prover[bound] > sign * finder[value]:  # the stored bound was false
        return new
    best = finder | {key: new[key] for key in ("error", "warnings", "batch_version", "asked")}
    if new["status"] != "failed":
        best.pop("given_label", None)
        best |= {key: new[key] for key in new.keys() & {"given_label"}}
    best[bound] = prover[bound]
    best["status"] = _status(best)
    if best["status"] == "optimal":
        best["proved_by"] = prover["proved_by"] or prover["algorithm"]
    best["decision"] = next((it["decision"] for it in rows if it["decision"] is not None), None)
    if certificate := new.get("certificate") or old.get("certificate"):
        best["certificate"] = certificate
    for row in sorted((it for it in rows if "counts" in it), key=lambda it: bool(it["counts"])):
        best |= {key: row[key] for key in COUNT_KEYS}
    return best


def _sides(row: Row) -> tuple[str, str]:
    """Return the keys of the solution's value and of the proved bound."""
    return _BOUNDS if row["problem"] == "cover" else _BOUNDS[::-1]


def _status(row: Row) -> str:
    return "optimal" if row["lower_bound"] == row["upper_bound"] else "feasible"
