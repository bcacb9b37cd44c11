"""A user's own folder of YAML files, and the modules that they name."""

import re
import sys
from pathlib import Path
from typing import Any

import yaml

from uwlla.errors import InputError
from uwlla.utils.paths import user_path

GROUP_FOLDERS = ("method", "dataset", "corruption", "experiment")
# In the indent, or round the colon of a key.
ODD_SPACE = re.compile(r"[ \ufeff-]*[\w.]*:? *([\u00a0\u2007\u202f])")


def _check_yaml(path: Path) -> None:
    """Hydra would answer these faults with a traceback, and not always name the file."""
    try:
        # UTF-16 without its mark decodes, with a NUL beside every letter.
        text = path.read_bytes().replace(b"\0", b"\xff").decode()
        for number, line in enumerate(text.splitlines(), start=1):
            if odd := ODD_SPACE.match(line):
                cause = f"has a no-break space (U+{ord(odd[1]):04X}), as text from a web page does"
                raise InputError(f"{path}, line {number}, {cause}: type a plain space in its place")
        content = yaml.safe_load(text)
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text: save it as UTF-8") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f", line {mark.line + 1}," if mark else ""
        raise InputError(f"{path}{where} is not valid YAML ({getattr(error, 'problem', error)}): mend it") from None
    if content is not None and not isinstance(content, dict):
        raise InputError(f"{path} holds no settings: write a `key: value` on each line")


def use_config_dir(given: str | None) -> Path | None:
    """Let a ``_target_`` name a module in the current folder, in the config folder or beside it."""
    folder = None if given is None else user_path(given).resolve()
    if folder is not None and not folder.is_dir():
        raise InputError(f"--config-dir {given} is not a folder: give the one that holds method/")
    if (
        folder is not None
        and folder.name in GROUP_FOLDERS
        and not any((folder / own).is_dir() for own in GROUP_FOLDERS)
    ):
        raise InputError(f"--config-dir {given} is one folder too deep: give {Path(str(given)).parent}, which holds it")
    for group in GROUP_FOLDERS:
        for path in sorted(folder.glob(f"{group}/[!.]*.yaml")) if folder else []:
            _check_yaml(path)
    places = [Path.cwd(), *([folder, *(folder / own for own in GROUP_FOLDERS[:3]), folder.parent] if folder else [])]
    sys.path.extend(str(place) for place in places if str(place) not in sys.path)
    return folder


def named_classifier(name: str, config_dir: str | None = None) -> Any:
    """The method of that YAML file, with its settings checked."""
    # Imported late, because every command's --help imports this module, and Hydra is slow to load.
    from uwlla.config.settings import compose, resolved
    from uwlla.config.targets import build_method

    model = build_method(resolved(compose("config", [f"method={name}"], use_config_dir(config_dir)).method))
    if not hasattr(model, "solve_in_chunks"):
        raise InputError(f"--method {name} gives no class errors: choose a RobustClassifier")
    model.check_settings()
    return model
