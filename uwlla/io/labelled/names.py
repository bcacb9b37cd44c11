"""Labels from the names of image files."""

import re
from collections import defaultdict
from collections.abc import Iterable

from uwlla.errors import InputError, note, warn
from uwlla.io.sources import File
from uwlla.utils.messages import printable, some_of

# What people and file managers put after a name: _0001, -2, (2), " - Copy".
COUNTER = re.compile(r"(?:[ _.#-]+\d+|[ _-]*[(\[]\d+[)\]]|[ _-]+copy)(?:[ _-]*\(\d+\)|[ _-]+copy(?: \d+)?)*$", re.I)
NO_NAME = re.compile(r"[\W\d_]*(img|image|dsc[nf]?|pxl|photo|pic|picture|frame|scan|screenshot|probe)?[\W\d_]*", re.I)
PICTURE_WORDS = {
    *("front", "frontal", "side", "left", "right", "up", "down", "profile", "portrait", "selfie", "passport", "face"),
    *("smile", "smiling", "neutral", "glasses", "sunglasses", "mask", "hat", "with", "no", "new", "old", "copy"),
}


def tells_no_person(stem: str) -> bool:
    """Whether a file's name is a camera's, or only says what kind of picture it is."""
    return all(word in PICTURE_WORDS or NO_NAME.fullmatch(word) for word in re.split(r"[\W\d_]+", stem.lower()))


def names_without_counters(files: list[File], prefix: str) -> list[str]:
    """For a flat folder, such as Bo Lee.jpg beside Bo Lee (2).jpg."""
    stems = [printable(file.relative.stem).strip() for file in files]
    names = [COUNTER.sub("", stem) for stem in stems]
    if names == stems:
        names = _without_attached_counters(stems)
    # Student 1.jpg and Student 2.jpg are more likely two people than one.
    is_one_word = len(set(names)) == 1 and names[0].isalnum() and not set(names) & set(stems)
    if is_one_word or any(NO_NAME.fullmatch(name) for name in names):
        odd = next((file for file, name in zip(files, names) if NO_NAME.fullmatch(name)), files[0])
        raise InputError(
            f"the name of {odd.where} tells no person: name each file after its person, give each person a folder, "
            f"list them in dataset.label_file=, or set a regular expression such as {prefix}pattern='^[^.]+'"
        )
    note(
        f"each label is a file's name without its counter, which makes {len(set(names))} people: "
        f"{some_of(list(dict.fromkeys(names)), 3)} ({prefix}pattern= sets another rule)"
    )
    return names


def _without_attached_counters(stems: list[str]) -> list[str]:
    """Ana1, Ana2 and Bo1 count pictures, because each name starts again. emp101 and emp102 count people."""
    names = [stem.rstrip("0123456789") for stem in stems]
    numbers = defaultdict(list)
    for name, stem in zip(names, stems):
        numbers[name].append(int(stem[len(name) :] or 1))
    are_counters = len(numbers) > 1 and all(len(name) > 1 and min(counters) <= 1 for name, counters in numbers.items())
    return names if are_counters else stems


def names_by_pattern(files: list[File], pattern: str, prefix: str) -> list[str]:
    try:
        expression = re.compile(pattern)
    except re.error as error:
        raise InputError(f"{prefix}pattern={pattern} is not a regular expression ({error}): try '^[^_.]+'") from None
    labels = []
    for file in files:
        match = expression.search(file.relative.name)
        label = match and match[expression.groupindex.get("label", min(1, expression.groups))]
        if not label:
            raise InputError(f"{file.where} does not match {prefix}pattern={pattern}: change it or move the file")
        labels.append(label)
    return labels


def warn_of_like_spellings(names: Iterable[str], known: Iterable[str] | None = None) -> None:
    """Of those that differ only in letter case or spacing: among themselves, or else from one that is ``known``."""
    new = set(names)
    old = set(known or ())
    spellings = defaultdict(set)
    for name in new | old:
        spellings[re.sub(r"[\s_-]+", " ", name.casefold())].add(name)
    groups = [
        variants
        for variants in spellings.values()
        if len(variants) > 1 and (known is None or (variants - old and variants & old))
    ]
    if alike := sorted(" and ".join(sorted(variants)) for variants in groups):
        warn(f"{some_of(alike, 2)} count as different people: if not, spell them alike")
