import numpy as np
from PIL import Image

from uwlla.faces.framing import Similarity, framed


def test_a_close_up_whose_frame_reaches_far_beyond_the_picture_is_shrunk_before_it_is_cropped(monkeypatch):
    picture = Image.fromarray(np.tile(np.arange(1000) // 4, (1000, 1)).astype(np.uint8))
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 1000 * 1000)
    frame = np.asarray(framed(picture, Similarity(20, -600 - 600j)))
    inside = np.arange(33, 77)
    np.testing.assert_allclose(frame[56, inside], (20 * inside - 600) / 4, atol=1.5)
    assert not frame[:28].any() and not frame[:, 83:].any()
