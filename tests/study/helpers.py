import contextlib
import csv
import shutil
import sqlite3
from pathlib import Path

import networkx as nx

QUICK = {"max_steps": 2000, "seeds": 2, "figures": False, "jobs": 1}
PATH = {"path": nx.path_graph(5)}
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
}


def query(folder, statement):
    with contextlib.closing(sqlite3.connect(Path(folder, "study.sqlite"))) as database, database:
        return database.execute(statement).fetchall()


def old_study(version, folder, *changes):
    """Copy a store that a release of this format wrote, and run some SQL on it."""
    folder.mkdir(exist_ok=True)
    original = Path(__file__).with_name("storage") / f"format-{version}.sqlite"
    shutil.copy(original, folder / "study.sqlite")
    for change in changes:
        query(folder, change)
    return folder


def stored(folder):
    return set(query(folder, "SELECT graph_hash, entrant, seed, seconds FROM runs"))


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def said(text):
    """The terminal's text without its line breaks."""
    return " ".join(text.split())
