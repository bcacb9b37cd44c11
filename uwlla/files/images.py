"""Decode image files to upright 8-bit grey, and refuse those whose pixels cannot be trusted."""

import io
import re
import warnings
from collections import Counter
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageOps

from uwlla.checks import check_memory
from uwlla.errors import InputError
from uwlla.files import limits
from uwlla.files.sources import File

# Pillow's other decoders include one that runs Ghostscript.
FORMATS = ("PNG", "JPEG", "PPM", "BMP", "GIF", "TIFF", "WEBP", "JPEG2000")
IMAGE_SUFFIXES = {
    *(".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".pgm", ".ppm", ".pbm", ".pnm", ".bmp", ".gif"),
    *(".tif", ".tiff", ".webp", ".jp2", ".heic", ".heif", ".avif"),
}
OTHER_SUFFIXES = {
    *(".txt", ".md", ".csv", ".json", ".xml", ".log", ".info", ".bad", ".m", ".py", ".mat", ".npz", ".npy"),
    *(".pdf", ".zip", ".tar", ".gz", ".tgz", ".mp4", ".mov", ".bak"),
}
SIGNATURE = re.compile(rb"\x89PNG|\xff\xd8\xff|P[1-6][\s#]|BM.{4}\0{4}|GIF8|II\*\0|MM\0\*|RIFF.{4}WEBP", re.DOTALL)
_GAP = rb"(?:\s|#[^\r\n]*[\r\n])+"
BINARY_PNM = re.compile(rb"P([56])" + _GAP + rb"(\d+)" + _GAP + rb"(\d+)" + _GAP + rb"(\d+)\s")
Box = tuple[int, int, int, int]


def impostor(data: bytes) -> str | None:
    """What a file is, and the mend, if it is a common stand-in for the real one."""
    start = data[:512].removeprefix(b"\xef\xbb\xbf").lstrip().lower()
    if not data:
        return "is empty: copy or download it again"
    if start.startswith(b"version https://git-lfs"):
        return "is a Git LFS pointer, not the data: run `git lfs pull`"
    if start.startswith(b"<") and re.search(rb"<(!doctype|html|head|body|\?xml)", start):
        return "is an HTML page, not the data: download the file itself"
    return None


def is_image(file: File) -> bool:
    """Whether a file is meant as an image: by its suffix where that tells, else by its first bytes."""
    suffix = file.relative.suffix.lower()
    if suffix in IMAGE_SUFFIXES or suffix in OTHER_SUFFIXES:
        return suffix in IMAGE_SUFFIXES
    data = file.read()
    is_stand_in = bool(data) and suffix not in (".html", ".htm") and impostor(data) is not None
    return is_stand_in or SIGNATURE.match(data) is not None


def only_images(files: Sequence[File]) -> list[File]:
    chosen = {file for file in sorted(files, key=lambda file: file.position) if is_image(file)}
    return [file for file in files if file in chosen]


def to_8_bit(values: np.ndarray, peak: float | None = None) -> np.ndarray:
    """Scale by the white that the peak implies: 1 (floats), 255, 4095 (12 bits) or 65535."""
    peak = float(values.max()) if peak is None else peak
    if values.dtype == np.uint8:
        return values
    whites = (1, 255, 4095, 65535) if values.dtype.kind in "bf" else (255, 4095, 65535)
    # Resizing in floating point overshoots white a little.
    slack = 1.25 if values.dtype.kind == "f" else 1
    white = next((white for white in whites if peak <= slack * white), peak)
    return np.rint(np.clip(values * (255 / white), 0, 255)).astype(np.uint8)


def decode(data: bytes, name: str) -> Image.Image:
    """The upright 8-bit grey image in ``data``."""
    if problem := impostor(data):
        raise InputError(f"{name} {problem}")
    _check_pnm_length(data, name)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            image = Image.open(io.BytesIO(data), formats=FORMATS)
            limits.check(f"{name} has", image.width * image.height, limits.MAX_IMAGE_PIXELS, "pixels")
            image.load()
            upright = ImageOps.exif_transpose(image)
            return _grey(upright, name)
    except InputError:
        raise
    except Image.DecompressionBombError:
        limit = limits.MAX_IMAGE_PIXELS
        raise InputError(f"{name} has more than the limit of {limit:,} pixels: shrink it") from None
    except Image.UnidentifiedImageError:
        raise InputError(f"{name} is not an image in a known format: save it as PNG or JPEG") from None
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        raise InputError(f"{name} is truncated or damaged ({error}): copy or download it again") from None


def _grey(image: Image.Image, name: str) -> Image.Image:
    if image.mode == "F" or image.mode.startswith("I"):
        # convert("L") would clip these to white.
        values = np.asarray(image)
        if not np.isfinite(values).all():
            raise InputError(f"{name} holds NaN or infinite pixels: mend or remove it")
        return Image.fromarray(to_8_bit(values))
    if image.mode == "LAB":
        return image.getchannel("L")
    return (image.convert("RGBA") if image.mode in ("P", "PA") else image).convert("L")


def _check_pnm_length(data: bytes, name: str) -> None:
    """A text-mode copy turns each LF into CR LF. Pillow then reads shifted pixels without complaint."""
    header = BINARY_PNM.match(data)
    if header is None:
        return
    kind, width, height, white = map(int, header.groups())
    body = data[header.end() :]
    extra = len(body) - width * height * (3 if kind == 6 else 1) * (2 if white > 255 else 1)
    ends_in_crlf = data[header.end() - 1 : header.end() + 1] == b"\r\n"
    if extra > 0 and (ends_in_crlf or body[-extra:].strip(b"\r\n\0 ")) and not SIGNATURE.match(body[-extra:]):
        raise InputError(
            f"{name} is {extra} bytes longer than its header says, as after a text-mode copy "
            "(LF became CR LF): copy it again in binary mode"
        )


def resized(image: Image.Image, size: tuple[int, int]) -> np.ndarray:
    """``size`` is (height, width)."""
    return np.asarray(image.resize((size[1], size[0]), Image.Resampling.BICUBIC))


def read_images(
    files: Sequence[File],
    size: tuple[int, int] | None,
    crop: Box | None = None,
    max_pixels: int | None = None,
) -> np.ndarray:
    """(count, height, width) uint8. Without ``size``, the commonest, shrunk to ``max_pixels``."""
    in_order = sorted(range(len(files)), key=lambda i: files[i].position)
    if size is None:
        sizes = Counter(decode(files[i].read(), files[i].where).size[::-1] for i in in_order)
        size = shrunk(max(sizes, key=lambda size: (sizes[size], size)), max_pixels)
    check_memory(f"{len(files)} images of {size[0]}x{size[1]}", len(files) * size[0] * size[1], "set a smaller size")
    images = np.empty((len(files), *size), np.uint8)
    for i in in_order:
        image = decode(files[i].read(), files[i].where)
        if crop is not None:
            if crop[2] > image.width or crop[3] > image.height:
                raise InputError(f"{files[i].where} is too small for the crop {list(crop)}: change dataset.crop")
            image = image.crop(crop)
        images[i] = resized(image, size)
    return images


def shrunk(size: Sequence[int], max_pixels: int | None) -> tuple[int, int]:
    factor = 1.0 if max_pixels is None else min(1.0, (max_pixels / (size[0] * size[1])) ** 0.5)
    return max(1, round(size[0] * factor)), max(1, round(size[1] * factor))


def resize_stack(images: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    if images.shape[1:] == size:
        return images
    return np.stack([resized(Image.fromarray(image), size) for image in images])
