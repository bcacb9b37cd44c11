"""Write people/ and a noisy photo.png with synthetic faces, to try `uwlla-identify` on."""

from pathlib import Path

from PIL import Image

from uwlla.damage import damaged
from uwlla.datasets import load_photographs

faces = load_photographs("synthetic")
# The networks hardly tell synthetic faces apart. These two are among the least alike.
for number, name in enumerate(3 * ["Bo"] + 3 * ["Ana"], start=6):
    Path("people", name).mkdir(parents=True, exist_ok=True)
    Image.fromarray(faces.train[number]).save(f"people/{name}/{number}.png")
Image.fromarray(damaged(faces.test[3], "pixels_40")).save("photo.png")
