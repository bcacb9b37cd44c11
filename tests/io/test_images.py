import io
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageOps, PngImagePlugin

from uwlla.errors import InputError
from uwlla.io.images import decode, is_image
from uwlla.io.sources import open_files


def saved(image, file_format, **options):
    stream = io.BytesIO()
    (Image.fromarray(image) if isinstance(image, np.ndarray) else image).save(stream, file_format, **options)
    return stream.getvalue()


def rotated(face):
    exif = Image.Exif()
    exif[0x0112] = 6
    return saved(np.rot90(face), "PNG", exif=exif)


def deep(face, white):
    return np.rint(face * (white / 255)).astype(np.uint16)


def png_chunk(kind, content):
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))


def deep_colour_png(face, white):
    rows = b"".join(b"\0" + row.repeat(3).astype(">u2").tobytes() for row in deep(face, white))
    chunks = [
        (b"IHDR", struct.pack(">IIBBBBB", 20, 24, 16, 2, 0, 0, 0)),
        (b"IDAT", zlib.compress(rows)),
        (b"IEND", b""),
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(png_chunk(*chunk) for chunk in chunks)


def white_as_zero(face):
    photometric = struct.pack("<HHIH", 262, 3, 1, 1)
    data = saved(65535 - deep(face, 65535), "TIFF")
    assert photometric in data
    return data.replace(photometric, photometric[:-2] + b"\0\0")


def odd_exif(face):
    """An orientation, and a resolution that is text."""
    tags = struct.pack("<HHII", 0x0112, 3, 1, 6) + struct.pack("<HHI", 0x011A, 2, 3) + b"72\0\0"
    return saved(np.rot90(face), "PNG", exif=b"Exif\0\0II*\0\x08\0\0\0\x02\0" + tags + bytes(4))


FORMS = {
    "12-bit RGB PNG": lambda face: deep_colour_png(face, 4095),
    "16-bit RGB PNG": lambda face: deep_colour_png(face, 65535),
    "16-bit TIFF with white as zero": white_as_zero,
    "odd EXIF": odd_exif,
    "16-bit PNG": lambda face: saved(deep(face, 65535), "PNG"),
    "12 bits in 16": lambda face: saved(deep(face, 4095), "TIFF"),
    "8 bits in 16": lambda face: saved(deep(face, 255), "PNG"),
    "12-bit PGM": lambda face: b"P5 20 24 4095\n" + deep(face, 4095).astype(">u2").tobytes(),
    "float TIFF": lambda face: saved((face / 255).astype(np.float32), "TIFF"),
    "ASCII PGM": lambda face: b"P2\r\n# note\r\n20 24\r\n255\r\n" + " ".join(map(str, face.ravel())).encode(),
    "PGM with a last newline": lambda face: saved(face, "PPM") + b"\n",
    "RGB": lambda face: saved(Image.fromarray(face).convert("RGB"), "BMP"),
    "palette": lambda face: saved(face, "GIF"),
    "alpha": lambda face: saved(Image.fromarray(face).convert("RGBA"), "PNG"),
    "CMYK": lambda face: saved(Image.fromarray(face).convert("CMYK"), "TIFF"),
    "EXIF rotation": rotated,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_pixels(faces, form):
    assert np.array_equal(decode(FORMS[form](faces.train[0]), "face"), faces.train[0])


@pytest.mark.parametrize("file_format", ["PNG", "TIFF"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientations_are_pillows(faces, orientation, file_format):
    exif = Image.Exif()
    exif[0x0112] = orientation
    data = saved(faces.train[0], file_format, exif=exif)
    assert np.array_equal(decode(data, "face"), ImageOps.exif_transpose(Image.open(io.BytesIO(data))))


def huge_png(side):
    header = b"IHDR" + struct.pack(">IIBBBBB", side, side, 8, 0, 0, 0, 0)
    rest = saved(np.zeros((1, 1), np.uint8), "PNG")[33:]
    return b"\x89PNG\r\n\x1a\n\0\0\0\r" + header + struct.pack(">I", zlib.crc32(header)) + rest


REFUSED = [
    (lambda face: saved(face, "PPM").replace(b"\n", b"\r\n"), "text-mode"),
    (lambda face: saved(face, "PNG")[:200], "truncated"),
    (lambda face: saved(face, "JPEG")[:-40], "truncated"),
    (lambda face: saved(face, "PPM")[:-5], "truncated"),
    (lambda face: b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n", "git lfs pull"),
    (lambda face: b"\n<!DOCTYPE html><html>Not found</html>", "HTML page"),
    (lambda face: b"", "empty"),
    (lambda face: b"just words", "not an image"),
    (lambda face: huge_png(13_100), "limit"),
    (lambda face: huge_png(100_000), "limit"),
]


@pytest.mark.parametrize(("make", "reason"), REFUSED)
def test_untrustworthy_files_are_refused_by_name(faces, make, reason):
    with pytest.raises(InputError, match=f"^my face.png .*{reason}"):
        decode(make(faces.train[0]), "my face.png")


def test_real_text_mode_copies_are_refused(reference):
    paths = list(reference("data/forms/orl_text_mode").iterdir())
    assert paths
    for path in paths:
        with pytest.raises(InputError, match=f"{path.name}.*text-mode"):
            decode(path.read_bytes(), str(path))


def test_a_jpeg_without_its_closing_mark_is_read_and_a_shorter_one_is_not(faces):
    data = saved(faces.train[0], "JPEG")
    assert np.array_equal(decode(data[:-2], "face.jpg"), decode(data, "face.jpg"))
    with pytest.raises(InputError, match="truncated"):
        decode(data[:-30], "face.jpg")


@pytest.mark.skipif(".avif" not in Image.registered_extensions(), reason="needs a Pillow that writes AVIF")
def test_avif_under_another_suffix(faces):
    found = np.asarray(decode(saved(faces.train[0], "AVIF", quality=100), "face.jpg"), int)
    assert np.abs(found - faces.train[0]).max() <= 2


def test_heic():
    """A ramp from black on the left to white on the right."""
    found = np.asarray(decode((Path(__file__).parent / "ramp.heic").read_bytes(), "ramp.jpg"), int)
    assert np.abs(found - 4 * np.arange(64)).max() <= 4


def test_what_is_hidden_behind_a_cut_out_does_not_show(faces):
    alpha = np.tile(np.uint8(255) * (np.arange(20) < 10).astype(np.uint8), (24, 1))
    cut_outs = [np.dstack([np.where(alpha, faces.train[0], hidden), alpha]) for hidden in faces.train[1:3]]
    first, second = (np.asarray(decode(saved(values, "PNG"), "face")) for values in cut_outs)
    assert np.array_equal(first, second) and np.array_equal(first[:, :10], faces.train[0][:, :10])


def test_108_megapixels():
    assert decode(saved(np.zeros((9000, 12000), np.uint8), "JPEG"), "large.jpg").size == (12000, 9000)


def test_a_raw_file_and_a_png_with_much_text_are_refused_with_the_cause():
    picture = Image.new("RGB", (160, 120))
    picture.save("thumbnail_first.tif", tiffinfo={254: 1})
    picture.save("plain.NEF", "TIFF")
    text = PngImagePlugin.PngInfo()
    text.add_text("Comment", "a" * 2_000_000, zip=True)
    picture.save("wordy.png", pnginfo=text)
    for name, cause in {"thumbnail_first.tif": "raw file", "plain.NEF": "raw file", "wordy.png": "metadata"}.items():
        with pytest.raises(InputError, match=cause):
            decode(Path(name).read_bytes(), name)


def test_sidecars_are_skipped():
    Path("set").mkdir()
    Image.new("L", (8, 8)).save("set/a.png")
    for name in ("a.png.xmp", "a.AAE", "a.png.unheard"):
        Path("set", name).write_text('<?xml version="1.0"?>\n<x:xmpmeta/>')
    with open_files(Path("set")) as files:
        assert [file.relative.name for file in files if is_image(file)] == ["a.png"]
