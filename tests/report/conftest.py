import random

import pytest

import mvc
from mvc.request.notation import parse_settings, split_settings
from mvc.study.planning.algorithm_specs import Definition
from mvc.study.planning.plan import Configuration, GraphFacts, Plan, Settings
from mvc.study.record import Record
from mvc.study.storage.store import Store


def parameters(name):
    kind, settings = split_settings(name)
    return kind, parse_settings(it for it in settings if "=" in it and "seed" not in it)


@pytest.fixture
def invented(tmp_path):
    """Store a study of invented runs, without running a solver. Every optimum is 1000.

    The n-th algorithm is slower and worse than the one before. `failing` runs give no cover.
    A name such as `gnp[n=4]` has that parameter.
    """

    def store(graphs, algorithms, *, seeds=4, limit=10.0, proved=True, published=None, failing=()):
        rng, records = random.Random(1), []
        plan = Plan(Settings(seeds=seeds, time_limit=limit))
        for graph in graphs:
            plan.graphs[graph] = GraphFacts(graph, graph, False, 2000, 9000, published)
            plan.graphs[graph].origin = parameters(graph) if "[" in graph else None
            size, bound = (1000, 1000) if proved else (1100, 800)
            status = "optimal" if proved else "feasible"
            proof = {"algorithm": "ilp", "time_limit": 600}
            records.append(
                Record(graph, "ilp", 1, proof, {}, status, None, size, size, bound, size)
            )
        for place, name in enumerate(algorithms):
            description = dict(zip(("algorithm", "parameters"), parameters(name), strict=True))
            description.update(version="1", time_limit=limit)
            plan.configurations[name] = Configuration(
                name, name, description, False, Definition("name", name)
            )
            for graph, seed in ((graph, seed) for graph in graphs for seed in range(1, seeds + 1)):
                last = 1000 + (not proved) * 10 + place**2 * seed
                times = sorted(limit * 10 ** rng.uniform(place / 4 - 4.5, 0) for _ in range(3))
                trace = list(zip(times, (last + 500, last + 30, last), strict=True))
                record = Record(graph, name, seed, description, error="KeyError: 3")
                if (name, seed) not in failing:
                    record = Record(
                        graph, name, seed, description, {}, "feasible", None, last, last
                    )
                    record.trace = trace
                records.append(record)
        plan.remember_names()
        (folder := tmp_path / "out").mkdir()
        written = Store(folder, create=True)
        written.set_plan(plan, [])
        written.add(records)
        return mvc.open_study(folder)

    return store
