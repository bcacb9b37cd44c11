"""Answers as lines, JSON or CSV. Each is printed as it comes."""

import csv
import io
import json
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from uwlla.faces.quality import is_poor

Entry = dict[str, Any]
"""An answer's summary, and the files that were drawn of it."""
EDGES = ("left", "top", "right", "bottom")
COLUMNS = (
    *("probe", "label", "nearest", "score", "threshold", "margin", "faces", *EDGES),
    *("quality", "restoration", "refused", "drawing", "explanation"),
)
# A spreadsheet would run a text that starts so.
FORMULA = ("=", "+", "-", "@")


def print_lines(entries: Iterable[Entry], shows_score: bool) -> None:
    for entry in entries:
        print(_line(entry, shows_score), flush=True)


def print_json(entries: Iterable[Entry]) -> None:
    is_first = True
    for entry in entries:
        print(
            "[\n" if is_first else ",\n", textwrap.indent(json.dumps(entry, indent=1), " "), sep="", end="", flush=True
        )
        is_first = False
    print("[]" if is_first else "\n]")


def print_csv(entries: Iterable[Entry]) -> None:
    rows = (
        entry | dict(zip(EDGES, entry.get("box", ()))) | {"restoration": "; ".join(entry.get("restoration", ()))}
        for entry in entries
    )
    _print_rows(COLUMNS, rows)


def print_pictures(pictures: Mapping[Any, list[str]], as_json: bool, as_csv: bool) -> None:
    if as_json:
        print_json({"label": name, "pictures": files} for name, files in pictures.items())
    elif as_csv:
        rows = ({"label": name, "picture": file} for name, files in pictures.items() for file in files)
        _print_rows(("label", "picture"), rows)
    else:
        print("\n".join("\n  ".join([str(name), *files]) for name, files in pictures.items()))


def _print_rows(columns: Sequence[str], rows: Iterable[Entry]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        # Windows would write a file in its code page, which lacks most names' letters.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        writer.writerow(_cell(row.get(column)) for column in columns)
        sys.stdout.flush()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.4g}"
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA) else value


def _line(entry: Entry, shows_score: bool) -> str:
    if "refused" in entry:
        return f"{entry['probe']}: no face"
    place = f" {entry['box']}" if entry["faces"] > 1 else ""
    label = "unknown" if entry["label"] is None else entry["label"]
    details = _details(entry, shows_score)
    return f"{entry['probe']}{place}: {label}" + (f"  ({'; '.join(details)})" if details else "")


def _details(entry: Entry, shows_score: bool) -> list[str]:
    is_unknown = entry["label"] is None
    details = [f"score {entry['score']:.2f}"] if shows_score or is_unknown else []
    if is_unknown:
        details.append(f"a name needs {entry['threshold']:.2f}" if "threshold" in entry else "it shows no features")
    elif entry["margin"] is not None:
        details.append(f"margin {100 * entry['margin']:.1f}%")
    if others := ", ".join(str(other["label"]) for other in entry["runners_up"]):
        details.append(f"{'nearest' if is_unknown else 'then'} {others}")
    if is_poor(entry.get("quality")):
        details.append(f"a poor picture, of quality {entry['quality']:.2f}")
    if entry.get("restoration"):
        details.append(", ".join(entry["restoration"]))
    return details + [entry[key] for key in ("drawing", "explanation") if key in entry]
