"""Hydra's configuration: quoting what users type, and composing it."""

import copy
import difflib
import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache
from importlib import resources
from itertools import islice, product
from pathlib import Path
from typing import Any, cast

import hydra
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_automatic_config_search_path
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from uwlla.checks import check_keys, fix_for
from uwlla.config.choices import CONFIG_MODULE, options
from uwlla.errors import InputError
from uwlla.utils.paths import user_path

Config = dict[str, Any]
GROUPS = ("method", "dataset", "corruption")
TEXT_KEYS = {
    "output",
    "publish",
    "store",
    "corruption.occluder",
    *(f"dataset.{k}" for k in ("path", "train", "test", "pattern", "label_file", "split_file")),
}
# No YAML file need list these, so that a cell that leaves them alone keeps its place in the store.
UNLISTED_KEYS = ("dataset.train_per_class", "dataset.protocol", "corruption.gallery")
META_KEYS = {
    "method": ("label", "latex", "note", "ranges", "thorough", "unsourced"),
    "dataset": ("label",),
    "corruption": ("noise",),
}
# SLURM's own lists have commas, which are no sweep.
SLURM_LISTS = {f"hydra.launcher.{key}" for key in ("partition", "constraint", "exclude", "gres", "qos", "comment")}


def _by_corruption(choices: DictConfig, *, _root_: DictConfig) -> Any:
    """``${by_corruption:{default: a, noise: b, scarf: c}}``: by the corruption's kind, else by its noise."""
    corruption = _root_.corruption
    has_noise = corruption.get("noise") or OmegaConf.select(corruption, "meta.noise")
    keys = [*([corruption.kind] if "kind" in corruption else []), *(["noise"] if has_noise else []), "default"]
    return next(choices[key] for key in keys if key in choices)


OmegaConf.register_new_resolver("by_corruption", _by_corruption, replace=True)


def quote(text: str) -> str:
    """``text`` as one literal string in Hydra's override grammar."""
    text = re.sub(r"(\\*)\$\{", lambda match: 2 * match[1] + "\\${", text)
    return "'" + re.sub(r"(\\*)('|\Z)", lambda m: 2 * m[1] + ("\\'" if m[2] else ""), text) + "'"


def quote_paths(argument: str, commas_sweep: bool = False) -> str:
    """Hydra rejects ~ , = ( # and non-ASCII letters in an unquoted value. Paths and patterns have them."""
    key, _, value = argument.partition("=")
    is_quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "'\""
    if key.lstrip("+") not in TEXT_KEYS | SLURM_LISTS or is_quoted or value in ("", "null"):
        return argument
    if key == "output" and value.startswith("~"):
        # Hydra makes a folder of its own under this one.
        value = str(user_path(value))
    if (
        commas_sweep
        and key not in ("output", "dataset.pattern", *SLURM_LISTS)
        and not Path(value).expanduser().exists()
    ):
        return f"{key}={','.join(map(quote, value.split(',')))}"
    return f"{key}={quote(value)}"


def adding_unlisted(argument: str) -> str:
    return f"++{argument}" if argument.partition("=")[0] in UNLISTED_KEYS else argument


def refuse_unread(config: Config, known: Iterable[str], where: str = "") -> None:
    """A key of the user's own is welcome only if a value refers to it, as in ``${width}``."""
    check_keys(where, [key for key in config if f"${{{key}" not in _references(config)], list(known))


def top_level_keys(config_name: str) -> list[str]:
    """Of config.yaml or paper.yaml."""
    node = OmegaConf.create((resources.files(CONFIG_MODULE) / f"{config_name}.yaml").read_text("utf-8"))
    return [str(key) for key in node if key not in ("defaults", "hydra")]


def as_overrides(settings: Mapping[str, Any]) -> list[str]:
    def text(value: Any) -> str:
        if isinstance(value, list | tuple):
            return f"[{','.join(map(text, value))}]"
        if isinstance(value, dict):
            return "{" + ",".join(f"{key}:{text(member)}" for key, member in value.items()) + "}"
        if isinstance(value, str):
            return value if value.isascii() and value.isidentifier() else quote(value)
        return json.dumps(value)

    return [f"{key}={text(value)}" for key, value in settings.items()]


