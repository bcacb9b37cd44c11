"""Paths as users type them."""

import glob
import os
from pathlib import Path


def user_path(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(str(path)))


def expanded(path: str | os.PathLike[str]) -> list[str | os.PathLike[str]]:
    """The matches of a pattern such as *.jpg, which Windows' shells pass on as it is. Any other path stays."""
    place = user_path(path)
    if os.path.lexists(place) or not {"*", "?"} & set(str(place)):
        return [path]
    return [*sorted(glob.glob(str(place).replace("[", "[[]")))] or [path]
