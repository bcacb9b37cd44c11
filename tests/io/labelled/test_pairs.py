from pathlib import Path

import pytest

from uwlla.errors import InputError
from uwlla.io.labelled.lists import read_list
from uwlla.io.labelled.pairs import read_pairs
from uwlla.io.sources import open_files


@pytest.fixture(autouse=True)
def files(isolated):
    Path("set").mkdir()
    for name in ("set/a.jpg", "set/b.jpg", "set/Lee.jpg", "set/#1.jpg", "only_here.jpg"):
        Path(name).touch()


def pairs(text):
    Path("set/pairs.txt").write_text(text)
    return [(first.as_posix(), second.as_posix()) for first, second in read_pairs(Path("set/pairs.txt"))]


def listed(content):
    Path("set/list.csv").write_bytes(content)
    with open_files(Path("set")) as files:
        listing = next(file for file in files if file.relative.name == "list.csv")
        return [label for _, label, _ in read_list(listing, files)]


@pytest.mark.parametrize(
    "text",
    [
        "#101,a.jpg,b.jpg\n#102,a.jpg,b.jpg\n",
        "# made by us\n#remark\n100,a.jpg,b.jpg\n#101,a.jpg,b.jpg\n",
        "id;first;second\n;a.jpg;b.jpg\n2;a.jpg;b.jpg\n",
        "1 a.jpg b.jpg\n2 a.jpg b.jpg\n",
    ],
)
def test_a_row_that_has_the_table_s_shape_is_data(text):
    assert pairs(text) == [("set/a.jpg", "set/b.jpg")] * 2


def test_a_list_s_rows_are_not_dropped():
    assert listed(b"#1.jpg,Ana\na.jpg,Bo\n") == ["Ana", "Bo"]
    assert listed(b",label\nb.jpg,Ana\na.jpg,Bo\n") == ["Ana", "Bo"]
    with pytest.raises(InputError, match="line 1, names no image"):
        listed(b",Cy\nb.jpg,Ana\na.jpg,Bo\n")
    with pytest.raises(InputError, match="line 1, names no image"):
        pairs("7,,\n8,a.jpg,b.jpg\n")


@pytest.mark.parametrize(
    ("text", "missing"),
    [
        ("Ann Lee.jpg b.jpg\n", "set/Ann Lee.jpg"),
        ("Ann Lee.jpg b.jpg\na.jpg b.jpg\n", "set/Ann Lee.jpg"),
        ("only_here.jpg,b.jpg\na.jpg,b.jpg\n", "set/only_here.jpg"),
    ],
)
def test_no_other_file_stands_in_for_a_missing_one(text, missing):
    assert pairs(text)[0] == (missing, "set/b.jpg")


@pytest.mark.filterwarnings("ignore:.*is read as")
@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["山田太郎", "佐藤花子"], "shift_jis"),
        (["Jiří Novák", "Tomáš Dvořák"], "cp1250"),
        (["José Núñez", "Søren Müller"], "cp1252"),
        (["Иван Петров", "Ольга"], "cp1251"),
    ],
)
def test_code_pages(names, encoding):
    assert listed("file,name\na.jpg,{}\nb.jpg,{}\n".format(*names).encode(encoding)) == names
