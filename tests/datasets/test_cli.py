from pathlib import Path

import numpy as np
from PIL import Image

from tests.helpers import save_image
from uwlla.datasets import cli as data


def test_missing_incomplete_and_damaged(call, faces):
    code, output, _ = call(data)
    assert code == 0 and output.count(": missing") == 8
    for light in ("A+000E+00", "A+035E+15"):
        save_image(f"data/CroppedYale/yaleB01/yaleB01_P00{light}.pgm", faces.train[0])
    Path("data/lfw2/Name").mkdir(parents=True)
    Path("data/lfw2/Name/Name_0001.jpg").write_bytes(b"")
    code, output, _ = call(data)
    assert code == 1
    assert "(dataset=exyaleb): incomplete" in output and "1 training images, not 719" in output
    assert "(dataset=lfwa): damaged" in output and "Name_0001.jpg is empty" in output


def test_show_says_what_was_read_and_draws_it(call, faces):
    np.savez("faces.npz", x=faces.train)
    code, output, _ = call(data, "--show", "faces.npz", "dataset.per_class=5", "--sheet", "sheet.png")
    assert (
        code == 0 and "6 classes (1, 2, 3, 4, 5, 6); 12 training and 18 test images of 24x20; split by seed 0" in output
    )
    assert Image.open("sheet.png").height > 500
