"""Read a store of format 1, and bring it up to format 2.

Its plan held only names, keys and two limits. The other settings are read off its runs.
"""

import json
from collections.abc import Sequence
from typing import Any

from mvc.study.planning.algorithm_specs import Definition
from mvc.study.planning.plan import Configuration, GraphFacts, Plan, Settings
from mvc.study.record import Record

# What a column of format 2 holds for a run of format 1, which was always of a cover.
NEW_COLUMNS = {"upper_bound": "value", "output": "NULL", "evidence": "'{}'"}
MIGRATION = (
    "ALTER TABLE runs ADD COLUMN upper_bound NUMERIC",
    "ALTER TABLE runs ADD COLUMN output TEXT",
    "ALTER TABLE runs ADD COLUMN evidence TEXT NOT NULL DEFAULT '{}'",
    "UPDATE runs SET upper_bound = value",
)


def read_plan(text: str, records: Sequence[Record]) -> Plan:
    old = json.loads(text)
    terms = old["terms"]
    limits = {name: terms[name] for name in ("time_limit", "max_steps")}
    descriptions = {record.configuration: record.description for record in records}
    configurations = {}
    for name, it in old["entrants"].items():
        # Of one that has not run yet, only the name is known.
        description = descriptions.get(it["key"], {"algorithm": name, **limits})
        configurations[name] = Configuration(
            name, it["key"], description, it["exact"], _definition(name, description)
        )
    repeated = {it.key for it in configurations.values() if not (it.exact or it.is_external)}
    found: dict[str, Any] = {}
    if seeds := [record.seed for record in records if record.configuration in repeated]:
        found["seeds"] = max(seeds)
    shown = {it.key for it in configurations.values()}
    if proofs := [it for it in records if it.algorithm == "ilp" and it.configuration not in shown]:
        longest = max(proofs, key=lambda record: record.time_limit)
        found.update(longest.description["parameters"], exact_time_limit=longest.time_limit)
    plan = Plan(
        Settings(**limits, **found, weight=terms["weighted"]),
        {
            name: GraphFacts(name, weighted=terms["weighted"], **it)
            for name, it in old["graphs"].items()
        },
        configurations,
    )
    plan.remember_names()
    return plan


def _definition(name: str, description: dict[str, Any]) -> Definition:
    if description.get("version") == "external":
        return Definition("external")
    algorithm = description["algorithm"].removeprefix("function ")
    if algorithm != description["algorithm"] and ":" not in algorithm:
        return Definition("function")
    if algorithm in (name, name.partition("[")[0].strip()) and (
        "[" in name or not (description.get("parameters") or description.get("reduce"))
    ):
        return Definition("name", name)
    settings = [f"{key}={json.dumps(value)}" for key, value in description["parameters"].items()]
    return Definition(
        "name", f"{algorithm}[{','.join(settings + ['reduce'] * description['reduce'])}]"
    )
