"""Poor pictures, groups and things that are no face, with the real networks on LFW's development subjects."""

import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from PIL import Image, ImageFilter
from scipy import ndimage

from uwlla import FaceGallery, verify
from uwlla.errors import DataWarning
from uwlla.faces.consensus import agreed
from uwlla.faces.detection import find_faces
from uwlla.faces.embedder import Embedder
from uwlla.identify import storage
from uwlla.identify.cli import identify
from uwlla.identify.cli import verify as verify_command
from uwlla.measure import strangers
from uwlla.measure.pairs import all_matches
from uwlla.measure.samples import RememberingEnroller, Sample, main_faces

pytestmark = pytest.mark.filterwarnings("ignore:.*(faces, and the main|like one person|like nobody)")


@pytest.fixture
def shots(networks, reference):
    return [sorted(person.iterdir()) for person in sorted(reference("data/lfw-deepfunneled").iterdir())[::3]]


def blurred(file):
    return Image.open(file).filter(ImageFilter.GaussianBlur(7))


def gallery_of(shots, **options):
    gallery = FaceGallery(**options)
    for number, files in enumerate(shots):
        gallery.add(files[:2], f"p{number}")
    return gallery


def names(answers):
    return {answer.label for answer in answers} - {None}


def test_blurred_strangers_do_not_get_a_blurred_person_s_name_even_from_an_older_file(shots, tmp_path):
    gallery = gallery_of(shots[:4])
    with pytest.warns(DataWarning, match="photographs are poor.*image 1"):
        gallery.add([blurred(file) for file in shots[5][:4]], "soft")
    gallery.save("new.npz")
    assert np.array_equal(FaceGallery("new.npz").people.lengths, gallery.people.lengths)
    storage._write(replace(gallery.people, lengths=None), tmp_path / "old.npz")
    probes = [blurred(files[0]) for files in shots[10:18]]
    for own in (gallery, FaceGallery("old.npz")):
        answers = own.identify(probes, unknown=0.01)
        assert not names(answers) and max(answer.score or 0 for answer in answers) > 0.55
        assert own.identify(shots[0][2], unknown=0.01)[0].label == "p0"


def test_two_blurred_strangers_are_too_poor_to_tell(shots, call):
    for number, files in enumerate(shots[10:16]):
        blurred(files[0]).save(f"{number}.png")
    with open("pairs.txt", "w") as stream:
        stream.writelines(f"{a}.png {b}.png\n" for a, b in combinations(range(6), 2))
    entries = json.loads(call(verify_command, "--pairs", "pairs.txt", "--json")[1])
    assert not any(entry["same"] for entry in entries) and max(entry["score"] for entry in entries) > 0.4
    poor = next(entry for entry in entries if entry["too_poor"])
    assert call(verify_command, poor["a"], poor["b"])[1].startswith("too poor to tell")
    # A turned face lies a little along the directions of perspective, so single clean pairs get an allowance.
    clean = [verify(*files[:2]) for files in shots[:5]]
    assert all(clean) and not any(pair.too_poor for pair in clean)
    assert np.median([pair.quality for pair in clean]) > 0.9 and np.median([pair.threshold for pair in clean]) < 0.42
    gallery_of(shots[:2]).save("people.npz")
    assert "a poor picture" in call(identify, "people.npz", poor["a"])[1]
    assert json.loads(call(identify, "people.npz", poor["a"], "--json")[1])[0]["quality"] == poor["quality"][0]


def test_the_benchmark_decides_as_the_gallery_does(shots):
    enrolled, probes = [shots[0][0], shots[1][0], blurred(shots[2][0])], [shots[0][1], *map(blurred, shots[2][1:3])]
    gallery = FaceGallery()
    with pytest.warns(DataWarning, match="are poor"):
        for number, picture in enumerate(enrolled):
            gallery.add(picture, number)
    people = strangers.enrolled(Sample.of(enrolled, np.arange(3)), RememberingEnroller())
    for rate in (0.3, 0.001):
        labels = [answer.label for answer in gallery.identify(probes, unknown=rate, all_faces=False)]
        assert labels == strangers.names_given(people, Sample.of(probes, np.zeros(3)), rate).tolist()


