from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from uwlla.faces.detection import Face
from uwlla.faces.framing import TEMPLATE, Similarity
from uwlla.faces.restoration import Shown, Version, _Search
from uwlla.faces.views import embedding_of

NOSE = np.eye(5)[2]


@pytest.mark.parametrize("pose", [1, 3 * np.exp(2j)])
def test_the_yaw_follows_the_nose_at_any_size_and_turn(pose):
    assert Face(None, pose * TEMPLATE, 1).yaw == pytest.approx(0, abs=0.01)
    assert Face(None, pose * (TEMPLATE - 12 * NOSE), 1).yaw == pytest.approx(-0.3, abs=0.01)


@pytest.mark.parametrize("nose, is_easy, n_views", [(0, True, 0), (0, False, 2), (12, False, 8)])
def test_only_hard_faces_get_more_views_and_short_embeddings_count_for_little(nose, is_easy, n_views):
    picture, seen = Image.new("RGB", (112, 112)), []
    embedder = SimpleNamespace(mirror=True, model=None, features=lambda view: seen.append(view) or np.array([0, 5.0]))
    face = Face(np.array([0, 112 + 112j]), TEMPLATE + nose * NOSE, 0.8)
    shown = Shown(face, Version(picture, Similarity(1, 0), (), []), picture, np.array([10.0, 0]), is_easy)
    assert embedding_of(shown, embedder).embedding[0] > 0.99 and len(seen) == n_views


def seen(score, length, size=60, nose=0, steps=()):
    picture = Image.linear_gradient("L").resize((112, 112)).convert("RGB")
    face = Face(np.array([0, size * (1 + 1j)]), TEMPLATE + nose * NOSE, score)
    return Shown(face, Version(picture, Similarity(1, 0), steps, []), picture, np.array([length]))


SEARCH = _Search(Image.new("RGB", (112, 112)), SimpleNamespace(model=None))


@pytest.mark.parametrize("pose, takes_the_score", [({}, True), ({"size": 100}, False), ({"nose": 12}, False)])
def test_on_a_tight_crop_or_a_profile_a_filter_must_lengthen_the_embedding(pose, takes_the_score):
    as_is = seen(0.72, 7, **pose)
    assert SEARCH._improves(seen(0.9, 7, steps=("smoothed",), **pose), as_is) == takes_the_score
    assert SEARCH._improves(seen(0.9, 10, steps=("smoothed",), **pose), as_is)


def test_a_doubtful_face_that_fills_the_picture_counts_only_unfiltered():
    as_is, filtered = seen(0.2, 6, size=100), seen(0.6, 7.5, size=100, steps=("smoothed",))
    assert SEARCH._is_believed(as_is) and not SEARCH._is_believed(filtered) and not SEARCH._improves(filtered, as_is)


@pytest.mark.parametrize("stretched_length", [8.0, 12.0])
def test_a_square_tight_crop_is_also_seen_unsquashed(stretched_length):
    picture = Image.new("RGB", (112, 112))
    embedder = SimpleNamespace(mirror=True, model=None, features=lambda view: np.array([0, stretched_length]))
    face = Face(np.array([0, 112 + 112j]), TEMPLATE, 0.9)
    version = Version(picture, Similarity(1, 0), (), [])
    found = embedding_of(Shown(face, version, picture, np.array([10.0, 0]), True, may_be_squashed=True), embedder)
    assert found.embedding.argmax() == (stretched_length > 10) and found.length == max(10, stretched_length)