def misnamed_yaml(config_dir: Path | None, group: str, name: str) -> str | None:
    """The fix, if the file is there under a suffix that Hydra does not read."""
    for path in sorted((config_dir / group).glob("*")) if config_dir else []:
        if path.name.lower() in (f"{name}{suffix}".lower() for suffix in (".yml", ".yaml", ".yaml.txt")):
            return f"{path} is not read under that name: rename it to {name}.yaml"
    return None


def _known_keys(arguments: Sequence[str], config_name: str) -> list[str]:
    root = resources.files(CONFIG_MODULE)
    keys = [*top_level_keys(config_name), *UNLISTED_KEYS]
    for group in GROUPS:
        chosen = [a.split("=", 1)[1] for a in arguments if a.startswith(f"{group}=")]
        keys.append(group)
        for name in [name for name in chosen if name in options(group)] or options(group):
            keys += [f"{group}.{key!s}" for key in OmegaConf.create((root / group / f"{name}.yaml").read_text("utf-8"))]
    return [key for key in keys if key.split(".")[-1] not in ("defaults", "hydra", "meta", "_target_")]


@contextmanager
def plain_errors(
    arguments: Sequence[str], config_name: str = "config", config_dir: Path | None = None
) -> Iterator[None]:
    """Turn Hydra's several-line errors into one line that names the key and the fix."""
    try:
        yield
    except MissingConfigException as error:
        group, _, name = str(error.missing_cfg_file).rpartition("/")
        choices = fix_for(name, error.options) if error.options else "check the name"
        raise InputError(misnamed_yaml(config_dir, group, name) or f"{group}={name} is not known: {choices}") from None
    except (HydraException, OmegaConfBaseException) as error:
        text = str(error) or str(error.__cause__)
        if match := re.match(r"Could not override '([^'@]+)", text):
            keys = _known_keys(arguments, config_name)
            close = difflib.get_close_matches(match[1], [key for key in keys if key != match[1]], 1)
            fix = f"did you mean {close[0]}?" if close else "--help lists the settings"
            raise InputError(f"{match[1]} is not a setting here: {fix}") from None
        if match := re.match(r"Ambiguous value for argument '(.*)'", text):
            raise InputError(f"{match[1]} has several values: add -m to run them all") from None
        unparsed = [argument for argument in arguments if not _parses(argument)]
        subject = f"cannot read {unparsed[0]}: write key=value, with quotes round odd characters" if unparsed else ""
        raise InputError(subject or f"{text.splitlines()[0]}: check the settings against --help") from None


def _parses(argument: str) -> bool:
    try:
        OverridesParser.create().parse_overrides([argument])
    except HydraException:
        return argument.startswith("-")
    return True


def compose(
    config_name: str, overrides: Sequence[str], config_dir: Path | None = None, whole: bool = False
) -> DictConfig:
    """``whole`` keeps Hydra's own node."""
    # A user's files may be edited between two calls, and the shipped ones are not.
    composer = _composed.__wrapped__ if config_dir else _composed
    return copy.deepcopy(composer(config_name, tuple(overrides), config_dir, whole))


@lru_cache(maxsize=100)
def _composed(config_name: str, overrides: tuple[str, ...], config_dir: Path | None, whole: bool) -> DictConfig:
    search = [f"hydra.searchpath=[{quote(f'file://{config_dir}')}]"] if config_dir else []
    with (
        plain_errors(overrides, config_name, config_dir),
        hydra.initialize_config_module(CONFIG_MODULE, version_base="1.3"),
    ):
        return hydra.compose(config_name, [*map(adding_unlisted, overrides), *search], return_hydra_config=whole)


def typed_value(word: str) -> Any:
    """Of key=value, as Hydra reads it."""
    text = word.partition("=")[2]
    with plain_errors([word]):
        override = OverridesParser.create().parse_override(f"key={text}")
    if override.is_sweep_override():
        raise InputError(f"{word} has several values: list them under vary in the experiment, or use `uwlla -m`")
    return override.value()