def test_a_clean_photograph_is_embedded_once(shots, monkeypatch):
    gallery, frames, features = gallery_of(shots[:2]), [], Embedder.features
    monkeypatch.setattr(Embedder, "features", lambda self, frame: frames.append(frame) or features(self, frame))
    assert gallery.identify(shots[0][2])[0].label == "p0" and len(frames) == 1


@pytest.mark.parametrize("turns", range(4))
def test_the_looks_agree_on_the_points_of_a_clear_face_at_any_turn(shots, turns):
    picture = Image.open(shots[0][0]).crop((20, 0, 250, 250)).rotate(-90 * turns, expand=True)
    face = find_faces(picture)[0]
    steadied = agreed(picture, face._replace(points=0 * face.points), face.turns)
    assert face.turns == turns and steadied.score > 0.85
    assert np.abs(steadied.points - face.points).max() < 0.05 * face.size


def test_one_who_lies_down_is_named_with_the_rest_of_the_group(shots):
    photograph, gallery = Image.new("RGB", (900, 500), "grey"), gallery_of(shots[:4])
    for place in range(1, 4):
        photograph.paste(Image.open(shots[place][2]).resize((120, 120)), (180 * place, 40))
    photograph.paste(Image.open(shots[0][2]).rotate(90), (300, 220))
    assert names(gallery.identify(photograph, all_faces=True, unknown=0.01)) == {"p0", "p1", "p2", "p3"}


def test_restoring_only_adds_to_a_dim_group(shots):
    photograph = Image.new("RGB", (900, 560), (120, 120, 120))
    photograph.paste(Image.open(shots[0][2]).resize((400, 400)), (250, 160))
    for place in range(1, 7):
        photograph.paste(Image.open(shots[place][2]).resize((44, 44), Image.LANCZOS), (110 * place, 60))
    dim = photograph.point(lambda level: level * 0.25)
    plain, restored = (
        names(gallery_of(shots[:7], restore=restore).identify(dim, all_faces=True, unknown=0.01))
        for restore in (False, True)
    )
    assert len(plain) >= 4 and restored >= plain


def test_what_the_detector_only_half_takes_for_a_face_is_refused(shots):
    clouds = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(150, 160, 160)), (0, 5, 5))
    pictures = map(Image.fromarray, (128 + 1000 * clouds).clip(0, 255).astype(np.uint8))
    doubtful = [picture for picture in pictures if find_faces(picture)]
    assert len(doubtful) >= 2
    assert all("no face" in answer.refused for answer in gallery_of(shots[:2]).identify(doubtful))


@pytest.mark.parametrize("kind", ["zoom", "ghost", "ripple", "keystone"])
def test_strangers_who_are_degraded_alike_in_a_way_that_keeps_the_embedding_long_do_not_match(shots, kind):
    y, x = np.mgrid[:250, :250]
    sources = {
        "zoom": [(125 + (y - 125) * share, 125 + (x - 125) * share) for share in np.linspace(0.7, 1, 9)],
        "ghost": [(y, x), (y, x - 12)],
        "ripple": [(y + 4 * np.sin(x / 4), x + 4 * np.sin(y / 4))],
        "keystone": [125 + np.array([y - 125, x - 125]) / (1 + (y - 125) / 170)],
    }[kind]
    places = np.rint(sources).astype(int).clip(0, 249)
    pictures = [np.asarray(Image.open(files[0]))[places[:, 0], places[:, 1]].mean(axis=0) for files in shots[30:44]]
    faces = [face for face in main_faces([picture.astype(np.uint8) for picture in pictures]) if not face.refusal]
    assert len(faces) >= 12 and np.triu(all_matches(faces, 0.001), 1).sum() <= 1
