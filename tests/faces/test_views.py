from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from uwlla.faces.detection import Face
from uwlla.faces.framing import TEMPLATE, Similarity
from uwlla.faces.restoration import Shown, Version
from uwlla.faces.views import embedding_of, yaw

NOSE = np.eye(5)[2]


@pytest.mark.parametrize("pose", [1, 3 * np.exp(2j)])
def test_the_yaw_follows_the_nose_at_any_size_and_turn(pose):
    assert yaw(pose * TEMPLATE) == pytest.approx(0, abs=0.01)
    assert yaw(pose * (TEMPLATE - 12 * NOSE)) == pytest.approx(-0.3, abs=0.01)


@pytest.mark.parametrize("nose, is_easy, n_views", [(0, True, 0), (0, False, 2), (12, False, 6)])
def test_only_hard_faces_get_more_views_and_short_embeddings_count_for_little(nose, is_easy, n_views):
    picture, seen = Image.new("RGB", (112, 112)), []
    embedder = SimpleNamespace(mirror=True, model=None, features=lambda view: seen.append(view) or np.array([0, 5.0]))
    face = Face(np.array([0, 112 + 112j]), TEMPLATE + nose * NOSE, 0.8)
    shown = Shown(face, Version(picture, Similarity(1, 0), (), []), picture, np.array([10.0, 0]), is_easy)
    assert embedding_of(shown, embedder)[0] > 0.99 and len(seen) == n_views
