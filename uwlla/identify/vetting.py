"""Which face of each picture is enrolled. One that may be somebody else's is set aside: they would get the name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from uwlla.faces.embedder import unit
from uwlla.identify.audit import SOMEBODY_ELSE
from uwlla.identify.extraction import DetectedFace
from uwlla.identify.people import Label, People
from uwlla.utils.messages import some_of

# A picture that is this like one other of its person's stays, however unlike their mean: both may be dark, or profiles.
SURELY_ALIKE = 0.4
# Of the faces in a group picture, the person's must lead the next by this cosine.
CLEAR_LEAD = 0.15
# A bystander's face is less than this share as wide as the main one. Or the main one lies within the second share of
# the picture's side from its centre, and the bystander's is cut off by the edge.
SMALL_BYSTANDER = 0.4
CENTRAL = 0.1
SHOWN = 10
KEEP = "If all are filed correctly, enrol them with trust_labels=True"

AllFaces = Callable[[DetectedFace], list[DetectedFace]]
"""Gives every face of that face's picture."""


@dataclass
class Vetted:
    rows: dict[int, DetectedFace] = field(default_factory=dict)
    """The face that is enrolled, by the number of its picture."""
    misfiled: list[int] = field(default_factory=list)
    disputed: list[int] = field(default_factory=list)
    """Pictures of different people, with no majority to tell whose folder it is."""
    crowded: list[int] = field(default_factory=list)
    """Group pictures in which nothing shows who the person is."""

    def messages(self, names: Sequence[str], labels: Sequence[Label]) -> list[str]:
        advice = {
            "look like nobody else in their folder, and are set aside": (self.misfiled, "Move them"),
            "are set aside, because they are filed as one person and show two": (self.disputed, "Keep the right one"),
            "show several people, and are set aside": (self.crowded, "Crop them, or add one of the person alone"),
        }
        messages = []
        for what, (rows, fix) in advice.items():
            if pictures := [f"{names[row]} ({labels[row]})" for row in rows]:
                messages.append(f"{len(rows)} pictures {what}: {some_of(pictures, SHOWN)}. {fix}. {KEEP}")
        return messages


def vet(faces: Sequence[DetectedFace], labels: Sequence[Label], gallery: People | None, all_faces: AllFaces) -> Vetted:
    """``faces`` are the pictures' main ones. The pictures that are already in the ``gallery`` are never in doubt."""
    vetted = Vetted()
    folders: dict[Label, dict[int, DetectedFace]] = {}
    for number, (face, label) in enumerate(zip(faces, labels)):
        folders.setdefault(label, {})[number] = face
    for label, folder in folders.items():
        enrolled = list(gallery.embeddings[gallery.rows_of(label)]) if gallery else []
        chosen = _chosen_faces(folder, enrolled, all_faces)
        crowded = [number for number in folder if number not in chosen]
        if len(chosen) == 1 and crowded and not enrolled:
            # The group pictures speak against the only other one.
            vetted.disputed += folder
            continue
        vetted.crowded += crowded
        _set_strays_aside(chosen, enrolled, vetted)
        vetted.rows |= chosen
    return vetted


def _chosen_faces(
    folder: dict[int, DetectedFace], enrolled: list[np.ndarray], all_faces: AllFaces
) -> dict[int, DetectedFace]:
    chosen = {number: face for number, face in folder.items() if not face.other_boxes}
    portraits = {number: face for number, face in folder.items() if _is_portrait(face)}
    groups = {}
    for number in folder.keys() - chosen.keys():
        anchors = enrolled + [_embedding(face) for other, face in portraits.items() if other != number]
        if anchors and _likeness(folder[number], anchors) >= SURELY_ALIKE:
            chosen[number] = folder[number]
        elif anchors and (face := _leader(all_faces(folder[number]), [anchors])):
            chosen[number] = face
        elif number in portraits:
            chosen[number] = folder[number]
        elif not anchors:
            groups[number] = all_faces(folder[number])
    return chosen | _recurring_faces(groups)


def _recurring_faces(groups: dict[int, list[DetectedFace]]) -> dict[int, DetectedFace]:
    """Where a folder has only group pictures, its person is the one who is in all of them."""
    chosen = {}
    for number, candidates in groups.items():
        others = [list(map(_embedding, faces)) for other, faces in groups.items() if other != number and faces]
        if others and (face := _leader(candidates, others)):
            chosen[number] = face
        elif len(candidates) == 1:
            chosen[number] = candidates[0]
    return chosen


def _is_portrait(face: DetectedFace) -> bool:
    """Whether all its picture's other faces are bystanders."""
    if not face.other_boxes:
        return True
    size = np.array(face.picture_size)
    corners = np.reshape(np.asarray(face.box), (2, 2))
    is_central = bool((np.abs(corners.mean(axis=0) / size - 0.5) < CENTRAL).all())
    for box in face.other_boxes:
        other = np.reshape(box, (2, 2))
        is_small = np.ptp(other, axis=0).max() < SMALL_BYSTANDER * np.ptp(corners, axis=0).max()
        is_cut_off = (other[0] <= 1).any() or (other[1] >= size - 1).any()
        if not (is_small or (is_central and is_cut_off)):
            return False
    return True


def _leader(candidates: list[DetectedFace], witnesses: list[list[np.ndarray]]) -> DetectedFace | None:
    """The one face that is in all the lists of embeddings, more or less."""
    support = [float(np.mean([_likeness(face, embeddings) for embeddings in witnesses])) for face in candidates]
    best, second = sorted([*support, -1, -1], reverse=True)[:2]
    return candidates[support.index(best)] if best >= max(SOMEBODY_ELSE, second + CLEAR_LEAD) else None


def _set_strays_aside(chosen: dict[int, DetectedFace], enrolled: list[np.ndarray], vetted: Vetted) -> None:
    """The least like the rest goes first, so that it does not take a right one along."""
    while chosen and len(chosen) + len(enrolled) > 1:
        embeddings = np.array([*map(_embedding, chosen.values()), *enrolled])
        new = embeddings[: len(chosen)]
        to_rest = np.einsum("ij,ij->i", new, unit(embeddings.sum(axis=0) - new))
        to_nearest = np.sort(new @ embeddings.T, axis=1)[:, -2]
        to_rest[to_nearest >= SURELY_ALIKE] = 1
        if to_rest.min() >= SOMEBODY_ELSE:
            return
        if len(chosen) == 2 and not enrolled:
            vetted.disputed += chosen
            chosen.clear()
        else:
            stray = list(chosen)[to_rest.argmin()]
            vetted.misfiled.append(stray)
            del chosen[stray]


def _likeness(face: DetectedFace, embeddings: list[np.ndarray]) -> float:
    return float((np.array(embeddings) @ _embedding(face)).max())


def _embedding(face: DetectedFace) -> np.ndarray:
    return np.asarray(face.embedding)
