"""Bytes to text."""

import re

import chardet

from uwlla.errors import InputError, warn
from uwlla.io.decoding import impostor
from uwlla.io.sources import File

UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# What Excel and Notepad save. On a short list of names, rarer code pages would often win by chance.
CODE_PAGES = (
    *("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256"),
    *("mac-roman", "cp850", "cp932", "cp949", "gb18030", "big5"),
)
# Names from several countries fit no language, so that Núñez and Núńez tie. The commonest code page wins such a tie.
ODDS = {"Windows-1252": 2}


def read_text(file: File, encoding: str | None = None) -> str:
    """Without ``encoding`` it is detected. A code page is only a guess, and so gets a warning."""
    data = file.read()
    if problem := impostor(data):
        raise InputError(f"{file.where} {problem}")
    name = encoding or _likeliest(data)
    if name is None:
        raise InputError(f"{file.where} is not text: save it as CSV, in UTF-8")
    try:
        text = data.decode(name)
    except LookupError:
        raise InputError(f"dataset.encoding={encoding} is not known: give one such as utf-8 or cp1252") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{file.where}, line {line}, is not in {name}: save it as UTF-8") from None
    if encoding is None and name.lower() not in UNICODE and (example := re.search(r"\w*[^\x00-\x7f]\w*", text)):
        advice = "if that is wrong, set dataset.encoding or save it as UTF-8"
        warn(f"{file.where} is read as {name}, as in {example[0]}: {advice}")
    return text


def _likeliest(data: bytes) -> str | None:
    guesses = chardet.detect_all(
        data, ignore_threshold=True, max_bytes=len(data), include_encodings=UNICODE + CODE_PAGES
    )
    return max(guesses, key=lambda guess: guess["confidence"] * ODDS.get(str(guess["encoding"]), 1))["encoding"]
