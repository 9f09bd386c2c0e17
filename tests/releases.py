"""Read ordinary tables with each released commit, and find those that only they read rightly.

It needs a clone with its history: python -m tests.releases FIRST_SEED END_SEED
"""

import io
import json
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from tests.formats.ordinary_tables import ordinary_table
from tests.helpers import ROOT

RELEASES = ("88e8d2c", "7235a05", "47bb94a", "511d68a")

# It runs in a release's folder, and may use only what all of them have.
READER = """
import json, pathlib, sys, warnings
import pandas as pd
import mvc

warnings.simplefilter("ignore")
path = pathlib.Path(sys.argv[1])
for names, rows, text in json.load(sys.stdin):
    path.write_text(text)
    frame = pd.DataFrame(rows, columns=names)
    forms = {
        "file": lambda: mvc.read(path),
        "file, header stated": lambda: mvc.read(path, header=text.startswith(names[0])),
        "frame": lambda: mvc.as_graph(frame),
        "frame with an index": lambda: mvc.as_graph(frame.set_index(names[-1])),
        "records": lambda: mvc.as_graph(frame.to_dict("records")),
        "tuples": lambda: mvc.as_graph(list(map(tuple, rows))),
        "lists": lambda: mvc.as_graph(rows),
    }
    read = {}
    for form, make in forms.items():
        try:
            graph = make()
            ends = [*graph.edges(), *([it, it] for it in graph.loops.tolist())]
            read[form] = [[str(graph.labels[end]) for end in pair] for pair in ends]
        except Exception as error:
            read[form] = f"{type(error).__name__}: {error}"
    print(json.dumps(read))
"""


def readings(folder, tables, scratch):
    """For each table and form, return the edges that the code in `folder` reads, or its error."""
    done = subprocess.run(
        [sys.executable, "-c", READER, scratch / "table.txt"],
        input=json.dumps([(it.names, it.rows, it.text) for it in tables]),
        cwd=folder,
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return [
        {form: it if isinstance(it, str) else set(map(frozenset, it)) for form, it in row.items()}
        for row in map(json.loads, done.stdout.splitlines())
    ]


def main(seeds, scratch):
    tables = [ordinary_table(seed) for seed in seeds]
    ours, lost = readings(ROOT, tables, scratch), {}
    for release in RELEASES:
        archive = subprocess.run(["git", "archive", release], cwd=ROOT, capture_output=True)
        archive.check_returncode()
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(scratch / release, filter="data")
        theirs, right = readings(scratch / release, tables, scratch), 0
        for seed, table, old, new in zip(seeds, tables, theirs, ours, strict=True):
            for form in (it for it in old if old[it] == table.edges):
                right += 1
                if new[form] != table.edges:
                    lost[seed, form] = release, new[form], table.text[:80]
        print(f"{release} reads {right} of {len(tables) * len(ours[0])} rightly")
    right = sum(
        it == table.edges for table, row in zip(tables, ours, strict=True) for it in row.values()
    )
    for (seed, form), (release, reading, text) in lost.items():
        cause = reading if isinstance(reading, str) else "another graph"
        print(f"lost since {release}: seed {seed}, {form}: {cause[-150:]}: {text!r}")
    print(f"this commit reads {right} rightly, and has lost {len(lost)}")
    return bool(lost)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(main(range(int(sys.argv[1]), int(sys.argv[2])), Path(temporary)))
