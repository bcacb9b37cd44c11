import shutil
import tarfile
from pathlib import Path

import pytest

from uwlla.errors import InputError
from uwlla.io import limits
from uwlla.io.sources import open_files


@pytest.fixture
def tree():
    for name in [
        "a/s10/1.png",
        "a/s2/1.png",
        "a/s2/._1.png",
        "a/s2/Thumbs.db",
        "__MACOSX/a/1.png",
        "a/.DS_Store",
    ]:
        Path("top", name).parent.mkdir(parents=True, exist_ok=True)
        Path("top", name).write_text(name)
    return Path("top")


def contents(path):
    with open_files(Path(path)) as files:
        return [file.read().decode() for file in files]


@pytest.mark.parametrize("packing", [None, "zip", "tar", "gztar"])
def test_folders_and_archives_read_alike(tree, packing):
    path = shutil.make_archive("packed", packing, tree) if packing else tree
    assert contents(path) == ["a/s2/1.png", "a/s10/1.png"]
    assert contents(f"{path}/a/s10") == ["a/s10/1.png"]


def test_a_link_to_a_parent_is_not_followed(tree):
    (tree / "a/loop").symlink_to(tree.resolve())
    assert len(contents(tree)) == 2


@pytest.mark.parametrize("packing", ["zip", "gztar"])
def test_a_cut_archive_is_named(tree, packing):
    path = Path(shutil.make_archive("packed", packing, tree))
    path.write_bytes(path.read_bytes()[:150])
    with pytest.raises(InputError, match=f"{path.name} is damaged"):
        contents(path)


@pytest.mark.parametrize("limit", ["MAX_FILES", "MAX_TOTAL_BYTES", "MAX_FILE_BYTES"])
def test_limits(tree, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(InputError, match="the limit is 3"):
        contents(shutil.make_archive("packed", "zip", tree))


def test_a_tar_reads_as_its_unpacked_folder(tree):
    (tree / "a/s2/soft.png").symlink_to("../s10/1.png")
    (tree / "a/s2/hard.png").hardlink_to(tree / "a/s2/1.png")
    (tree / "a/s3").symlink_to("s2")
    with tarfile.open("packed.tar", "w") as archive:
        archive.add(tree, ".")
        (tree / "a/s10/1.png").write_text("newer")
        archive.add(tree / "a/s10/1.png", "a/s10/1.png")
    assert contents("packed.tar") == contents(tree) and len(contents(tree)) == 7


def test_a_link_out_of_an_archive_is_never_followed(tree):
    Path("secret.png").write_text("secret")
    (tree / "a/out.png").symlink_to(Path("secret.png").resolve())
    with pytest.raises(InputError, match="out.png .*links to nothing inside"):
        contents(shutil.make_archive("packed", "tar", tree))
