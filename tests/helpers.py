from pathlib import Path

from PIL import Image


def save_image(path, image, file_format=None):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(image).save(path, file_format)


def save_classes(folder, images, labels):
    for index, (image, label) in enumerate(zip(images, labels)):
        save_image(Path(folder, label, f"{index}.png"), image)
    return Path(folder)
