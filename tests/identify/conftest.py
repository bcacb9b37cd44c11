import numpy as np
import pytest

from tests.helpers import save_image
from uwlla.faces import detection, restoration
from uwlla.faces.framing import Similarity

SIDE = 160
FOUND = {}


def find_faces_once(photograph, *options, **named):
    """The stand-in sees a face in every cell, which is slow. This keeps the main one of each portrait in a row."""
    if (key := (photograph.tobytes(), photograph.size)) not in FOUND:
        FOUND[key] = [
            face.moved(Similarity(1, left))
            for left in range(0, photograph.width, SIDE)
            if (portrait := photograph.crop((left, 0, left + SIDE, SIDE))).convert("L").getextrema()[1] > 50
            for face in detection.find_faces(portrait)[:1]
        ]
    return list(FOUND[key])


@pytest.fixture
def portrait(stand_ins, monkeypatch):
    """Draws shot n of person p. The stand-in detector finds the bright middle, and its embedder reads the texture."""

    def draw(person, shot=0):
        # Each cell of the detector has as many dark tiles as bright ones, so every face is found in the same place.
        tiles = np.random.default_rng(person).permuted(np.tile([-48, 48], (25, 8)), axis=1).reshape(5, 5, 4, 4)
        texture = tiles.swapaxes(1, 2).reshape(20, 20, 1).repeat(8, axis=0).repeat(8, axis=1)
        picture = np.full((160, 160, 3), 190)
        picture[64:96, 64:96] = 205
        noise = np.random.default_rng([person, shot]).integers(-2, 3, picture.shape)
        return (picture + texture + noise).clip(0, 255).astype(np.uint8)

    monkeypatch.setattr(restoration, "find_faces", find_faces_once)
    for person, name in enumerate(["Ana", "Bo", "Cy", "Di"]):
        for shot in range(3):
            save_image(f"team/{name}/{shot}.png", draw(person, shot))
    return draw
