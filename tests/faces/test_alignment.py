"""The portrait is Grace Hopper's, from matplotlib's sample data. Tests that need dlib skip without it."""

import json
from pathlib import Path

import numpy as np
import pytest
from matplotlib import cbook
from PIL import Image

from tests.helpers import save_classes
from uwlla.baselines import Embedding
from uwlla.datasets import load_folder
from uwlla.errors import DataWarning
from uwlla.experiments.cli import run
from uwlla.faces.dlib import embedding, finding, models
from uwlla.faces.warping import CROP, mean_shape, warped
from uwlla.identify.cli import identify
from uwlla.io.cache import caching

needs_models = pytest.mark.skipif(not models.is_installed(), reason="needs uwlla[faces]")


@pytest.fixture(scope="module")
def portrait():
    return Image.open(cbook.get_sample_data("grace_hopper.jpg", asfileobj=False)).convert("RGB")


def snapshot(portrait, turn, scale=1.0):
    """Off centre in a wider picture."""
    scene = Image.new("RGB", (1200, 900), (90, 110, 100))
    scene.paste(portrait.rotate(turn, Image.Resampling.BICUBIC), (600, 250))
    return scene.resize((round(1200 * scale), round(900 * scale)))


def crop_of(photograph):
    grey = photograph.convert("L")
    found = finding.find_face(grey)
    return found.n_faces, np.asarray(warped(grey, found.landmarks), float).ravel()


def test_the_warp_undoes_a_planted_affine_map():
    y, x = np.mgrid[:400, :400]
    matrix, offset = np.array([[1.2, 0.3], [-0.3, 1.2]]), np.array([10, 90])
    face = warped(Image.fromarray(((x + 2 * y) / 5).round().astype(np.uint8)), mean_shape() @ matrix.T + offset)
    v, u = np.mgrid[CROP[1] : CROP[3], CROP[0] : CROP[2]]
    source = np.stack([u, v], axis=-1) @ matrix.T + offset
    np.testing.assert_allclose(np.asarray(face), source @ [1, 2] / 5, atol=1.01)


@needs_models
@pytest.mark.parametrize(("turn", "scale"), [(15, 1.0), (-15, 3.3), (0, 0.3)])
def test_place_size_and_tilt_do_not_change_the_crop(portrait, turn, scale):
    n_faces, crop = crop_of(snapshot(portrait, turn, scale))
    assert n_faces == 1 and np.corrcoef(crop, crop_of(portrait)[1])[0, 1] > 0.75


@needs_models
def test_of_several_faces_the_largest_is_taken_or_the_central_one(portrait):
    scene = Image.new("L", (1400, 600))
    scene.paste(portrait, (0, 0))
    scene.paste(portrait.resize((400, 470)), (500, 130))
    largest, central = finding.find_face(scene), finding.find_face(scene, central=True)
    assert largest.n_faces == 2 and largest.landmarks[:, 0].max() < 500 < central.landmarks[:, 0].min()


@needs_models
def test_a_folder_names_photographs_without_a_face_and_is_aligned_once(portrait, monkeypatch):
    for name, turn in [("a/0", 0), ("a/1", 8), ("b/0", -8), ("b/1", 4)]:
        Path("photos", name).parent.mkdir(parents=True, exist_ok=True)
        portrait.rotate(turn).save(f"photos/{name}.jpg")
    Image.new("L", (60, 60)).save("photos/b/wall.png")
    with pytest.warns(DataWarning, match=r"no face was found in 1 of 5 .*wall.png"):
        split = load_folder("photos", landmarks=True)
        monkeypatch.setattr(finding, "_find", None)
        assert np.array_equal(load_folder("photos", landmarks=True).train, split.train)
    assert split.train.shape == split.test.shape == (2, 40, 36)


@needs_models
def test_the_embedding_is_the_nearest_neighbour_and_embeds_a_gallery_once(faces, monkeypatch):
    gallery, labels = faces.train[::10], faces.train_labels[::10]
    with caching():
        solution = Embedding().fit(gallery, labels).solve(gallery[::-1])
        assert (solution.labels == labels[::-1]).all() and solution.class_errors.min(axis=1).max() < 1e-5
        monkeypatch.setattr(embedding, "embed", None)
        assert Embedding().fit(gallery, labels).embeddings_.shape == (3, 128)


@needs_models
@pytest.mark.parametrize("method", ["spatial_mixture", "embedding"])
def test_identify_aligns_ordinary_photographs(call, reference, method):
    people = sorted(reference("data/lfw-deepfunneled").iterdir())[:3]
    for person in people:
        Path("gallery", person.name).mkdir(parents=True)
        for path in sorted(person.iterdir())[:4]:
            Image.open(path).save(Path("gallery", person.name, path.name))
    snapshot(Image.open(sorted(people[1].iterdir())[0]).resize((600, 600)), 15).save("photo.jpg")
    Image.new("L", (60, 60)).save("wall.png")
    arguments = "gallery", "photo.jpg", "wall.png", "--align", "--json", "--explain", "why", "--method", method
    code, output, _ = call(identify, *arguments, "--closed-set")
    photo, wall = json.loads(output)
    assert photo["label"] == people[1].name and wall["label"] is None
    assert code == 0 and "no face was found in wall.png" in wall["refused"] and len(list(Path("why").iterdir())) == 1


@pytest.mark.parametrize(
    ("command", "arguments"),
    [
        (run, ["method=embedding"]),
        (run, ["dataset=folder", "dataset.path=gallery", "dataset.landmarks=true"]),
        (identify, ["gallery", "gallery", "--align", "--method", "crc"]),
    ],
)
def test_without_the_extra_one_line_gives_the_command(call, faces, monkeypatch, command, arguments):
    save_classes("gallery", faces.train, faces.train_labels)
    monkeypatch.setattr(models, "is_installed", lambda: False)
    code, _, error = call(command, *arguments)
    assert code == 2 and "pip install" in error and error.count("\n") == 1
