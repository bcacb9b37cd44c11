"""What happens with no option: strangers, groups, the kind of gallery, doubtful pictures, and face data on the disk."""

import csv
import io
import json
import os
import stat
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.helpers import save_classes, save_image
from uwlla import FaceGallery, Hybrid, SpatialMixture, verify
from uwlla.datasets import load_synthetic
from uwlla.errors import DataWarning, InputError, MissingExtraError
from uwlla.experiments.cli import run
from uwlla.identify.cli import identify
from uwlla.identify.cli import verify as verify_command

EMPTY = np.zeros((160, 160, 3), np.uint8)


def labels(answers):
    return [answer.label for answer in answers]


def test_every_face_is_answered_and_a_stranger_is_unknown(call, portrait):
    save_image("group.png", np.hstack([portrait(1, 9), portrait(7), portrait(0, 9)]))
    gallery = FaceGallery("team")
    answers = gallery.identify("group.png")
    assert labels(answers) == ["Bo", None, "Ana"] and answers[1].nearest in gallery.names
    assert labels(gallery.identify("group.png", unknown=None)) == [answer.nearest for answer in answers]
    assert labels(gallery.identify("group.png", all_faces=False)) == ["Bo"]
    assert json.loads(call(identify, "team", "group.png", "--json")[1]) == [answer.summary() for answer in answers]
    assert "unknown" not in call(identify, "team", "group.png", "--closed-set")[1]


def test_no_face_is_an_answer_and_an_unreadable_file_an_error(call, portrait):
    save_image("landscape.png", EMPTY)
    assert call(identify, "team", "landscape.png")[:2] == (0, "landscape.png: no face\n")
    code, output, _ = call(identify, "team", "landscape.png", "gone.png", "team/Bo/0.png", "--csv")
    rows = list(csv.DictReader(io.StringIO(output)))
    assert code == 2 and [(row["label"], row["faces"]) for row in rows] == [("", "0"), ("", "0"), ("Bo", "1")]
    assert "no face" in rows[0]["refused"] and rows[2]["nearest"] == "Bo" and int(rows[2]["right"]) > 0
    found = verify("team/Bo/0.png", EMPTY)
    assert not found and found.faces == (1, 0)
    assert call(verify_command, "team/Bo/0.png", "landscape.png")[:2] == (0, "no face  (in the second picture)\n")


def test_verify_takes_the_best_pair_and_shares_its_rate_among_the_pairs(portrait):
    found = verify(portrait(0), np.hstack([portrait(5), portrait(0, 1)]))
    assert found.same and found.faces == (1, 2) and found.boxes[1][0] >= 160
    assert found.threshold == verify(portrait(0), portrait(0, 1), rate=0.0005).threshold


def test_probes_keep_their_order_after_unknown_and_patterns_are_expanded(call, portrait):
    output = call(identify, "team", "--unknown", "team/Bo/0.png", "team/A*/*.png", "--json")[1]
    assert [entry["label"] for entry in json.loads(output)] == ["Bo", "Ana", "Ana", "Ana"]


@pytest.mark.parametrize("n_right", [2, 3])
def test_somebody_else_s_picture_is_set_aside(portrait, n_right):
    for shot in range(n_right):
        save_image(f"team/Ed/{shot}.png", portrait(8, shot))
    save_image("team/Ed/party.png", portrait(9))
    with pytest.warns(DataWarning, match=r"set aside: .*party.png \(Ed\)"):
        gallery = FaceGallery("team")
    assert labels(gallery.identify(portrait(8, 9), portrait(9, 9))) == ["Ed", None]
    assert len(FaceGallery("team", trust_labels=True).pictures["Ed"]) == n_right + 1


def test_with_one_picture_against_one_the_user_must_choose(portrait):
    save_image("team/Ed/a.png", portrait(8))
    save_image("team/Ed/b.png", portrait(9))
    with pytest.warns(DataWarning) as caught:
        gallery = FaceGallery("team")
    assert "Ed" not in gallery.names and "Keep the right one" in str(caught[0].message)
    gallery.add(portrait(8), "Ed")
    with pytest.raises(InputError, match="no picture is left to enrol"):
        gallery.add(portrait(9), "Ed")
    assert labels(gallery.identify(portrait(8, 1), portrait(9, 1))) == ["Ed", None]


@pytest.mark.parametrize(("others", "n_enrolled"), [([], 0), ([[8]], 2), ([[10, 8]], 2), ([[9, 8]], 0), ([[10]], 0)])
def test_of_two_people_in_a_picture_the_one_in_the_folder_s_other_pictures_is_enrolled(portrait, others, n_enrolled):
    for shot, people in enumerate([[9, 8], *others]):
        save_image(f"team/Ed/{shot}.png", np.hstack([portrait(person, shot) for person in people]))
    gallery = FaceGallery("team")
    assert len(gallery.pictures.get("Ed", [])) == n_enrolled
    assert labels(gallery.identify(portrait(8, 9), portrait(9, 9))) == ["Ed" if n_enrolled else None, None]


def test_a_name_with_a_line_break_is_refused(portrait):
    with pytest.raises(InputError, match="line break"):
        FaceGallery().add(portrait(0), "Ana\nLee")


