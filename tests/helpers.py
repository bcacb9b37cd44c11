import os
import shutil
import subprocess
import sys
from pathlib import Path

from PIL import Image

from tests.conftest import ROOT


def save_image(path, image, file_format=None):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(image).save(path, file_format, compress_level=1)


def save_classes(folder, images, labels):
    for index, (image, label) in enumerate(zip(images, labels)):
        save_image(Path(folder, label, f"{index}.png"), image)
    return Path(folder)


def copy_package(left_out="*.pyc.*"):
    """Into the current folder, laid out as it installs. What is compiled comes too, and holds until an edit."""
    for source, target in [("uwlla", "uwlla"), ("baselines", "uwlla/baselines"), ("conf", "uwlla/conf")]:
        shutil.copytree(ROOT / source, target, ignore=shutil.ignore_patterns(left_out, "*.tmp*"))


def edit(path, old, new):
    text = Path(path).read_text(encoding="utf-8")
    assert old in text, (path, old)
    Path(path).write_text(text.replace(old, new), encoding="utf-8")


def run_in_copy(script, *arguments):
    # Python would trust its cache of a file that was edited within the second and kept its size.
    environment = {**os.environ, "PYTHONPATH": os.getcwd(), "PYTHONDONTWRITEBYTECODE": "1"}
    return subprocess.run([sys.executable, "-c", script, *arguments], env=environment, text=True, capture_output=True)