def swept(words: Sequence[str], most: int, config_dir: Path | None) -> list[list[str]]:
    """The words of each job of a sweep."""
    search = create_automatic_config_search_path(None, None, f"pkg://{CONFIG_MODULE}")
    if config_dir:
        search.append("command-line", f"file://{config_dir}")
    with plain_errors(words):
        # A glob asks the loader for a group's options.
        overrides = OverridesParser.create(config_loader=ConfigLoaderImpl(search)).parse_overrides(list(words))
        choices = [list(islice(_choices(word, override), most + 1)) for word, override in zip(words, overrides)]
    if math.prod(map(len, choices)) > most:
        raise InputError(f"this sweep has more than the limit of {most:,} cells: list fewer values")
    return list(map(list, product(*choices)))


def _choices(word: str, override: Override) -> Iterator[str]:
    if not override.is_sweep_override():
        yield word
    elif not override.is_discrete_sweep():
        raise InputError(f"{word} lists no values: write them with commas or as range(), or choose another sweeper")
    elif override.is_range_sweep():
        # Rounded, so that 0.3 is not 0.30000000000000004.
        yield from (f"{override.get_key_element()}={round(cast(float, x), 12)}" for x in override.sweep_iterator())
    else:
        yield from (f"{override.get_key_element()}={text}" for text in override.sweep_string_iterator())


def quick_node(group: str, name: str, config_dir: Path | None) -> Config | None:
    """As ``shipped_node``, and for a plain file of the user's too."""
    if name in options(group) or config_dir is None or not (path := config_dir / group / f"{name}.yaml").is_file():
        return shipped_node(group, name)
    node = cast(Config, OmegaConf.to_container(OmegaConf.create(text := path.read_text("utf-8-sig"))))
    return None if "defaults" in node or "@package" in text else node


@cache
def shipped_node(group: str, name: str) -> Config | None:
    """What Hydra composes for a shipped option, in a hundredth of its time. None if the file needs Hydra itself."""
    if name not in options(group):
        return None
    text = (resources.files(CONFIG_MODULE) / group / f"{name}.yaml").read_text("utf-8")
    node = cast(Config, OmegaConf.to_container(OmegaConf.create(text)))
    *names, last = node.pop("defaults", ["_self_"])
    bases = [shipped_node(group, str(base)) for base in names]
    if last != "_self_" or None in bases or "@package" in text:
        return None
    return cast(Config, OmegaConf.to_container(OmegaConf.merge(*filter(None, bases), node))) if bases else node


def resolved(config: DictConfig) -> Config:
    return cast(Config, OmegaConf.to_container(config, resolve=True, throw_on_missing=True))


def interpolated(config: Config) -> Config:
    """As ``resolved``, for a plain dictionary. OmegaConf is slow, so it sees each distinct value only once."""
    result = copy.deepcopy(config)
    for key in [key for key in config if _references(config[key])]:
        text = _references(config[key])
        part = result[key]
        others = {name: config[name] for name in config if name in text}
        # Values that lead to their own node, or on to further ones, need the whole config.
        if not isinstance(part, dict) or "${." in text or _references(others):
            return resolved(OmegaConf.create(config))
        live = {name: value for name, value in part.items() if _references(value)}
        part.update(json.loads(_interpolated(json.dumps(others | {key: live}), key)))
    return result


def _references(node: Any) -> str:
    """The text of the values that are interpolated or missing."""
    if isinstance(node, dict | list):
        return "".join(map(_references, node.values() if isinstance(node, dict) else node))
    return node if isinstance(node, str) and ("${" in node or node == "???") else ""


@lru_cache(maxsize=1000)
def _interpolated(context: str, key: str) -> str:
    return json.dumps(resolved(OmegaConf.create(json.loads(context)))[key])


def arguments_of(node: Config) -> Config:
    """A node's settings, without its target and the ``meta`` that only reports and the tuner read."""
    return {key: value for key, value in node.items() if key not in ("_target_", "meta")}


def meta_of(node: Config) -> Config:
    """Without entries that were left empty."""
    meta = node.get("meta") or {}
    if not isinstance(meta, dict):
        raise InputError(f"meta: {meta} is not valid in a YAML: write meta: {{label: {meta}}}")
    return {key: value for key, value in meta.items() if value not in (None, "")}
