"""What the commands share: errors and warnings as one line."""

import io
import os
import sys
import warnings
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

from uwlla.errors import DataWarning, InputError
from uwlla.utils.memory import collect_seldom
from uwlla.utils.messages import announce_on_stderr, log_line


def command(main: Callable[[], int]) -> Callable[[], None]:
    """Exit with ``main``'s code, or with 2 and one line for an error that the user can fix."""

    @wraps(main)
    def run() -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A label that the terminal cannot encode must not end a run.
            sys.stdout.reconfigure(errors="backslashreplace")
        collect_seldom()
        announce_on_stderr()
        show = warnings.showwarning

        def show_plainly(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
            if issubclass(category, DataWarning):
                log_line("warning", message)
            elif "PIL" not in Path(where[0]).parts:
                # Pillow's are about metadata and sizes, which the readers judge for themselves.
                show(message, category, *where, **more)

        with warnings.catch_warnings():
            warnings.showwarning = show_plainly
            try:
                code = main()
                sys.stdout.flush()
            except BrokenPipeError:
                # The reader, such as `head`, has had enough. Python would complain again as it flushes at the end.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                code = 141
            except (InputError, OSError) as error:
                log_line("error", error)
                code = 2
            except MemoryError as error:
                log_line("error", f"there is not enough memory ({error}): use fewer or smaller images")
                code = 2
            except KeyboardInterrupt:
                log_line("stopped", "finished records are kept")
                code = 130
        sys.exit(code)

    return run


def share(flag: str, text: str) -> float:
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise InputError(f"{flag} {text} is not valid: give a share such as 0.01 or 1%") from None


def as_flags(words: list[str], keys: tuple[str, ...]) -> list[str]:
    """`uwlla` takes method=NAME, so people write that for --method too."""
    return [f"--{word}" if word.startswith(keys) and not os.path.exists(word) else word for word in words]


def python_line(name: str) -> str:
    """For ``python -c``: runs that installed command, whether or not it is on the PATH."""
    from importlib import metadata

    (entry, *_) = metadata.entry_points(group="console_scripts", name=name)
    return f"import sys; sys.argv[0] = {name!r}; from {entry.module} import {entry.attr}; {entry.attr}()"
