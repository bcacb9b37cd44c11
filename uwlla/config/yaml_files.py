"""Check a user's YAML file before anything reads it. Hydra would meet these faults with a traceback, or a hang."""

import re
from dataclasses import dataclass
from pathlib import Path

import yaml

from uwlla.errors import InputError

MOST_NESTING = 20
MOST_VALUES = 100_000
# In the indent, or round the colon of a key.
ODD_SPACE = re.compile(r"[ \ufeff-]*[\w.]*:? *([\u00a0\u2007\u202f])")
# Their values are shown as text.
TEXT_KEYS = ("title", "label", "note", "notes", "latex")


def check_yaml(path: Path) -> None:
    # Imported late, because every command's --help imports this module.
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    text = _text_of(path)
    try:
        _check_size(text)
        if root := yaml.compose(text):
            if not isinstance(root, yaml.MappingNode):
                raise InputError("holds no settings: write a `key: value` on each line")
            _check_texts(root, has_labels=path.parent.name == "experiment")
        OmegaConf.create(text)
    except InputError as error:
        raise InputError(f"{path} {error}") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f", line {mark.line + 1}," if mark else ""
        raise InputError(f"{path}{where} is not valid YAML ({getattr(error, 'problem', error)}): fix it") from None
    except OmegaConfBaseException as error:
        fix = r"fix it, and write a literal ${ as \${" if "${" in text else "fix it"
        raise InputError(f"{path} has a fault in {error.full_key} ({str(error).splitlines()[0]}): {fix}") from None


def _text_of(path: Path) -> str:
    try:
        # UTF-16 without its mark decodes, with a NUL beside every letter.
        text = path.read_bytes().replace(b"\0", b"\xff").decode("utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text: save it as UTF-8") from None
    for number, line in enumerate(text.splitlines(), start=1):
        if odd := ODD_SPACE.match(line):
            cause = f"has a no-break space (U+{ord(odd[1]):04X}), as text from a web page does"
            raise InputError(f"{path}, line {number}, {cause}: type a plain space in its place")
    return text


@dataclass
class _Open:
    anchor: str | None
    values_before: int
    depth: int = 0
    """Of what it holds."""


def _check_size(text: str) -> None:
    """From the parser's events, because aliases can make a short file unfold without bound."""
    n_values = 0
    opened: list[_Open] = [_Open(None, 0)]
    anchors: dict[str | None, tuple[int, int]] = {}
    for event in yaml.parse(text):
        line = event.start_mark.line + 1 if event.start_mark else 0
        size = 0
        depth = 0
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append(_Open(event.anchor, n_values))
        elif isinstance(event, yaml.CollectionEndEvent):
            closed = opened.pop()
            size = 1
            depth = closed.depth + 1
            anchors[closed.anchor] = n_values - closed.values_before + 1, depth
        elif isinstance(event, yaml.AliasEvent):
            if any(event.anchor == outer.anchor for outer in opened):
                raise InputError(f"has the alias *{event.anchor} inside itself, in line {line}: write its value out")
            size, depth = anchors.get(event.anchor, (1, 0))
        elif isinstance(event, yaml.ScalarEvent):
            size = 1
        n_values += size
        opened[-1].depth = max(opened[-1].depth, depth)
        if len(opened) + depth > MOST_NESTING + 1:
            raise InputError(f"is nested beyond the limit of {MOST_NESTING} levels, in line {line}: flatten it")
        if n_values > MOST_VALUES:
            raise InputError(f"unfolds beyond the limit of {MOST_VALUES:,} values, in line {line}: shorten its lists")


def _check_texts(node: yaml.Node, has_labels: bool) -> None:
    """YAML reads No as false, 1.10 as 1.1, 010 as 8 and 1:20 as 80. A method may have a setting named label."""
    if isinstance(node, yaml.SequenceNode):
        for member in node.value:
            _check_texts(member, has_labels)
    elif isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            if has_labels and key.value in TEXT_KEYS:
                is_list = key.value == "notes" and isinstance(value, yaml.SequenceNode)
                for text in value.value if is_list else [value]:
                    _check_text(key.value, text)
            elif key.value not in ("vary", "settings", "ranges", "thorough"):
                _check_texts(value, has_labels or key.value == "meta")


def _check_text(key: str, node: yaml.Node) -> None:
    from omegaconf import OmegaConf

    if isinstance(node, yaml.ScalarNode):
        if node.style or not re.fullmatch(r"[\w.:+-]+", node.value) or node.value == "null":
            return
        if str(OmegaConf.create(f"text: {node.value}")["text"]) == node.value:  # type: ignore[index]
            return
    raise InputError(f"has a {key} in line {node.start_mark.line + 1} that YAML reads as no text: put it in quotes")
