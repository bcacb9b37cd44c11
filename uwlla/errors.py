"""Errors that a user can mend. The commands print them without a traceback."""


class InputError(ValueError):
    """A setting, array or file is wrong. The message names it and the mend."""


class MissingDataError(InputError):
    """A data set is not where it was looked for."""


class TooLargeError(InputError, MemoryError):
    """The problem would not fit in memory."""


class DataWarning(UserWarning):
    """The data can be used, but is not what the protocol expects."""
