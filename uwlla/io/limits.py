"""Limits on input, far above real use, so that a wrong path or a damaged header fails at once."""

from uwlla.errors import InputError

MAX_IMAGE_PIXELS = 170_000_000
MAX_FILES = 200_000
MAX_FILE_BYTES = 4_000_000_000
MAX_TOTAL_BYTES = 20_000_000_000


def check(subject: str, amount: int, limit: int, unit: str) -> None:
    if amount > limit:
        raise InputError(f"{subject} {amount:,} {unit}, and the limit is {limit:,}: give a smaller part of it")
