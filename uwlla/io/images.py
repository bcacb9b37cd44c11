"""Sets of image files as 8-bit grey arrays of one size and one scale."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from PIL import Image

from uwlla.checks import check_memory
from uwlla.errors import InputError, warn
from uwlla.io.decoding import FORMATS_BY_SUFFIX, RAW, SIGNATURE, impostor, pixels
from uwlla.io.sources import File, in_reading_order
from uwlla.utils.grey import to_8_bit
from uwlla.utils.messages import some_of

IMAGE_SUFFIXES = {
    *(".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".pgm", ".ppm", ".pbm", ".pnm", ".bmp", ".gif"),
    *(".tif", ".tiff", ".webp", ".jp2", ".heic", ".heif", *FORMATS_BY_SUFFIX),
}
OTHER_SUFFIXES = {
    *(".txt", ".md", ".csv", ".tsv", ".lst", ".json", ".xml", ".log", ".info", ".bad", ".m", ".py"),
    *(".mat", ".npz", ".npy"),
    *(".bak", ".yaml", ".yml", ".pts", ".h5"),
    # What photo editors and phones write beside a picture. A .thm is a thumbnail.
    *(".xmp", ".aae", ".pp3", ".dop", ".on1", ".cos", ".arp", ".thm"),
}
# These hold pictures that a user may expect to be read. Beside a data set, documents and archives are usual.
VIDEO_SUFFIXES = {".mp4", ".mov", ".m4v", ".avi", ".mkv", ".webm", ".3gp"}
BUNDLE_SUFFIXES = {".pdf", ".zip", ".tar", ".gz", ".tgz"}
Box = tuple[int, int, int, int]


def is_image(file: File) -> bool:
    """Whether a file is meant as an image: by its suffix where that tells, else by its first bytes."""
    suffix = file.relative.suffix.lower()
    if suffix in IMAGE_SUFFIXES | OTHER_SUFFIXES | VIDEO_SUFFIXES | BUNDLE_SUFFIXES:
        return suffix in IMAGE_SUFFIXES
    if file.broken_link:
        return True
    data = file.read()
    # An XML file under a suffix of its own is some program's sidecar, and no failed download of a picture.
    is_markup = suffix in (".html", ".htm") or (b"<?xml" in data[:16] and b"html" not in data[:512].lower())
    is_stand_in = bool(data) and not is_markup and impostor(data) is not None
    return is_stand_in or SIGNATURE.match(data) is not None or RAW.match(data) is not None


def only_images(files: Sequence[File], names_bundles: bool = False) -> list[File]:
    """A warning names the files that may be pictures in a format that is not read."""
    images = [file for file in files if is_image(file)]
    skipped = set(files) - set(images)
    known = {"", ".html", ".htm", *OTHER_SUFFIXES, *(() if names_bundles else BUNDLE_SUFFIXES)}
    if odd := [file.where for file in files if file in skipped and file.relative.suffix.lower() not in known]:
        warn(f"{len(odd)} files are in no known image format, and are left out: {some_of(odd)}")
    return images


@dataclass
class Depth:
    """The brightest value met in a set's deep images, so that a dark one is not taken for a shallower one."""

    peaks: dict[bool, float] = field(default_factory=dict)
    """By whether the values are floats."""

    def copy(self) -> "Depth":
        """For one picture, which must change no other."""
        return Depth(dict(self.peaks))

    def as_image(self, values: np.ndarray) -> Image.Image:
        if values.dtype != np.uint8:
            is_float = values.dtype.kind == "f"
            self.peaks[is_float] = max(self.peaks.get(is_float, 0.0), float(values.max()))
            values = to_8_bit(values, self.peaks[is_float])
        return Image.fromarray(values)


def decode(data: bytes, name: str, depth: Depth | None = None, colour: bool = False) -> Image.Image:
    """The upright 8-bit image in ``data``: grey, unless it has ``colour`` and that is asked for."""
    return (depth or Depth()).as_image(pixels(data, name, colour))


def decode_all(files: Sequence[File], depth: Depth | None = None) -> Iterator[tuple[int, Image.Image]]:
    """Each file's index and image. Deep images come last, when the set's peak is known."""
    depth = depth or Depth()
    deep = []
    for index in in_reading_order(files):
        values = pixels(files[index].read(), files[index].where)
        image = depth.as_image(values)
        if values.dtype == np.uint8:
            yield index, image
        else:
            deep.append(index)
    for index in deep:
        yield index, decode(files[index].read(), files[index].where, depth)


def resized(image: Image.Image, size: tuple[int, int]) -> np.ndarray:
    """``size`` is (height, width)."""
    return np.asarray(image.resize((size[1], size[0]), Image.Resampling.BICUBIC))


def read_images(
    files: Sequence[File],
    size: tuple[int, int] | None,
    crop: Box | None = None,
    max_pixels: int | None = None,
    depth: Depth | None = None,
    inspect: Callable[[int, Image.Image], Image.Image] = lambda index, image: image,
) -> np.ndarray:
    """(count, height, width) uint8. Without ``size``, the commonest, shrunk to ``max_pixels``.

    ``inspect`` sees each whole image, and returns the one to go on with.
    """
    if size is None:
        size = shrunk(commonest([image.size[::-1] for _, image in decode_all(files)]), max_pixels)
    check_memory(f"{len(files)} images of {size[0]}x{size[1]}", len(files) * size[0] * size[1], "set a smaller size")
    images = np.empty((len(files), *size), np.uint8)
    for index, decoded in decode_all(files, depth):
        image = inspect(index, decoded)
        if crop is not None:
            if crop[2] > image.width or crop[3] > image.height:
                raise InputError(f"{files[index].where} is too small for the crop {list(crop)}: change dataset.crop")
            image = image.crop(crop)
        images[index] = resized(image, size)
    return images


def commonest(sizes: Sequence[tuple[int, ...]]) -> tuple[int, int]:
    counts = Counter(sizes)
    height, width = max(counts, key=lambda size: (counts[size], size))
    return height, width


def shrunk(size: Sequence[int], max_pixels: int | None) -> tuple[int, int]:
    factor = 1.0 if max_pixels is None else min(1.0, (max_pixels / (size[0] * size[1])) ** 0.5)
    return max(1, round(size[0] * factor)), max(1, round(size[1] * factor))


def resize_stack(images: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    if images.shape[1:] == size:
        return images
    return np.stack([resized(Image.fromarray(image), size) for image in images])
