"""A user's own folder of YAML files, and the modules that they name."""

import sys
from pathlib import Path

from uwlla.config.yaml_files import check_yaml
from uwlla.errors import InputError
from uwlla.utils.paths import user_path

GROUP_FOLDERS = ("method", "dataset", "corruption", "experiment")


def use_config_dir(given: str | None) -> Path | None:
    """Let a ``_target_`` name a module in the current folder, in the config folder or beside it."""
    folder = None if given is None else user_path(given).resolve()
    if folder is not None and not folder.is_dir():
        raise InputError(f"--config-dir {given} is not a folder: give the one that holds method/")
    if (
        folder is not None
        and folder.name in GROUP_FOLDERS
        and not any((folder / name).is_dir() for name in GROUP_FOLDERS)
    ):
        raise InputError(f"--config-dir {given} is one folder too deep: give {Path(str(given)).parent}, which holds it")
    for group in GROUP_FOLDERS:
        for path in sorted(folder.glob(f"{group}/**/[!.]*.yaml")) if folder else []:
            check_yaml(path)
    places = [Path.cwd(), *([folder, *(folder / name for name in GROUP_FOLDERS[:3]), folder.parent] if folder else [])]
    sys.path.extend(str(place) for place in places if str(place) not in sys.path)
    return folder
