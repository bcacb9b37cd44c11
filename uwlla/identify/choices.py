"""What a method needs of a gallery, and which options go together."""

from __future__ import annotations

import os
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeGuard

import numpy as np

from uwlla.checks import check_choice, check_jobs, check_number
from uwlla.errors import InputError, warn, without_data_warnings
from uwlla.faces.detection import CLEAR, find_faces
from uwlla.faces.dlib import models
from uwlla.faces.embedder import Embedder
from uwlla.faces.warping import SIZE
from uwlla.identify.extraction import CROP_SIZE, SMALL_FACE, FaceExtractor
from uwlla.identify.people import People
from uwlla.identify.pictures import picture_of
from uwlla.io.images import Depth, is_image
from uwlla.io.labelled.collection import Settings
from uwlla.io.sources import open_files
from uwlla.io.text import TEXT_SUFFIXES

if TYPE_CHECKING:
    # The regressions take two seconds to import, and the default network needs none of them.
    from uwlla.estimator import RobustClassifier
    from uwlla.methods.hybrid.classifier import Hybrid

PICTURES_SEEN = 5
FINDERS = {
    "none": "crops, without align=True",
    "dlib": "dlib, with align=True",
    "networks": "the networks, with align=True",
}


def is_hybrid(method: RobustClassifier | None) -> TypeGuard[Hybrid]:
    return hasattr(method, "fit_embedded")


def extractor_for(
    method: RobustClassifier | None, aligns: bool, settings: Settings, restore: bool, saved: People | None = None
) -> FaceExtractor:
    check_choice("restore", restore, [True, False])
    if method is not None and not isinstance(method, Embedder):
        if not aligns:
            return FaceExtractor("none", settings.shape or SIZE)
        from uwlla.baselines.embedding import Embedding

        models.require(f"align=True with {type(method).__name__}, which finds faces with dlib,")
        return FaceExtractor("dlib", settings.shape or SIZE, embeds_with_dlib=isinstance(method, Embedding))
    embedder = Embedder() if method is None else method
    embedder.check_embedder("naming faces with the networks")
    if saved is not None and embedder.as_saved(saved.model) is not embedder:
        warn("this gallery was saved with its pixels scaled twice, which costs accuracy: enrol the people again")
        embedder = embedder.as_saved(saved.model)
    if aligns and not is_hybrid(method):
        settings.refuse(["size"], "the network sees a face at its own size")
    return FaceExtractor("networks" if aligns else "none", settings.shape or CROP_SIZE, embedder, restore=restore)


def check_saved(saved: People, path: Path, settings: Settings, extractor: FaceExtractor) -> None:
    settings.refuse([key for key in vars(settings) if key not in ("prefix", "landmarks")], f"{path} is a saved gallery")
    if saved.finder != extractor.finder:
        raise InputError(
            f"{path} holds faces from {FINDERS.get(saved.finder)}, and this method takes them from "
            f"{FINDERS[extractor.finder]}: use it as it was saved, or enrol the people again"
        )
    wanted = extractor.model_identity()
    if len(saved) and wanted not in ("", saved.model) and (saved.model or saved.finder != "none"):
        raise InputError(
            f"{path} was saved under another model ({saved.model[:12] or 'none'}{saved.model[64:]}, and not "
            f"{wanted[:12]}{wanted[64:]}): use that model, or enrol the people again"
        )


def check_options(method: RobustClassifier | None, aligns: bool, unknown: float | None, all_faces: bool) -> None:
    """Before a gallery is enrolled, which may take minutes."""
    if unknown is not None:
        check_number("unknown", unknown, above=0, most=0.5)
    if method is not None and not isinstance(method, Embedder) and (unknown is not None or all_faces):
        option = "all_faces=True" if all_faces else "unknown=RATE"
        raise InputError(f"{option} needs the networks: use Network() or Hybrid(), after `uwlla-data --get models`")
    if all_faces and not aligns:
        raise InputError("all_faces=True applies only to photographs: add align=True")


def shows_photographs(path: Path) -> bool:
    """Whether a gallery's first few pictures mostly show a face with much room round it, as no aligned crop does."""
    with ExitStack() as stack, without_data_warnings():
        files = stack.enter_context(open_files(path.parent if path.suffix.lower() in TEXT_SUFFIXES else path))
        images, votes = [file for file in files if is_image(file)], []
        for file in images[:: max(1, len(images) // PICTURES_SEEN)][:PICTURES_SEEN]:
            with suppress(InputError):
                picture = picture_of(file, Depth(), True).load()
                faces = [face for face in find_faces(picture) if face.score >= CLEAR]
                width = np.ptp(faces[0].box(picture.size)[::2]) if faces else picture.width
                votes.append(width < SMALL_FACE * picture.width)
    return sum(votes) > len(votes) / 2


def chosen_jobs(n_jobs: int | None) -> int:
    """None is what OMP_NUM_THREADS says, or else all cores."""
    check_jobs(n_jobs)
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return n_jobs or (int(limit) if limit.isdigit() else 0) or -1
