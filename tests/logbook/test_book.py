import bz2
import gzip
import lzma
from pathlib import Path

import numpy as np
import pytest

from mvc.logbook import draft
from mvc.logbook.book import Logbook, Room


def new_book(room):
    return Logbook(np.array([3, 5, 8]), Room(Path("proof"), room))


def test_a_part_stands_for_its_last_steps_under_the_graphs_names():
    book = new_book(100)
    part = book.within(np.array([0, 2]))
    assert book.keep([b"first\n", *part.as_part()])
    part.keep([b"weaker\n"])
    part.keep([part.line("drop", [1])])
    assert b"".join(book.text()) == b"first\npart 3 8\ndrop 8\nend\n"


def test_steps_without_room_leave_the_earlier_ones():
    book = new_book(10)
    assert (book.keep([b"123456"]), book.keep([b"0123456789"])) == (True, True)
    assert (book.keep(None), book.room.was_short) == (False, False)
    assert (book.within().keep([b"x"]), book.keep([b"x" * 11])) == (False, False)
    assert (list(book.text()), book.room.was_short) == ([b"0123456789"], True)


@pytest.mark.parametrize(
    ("suffix", "unpack"),
    [("", bytes), (".gz", gzip.decompress), (".bz2", bz2.decompress), (".xz", lzma.decompress)],
)
def test_drafts_in_memory_and_on_disk_make_one_file(suffix, unpack, tmp_path, monkeypatch):
    monkeypatch.setattr(draft, "_CHUNK", 16)
    path, lines = tmp_path / f"proof{suffix}", [draft.line("drop", [it]) for it in range(21)]
    long = draft.Draft(path)
    for line in lines[1:-1]:
        long.add(line)
    assert len(long) == sum(map(len, lines[1:-1]))
    assert unpack(b"".join(draft.packed_pieces(path, [lines[0], long, lines[-1]]))) == b"".join(
        lines
    )
