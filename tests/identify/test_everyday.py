"""A gallery in everyday use, from the picture to the answer, with tiny built graphs for the networks."""

import io
import json
import os
import pickle
import stat
import threading
import warnings
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.helpers import save_image
from uwlla import FaceGallery, verify
from uwlla.baselines import CRC
from uwlla.errors import DataWarning, InputError
from uwlla.faces import detection, restoration
from uwlla.identify.cli import identify
from uwlla.identify.cli import verify as verify_command

pytestmark = pytest.mark.filterwarnings("ignore:.*(cannot tell strangers|changed meanwhile)")


def encoded(array, file_format="PNG"):
    Image.fromarray(array).save(stream := io.BytesIO(), file_format)
    return stream.getvalue()


def test_unknown_from_end_to_end(call, portrait):
    for person in range(12):
        save_image(f"probes/{person:02d}.png", portrait(person, 9))
    code, output, _ = call(identify, "team", "probes", "--json")
    assert code == 0 and [entry["label"] for entry in json.loads(output)] == ["Ana", "Bo", "Cy", "Di", *[None] * 8]


def test_every_form_of_a_picture_is_enrolled_and_named_alike(portrait):
    frame = portrait(7)
    save_image("frame.png", frame)

    def forms():
        pillow = Image.fromarray(frame)
        opaque = np.dstack([frame, np.full(frame.shape[:2], 255, np.uint8)])
        files = ["frame.png", Path("frame.png"), encoded(frame), io.BytesIO(encoded(frame))]
        return [*files, pillow, pillow.convert("RGBA"), pillow.convert("CMYK"), frame, opaque, frame / 255]

    gallery = FaceGallery("team")
    for number, form in enumerate(forms()):
        gallery.add(form, 1042)
        assert len(gallery.pictures["1042"]) == 1, number
    assert [(answer.label, answer.score) for answer in gallery.identify(forms())] == [
        ("1042", gallery.identify(frame)[0].score)
    ] * 10


@pytest.mark.parametrize("mode", ["1", "L", "P", "LA", "La", "RGBa", "RGBX", "YCbCr", "HSV", "I", "F"])
def test_a_pillow_image_of_any_mode_is_read(faces, mode):
    gallery = FaceGallery(method=CRC(), align=False)
    gallery.add(faces.train[:5], "Ana")
    # Black and white alone, which every mode can hold.
    levels = np.where(faces.train[7] > np.median(faces.train[7]), 255, 0).astype(np.uint8)
    image = Image.fromarray(levels).convert({"La": "LA", "RGBa": "RGBA"}.get(mode, "RGB")).convert(mode)
    (answer,) = gallery.identify(image)
    np.testing.assert_array_equal(answer.face.crop, levels)


def test_a_16_bit_pillow_image_is_read_as_its_file_is(portrait):
    save_image("deep.png", portrait(1)[..., 0].astype(np.uint16) * 257)
    by_path, opened = FaceGallery("team").identify("deep.png", Image.open("deep.png"))
    assert by_path.score == opened.score > 0.3


def test_one_bad_picture_is_refused_alone_and_answers_can_be_pickled(portrait):
    cut = Image.open(io.BytesIO(encoded(portrait(0))[:2000]))
    bad = [cut, b"<html>", io.StringIO("text"), np.full((9, 9), np.nan), None, "missing.png"]
    answers = pickle.loads(pickle.dumps(FaceGallery("team").identify([portrait(0), *bad, portrait(1)])))
    assert [answer.label for answer in answers] == ["Ana", *[None] * 6, "Bo"] and len(answers[0].tiles()) == 2
    for answer, cause in zip(answers[1:], ["truncated", "HTML", "'rb'", "NaN", "no picture", "does not exist"]):
        assert cause in answer.refused
    with pytest.warns(DataWarning, match="1 of 2 photographs cannot be read"):
        (gallery := FaceGallery()).add([b"<html>", portrait(0)], "Ana")
    assert gallery.pictures == {"Ana": ["image 1"]}


