"""Decode one image file to upright pixels, and refuse it if they cannot be trusted."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from PIL import Image

from uwlla.errors import InputError, warn
from uwlla.io import limits
from uwlla.utils.grey import LUMA

# Pillow's other decoders include one that runs Ghostscript.
FORMATS = ("PNG", "JPEG", "PPM", "BMP", "GIF", "TIFF", "WEBP", "JPEG2000")
# These have no signature to speak of, or are rare, so their suffix must name them.
FORMATS_BY_SUFFIX = {".tga": "TGA", ".pcx": "PCX", ".ras": "SUN", ".sgi": "SGI", ".avif": "AVIF"}
HEIF = re.compile(rb".{4}ftyp(?:hei[cmsx]|hev[cx]|m[is]f1|avi[fs])", re.DOTALL)
SIGNATURE = re.compile(
    rb"\x89PNG|\xff\xd8\xff|P[1-6][\s#]|BM.{4}\0{4}|GIF8|II\*\0|MM\0\*|RIFF.{4}WEBP|" + HEIF.pattern, re.DOTALL
)
VIDEO = re.compile(rb".{4}(?:ftyp(?!jp2|jpx|crx)|moov)|RIFF.{4}AVI |\x1aE\xdf\xa3", re.DOTALL)
RAW = re.compile(rb"II\*\0.{4}CR\x02|II(?:R[OS]|U\0)|MMOR|FUJIFILMCCD-RAW|.{4}ftypcrx", re.DOTALL)
RAW_SUFFIXES = (".dng", ".nef", ".nrw", ".cr2", ".cr3", ".arw", ".orf", ".rw2", ".raf", ".pef", ".srw")
RAW_ADVICE = "is a camera's raw file, of which only a thumbnail could be read: export it as JPEG or TIFF"
SUBFILE_TYPE = 254
DNG_VERSION = 50706
# What shows through a transparent pixel.
BACKGROUND = 128
_GAP = rb"(?:\s|#[^\r\n]*[\r\n])+"
BINARY_PNM = re.compile(rb"P([56])" + _GAP + rb"(\d+)" + _GAP + rb"(\d+)" + _GAP + rb"(\d+)\s")
ORIENTATION = 0x0112
PHOTOMETRIC = 262
BITS_PER_SAMPLE = 258
# By EXIF orientation: whether to mirror, and then how many quarter turns to the left.
UPRIGHT = {2: (True, 0), 3: (False, 2), 4: (True, 2), 5: (True, 1), 6: (False, 3), 7: (True, 3), 8: (False, 1)}


def impostor(data: bytes) -> str | None:
    """What a file is, and the fix, if it is a common stand-in for the real one."""
    start = data[:512].removeprefix(b"\xef\xbb\xbf").lstrip().lower()
    if not data:
        return "is empty: copy or download it again"
    if start.startswith(b"version https://git-lfs"):
        return "is a Git LFS pointer, not the data: run `git lfs pull`"
    if start.startswith(b"<") and re.search(rb"<(!doctype|html|head|body|\?xml)", start):
        return "is an HTML page, not the data: download the file itself"
    return None


def pixels(data: bytes, name: str, colour: bool = False) -> np.ndarray:
    """Upright and grey, at the file's own depth. With ``colour``, an 8-bit image comes as RGB."""
    if problem := impostor(data):
        raise InputError(f"{name} {problem}")
    if VIDEO.match(data) and not HEIF.match(data):
        raise InputError(f"{name} is a video: save its frames as pictures")
    if RAW.match(data):
        raise InputError(f"{name} {RAW_ADVICE}")
    _check_pnm_length(data, name)
    with _refusing(name):
        image = _open(data, name)
        _refuse_raw(image, name)
        if image.format == "PNG":
            # Decoding alone skips the checksums of the pixels.
            _open(data, name).verify()
        # The second picture of a camera's JPEG is a preview.
        n_pages = 1 if image.format == "MPO" else getattr(image, "n_frames", 1)
        n_pages = _jpeg_frames(data) if image.format == "JPEG" and "mp" not in image.info else n_pages
        is_deep_colour = image.mode in ("RGB", "RGBA") and ";16" in str(image.tile)
        image = _loaded(image, data, name)
        values = _deep_colour(image, data, name) if is_deep_colour else _plain(image, name, colour)
        values = _upright(values, image)
    if n_pages > 1:
        warn(f"{name} has {n_pages} pages, and only the first is read: save each as a file of its own")
    return values


def _refuse_raw(image: Any, name: str) -> None:
    """Most raw files are TIFFs whose first picture is a thumbnail."""
    if image.format != "TIFF":
        return
    is_thumbnail = image.tag_v2.get(SUBFILE_TYPE, 0) & 1
    if is_thumbnail or DNG_VERSION in image.tag_v2 or name.lower().endswith(RAW_SUFFIXES):
        raise InputError(f"{name} {RAW_ADVICE}")


def _jpeg_frames(data: bytes) -> int:
    """A camera's stream joins whole JPEGs. A thumbnail or a preview starts alike, but is of another size."""
    sizes = []
    for start in (0, *(found.end() - 3 for found in re.finditer(rb"\xff\xd9(?:[\0-\x7f]{0,200})\xff\xd8\xff", data))):
        with suppress(Exception):
            sizes.append(Image.open(io.BytesIO(data[start : start + 2**17] if start else data), formats=["JPEG"]).size)
    return sizes.count(sizes[0])


