import json
import os
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from scipy.io import savemat

from tests.helpers import save_classes, save_image
from uwlla.identify.cli import identify


@pytest.fixture(autouse=True)
def images(isolated, faces):
    save_classes("gallery", faces.train, faces.train_labels)
    save_image("a/probe.png", faces.test[0].repeat(4, axis=0).repeat(4, axis=1))
    save_image("b/probe.png", faces.test[-1])


@pytest.mark.parametrize("method", ["uwlla", "spatial_mixture"])
def test_json_and_explanations(call, method):
    code, output, _ = call(identify, "gallery", "a/probe.png", "b", "--json", "--explain", "why", "--method", method)
    answers = json.loads(output)
    assert code == 0 and [(a["probe"], a["label"]) for a in answers] == [
        ("a/probe.png", "face00"),
        ("b/probe.png", "face05"),
    ]
    assert all(
        a["margin"] > 0 and a["error"] < a["runners_up"][0]["error"] <= a["runners_up"][1]["error"] for a in answers
    )
    assert [Image.open(path).format for path in Path("why").iterdir()] == ["PNG", "PNG"]


def test_a_bad_probe_spoils_no_other(call):
    Path("page.jpg").write_text("<html></html>")
    code, output, error = call(identify, "gallery", "page.jpg", "gone.png", "b/probe.png")
    assert code == 2 and output.startswith("b/probe.png: face05  (margin")
    assert "page.jpg is an HTML page" in error and "gone.png does not exist" in error


def test_a_flat_gallery_without_names_gives_the_option(call):
    code, _, error = call(identify, "a", "b/probe.png")
    assert code == 2 and "--pattern=" in error


def test_data_settings_and_a_row_major_file(call, faces):
    numbers = np.repeat(np.arange(6), 5)
    savemat("faces.mat", {"fea": faces.train.reshape(30, -1), "gnd": numbers, "pose": numbers % 2})
    code, _, error = call(identify, "faces.mat", "b/probe.png")
    assert code == 2 and "dataset.labels=gnd|pose" in error
    code, output, error = call(identify, "faces.mat", "b/probe.png", "dataset.labels=gnd", "--method", "igo")
    assert code == 0 and output.startswith("b/probe.png: 5") and "6 classes" in error and "30 images of 24x20" in error


def test_the_probes_show_which_way_is_up(call):
    clouds = ndimage.gaussian_filter(np.random.default_rng(0).random((6, 24, 20)), (0, 1.5, 1.5))
    images = np.rint(255 * (clouds - clouds.min()) / np.ptp(clouds)).astype(np.uint8)
    savemat("clouds.mat", {"fea": images.reshape(6, -1), "gnd": np.arange(6)})
    save_classes("probes", images, list("012345"))
    output = call(identify, "clouds.mat", "probes", "--json", "--method", "crc")[1]
    assert [answer["label"] for answer in json.loads(output)] == list(range(6))


def test_a_name_in_latin_1_and_a_probe_of_another_shape(call, faces):
    Path("gallery/face05").rename(os.fsdecode(b"gallery/Jos\xe9"))
    code, output, error = call(identify, "gallery", "b", "--explain", "why", "--method", "crc")
    assert code == 0 and "José" in output and "--align" not in error
    save_image("wide.png", np.tile(faces.test[0], 2))
    assert "add --align" in call(identify, "gallery", "wide.png", "--method", "crc")[2]
