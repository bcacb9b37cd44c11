"""Text in the encodings that Excel and Notepad save."""

import codecs
import re
from contextlib import suppress

from uwlla.errors import InputError, warn
from uwlla.io.decoding import impostor
from uwlla.io.sources import File

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# These have no mark. For each: its likely letters beyond ASCII, and whether they stand among ASCII ones.
WESTERN = "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßœ’"
CODE_PAGES = {
    "cp1252": (WESTERN + "šžðþ", True),
    "cp1250": ("áäąâăćčçďđéęěíîĺľłńňóôöőŕřśšşťţúůüűýźżž", True),
    "mac_roman": (WESTERN, True),
    "cp850": (WESTERN, True),
    "cp1251": ("а-яёіїєґ", False),
    "cp949": ("가-힣", False),
    "cp932": ("ぁ-ヿ一-龥", False),
    "gbk": ("一-龥", False),
}


def read_text(file: File, encoding: str | None = None) -> str:
    """Without ``encoding`` it is Unicode if it can be, and otherwise the likeliest code page, with a warning."""
    data = file.read()
    if problem := impostor(data):
        raise InputError(f"{file.where} {problem}")
    unmarked = "utf-16-le" if data[1:2] == b"\0" else "utf-16-be" if data[:1] == b"\0" else "utf-8-sig"
    name = encoding or next((name for mark, name in MARKS.items() if data.startswith(mark)), unmarked)
    try:
        return data.decode(name)
    except LookupError:
        raise InputError(f"dataset.encoding={encoding} is not known: give one such as utf-8 or cp1252") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        # In a file that mixes UTF-8 with a code page, one name would get two spellings.
        lines = [own.decode(errors="replace") for own in data.splitlines() if not own.isascii()]
        if name != "utf-8-sig" or sum("\ufffd" not in own for own in lines) > len(lines) / 4:
            raise InputError(
                f"{file.where}, line {line}, is not in {name.removesuffix('-sig')}: save it as UTF-8"
            ) from None
    texts = {}
    for page in CODE_PAGES:
        with suppress(UnicodeDecodeError):
            texts[page] = data.decode(page)
    page = min(texts, key=lambda page: _oddness(texts[page], *CODE_PAGES[page]))
    example = re.findall(r"\w*[^\x00-\x7f]\w*", texts[page])[0]
    warn(f"{file.where} is read as {page}, as in {example}: if that is wrong, set dataset.encoding or save it as UTF-8")
    return texts[page]


def _oddness(text: str, letters: str, is_latin: bool) -> int:
    """Counts unlikely letters, capitals inside a word, and words that mix or lack scripts."""
    odd = len(re.findall(f"[^\\x00-\\x7f{letters}]", text.lower()))
    for word in re.findall(r"[A-Za-z]*[^\x00-\x7f](?:[A-Za-z]|[^\x00-\x7f])*", text):
        odd += sum(first.islower() and second.isupper() for first, second in zip(word, word[1:]))
        odd += len(word) * (len(word) > 2 and bool(re.search("[A-Za-z]", word)) != is_latin)
    return odd
