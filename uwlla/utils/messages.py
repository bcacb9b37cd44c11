"""One-line messages on standard error."""

import logging
import re
import sys
from collections.abc import Sequence

# The library names its arguments. A command shows the flags that stand for them.
FLAGS = {
    "align=True": "--align",
    "align=False": "--no-align",
    "unknown=RATE": "--unknown",
    "unknown=None": "--closed-set",
    "trust_labels=True": "--trust-labels",
    "overwrite=True": "--overwrite",
    "rename(OLD, NEW)": "--rename OLD=NEW",
    "remove(NAME, PICTURE)": "--remove NAME=PICTURE",
    "the gallery's path": "--save",
}
NAMES_SHOWN = 5


def with_flags(message: object) -> str:
    return re.sub("|".join(map(re.escape, FLAGS)), lambda match: FLAGS[match[0]], str(message))


def printable(name: str) -> str:
    """A name whose bytes are not UTF-8 is taken as Latin-1."""
    return re.sub("[\udc80-\udcff]", lambda match: chr(ord(match[0]) - 0xDC00), name)


def log_line(kind: str, message: object) -> None:
    print(printable(f"{kind}: {' '.join(with_flags(message).splitlines())}"), file=sys.stderr, flush=True)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        log_line("note", record.getMessage())


def announce_on_stderr() -> None:
    """Show what the library logs, such as that it is compiling."""
    logger = logging.getLogger("uwlla")
    logger.setLevel(logging.INFO)
    logger.handlers = [_Notes()]
    logger.propagate = False


def some_of(names: Sequence[str], most: int = NAMES_SHOWN) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def one_of(choices: Sequence[str], most: int = 8) -> str:
    return "|".join([*choices[:most], *["..."] * (len(choices) > most)])


def print_now(line: str) -> None:
    print(line, flush=True)
