"""The published data sets: their usual names, and where to get them."""

import os
from dataclasses import dataclass
from pathlib import Path

from uwlla.errors import InputError, MissingDataError
from uwlla.io.sources import ARCHIVE_SUFFIXES, File
from uwlla.utils.paths import user_path


@dataclass(frozen=True)
class KnownSet:
    title: str
    names: tuple[str, ...]
    source: str
    addresses: tuple[str, ...] = ()
    """Of archives: public copies first, because the owners' are reported dead. Without any it is never downloaded."""
    terms: str = ""
    credit: str = ""
    megabytes: int = 0
    """Of the files at the first address, unpacked. GitHub does not announce the size of an archive."""


KNOWN = {
    "exyaleb": KnownSet(
        "Extended Yale B",
        ("CroppedYale", "CroppedYalePNG", "ExtendedYaleB", "ExYaleB", "YaleB"),
        "Run `uwlla-data --get exyaleb`, or get the cropped images from its owners at vision.ucsd.edu",
        (
            "https://github.com/Uranium2/recognition/archive/55008b5f2ab707eb7ae4464daa727d30b858d488.zip",
            "https://vision.ucsd.edu/extyaleb/CroppedYaleBZip/CroppedYale.zip",
        ),
        "for research, with acknowledgement. Its owners at UCSD have the binding text.",
        "Georghiades, Belhumeur and Kriegman, TPAMI 2001; Lee, Ho and Kriegman, TPAMI 2005.",
        88,
    ),
    "ar": KnownSet(
        "AR",
        ("AR", "AR_42_30.mat", "AR_42_30", "ARface", "AR_cropped"),
        "Ask its owners, Martínez and Benavente (their page at ece.ohio-state.edu may be down), for the cropped "
        "M-001-01.bmp files, or use a copy of AR_42_30.mat",
    ),
    "lfwa": KnownSet(
        "LFW-a",
        ("lfw2", "lfwa", "lfw-a"),
        "Run `uwlla-data --get lfwa`, or get lfwa.tar.gz from talhassner.github.io/home/projects/lfwa",
        (
            "https://github.com/efratrvd/one-shot-face-recognition/archive/d6a49f3b44acfa40d9eddcc920e0302ee39c0b19.zip",
            "https://www.openu.ac.il/home/hassner/data/lfwa/lfwa.tar.gz",
        ),
        "for research; the photographs belong to their publishers. See talhassner.github.io/home/projects/lfwa.",
        "Wolf, Hassner and Taigman, ACCV 2009; Huang, Ramesh, Berg and Learned-Miller 2007.",
        102,
    ),
    "lfw3d": KnownSet(
        "LFW3D",
        ("lfw3d", "LFW3D.0.1.1"),
        "Run `uwlla-data --get lfw3d`, or get the frontalised LFW from talhassner.github.io",
        ("https://github.com/jwmqms/lfw_gender/archive/dd79701ef03e095a0fbd5651d67ff681acff5791.zip",),
        "for research; the photographs belong to their publishers.",
        "Hassner, Harel, Paz and Enbar, CVPR 2015; Huang, Ramesh, Berg and Learned-Miller 2007.",
        48,
    ),
    "lfw_deepfunneled": KnownSet(
        "Deep-funneled LFW",
        ("lfw-deepfunneled", "lfw_deepfunneled"),
        "Run `uwlla-data --get lfw_deepfunneled`, or use a copy of lfw-deepfunneled.tgz",
        ("https://github.com/UncleSon21/Face_Recognition/archive/3cfa053632a676eeb8b9c165e4bf069382bbc5dd.zip",),
        "for research; the photographs belong to their publishers.",
        "Huang, Mattar, Lee and Learned-Miller, NIPS 2012; Huang, Ramesh, Berg and Learned-Miller 2007.",
        118,
    ),
    "mfr2": KnownSet(
        "MFR2",
        ("mfr2",),
        "Run `uwlla-data --get mfr2`, or get it through github.com/aqeelanwar/MaskTheFace",
        (
            "https://github.com/vitaliikovalkovskyi/FaceVerificationProject/archive/"
            "9728ba4b852c2f428bf7436c85b391413200bc58.zip",
        ),
        "its authors state none, and the photographs belong to their publishers.",
        "Anwar and Raychowdhury 2020, arXiv:2008.11104.",
        14,
    ),
    "rmfrd": KnownSet(
        "RMFRD",
        ("mixed_face_dataset_subset", "rmfrd"),
        "Get the folder mixed_face_dataset_subset from github.com/Hanan-Li/masked-face-recognition",
    ),
    "cfp": KnownSet(
        "CFP",
        ("cfp-dataset", "cfp"),
        "Get it from its owners at cfpw.io, or the folder cfp-dataset from github.com/zhangjunh/DR-GAN-by-pytorch",
    ),
}


def data_root() -> Path:
    return user_path(os.environ.get("UWLLA_DATA") or "data")


def locate(key: str, path: str | os.PathLike[str] | None = None) -> Path:
    """``path`` if given, else the first usual name under $UWLLA_DATA, as a folder, file or archive."""
    known = KNOWN[key]
    root = data_root()
    if path is not None:
        place = user_path(path)
        if not any(part.is_file() for part in place.parents) and not place.exists():
            raise MissingDataError(f"{known.title} is not at {place}: check dataset.path. {known.source}")
        return place
    present = {entry.name.lower(): entry for entry in root.iterdir() if entry.exists()} if root.is_dir() else {}
    for name in known.names:
        for suffix in ("", *ARCHIVE_SUFFIXES):
            if entry := present.get(name.lower() + suffix):
                return entry
    raise MissingDataError(
        f"{known.title} was not found under {root}. {known.source}, and put it there as {known.names[0]} "
        "(a folder or archive), or set UWLLA_DATA. A run on this set alone may also give dataset.path"
    )


def nothing_found(key: str, place: Path, example: str) -> MissingDataError:
    known = KNOWN[key]
    return MissingDataError(f"{place} holds no {known.title} image such as {example}. {known.source}")


def refuse_second_copy(seen: dict, key: object, file: File) -> None:
    """Two copies of a set under one path would silently double it."""
    if key in seen:
        raise InputError(f"{seen[key].where} and {file.where} are the same shot: point dataset.path at one copy")
    seen[key] = file
