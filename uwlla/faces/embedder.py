"""Turn faces into embeddings with SFace (Zhong et al., 2021) or another network, and compare them by cosine."""

import copy
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
from PIL import Image, ImageOps
from scipy import ndimage

from uwlla.errors import InputError, warn
from uwlla.faces import runtime
from uwlla.faces.detection import detect
from uwlla.faces.framing import MIRRORED, SIDE, TEMPLATE, fitted
from uwlla.faces.model_files import DETECTOR, EMBEDDER, models_folder, published_file, require_runtime
from uwlla.io.cache import remembered
from uwlla.io.checksums import checksum
from uwlla.parameters import Flag, Number, Positive, among, check_parameters, within
from uwlla.utils.paths import user_path
from uwlla.utils.progress import progress
from uwlla.utils.threads import map_chunks

# The five points of a usual tight crop, from its centre and as shares of its width.
USUAL_POINTS = np.array([-0.24 - 0.18j, 0.24 - 0.18j, 0.08j, -0.19 + 0.33j, 0.19 + 0.33j])
# A crop that is tight, by its width in the frame, is best shown a little larger, and a loose one smaller.
CROP_WIDTHS = (60, 80)
CROP_ZOOMS = (1.02, 0.94)
# A darker crop is raised to a power that brings its mean here.
BRIGHTNESS = 0.45
# Galleries are embedded, and cached, in runs of so many. A shorter run is not worth a file.
RUN = 48
# A graph that multiplies its input by less than this expects values from 0 to 255.
SCALES_ITSELF = 0.05