def test_an_empty_gallery_says_so_and_can_be_saved(portrait):
    with pytest.raises(InputError, match="is empty"):
        FaceGallery().identify(portrait(0))
    FaceGallery().save("empty.npz")
    (gallery := FaceGallery("empty.npz")).add(portrait(0), 7)
    assert gallery.identify(portrait(0, 1))[0].label == 7


def test_rename_merges_and_one_picture_can_be_removed(call, portrait):
    words = "--rename", "Bo=Bo Lee", "--rename", "Di=Cy", "--remove", "Ana=0.png", "--remove", "team/Ana/1.png"
    assert call(identify, "team", "--align", *words, "--save", "team.npz")[0] == 0
    listed = {own["label"]: own["pictures"] for own in json.loads(call(identify, "team.npz", "--list", "--json")[1])}
    assert {name: len(own) for name, own in listed.items()} == {"Ana": 1, "Bo Lee": 3, "Cy": 6}
    assert f"Ana\n  {Path('team/Ana/2.png')}\nBo Lee" in call(identify, "team.npz", "--list")[1]
    code, _, error = call(identify, "team.npz", "--remove", "Cy=0.png", "--save", "team.npz")
    assert code == 2 and "not one picture of Cy" in error


@pytest.mark.parametrize(
    ("file", "person", "warning"),
    [("Grandma/0.png", 0, r"Ana \(.*0.png\) and Grandma \(.*0.png\)"), ("Bo/party.png", 2, "party.png .Bo")],
)
def test_a_mistake_is_named_and_moves_nobody_elses_threshold(portrait, file, person, warning):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*look like")
        (before,) = FaceGallery("team").identify(portrait(3, 9), unknown=0.01)
    save_image(f"team/{file}", portrait(person, 5))
    with pytest.warns(DataWarning, match=warning):
        (after,) = FaceGallery("team").identify(portrait(3, 9), unknown=0.01)
    assert after.label == "Di" and after.threshold == pytest.approx(before.threshold, abs=0.02)


def test_adding_a_known_person_under_another_spelling_is_named(portrait):
    with pytest.warns(DataWarning) as caught:
        FaceGallery("team").add(portrait(0, 5), "ana")
    messages = " ".join(str(own.message) for own in caught)
    assert "Ana and ana count as different" in messages and "look like one person" in messages


@pytest.mark.parametrize("stems", [("front", "side", "smile"), ("IMG_1", "IMG_2"), ("beach", "wedding")])
def test_one_persons_folder_is_one_person(portrait, stems):
    for shot, stem in enumerate(stems):
        save_image(f"one/Ed/{stem}.png", portrait(8, shot))
    (gallery := FaceGallery("team")).add("one/Ed")
    assert FaceGallery("one").names == ["Ed"] and gallery.names == ["Ana", "Bo", "Cy", "Di", "Ed"]


def test_a_folder_of_several_people_stays_several(portrait):
    for person, name in enumerate(["Ed", "Flo"], start=8):
        save_image(f"outer/inner/{name}.png", portrait(person))
    assert FaceGallery("outer").names == ["Ed", "Flo"]


def test_the_gallery_may_be_the_parent_folder(portrait, monkeypatch):
    monkeypatch.chdir("team/Bo")
    assert FaceGallery("..").names == ["Ana", "Bo", "Cy", "Di"]


def test_a_video_among_the_probes_is_named(portrait):
    Path("team/Ana/clip.mp4").write_bytes(b"\0\0\0 ftypisom")
    with pytest.warns(DataWarning, match="clip.mp4"):
        gallery = FaceGallery("team")
    with pytest.warns(DataWarning, match="clip.mp4"):
        assert len(gallery.identify("team/Ana")) == 3


