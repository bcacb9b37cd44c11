"""Slips that people make with galleries and commands, and input that once gave a wrong answer in silence."""

import io
import json
import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

from tests.helpers import save_image
from tests.identify.test_everyday import encoded
from uwlla import FaceGallery
from uwlla.baselines import CRC
from uwlla.errors import DataWarning, InputError
from uwlla.identify.cli import identify, verify

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot tell strangers")


def test_frames_that_share_one_object_are_all_enrolled(portrait):
    first, *others = (Image.fromarray(portrait(0, shot)) for shot in range(4))
    first.save(clip := io.BytesIO(), "TIFF", save_all=True, append_images=others)

    def camera():
        buffer = np.empty((160, 160, 3), np.uint8)
        for shot in range(4):
            buffer[:] = portrait(0, shot)
            yield buffer

    for frames in (ImageSequence.Iterator(Image.open(clip)), camera()):
        (gallery := FaceGallery()).add(frames, "Ana")
        assert len(np.unique(gallery.people.embeddings, axis=0)) == 4


@pytest.mark.parametrize("white", [1, 255])
def test_a_float_that_overshoots_white_is_clipped(portrait, white):
    gallery, probe = FaceGallery("team"), portrait(1, 9) * (white / 255)
    (expected,) = gallery.identify(probe)
    probe[0, 0] = 1.3 * white
    assert gallery.identify(probe)[0].score == pytest.approx(expected.score, abs=0.01)


def test_joined_jpegs_a_video_and_a_stack_of_three_are_named(portrait):
    gallery = FaceGallery("team")
    with pytest.warns(DataWarning, match="has 2 pages"):
        gallery.identify(encoded(portrait(0), "JPEG") + encoded(portrait(1), "JPEG"))
    video, stack = gallery.identify(b"\0\0\0 ftypisom" + bytes(99), np.zeros((3, 50, 50)))
    assert "is a video" in video.refused and "two readings" in stack.refused


def test_threads_leave_the_filters_of_warnings_alone(portrait):
    gallery, data = FaceGallery("team"), encoded(portrait(0))
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert {own[0].label for own in pool.map(gallery.identify, [data] * 12)} == {"Ana"}
    assert warnings.filters == before


def test_two_galleries_may_be_given_one_estimator(faces):
    method = CRC()
    first, second = FaceGallery(method=method, align=False), FaceGallery(method=method, align=False)
    first.add(faces.train[:5], "Ana"), second.add(faces.train[5:10], "Bo")
    assert [own.identify(faces.test[0])[0].label for own in (first, second, first)] == ["Ana", "Bo", "Ana"]


def test_the_workers_follow_the_flag_and_then_the_environment(portrait, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert FaceGallery()._request.n_jobs == 1 and FaceGallery(n_jobs=3)._request.n_jobs == 3
    with pytest.raises(InputError, match="n_jobs=0"):
        FaceGallery(n_jobs=0)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["team/Ana/0.png", "team"], "the gallery comes first"),
        (["empty.csv", "team/Ana/0.png", "--align"], "is empty"),
        (["header.csv", "team/Ana/0.png", "--align"], "is empty"),
        (["team", "team/Ana/0.png", "dataset.lables=x"], "dataset.lables is not a setting here: did you mean labels"),
        (["crops.npz", "team/Ana/0.png", "--align"], "holds aligned crops: leave --align out"),
        (["team", "team/Ana/0.png", "method=crc", "--no-align", "--unknown"], "CRC cannot tell strangers"),
        (["team", "team/Ana/0.png", "--unknown", "--closed-set"], "choose one"),
        (["team", "--remove", "Ana", "--list"], "would be lost: add --save"),
    ],
)
def test_a_slip_gets_its_cause(call, portrait, words, message):
    Path("empty.csv").touch(), Path("header.csv").write_text("file,name\r\n")
    FaceGallery("team", CRC(), align=False).save("crops.npz", "crc")
    code, _, error = call(identify, *words)
    assert code == 2 and message in error


def test_a_drawing_that_cannot_be_written_costs_no_answer(call, portrait, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("uwlla.identify.annotation.write_atomically", refuse)
    code, output, error = call(identify, "team", "team/Bo", "--align", "--json", "--draw", "out")
    assert code == 2 and [entry["label"] for entry in json.loads(output)] == ["Bo"] * 3
    assert f"cannot write {Path('out/0.png')}" in error


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [sys.executable, "-c", "from uwlla.experiments.cli.run import main; main()", "--help"],
        stdout=writer,
        stderr=subprocess.PIPE,
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_whole_photographs_need_no_flag_and_crops_stay_crops(call, networks, reference):
    people = sorted(reference("data/lfw-deepfunneled").iterdir())[:9:3]
    for person in people:
        for number, file in enumerate(sorted(person.iterdir())[:2]):
            save_image(f"whole/{person.name}/{number}.png", picture := np.asarray(Image.open(file)))
            save_image(f"crops/{person.name}/{number}.png", picture[70:190, 75:175, 1])
    probes = [sorted(person.iterdir())[3] for person in people]
    _, output, error = call(identify, "whole", *probes, "--json")
    assert [entry["label"] for entry in json.loads(output)] == [own.name for own in people] and "SFace" in error
    assert "the hybrid names the faces" in call(identify, "crops", "--list")[2]


@pytest.mark.parametrize(
    "content",
    [
        b"team/Ana/0.png,team/Ana/1.png\nteam/Ana/0.png,team/Bo Lee/0.png\n",
        "\ufeffa;b;same\r\nteam\\Ana\\0.png;team\\Ana\\1.png;1\r\nteam/Ana/0.png;team/Bo Lee/0.png;0\r\n".encode(),
        "team/Ana/0.png\tteam/Ana/1.png\n\nteam/Ana/0.png\tteam/Bo Lee/0.png".encode("utf-16"),
        b"team/Ana/0.png team/Ana/1.png\nteam/Ana/0.png team/Bo Lee/0.png\n",
    ],
)
def test_pairs_as_people_save_them(call, portrait, content):
    Path("team/Bo").rename("team/Bo Lee")
    Path("pairs.txt").write_bytes(content)
    code, output, _ = call(verify, "--pairs", "pairs.txt", "--json")
    assert code == 0 and [entry["same"] for entry in json.loads(output)] == [True, False]


def test_a_bad_pair_keeps_its_place_and_a_bad_line_is_named(call, portrait):
    Path("pairs.csv").write_text("team/Ana/0.png,gone.png\nteam/Bo/0.png,team/Bo/1.png\n")
    code, output, error = call(verify, "--pairs", "pairs.csv", "--json")
    assert code == 2 and [entry["same"] for entry in json.loads(output)] == [None, True] and "gone.png" in error
    Path("pairs.csv").write_text("team/Bo/0.png,team/Bo/1.png\nteam/Ana/0.png\n")
    assert "line 2, names 1 pictures" in call(verify, "--pairs", "pairs.csv")[2]
