"""The compiled scanner, against Python's own `csv` and `float`."""

import csv
import io
import random

import pytest

from mvc.errors import InputError
from mvc.formats.options import ReadOptions
from mvc.formats.text.decoded import decode
from mvc.formats.text.packing import load, write_whole
from mvc.formats.text.rows import Layout, Rows, typed_label, whole_number


def text_of(content):
    return decode("test", content.encode() if isinstance(content, str) else content, ReadOptions())


@pytest.mark.parametrize("delimiter", ",;\t")
def test_fields_are_split_as_csv_wrote_them(delimiter):
    rng, file = random.Random(1), io.StringIO()
    pool = ["0", "7", "007", "123456789012", "a b", 'say "x"', "x,y;z", "ü", "two\nlines"]
    written = [[rng.choice([*pool, f"w{rng.random()}"]) for _ in range(3)] for _ in range(5000)]
    csv.writer(file, delimiter=delimiter).writerows(written)
    rows = Rows(text_of(file.getvalue()), 0, Layout(delimiter), (0, 2))
    assert [[rows.field(it) for it in row] for row in rows.values] == [it[::2] for it in written]


def test_blanks_comments_and_a_missing_last_line_feed():
    rows = Rows(text_of("# no row\n1  2\r\n\n % nor this\n3\t4 5"), 0, Layout(), (0, 1))
    assert rows.values.tolist() == [[1, 2], [3, 4]]


def test_an_open_quote_is_named_with_its_line():
    with pytest.raises(InputError, match=r"line 2.*quote"):
        Rows(text_of('a,b\n"c,d\n'), 0, Layout(","), (0, 1))


def test_fractions_are_read_to_the_last_bit():
    rng = random.Random(1)
    words = [
        f"{rng.uniform(-9, 9) * 10.0 ** rng.randint(-25, 25):.{rng.randint(1, 17)}g}"
        for _ in range(3000)
    ]
    rows = Rows(text_of("".join(f"a,{word}\n" for word in words)), 0, Layout(","), (0,))
    assert rows.cells(1).as_numbers().tolist() == list(map(float, words))


def test_a_label_is_a_number_only_if_it_prints_as_typed():
    assert list(map(typed_label, ["7", "-7", "07", "7.0", "+7"])) == [7, -7, "07", "7.0", "+7"]
    assert list(map(whole_number, ["1e+05", "1.5e+01", "1.55e+01"])) == [100000, 15, None]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_unicode_is_decoded_by_its_mark(encoding):
    assert [it.text for it in text_of("ä b\nb c\n".encode(encoding)).lines()] == ["ä b", "b c"]


@pytest.mark.parametrize("name", ["out", "out.gz", "out.bz2", "out.xz"])
def test_a_write_that_fails_leaves_the_earlier_file(name, tmp_path):
    def failing():
        yield b"new"
        raise KeyboardInterrupt

    write_whole(tmp_path / name, [b"old"])
    with pytest.raises(KeyboardInterrupt):
        write_whole(tmp_path / name, failing())
    assert (load(str(tmp_path / name)), len(list(tmp_path.iterdir()))) == (b"old", 1)