def test_only_the_gallery_s_own_pictures_say_what_it_holds(portrait, faces):
    save_classes("team/scans", faces.train, faces.train_labels)
    Path("team/list.csv").write_text("Ana/0.png,Ana\nBo/0.png,Bo\n")
    assert FaceGallery("team/list.csv").holds_photographs
    assert isinstance(FaceGallery("team/scans").method, Hybrid)


def test_photographs_without_the_models_end_with_the_line_that_gets_them(call, portrait, monkeypatch):
    monkeypatch.setenv("UWLLA_MODELS", "nowhere")
    code, output, error = call(identify, "team", "team/Ana/0.png")
    assert (code, output) == (2, "") and "uwlla-data --get models" in error and "--no-align" in error
    with pytest.raises(MissingExtraError):
        FaceGallery("team")


def test_crops_without_the_models_refuse_strangers_and_what_is_no_face(call):
    faces = load_synthetic(n_classes=16, test_per_class=2)
    save_classes("people", faces.train[:64], faces.train_labels[:64])
    gallery = FaceGallery("people")
    assert type(gallery.method) is SpatialMixture
    assert labels(gallery.identify(faces.test)) == [*faces.test_labels[:16], *[None] * 16]
    ramp = np.tile(np.linspace(0, 255, 42), (48, 1))
    noise = np.random.default_rng(0).integers(0, 256, (48, 42))
    with pytest.warns(DataWarning, match="blank"):
        assert labels(gallery.identify(0 * noise, 0 * noise + 255, noise, ramp)) == [None] * 4
    save_image("stranger.png", faces.test[-1])
    assert call(identify, "people", "stranger.png")[1].startswith("stranger.png: unknown")


def test_a_regression_names_everybody_and_says_so(call, faces):
    save_classes("people", faces.train[:25], faces.train_labels[:25])
    save_image("stranger.png", faces.test[-1])
    code, output, error = call(identify, "people", "stranger.png", "--method", "crc")
    assert code == 0 and "unknown" not in output and "CRC cannot tell strangers" in error
    assert "cannot tell" not in call(identify, "people", "stranger.png", "--method", "crc", "--closed-set")[2]


def test_a_method_that_was_named_is_kept_with_the_file_and_an_old_default_is_not(faces):
    FaceGallery(save_classes("people", faces.train, faces.train_labels), "uwlla").save("named.npz")
    np.savez("old.npz", **{key: value for key, value in np.load("named.npz").items() if key != "method_was_chosen"})
    assert [type(FaceGallery(file).method).__name__ for file in ("named.npz", "old.npz")] == ["UWLLA", "SpatialMixture"]


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX modes")
def test_identifying_caches_nothing_and_an_experiment_s_cache_is_private(call, stand_ins, monkeypatch):
    monkeypatch.setenv("UWLLA_CACHE", "cache")
    faces = load_synthetic(n_classes=6)
    save_classes("people", faces.train, faces.train_labels)
    assert len(faces.train) == 48 and call(identify, "people", "people/face00", "--method", "network")[0] == 0
    assert not list(Path("cache").rglob("*.npy"))
    assert call(run, "method=network", "dataset.n_classes=6")[0] == 0
    assert {stat.S_IMODE(file.stat().st_mode) for file in Path("cache").rglob("*.npy")} == {0o600}


def test_a_name_that_no_font_has_is_said(call, portrait):
    save_image("team/\U00013460/0.png", portrait(8))
    code, _, error = call(identify, "team", "team/\U00013460", "--draw", "out")
    assert code == 0 and error.count("no installed font can draw") == 1


@pytest.mark.parametrize(
    ("pattern", "box", "mode", "is_photograph"),
    [
        ("lfw-deepfunneled/*/*_0001.jpg", None, "RGB", True),
        ("lfw-deepfunneled/*/*_0001.jpg", (55, 40, 195, 210), "RGB", True),
        ("lfw-deepfunneled/*/*_0001.jpg", (45, 30, 205, 220), "L", True),
        ("mfr2/*/*_0001.png", None, "RGB", True),
        ("orl_faces/*/1.pgm", None, "L", False),
        ("CroppedYale/*/*A+000E+00.pgm", None, "RGB", False),
    ],
)
def test_real_sets_are_taken_for_what_they_are(networks, reference, pattern, box, mode, is_photograph):
    for number, file in enumerate(sorted(reference("data").glob(pattern))[:24:3]):
        save_image(f"people/p{number}/1.png", np.asarray(Image.open(file).crop(box).convert(mode)))
    assert FaceGallery("people").holds_photographs == is_photograph


def test_what_is_no_face_gets_no_name_among_real_crops(networks, reference):
    for file in sorted(reference("data/orl_faces").glob("s*/[123].pgm"))[:24]:
        save_image(f"people/{file.parent.name}/{file.stem}.png", np.asarray(Image.open(file)))
    down, across = np.indices((112, 92))
    noise = np.random.default_rng(0).integers(0, 256, down.shape)
    assert labels(FaceGallery("people").identify(0 * down, 0 * down + 255, noise, 2 * down, 2 * across)) == [None] * 5