@dataclass(kw_only=True, eq=False, repr=False)
class Embedder:
    """How a network is shown a face.

    Parameters
    ----------
    model : str, default=None
        An ONNX file that embeds a face of 112 x 112, such as ArcFace or AdaFace. None is SFace.
    channels : {"RGB", "BGR"}, default="RGB"
        The order of the colours that it takes.
    offset : float, default=0.0
        It is given (value - offset) / scale, for values from 0 to 255.
    scale : float, default=1.0
        As above.
    zoom : float, default=1.0
        How large a crop's face is in the network's frame, against the usual size.
    padding : {"both", "reflect", "black"}, default="both"
        What fills the frame beyond a crop. "both" takes the mean of a view with each.
    mirror : bool, default=True
        Whether a second view is mirrored.
    brighten : bool, default=True
        Whether a dark crop is brightened, by a power.
    nearest : float, default=0.0
        The share of the cosine that is to a person's nearest picture, and not to their mean.
    """

    model: str | None = None
    channels: Annotated[str, among("RGB", "BGR")] = "RGB"
    offset: Number = 0.0
    scale: Positive = 1.0
    zoom: Annotated[float, within(least=0.5, most=2)] = 1.0
    padding: Annotated[str, among("both", "reflect", "black")] = "both"
    mirror: Flag = True
    brighten: Flag = True
    nearest: Annotated[float, within(least=0, most=1)] = 0.0

    # Whether the method also compares the pixels of a face's grey crop, so that the crop's size matters.
    reads_crop_pixels = False
    # True for a gallery that an earlier release embedded with a scaling on top of the graph's own.
    _scales_twice = False

    def check_embedder(self, what: str) -> None:
        check_parameters(self)
        self._embedder(what), published_file(DETECTOR, what)
        if self._scaling() != (self.offset, self.scale):
            message = f"{self._embedder().name} scales its input itself, so offset and scale are ignored"
            warn(f"{message}: set offset: 0 and scale: 1")
        elif self.model is not None and runtime.input_gain(self._embedder()) / self.scale > SCALES_ITSELF:
            message = f"{self._embedder().name} is given values up to 255, and does not scale them itself"
            warn(f"{message}: most networks need offset: 127.5 and scale: 127.5")

    def _scaling(self) -> tuple[float, float]:
        """The offset and the scale that are applied."""
        is_set = (self.offset, self.scale) != (0, 1) and not self._scales_twice
        return (0, 1) if is_set and runtime.input_gain(self._embedder()) < SCALES_ITSELF else (self.offset, self.scale)

    def model_files(self) -> list[Path]:
        return [published_file(DETECTOR), self._embedder()]

    def _embedder(self, what: str = "this") -> Path:
        if self.model is None:
            return published_file(EMBEDDER, what)
        require_runtime(what)
        for path in (user_path(self.model), models_folder() / str(self.model)):
            if path.is_file():
                return path
        raise InputError(f"model={self.model} is no file, here or in {models_folder()}: give an ONNX file")

    def features(self, frame: np.ndarray) -> np.ndarray:
        """The network's output for one view of a face: grey or RGB, 112 x 112, from 0 to 255."""
        network = runtime.session(self._embedder())
        offset, scale = self._scaling()
        entry = network.get_inputs()[0]
        planes = np.broadcast_to(np.atleast_3d(frame), (SIDE, SIDE, 3))[..., :: 1 if self.channels == "RGB" else -1]
        batch = ((planes if entry.shape[-1] == 3 else planes.transpose(2, 0, 1))[None] - float(offset)) / scale
        inputs = {entry.name: np.ascontiguousarray(batch, np.float32)}
        return runtime.run(network, None, inputs, f"model={self.model or EMBEDDER}")[0].ravel().astype(float)

    def embed(self, frames: Sequence[np.ndarray]) -> np.ndarray:
        """The mean embedding, of length 1, of some views of one face."""
        return unit(unit(np.array([self.features(frame) for frame in frames])).sum(axis=0)).astype(np.float32)

    def embed_crop(self, crop: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Of a grey crop with intensities from 0 to 1, in which the five points lie there."""
        return self.embed(self.views(crop, points))

    def views(self, crop: np.ndarray, points: np.ndarray) -> list[np.ndarray]:
        """Of a grey crop with intensities from 0 to 1, which seldom fills the network's frame."""
        crop = np.clip(crop, 0, 1, dtype=float)
        if self.brighten:
            crop **= min(1, np.log(BRIGHTNESS) / np.log(np.clip(crop.mean(), 0.02, 0.9)))
        width = crop.shape[1] / abs(fitted(points).factor)
        zoom = self.zoom * np.interp(width, CROP_WIDTHS, CROP_ZOOMS)
        to_crop = fitted(points, TEMPLATE.mean() + zoom * (TEMPLATE - TEMPLATE.mean()))
        if (step := abs(to_crop.factor)) > 1.5:
            crop = ndimage.gaussian_filter(crop, step / 3)
        places = to_crop(np.arange(SIDE) + 1j * np.arange(SIDE)[:, None])
        reflected = 255 * ndimage.map_coordinates(crop, [places.imag, places.real], mode="reflect").clip(0, 1)
        offsets = places - (complex(*crop.shape[::-1]) - 1 - 1j) / 2
        black = reflected * ((abs(offsets.real) <= crop.shape[1] / 2) & (abs(offsets.imag) <= len(crop) / 2))
        first = black if self.padding == "black" else reflected
        second = reflected if self.padding == "reflect" else black
        return [first, second[:, ::-1]] if self.mirror else [first, second][: 1 + (self.padding == "both")]

    def embed_crops(self, crops: np.ndarray, points: np.ndarray, threads: int) -> np.ndarray:
        """Of a gallery. The cache goes by the very pixels that the network is given."""

        def embed_run(run: np.ndarray) -> np.ndarray:
            frames = np.array([self.views(crop, points) for crop in run], np.float32)
            parts = []
            for view in frames.swapaxes(0, 1):

                def compute(view: np.ndarray = view) -> np.ndarray:
                    return np.array([self.embed([frame]) for frame in view])

                content = (
                    Path(runtime.__file__).read_bytes()
                    + self.identity().encode()
                    + hashlib.sha256(view.copy()).digest()
                )
                parts.append(remembered("embeddings", content, __file__, compute) if len(run) == RUN else compute())
            return unit(np.sum(parts, axis=0))

        runs = np.split(crops, range(RUN, len(crops), RUN))
        return np.concatenate(list(progress(map_chunks(embed_run, runs, threads), "embedding", total=len(runs))))

    def identity(self) -> str:
        """Embeddings compare only if this is the same."""
        offset, scale = self._scaling()
        return f"{checksum(self._embedder())} {self.channels} {offset:g} {scale:g}"

    def as_saved(self, identity: str) -> "Embedder":
        """This, or a copy that scales twice if a saved gallery of that ``identity`` was embedded so."""
        twice = copy.copy(self)
        twice._scales_twice = True
        return twice if twice.identity() == identity != self.identity() else self


def unit(rows: np.ndarray) -> np.ndarray:
    return rows / np.maximum(np.linalg.norm(rows, axis=-1, keepdims=True), 1e-12)


def shared_points(mean: np.ndarray) -> np.ndarray:
    """The five points of crops that are aligned alike, from their mean and its mirror image."""
    height, width = mean.shape
    size = 96, int(np.clip(round(96 * height / width), 48, 192))
    levels = np.rint(np.clip(mean * 199.7 / max(np.percentile(mean, 98), 1e-9), 0, 255)).astype(np.uint8)
    picture = Image.fromarray(
        np.pad(np.asarray(Image.fromarray(levels).resize(size, Image.Resampling.BICUBIC)), 48, "edge")
    )
    plain = detect(picture, 0.3)
    mirrored = detect(ImageOps.mirror(picture), 0.3)
    if not (plain and mirrored):
        return complex(width - 1, height - 1) / 2 + width * USUAL_POINTS
    points = (plain[0].points + picture.width - 1 - mirrored[0].points[MIRRORED].conj()) / 2 - 47.5 * (1 + 1j)
    return (points.real * width / size[0] + 1j * points.imag * height / size[1] - (0.5 + 0.5j)).round(2)


class CosineScorer:
    """Cosines between faces and each person of a gallery."""

    def __init__(self, embeddings: np.ndarray, class_index: np.ndarray, nearest: float = 0.0) -> None:
        order = np.argsort(class_index, kind="stable")
        self.embeddings = embeddings[order]
        self.class_index = class_index[order]
        self.nearest = nearest
        self.starts = np.flatnonzero(np.diff(self.class_index, prepend=-1))
        self.means = unit(np.add.reduceat(self.embeddings, self.starts))

    def __call__(self, faces: np.ndarray) -> np.ndarray:
        """(faces, people): to the person's mean, and for the share ``nearest`` to their nearest picture."""
        scores = (1 - self.nearest) * (faces @ self.means.T)
        if self.nearest:
            scores += self.nearest * np.maximum.reduceat(faces @ self.embeddings.T, self.starts, axis=1)
        return scores
