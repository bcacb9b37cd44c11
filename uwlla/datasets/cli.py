"""`uwlla-data`: list or download data sets and models, or show how any folder or file is read."""

import argparse
import os
from functools import partial
from pathlib import Path

from uwlla.datasets.catalog import KNOWN, data_root, locate
from uwlla.errors import InputError, MissingDataError
from uwlla.utils.console import command
from uwlla.utils.messages import log_line
from uwlla.utils.paths import user_path

SETS = ", ".join([*(key for key, known in KNOWN.items() if known.addresses), "models"])


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="uwlla-data",
        description="List the known data sets. The exit code is 1 if one is there but damaged or not the paper's.",
    )
    parser.add_argument(
        "words",
        nargs="*",
        metavar="FOLDER | dataset.KEY=VALUE",
        help="where to look (default: $UWLLA_DATA, or data); settings for --show",
    )
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--get", nargs="+", metavar="SET", help=f"download and check these: {SETS}")
    action.add_argument("--show", metavar="PATH", help="say how a folder or file is read, and draw a contact sheet")
    parser.add_argument("--from", dest="address", metavar="URL", help="with --get, the one archive to take")
    parser.add_argument("--sheet", default="outputs/contact_sheet.png", help="with --show (default: %(default)s)")
    return parser.parse_args()


def _list() -> int:
    from uwlla.datasets.inventory import inspect

    print(f"Looking in {data_root()}")
    states = []
    for key, known in KNOWN.items():
        state, lines = inspect(key)
        states.append(state)
        print(f"\n{known.title} (dataset={key}): {state}", *lines, sep="\n  ", flush=True)
    return 0 if set(states) <= {"ok", "missing"} else 1


def _get(keys: list[str], address: str | None) -> int:
    if address and "models" in keys:
        raise InputError("--from does not apply to models: put their files in $UWLLA_MODELS instead")
    for key in [key for key in keys if key != "models"]:
        if key not in KNOWN:
            raise InputError(f"--get {key} is not known: choose from {SETS}")
        if not KNOWN[key].addresses:
            raise InputError(f"{KNOWN[key].title} is never downloaded. {KNOWN[key].source}")
    if address and len(keys) > 1:
        raise InputError("--from names one archive: get one set at a time")
    has_failed = False
    for key in keys:
        try:
            _get_models() if key == "models" else _get_one(key, address)
        except InputError as error:
            log_line("error", error)
            has_failed = True
    return 2 if has_failed else 0


def _get_models() -> None:
    from uwlla.faces.model_files import PUBLISHED, get_model

    for name, model in PUBLISHED.items():
        print(f"{model.title}\n  Terms: {model.terms}", flush=True)
        print(f"  Checked, and at {get_model(name, partial(log_line, 'warning'))}")


def _get_one(key: str, address: str | None) -> None:
    from uwlla.datasets.download import download
    from uwlla.datasets.inventory import inspect

    known = KNOWN[key]
    print(f"{known.title}\n  Terms: {known.terms}\n  Credit: {known.credit}", flush=True)
    try:
        place = locate(key)
    except MissingDataError:
        if address is None:
            print(f"  Size: about {known.megabytes} MB. If the download is cut, it starts again.", flush=True)
        print(f"  Checked, and put at {download(key, address, partial(log_line, 'warning'))}")
        return
    if (state := inspect(key)[0]) != "ok":
        raise InputError(f"the copy at {place} is {state}, and is never overwritten: move it away, and ask again")
    print(f"  It is already at {place}")


def _show(path: Path, words: list[str], sheet: Path) -> int:
    from uwlla.datasets.contact_sheet import contact_sheet
    from uwlla.datasets.user_data import read_collection
    from uwlla.io.labelled.collection import Settings
    from uwlla.io.labelled.reading import SPLIT_KEYS, read_words
    from uwlla.io.writing import ensure_folder, write_atomically

    values = read_words(words)
    of_split = {key: values.pop(key) for key in SPLIT_KEYS if key in values}
    train = values.pop("train", None)
    test = values.pop("test", None)
    found = read_collection(path, Settings(**values), train, test)
    try:
        print(found.split(**of_split).describe())
    except InputError as error:
        print(found.describe())
        log_line("warning", f"it can be a gallery, but cannot be split: {error}")
    ensure_folder(sheet.parent, "--sheet")
    write_atomically(sheet, contact_sheet(path.name, found.images, found.labels, found.sides))
    print(f"Wrote {sheet}")
    return 0


@command
def main() -> int:
    flags = _parse()
    if flags.address and not flags.get:
        raise InputError("--from needs a set: write --get exyaleb --from URL, for example")
    if flags.show:
        return _show(user_path(flags.show), flags.words, user_path(flags.sheet))
    if setting := next((word for word in flags.words if word.startswith("dataset.")), None):
        raise InputError(f"{setting} applies only to --show: add --show PATH, or leave it out")
    if len(flags.words) > 1:
        raise InputError(f"{' '.join(flags.words)} is more than one folder: give one, or add --show PATH")
    if flags.words:
        os.environ["UWLLA_DATA"] = flags.words[0]
    return _get(flags.get, flags.address) if flags.get else _list()