@pytest.mark.parametrize(("head", "gap", "message"), [("name,date", ",", "column name"), ("taken", "", "column taken")])
def test_dates_are_never_taken_for_names(portrait, head, gap, message):
    rows = [f"{name}/0.png,{gap}2024-05-0{day}" for day, name in enumerate(["Ana", "Bo", "Cy"], start=1)]
    Path("team/list.csv").write_text("\n".join([f"file,{head}", *rows]))
    with pytest.raises(InputError, match=message):
        FaceGallery("team/list.csv")


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX modes and links")
def test_saving_is_private_keeps_a_mode_and_follows_a_link(portrait):
    FaceGallery("team").save("real.npz")
    assert stat.S_IMODE(os.stat("real.npz").st_mode) == 0o600
    os.chmod("real.npz", 0o640)
    os.symlink("real.npz", "link.npz")
    (gallery := FaceGallery("link.npz")).remove("Ana")
    gallery.save("link.npz")
    assert os.path.islink("link.npz") and stat.S_IMODE(os.stat("real.npz").st_mode) == 0o640
    assert FaceGallery("real.npz").names == ["Bo", "Cy", "Di"]


@pytest.mark.parametrize("source", ["team.npz", None])
def test_writers_at_once_lose_nobody(portrait, source):
    if source:
        FaceGallery("team").save(source)
    writers = [FaceGallery(source) for _ in range(6)]
    for person, gallery in enumerate(writers, start=10):
        gallery.add(portrait(person), f"new{person}")
    if source:
        writers[0].remove("Ana")
        writers[1].rename("Bo", "Bo Lee")
    threads = [threading.Thread(target=gallery.save, args=("team.npz",)) for gallery in writers]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    kept = ["Bo Lee", "Cy", "Di"] if source else []
    assert FaceGallery("team.npz").names == [*kept, *(f"new{person}" for person in range(10, 16))]


def test_verify(call, portrait):
    same, other = verify(portrait(0), "team/Ana/1.png"), verify(encoded(portrait(0)), portrait(1), rate=0.01)
    assert same.same is True and not other and other.score < other.threshold < same.threshold < same.score
    assert call(verify_command, "team/Ana/0.png", "team/Bo/0.png")[1].startswith("different")
    assert json.loads(call(verify_command, "team/Bo/0.png", "team/Bo/1.png", "--json", "--rate", "1%")[1])["same"]
    code, _, error = call(verify_command, "team/Ana/0.png", "missing.png")
    assert code == 2 and "missing.png" in error


@pytest.mark.parametrize("share, brightest", [(0.4, 255), (0.6, 0)], ids=["random pixels", "black pixels"])
def test_damage_is_restored_unless_that_is_turned_off(call, portrait, monkeypatch, share, brightest):
    # The stand-in detector reads brightness alone, so restoring the levels changes the turn and the points that it
    # finds, and the stand-in embedder forgives no shift. The three steps that magnify this are left out.
    monkeypatch.setattr(restoration, "find_faces", detection.find_faces)
    monkeypatch.setattr(detection, "SURELY_UPRIGHT", 0)
    monkeypatch.setattr(detection, "_looked_at_closely", lambda photograph, face: face)
    monkeypatch.setattr(restoration, "agreed", lambda picture, face, turns: face)
    rng = np.random.default_rng(0)
    noise = rng.integers(0, brightest + 1, (160, 160, 3), np.uint8)
    save_image("noisy.png", np.where(rng.random((160, 160, 1)) < share, noise, portrait(1, 9)))
    command = identify, "team", "noisy.png", "--align", "--json", "--no-all-faces", "--closed-set", "--trust-labels"
    (restored,) = json.loads(call(*command, "--explain", "why")[1])
    assert restored["label"] == "Bo" and restored["restoration"] and Path(restored["explanation"]).exists()
    (plain,) = json.loads(call(*command, "--no-restore")[1])
    assert not plain.get("restoration") and (plain["score"] or 0) < restored["score"]


def test_a_list_from_a_spreadsheet_or_a_terminal_names_the_same_people(portrait):
    rows = ["file,name", 'Ana/0.png,"Ana\nLee"', "Ana/1.png,\x1b[32mAna Lee\x1b[0m", "Bo/0.png,O'Bo", "Bo/1.png,O’Bo"]
    Path("team/list.csv").write_text("\n".join(rows), encoding="utf-8")
    assert FaceGallery("team/list.csv").names == ["Ana Lee", "O'Bo"]