def pixels_of(image: Image.Image, name: str, colour: bool = False) -> np.ndarray:
    """As ``pixels``, of an image that Pillow has opened or made."""
    with _refusing(name):
        # Until it is loaded it still has its file, which alone holds the low bytes of deep colour.
        file = getattr(image, "fp", None)
        if file is not None and image.mode in ("RGB", "RGBA") and ";16" in str(getattr(image, "tile", "")):
            file.seek(0)
            return pixels(file.read(), name, colour)
        if not image.width * image.height:
            raise InputError(f"{name} is empty: give a picture")
        _refuse_raw(image, name)
        image.load()
        return _upright(_plain(image, name, colour), image)


def _upright(values: np.ndarray, image: Image.Image) -> np.ndarray:
    is_mirrored, turns = _orientation(image)
    return np.ascontiguousarray(np.rot90(values[:, ::-1] if is_mirrored else values, turns))


@contextmanager
def _refusing(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Image.DecompressionBombError:
        raise InputError(f"{name} has more than the limit of {limits.MAX_IMAGE_PIXELS:,} pixels: shrink it") from None
    except Image.UnidentifiedImageError:
        if name.lower().endswith(RAW_SUFFIXES):
            raise InputError(f"{name} {RAW_ADVICE}") from None
        raise InputError(f"{name} is not an image in a known format: save it as PNG or JPEG") from None
    except Exception as error:
        if re.search("Decompressed data too large|text chunks", str(error), re.IGNORECASE):
            raise InputError(f"{name} holds over a megabyte of metadata: save it again without its metadata") from None
        # Pillow's decoders meet damage with exceptions of every kind.
        raise InputError(f"{name} is truncated or damaged ({error}): copy or download it again") from None


def _loaded(image: Any, data: bytes, name: str) -> Any:
    try:
        image.load()
    except OSError:
        if image.format not in ("JPEG", "MPO"):
            raise
        # If what follows the data changes no pixel, only the closing mark was missing.
        image, other = (
            _open(data.removesuffix(b"\xff") + filler * 64 + b"\xff\xd9", name) for filler in (b"\0", b"\xaa")
        )
        if image.tobytes() != other.tobytes():
            raise
    return image


def _heif_format(data: bytes, name: str) -> str:
    """Phones and web sites often save these under another suffix."""
    if b"avif" in data[8:64]:
        if ".avif" not in Image.registered_extensions():
            raise InputError(f"{name} is AVIF, which this Pillow cannot read: upgrade pillow, or save it as JPEG")
        return "AVIF"
    try:
        import pillow_heif
    except ImportError:
        raise InputError(
            f"{name} is HEIC, which needs pillow-heif: run `pip install '.[heic]'` in uwlla's folder, "
            "which installs uwlla[heic], or save it as JPEG"
        ) from None
    pillow_heif.register_heif_opener()
    return "HEIF"


def _open(data: bytes, name: str) -> Any:
    named = [
        f
        for suffix, f in FORMATS_BY_SUFFIX.items()
        if name.lower().endswith(suffix) and suffix in Image.registered_extensions()
    ]
    named += [_heif_format(data, name)] if HEIF.match(data) else []
    image = Image.open(io.BytesIO(data), formats=[*FORMATS, *named])
    limits.check(f"{name} has", image.width * image.height, limits.MAX_IMAGE_PIXELS, "pixels")
    return image


def _orientation(image: Image.Image) -> tuple[bool, int]:
    """Only this one tag is read, because others are often malformed."""
    with suppress(Exception):
        return UPRIGHT.get(int(image.getexif().get(ORIENTATION, 1)), (False, 0))
    return False, 0


def _plain(image: Any, name: str, colour: bool) -> np.ndarray:
    if image.mode == "LAB":
        return np.asarray(image.getchannel("L"))
    if image.mode != "F" and not image.mode.startswith("I"):
        if image.mode in ("La", "RGBa"):
            image = image.convert(image.mode.upper())
        elif image.mode == "HSV":
            image = image.convert("RGB")
        if image.has_transparency_data:
            image = Image.alpha_composite(Image.new("RGBA", image.size, (BACKGROUND,) * 3), image.convert("RGBA"))
        mode = "RGB" if colour else "L"
        return np.asarray(image if image.mode == mode else image.convert(mode))
    # convert("L") would clip these to white.
    values = np.asarray(image)
    if not np.isfinite(values).all():
        raise InputError(f"{name} holds NaN or infinite pixels: fix or remove it")
    if image.format == "TIFF" and image.tag_v2.get(PHOTOMETRIC) == 0:
        if image.mode == "F":
            raise InputError(f"{name} has floats with white as zero, and so no known black: save it as PNG")
        return 2 ** image.tag_v2[BITS_PER_SAMPLE][0] - 1 - values.astype(np.int64)
    return values


def _deep_colour(high: Image.Image, data: bytes, name: str) -> np.ndarray:
    """Pillow keeps the high byte of 16-bit colour. Told the other byte order, it gives the low one."""

    def swapped(part: Any) -> Any:
        if isinstance(part, tuple):
            return getattr(part, "_make", tuple)(map(swapped, part))
        return (
            re.sub(r";16([BLN])", lambda m: ";16L" if m[1] == "B" else ";16B", part) if isinstance(part, str) else part
        )

    values = 256 * np.asarray(high)[..., :3].astype(np.int32)
    low = _open(data, name)
    low.tile = list(map(swapped, low.tile))
    try:
        low.load()
    except (ValueError, OSError):
        if values.max() < 2**14:
            raise InputError(f"{name} is dark 16-bit colour in a form that cannot be read: save it as grey") from None
        return np.asarray(high.convert("L"))
    grey = (values + np.asarray(low)[..., :3]) @ LUMA
    cover = np.asarray(high)[..., 3] / 255 if high.mode == "RGBA" else np.ones(grey.shape)
    return np.rint(cover * grey + (1 - cover) * (cover * grey).max() / 2).astype(np.int32)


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
