"""The records behind results/, shipped with the package and found by their settings."""

import json
import lzma
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path
from typing import TypedDict

from uwlla.config.settings import Config
from uwlla.errors import InputError, MissingExtraError
from uwlla.experiments.plan.cell import PLACE_KEYS, Cell
from uwlla.experiments.plan.fingerprints import code_fingerprint, settings_fingerprint
from uwlla.experiments.provenance import commit, is_dirty
from uwlla.experiments.records import FORMAT_VERSION, Record
from uwlla.experiments.store.golden.cases import Output, agrees, cases_of
from uwlla.experiments.store.golden.replay import replay
from uwlla.faces.model_files import CHECKSUMS
from uwlla.io.writing import write_atomically

UNCHECKED = "cannot be checked without uwlla[photos]"


class GoldenOutput(TypedDict):
    topic: str
    question: Config
    answer: Output


@dataclass
class Store:
    experiments: dict[str, list[str]] = field(default_factory=dict)
    """The settings keys of each experiment's cells."""
    records: dict[str, Record] = field(default_factory=dict)
    golden: dict[str, GoldenOutput] = field(default_factory=dict)
    golden_of: dict[str, list[str]] = field(default_factory=dict)
    """For each record, the names of its golden outputs. One that has none is judged by the fingerprint of its code."""
    checked_code: list[str] = field(default_factory=list)
    """The fingerprints of the methods that gave all their golden outputs when the store was last renewed."""
    _verdicts: dict[str, str | None] = field(default_factory=dict, repr=False, compare=False)
    """By golden output, what is wrong with it."""

    @classmethod
    def read(cls, path: Path | None = None) -> "Store":
        """The shipped one by default. A file that does not exist yet is an empty store."""
        place = path or resources.files("uwlla.assets") / "store.json.xz"
        if not place.is_file():
            return cls()
        try:
            content = json.loads(lzma.decompress(place.read_bytes()))
            version = content["format_version"]
            store = cls(content["experiments"], content["records"])
            # The file keeps the keys that version 0.2 gave them.
            store.golden = content.get("witnesses", {})
            store.golden_of = content.get("vouchers", {})
            store.checked_code = content.get("checked_code", [])
        except (lzma.LZMAError, ValueError, KeyError, TypeError):
            raise InputError(f"{place} is not a whole store of records: restore it, or move it away") from None
        if version != FORMAT_VERSION:
            raise InputError(f"{place} has format version {version}: upgrade uwlla")
        return store

    def write(self, path: Path) -> None:
        # Records of the same probes lie together, so that their labels cost almost nothing.
        records = dict(sorted(self.records.items(), key=lambda item: (item[1]["data_fingerprint"], item[0])))
        content = {
            "format_version": FORMAT_VERSION,
            "experiments": dict(sorted(self.experiments.items())),
            "records": records,
            "witnesses": dict(sorted(self.golden.items())),
            "vouchers": {key: self.golden_of[key] for key in records if key in self.golden_of},
            "checked_code": self.checked_code,
        }
        write_atomically(path, lzma.compress(json.dumps(content, separators=(",", ":")).encode()))

    def find(self, cell: Cell) -> Record | None:
        """By the settings alone."""
        return self.records.get(cell.settings_key)

    def find_for_data(self, cell: Cell) -> Record | None:
        """Only if it was also measured on the very pixels that are here."""
        record = self.find(cell)
        if record is None or record["data_fingerprint"] != cell.facts.fingerprint:
            return None
        return record if tuple(record["data_differences"]) == cell.facts.differences else None

    def renew(self, experiments: dict[str, dict[str, Record]]) -> None:
        """Take whole experiments. Only a record that this very code has computed gets new golden outputs."""
        fresh = [record for records in experiments.values() for record in records.values() if not record.get("stored")]
        if edited := next(filter(is_dirty, [commit(), *(record["commit"] for record in fresh)]), None):
            raise InputError(f"nothing is stored from uncommitted code ({edited}): commit it, and run again")
        for name, records in experiments.items():
            self.replace(name, records)
        self.add_golden_outputs()
        self._note_checked_code()

    def _note_checked_code(self) -> None:
        """A run that finds this very code need not replay anything."""
        of_methods = {
            name: output["question"]["method"] for name, output in self.golden.items() if _is_of_method(output)
        }
        failed = self._failures(of_methods)
        changed = {code_fingerprint(of_methods[name]) for name in failed}
        self.checked_code = sorted(set(map(code_fingerprint, of_methods.values())) - changed)

    def replace(self, experiment: str, records: dict[str, Record]) -> None:
        """A new record does not inherit the old golden outputs. What no experiment needs any more is dropped."""
        self.experiments[experiment] = sorted(records)
        merged = self.records | {key: _as_stored(record) for key, record in records.items()}
        kept = [key for keys in self.experiments.values() for key in keys]
        self.golden_of = {k: self.golden_of[k] for k in kept if k in self.golden_of and merged[k] == self.records[k]}
        self.records = {key: merged[key] for key in kept}

    def add_golden_outputs(self) -> None:
        """For the records that have none, if this very code made them. An old one that still holds is shared."""
        keys = [key for key, record in self.records.items() if key not in self.golden_of and not is_outdated(record)]
        asked = {key: cases_of(cell_of(self.records[key])) for key in keys}
        cases = {topic: case for topics in asked.values() for topic, case in topics.items()}
        old = [name for name, output in self.golden.items() if output["topic"] in cases]
        failed = self._failures(old)
        names = {self.golden[name]["topic"]: name for name in old if name not in failed}
        for topic, answer in replay({t: q for t, q in cases.items() if t not in names}, True).items():
            if isinstance(answer, Exception):
                raise InputError(f"no golden output can be made of {topic} ({answer}), so the store is left as it is")
            output: GoldenOutput = {"topic": topic, "question": cases[topic], "answer": answer}
            names[topic] = settings_fingerprint(output)[:10]
            self.golden[names[topic]] = output
        self.golden_of |= {key: [names[topic] for topic in topics] for key, topics in asked.items()}
        self.golden = {name: self.golden[name] for topics in self.golden_of.values() for name in topics}

    def stale(self, cells: Iterable[Cell], has_same_pixels: bool = False) -> dict[str, str]:
        """By settings key, why a cell's stored record no longer describes this code. It replays golden outputs.

        A run that ``has_same_pixels`` as the records replays only those of the methods whose code has changed.
        """
        stored = {cell.settings_key: cell for cell in cells if cell.settings_key in self.records}
        names = {name for key in stored for name in self.golden_of.get(key, [])}
        failed = self._failures(self._of_changed_methods(names) if has_same_pixels else names)
        reasons = {}
        for key, cell in stored.items():
            golden_names = self.golden_of.get(key, [])
            if not golden_names and is_outdated(self.records[key]):
                reasons[key] = f"the code of {cell.method} has changed"
            elif any(CHECKSUMS.get(name, used) != used for name, used in self.records[key].get("models", {}).items()):
                reasons[key] = f"method={cell.method} on dataset={cell.dataset} ran with another model"
            elif golden_names and _of_data(self.golden[name]["topic"] for name in golden_names) != _of_data(
                cases_of(cell)
            ):
                reasons[key] = f"dataset={cell.dataset} has another loader"
            elif reason := next((failed[name] for name in golden_names if name in failed), None):
                reasons[key] = reason
        return reasons

    def outdated(self) -> dict[str, list[Record]]:
        """By experiment, the records that are stale."""
        stale = self.stale(map(cell_of, self.records.values()))
        by_experiment = {name: [self.records[k] for k in keys if k in stale] for name, keys in self.experiments.items()}
        return {name: records for name, records in by_experiment.items() if records}

    def _of_changed_methods(self, names: Iterable[str]) -> list[str]:
        """All the outputs of such a method, so that a search's later rounds find their verdicts made."""
        methods = [self.golden[name]["question"]["method"] for name in names if _is_of_method(self.golden[name])]
        changed = {method["_target_"] for method in methods if code_fingerprint(method) not in self.checked_code}
        outputs = self.golden.items() if changed else ()
        return [
            name for name, one in outputs if _is_of_method(one) and one["question"]["method"]["_target_"] in changed
        ]

    def _failures(self, names: Iterable[str]) -> dict[str, str]:
        # Stores of version 0.3 also hold outputs of single parts, which recomputing now covers.
        names = [name for name in names if "part" not in self.golden[name]["question"]]
        questions = {name: self.golden[name]["question"] for name in names if name not in self._verdicts}
        self._verdicts |= {name: _fault(self.golden[name], found) for name, found in replay(questions).items()}
        return {name: fault for name in names if (fault := self._verdicts.get(name))}


