"""Whatever a user gives as a picture, as one type that is decoded when it is needed."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import BinaryIO, Protocol, TypeAlias, runtime_checkable

import numpy as np
from PIL import Image

from uwlla.errors import InputError
from uwlla.io.decoding import pixels_of
from uwlla.io.images import Depth, decode, only_images
from uwlla.io.sources import File, open_files
from uwlla.utils.grey import is_centred, to_8_bit
from uwlla.utils.messages import printable
from uwlla.utils.paths import expanded, user_path

Place: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = "Place | bytes | BinaryIO | Image.Image | np.ndarray | Iterable[Source]"


@runtime_checkable
class Stream(Protocol):
    def read(self) -> bytes: ...


@runtime_checkable
class ArrayLike(Protocol):
    def __array__(self) -> np.ndarray: ...


@dataclass(frozen=True, eq=False)
class Picture:
    name: str
    load: Callable[[], Image.Image]
    """Gives the upright 8-bit image, or raises InputError with the reason why there is none."""

    def __reduce__(self) -> tuple[Callable[[str, InputError], "Picture"], tuple[str, InputError]]:
        """An open archive cannot go to another process, and an answer should not take a whole photograph along."""
        return _unreadable, (self.name, InputError(f"{self.name} is not kept in a pickle: open it again"))


def picture_of(file: File, depth: Depth) -> Picture:
    return Picture(printable(file.where), lambda: decode(file.read(), file.where, depth.copy(), colour=True))


def pictures_in(sources: Iterable[Source], depth: Depth, stack: ExitStack) -> Iterator[Picture]:
    """A source that cannot be read gives a picture that fails to load, so that it spoils no other."""
    for number, source in enumerate(flattened(sources)):
        name = f"image {number}"
        if isinstance(source, str | os.PathLike):
            for place in expanded(source):
                yield from _pictures_at(place, depth, stack)
        elif isinstance(source, Image.Image):
            yield Picture(name, partial(_from_pillow, source, name, depth.copy()))
        elif isinstance(source, bytes | bytearray | memoryview | Stream):
            yield _encoded(source, name, depth.copy())
        else:
            yield Picture(name, partial(_from_array, source, name))


def flattened(sources: Iterable[Source]) -> Iterator[Source]:
    """Lists, and arrays that stack several pictures, give their members."""
    for source in sources:
        if isinstance(source, np.ndarray) and _is_stack(source):
            yield from flattened(source)
        elif isinstance(source, str | bytes | bytearray | memoryview | Stream | ArrayLike) or _is_nested_list(source):
            yield source
        elif isinstance(source, Iterable):
            yield from flattened(source if isinstance(source, list | tuple) else map(_snapshot, source))
        else:
            yield source


def _snapshot(source: Source) -> Source:
    """An iterator may hand out one object again and again, as a camera's buffer or the frames of a clip."""
    with suppress(OSError, ValueError):
        if isinstance(source, Image.Image | np.ndarray | bytearray):
            return source.copy()
    return bytes(source) if isinstance(source, memoryview) else source


def _is_stack(array: np.ndarray) -> bool:
    if array.dtype.kind in "OU":
        return array.ndim == 1
    return array.ndim == 4 or (array.ndim == 3 and min(array.shape[1:]) > 4 and len(array) != 3)


def _is_nested_list(source: object) -> bool:
    """Of numbers, and so one picture."""
    while isinstance(source, list | tuple) and source:
        source = source[0]
    return isinstance(source, int | float)


def _pictures_at(place: Place, depth: Depth, stack: ExitStack) -> list[Picture]:
    try:
        files = stack.enter_context(open_files(user_path(place)))
    except InputError as error:
        return [_unreadable(printable(str(place)), error)]
    if len(files) == 1 and files[0].where == str(user_path(place)):
        return [replace(picture_of(files[0], depth), name=printable(str(place)))]
    pictures = [picture_of(file, depth) for file in only_images(files, names_bundles=True)]
    return pictures or [_unreadable(printable(str(place)), InputError(f"{place} holds no images: check the path"))]


def _encoded(source: bytes | bytearray | memoryview | Stream, name: str, depth: Depth) -> Picture:
    try:
        data = source.read() if isinstance(source, Stream) else bytes(source)
    except (OSError, ValueError) as error:
        return _unreadable(name, InputError(f"{name} cannot be read ({error}): give a stream that is open for bytes"))
    if not isinstance(data, bytes) or (not data and isinstance(source, Stream)):
        return _unreadable(name, InputError(f"{name} gives no bytes: open it with 'rb', and seek(0) if it was read"))
    return Picture(name, partial(decode, data, name, depth, colour=True))


def _from_pillow(image: Image.Image, name: str, depth: Depth) -> Image.Image:
    return depth.as_image(pixels_of(image, name, colour=True))


def _from_array(source: object, name: str) -> Image.Image:
    try:
        values = np.asarray(source)
    except (TypeError, ValueError):
        values = np.empty(0)
    is_picture = values.size and values.ndim >= 2 and values.shape[2:] in [(), (1,), (2,), (3,), (4,)]
    if values.ndim == 3 and len(values) == 3 and not is_picture:
        raise InputError(
            f"{name} has the shape {values.shape}, which has two readings: for three grey pictures give list(array), "
            "and for one in colour give array.transpose(1, 2, 0)"
        )
    if values.dtype.kind not in "buif" or not is_picture:
        raise InputError(
            f"{name} ({type(source).__name__} of shape {values.shape}) is no picture: "
            "give a path, bytes, a stream, a Pillow image, or an array of (height, width) or (height, width, 3)"
        )
    if not np.isfinite(values).all():
        raise InputError(f"{name} holds NaN or infinite pixels: fix them")
    if is_centred(values):
        raise InputError(f"{name} has negative pixels: give values from 0 (black) to 1 or 255 (white)")
    levels = to_8_bit(values[..., 0] if values.shape[2:] == (1,) else values)
    return Image.fromarray(pixels_of(Image.fromarray(levels), name, colour=True))


def _unreadable(name: str, error: InputError) -> Picture:
    def fail() -> Image.Image:
        raise error

    return Picture(name, fail)
