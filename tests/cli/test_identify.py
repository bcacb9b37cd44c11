import json
from pathlib import Path

import pytest
from PIL import Image

from tests.helpers import save_classes, save_image
from uwlla.cli import identify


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


def test_a_flat_gallery_names_the_option(call):
    code, _, error = call(identify, "a", "b/probe.png")
    assert code == 2 and "--pattern=" in error
