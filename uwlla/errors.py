"""Errors that a user can fix, warnings and notes. The commands print each as one line."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A setting, array or file is wrong. The message names it and the fix."""


class InputTypeError(InputError, TypeError):
    """An array holds things that are not numbers."""


class MissingDataError(InputError):
    """A data set is not where it was looked for."""


class MissingExtraError(InputError):
    """An optional part of the package is not installed."""


class TooLargeError(InputError, MemoryError):
    """The problem would not fit in memory."""


class DataWarning(UserWarning):
    """The data can be used, but is not what the protocol expects."""


def warn(message: str) -> None:
    warnings.warn(message, DataWarning, stacklevel=3)


def note(message: str) -> None:
    logging.getLogger("uwlla").info(message)


@contextmanager
def without_data_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        yield