def _is_of_method(output: GoldenOutput) -> bool:
    return output["topic"].startswith("method ") and "part" not in output["question"]


def _fault(output: GoldenOutput, found: Output | Exception) -> str | None:
    kind, subject, *_ = output["topic"].split()
    what = f"method={subject}" if kind == "method" else f"dataset={subject}, or its corruption,"
    if isinstance(found, MissingExtraError):
        return f"{what} {UNCHECKED}"
    if isinstance(found, Exception):
        return f"{what} fails with {found}"
    if not agrees(output["question"], found, output["answer"]):
        return f"{what} gives other {'pixels' if kind == 'data' else 'scores'}"
    return None


def _of_data(topics: Iterable[str]) -> set[str]:
    return {topic for topic in topics if topic.startswith("data ")}


def cell_of(record: Record) -> Cell:
    return Cell(record["method"], record["dataset"], record["corruption"], record["config"])


def is_outdated(record: Record) -> bool:
    """By the text of its method's code, which is stricter than its golden outputs are."""
    return record["code_fingerprint"] != code_fingerprint(record["config"]["method"])


def _as_stored(record: Record) -> Record:
    """Paths on the machine that ran it mean nothing elsewhere."""

    def cleaned(config: Config) -> Config:
        dataset = {key: None if key in PLACE_KEYS else value for key, value in config["dataset"].items()}
        return {**config, "dataset": dataset}

    config = cleaned(record["config"]) | {"output": "outputs"}
    if "pooled" in config:
        config["pooled"] = [cleaned(part) for part in record["config"]["pooled"]]
    stored: Record = {**record, "config": config}
    stored.pop("stored", None)
    return stored
