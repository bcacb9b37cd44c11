"""Saving loses nobody, and a damaged file is refused."""

import errno
import os
import shutil
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

from tests.helpers import save_image
from uwlla import FaceGallery
from uwlla.errors import InputError
from uwlla.identify.cli import identify

pytestmark = pytest.mark.filterwarnings("ignore:.*changed meanwhile")


@pytest.fixture(autouse=True)
def saved(portrait):
    FaceGallery("team").save("team.npz")


@pytest.mark.parametrize("names", [["Ed"], ["Ana", "Bo", "Cy", "Di"]])
def test_a_gallery_of_other_people_is_not_replaced(call, portrait, names):
    for person, name in enumerate(names, start=10):
        save_image(f"others/{name}/0.png", portrait(person))
    before = Path("team.npz").read_bytes()
    code, _, error = call(identify, "others", "--save", "team.npz")
    assert code == 2 and "4 people who would be lost" in error and Path("team.npz").read_bytes() == before
    assert call(identify, "others", "--save", "team.npz", "--overwrite")[0] == 0
    assert FaceGallery("team.npz").names == names


def test_a_gallery_that_is_built_again_replaces_its_file_unless_somebody_is_missing():
    Path("team/Ana/0.png").unlink()
    FaceGallery("team").save("team.npz")
    assert len(FaceGallery("team.npz").pictures["Ana"]) == 2
    shutil.rmtree("team/Ana")
    with pytest.raises(InputError, match=r"lost \(Ana\)"):
        FaceGallery("team").save("team.npz")


CHANGES = {
    "rename": lambda gallery, portrait: gallery.rename("Ana", "Anna"),
    "rename otherwise": lambda gallery, portrait: gallery.rename("Ana", "Annie"),
    "remove": lambda gallery, portrait: gallery.remove("Ana"),
    "add": lambda gallery, portrait: gallery.add(portrait(0, 7), "Ana"),
}


@pytest.mark.parametrize("first", CHANGES)
@pytest.mark.parametrize("second", CHANGES)
def test_two_changes_to_one_person_at_once_conflict_unless_they_are_the_same(portrait, first, second):
    one, other = FaceGallery("team.npz"), FaceGallery("team.npz")
    CHANGES[first](one, portrait)
    CHANGES[second](other, portrait)
    one.save("team.npz")
    if first == second:
        other.save("team.npz")
    else:
        with pytest.raises(InputError, match="Ana conflicts"):
            other.save("team.npz")
    assert FaceGallery("team.npz").pictures == one.pictures


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e9])
def test_a_damaged_embedding_is_refused(value):
    arrays = dict(np.load("team.npz"))
    arrays["embeddings"][4, 7] = value
    np.savez("bad.npz", **arrays)
    with pytest.raises(InputError, match="bad.npz is not a whole gallery"):
        FaceGallery("bad.npz")


def test_a_full_disk_names_the_file_and_the_next_save_removes_a_killed_one_s_copy(monkeypatch):
    gallery = FaceGallery("team.npz")
    with monkeypatch.context() as killed:
        killed.setattr(os, "fsync", Mock(side_effect=OSError(errno.ENOSPC, "No space left on device")))
        killed.setattr(Path, "unlink", Mock())
        with pytest.raises(OSError, match="No space.*team.npz"):
            gallery.save("team.npz")
    assert len(list(Path().glob(".*.tmp"))) == 1
    gallery.save("team.npz")
    assert not list(Path().glob(".*.tmp"))
