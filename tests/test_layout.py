"""What keeps the source easy to find one's way in."""

import ast
from collections import Counter

from tests.helpers import ROOT

PACKAGES = ("mvc", "exact", "heuristics")
SOURCES = [file for package in PACKAGES for file in (ROOT / package).rglob("*.py")]


def test_no_class_name_stands_for_two_things():
    names = Counter(
        node.name.lstrip("_")
        for file in SOURCES
        if file.name != "checker.py"  # it stands alone
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_each_folder_of_tests_has_one_of_source():
    folders = {
        file.parent.relative_to(ROOT / "tests") for file in ROOT.glob("tests/*/**/test_*.py")
    }
    assert [
        it for it in folders if not ((ROOT / it).is_dir() or (ROOT / "mvc" / it).is_dir())
    ] == []


def test_each_folder_of_source_has_tests():
    for folder in {file.parent.relative_to(ROOT) for file in SOURCES}:
        if len(folder.parts) == 2:
            own = (
                ROOT / "tests" / (folder.relative_to("mvc") if folder.parts[0] == "mvc" else folder)
            )
            assert any(own.rglob("test_*.py")), folder
