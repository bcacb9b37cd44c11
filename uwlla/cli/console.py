"""What the commands share: one-line errors and warnings, and finding a user's own modules."""

import io
import logging
import sys
import warnings
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

from uwlla.errors import DataWarning, InputError
from uwlla.files.sources import printable, user_path


def complain(kind: str, message: object) -> None:
    print(printable(f"{kind}: {' '.join(str(message).splitlines())}"), file=sys.stderr, flush=True)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        complain("note", record.getMessage())


def announce_on_stderr() -> None:
    """Show what the library logs, such as that it is compiling."""
    logger = logging.getLogger("uwlla")
    logger.setLevel(logging.INFO)
    logger.handlers, logger.propagate = [_Notes()], False


def command(main: Callable[[], int]) -> Callable[[], None]:
    """Exit with ``main``'s code, or with 2 and one line for an error that the user can mend."""

    @wraps(main)
    def run() -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A label that the terminal cannot encode must not end a run.
            sys.stdout.reconfigure(errors="backslashreplace")
        announce_on_stderr()
        show = warnings.showwarning

        def show_plainly(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
            if issubclass(category, DataWarning):
                complain("warning", message)
            else:
                show(message, category, *where, **more)

        with warnings.catch_warnings():
            warnings.showwarning = show_plainly
            try:
                code = main()
            except (InputError, OSError) as error:
                complain("error", error)
                code = 2
            except KeyboardInterrupt:
                complain("stopped", "finished records are kept")
                code = 130
        sys.exit(code)

    return run


def _check_yaml(path: Path) -> None:
    """Hydra would answer these faults with a traceback, and not always name the file."""
    import yaml

    try:
        # UTF-16 without its mark decodes, with a NUL beside every letter.
        content = yaml.safe_load(path.read_bytes().replace(b"\0", b"\xff").decode())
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
    for group in ("method", "dataset", "corruption", "experiment"):
        for path in sorted(folder.glob(f"{group}/[!.]*.yaml")) if folder else []:
            _check_yaml(path)
    places = [Path.cwd(), *([folder, folder / "method", folder.parent] if folder else [])]
    sys.path.extend(str(place) for place in places if str(place) not in sys.path)
    return folder
