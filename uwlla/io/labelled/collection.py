"""A user's labelled images, however they were stored, and the split that is built from them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from uwlla.checks import check_size
from uwlla.errors import InputError, warn
from uwlla.io.labelled.split import Split, describe_classes, seeded_split, user_split
from uwlla.io.tables import MISSING
from uwlla.parameters import Count, Flag, Rule, among, check_parameters
from uwlla.utils.messages import some_of

SIDE_WORDS = {
    "train": r"train(?:ing)?|gallery|galleries|enroll?(?:ment|ed)?|references?",
    "test": r"test(?:ing|s)?|probes?|query|queries",
    "val": r"val|valid|validate|validation|eval|evaluation|dev|holdout",
}
STRAIGHT = str.maketrans("‘’“”–", "''\"\"-")
Axis = Annotated[str | None, among(None, "first", "last")]
_FILLER = r"(?:sets?|data(?:set)?|images?|imgs?|faces?|split|list|dir|\d+)?"


@dataclass(frozen=True)
class Settings:
    """How a folder or a file of arrays is read. The commands take these as ``dataset.NAME=VALUE``.

    Parameters
    ----------
    size : (int, int), default=None
        Height and width to resize to. None is the commonest size, and for files at most the area of 128 x 128.
    label_file : str, default=None
        A list with a path and a label on each line, or a second file of arrays with the labels.
    pattern : str, default=None
        A regular expression whose first group finds the label in a file's name.
    landmarks : bool, default=False
        Whether dlib finds each face and warps it to the mean shape.
    images, labels, test_images, test_labels : str, default=None
        The names of variables. In a list, ``labels`` is a column, or several joined by +.
    split_file : str, default=None
        A file with the indices of the training and the test images.
    per_class : int, default=None
        Without labels: so many images in a row are one class.
    class_axis, image_axis : {None, "first", "last"}, default=None
        The axis that counts the classes, and the one that counts the images.
    image_shape : (int, int), default=None
        Height and width of flat images.
    order : {None, "F", "C"}, default=None
        Whether flat images run by column, as in MATLAB, or by row.
    transpose : bool, default=None
        Whether to turn the images over their diagonal. None does so if the faces lie on their side.
    prefix : str, default="dataset."
        How error messages spell ``pattern`` and ``size``.
    encoding : str, default=None
        Of text files, such as "cp1250". None is Unicode, or else the likeliest code page.
    """

    size: Sequence[int] | None = None
    label_file: str | None = None
    pattern: str | None = None
    landmarks: Flag = False
    images: str | None = None
    labels: str | None = None
    test_images: str | None = None
    test_labels: str | None = None
    split_file: str | None = None
    per_class: Count | None = None
    class_axis: Axis = None
    image_axis: Axis = None
    image_shape: Annotated[Sequence[int], Rule(check_size)] | None = None
    order: Annotated[str | None, among(None, "F", "C")] = None
    transpose: Annotated[bool | None, among(None, True, False)] = None
    prefix: str = "dataset."
    encoding: str | None = None

    def __post_init__(self) -> None:
        check_parameters(self, "dataset.")

    def refuse(self, keys: Sequence[str], reason: str) -> None:
        """No setting is ignored in silence."""
        for key in [key for key in keys if getattr(self, key) is not None]:
            prefix = self.prefix if key in ("pattern", "size") else "dataset."
            raise InputError(f"{prefix}{key} does not apply, because {reason}: leave it out")

    @property
    def shape(self) -> tuple[int, int] | None:
        return None if self.size is None else check_size(f"{self.prefix}size", self.size)


@dataclass(frozen=True)
class Collection:
    images: np.ndarray
    labels: np.ndarray
    names: list[str]
    """Of each image, for messages."""
    sides: tuple[np.ndarray, np.ndarray] | None = None
    """Indices of the training and the test images, if the data gives them."""
    origin: str = ""
    """What gave them."""
    may_be_sideways: bool = False
    faceless: tuple[int, ...] = ()
    """The photographs in which no face was found. Their images are blank."""

    def describe(self) -> str:
        count, height, width = self.images.shape
        return f"{describe_classes(self.labels)}; {count} images of {height}x{width}"

    def split(self, seed: int = 0, train_fraction: float = 0.5, train_per_class: int | None = None) -> Split:
        sides = self.sides
        origin = self.origin
        if train_fraction != 0.5 and train_per_class is not None:
            raise InputError("dataset.train_fraction and dataset.train_per_class both split the data: set only one")
        if sides is not None and train_fraction != 0.5:
            raise InputError(
                f"dataset.train_fraction does not apply, because the split is given by {origin}: leave it out"
            )
        if sides is None:
            sides = seeded_split(self.images, self.labels, seed, train_fraction, train_per_class)
            share = f"{train_per_class} images" if train_per_class else f"{100 * train_fraction:g}%"
            origin = f"seed {seed}, with {share} of each class for training"
        if unused := len(self.images) - sum(map(len, sides)):
            origin += f", which leaves {unused} images unused"
        train = sides[0][~np.isin(sides[0], self.faceless)]
        test = sides[1]
        warn_of_lost_people(self.labels[sides[0]], self.labels[train])
        faceless = tuple(np.flatnonzero(np.isin(test, self.faceless)).tolist())
        split = replace(user_split(self.images, self.labels, self.names, train, test), origin=origin, faceless=faceless)
        return split if self.sides is None or train_per_class is None else split.thinned(train_per_class, seed)


def warn_of_lost_people(given: Iterable[Any], kept: Iterable[Any]) -> None:
    if lost := sorted(set(map(str, given)) - set(map(str, kept))):
        warn(f"{len(lost)} people are left without a picture, and cannot be named: {some_of(lost, 10)}")


def warn_of_shared_pictures(contents: Iterable[Any], labels: Sequence[Any], names: Sequence[str]) -> None:
    """``contents`` tell equal pictures apart from others. None is no picture."""
    first: dict[Any, int] = {}
    pairs = [(first.setdefault(content, i), i) for i, content in enumerate(contents) if content is not None]
    if twins := [f"{names[a]} and {names[b]}" for a, b in pairs if labels[a] != labels[b]]:
        warn(f"one picture stands under two labels, so one of them is wrong: {some_of(twins, 2)}")


def side_named(name: str) -> str | None:
    """ "train", "test" or "val", if a folder, file or flag has one of the usual names for it."""
    plain = re.sub(r"[\s_.-]", "", name.lower())
    return next(
        (side for side, words in SIDE_WORDS.items() if re.fullmatch(f"{_FILLER}(?:{words}){_FILLER}", plain)), None
    )


def checked_labels(labels: np.ndarray, where: str) -> np.ndarray:
    """Strings or integers. "None" and "NA" may be names, so they do not count as missing."""
    if labels.dtype.kind == "U":
        is_missing = np.isin(np.char.lower(np.char.strip(labels)), list(MISSING - {"none", "na"}))
    else:
        is_missing = ~np.isfinite(labels)
    if is_missing.any():
        raise InputError(f"{where} lacks the label of image {is_missing.argmax() + 1}: give it one, or drop that image")
    if labels.dtype.kind != "U":
        return labels.astype(np.int64)
    # A no-break space, or an accent that is stored apart, must not make a second person.
    names = [unicodedata.normalize("NFC", " ".join(label.split())) for label in labels.tolist()]
    first: dict[str, str] = {}
    # Nor must a word processor's curly apostrophe.
    return np.array([first.setdefault(name.translate(STRAIGHT), name) for name in names])
