"""The records behind results/, shipped with the package and found by their settings."""

import json
import lzma
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path
from typing import TypedDict

from uwlla.errors import DataWarning, InputError, MissingExtraError
from uwlla.experiments.plan.cell import PLACE_KEYS, Cell
from uwlla.experiments.plan.fingerprints import code_fingerprint, settings_fingerprint
from uwlla.experiments.plan.settings import Config
from uwlla.experiments.records import FORMAT_VERSION, Record
from uwlla.experiments.witnesses.questions import Answer, agrees, questions_of
from uwlla.experiments.witnesses.replay import replay
from uwlla.faces.model_files import CHECKSUMS
from uwlla.files.writing import write_atomically


class Witness(TypedDict):
    topic: str
    question: Config
    answer: Answer


@dataclass
class Store:
    experiments: dict[str, list[str]] = field(default_factory=dict)
    """The settings keys of each experiment's cells."""
    records: dict[str, Record] = field(default_factory=dict)
    witnesses: dict[str, Witness] = field(default_factory=dict)
    vouchers: dict[str, list[str]] = field(default_factory=dict)
    """For each record, its witnesses. One that has none is judged by the fingerprint of its code."""

    @classmethod
    def read(cls, path: Path | None = None) -> "Store":
        """The shipped one by default. A file that does not exist yet is an empty store."""
        place = path or resources.files("uwlla.assets") / "store.json.xz"
        if not place.is_file():
            return cls()
        try:
            content = json.loads(lzma.decompress(place.read_bytes()))
            version, store = content["format_version"], cls(content["experiments"], content["records"])
            store.witnesses, store.vouchers = content.get("witnesses", {}), content.get("vouchers", {})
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
            "witnesses": dict(sorted(self.witnesses.items())),
            "vouchers": {key: self.vouchers[key] for key in records if key in self.vouchers},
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

    def replace(self, experiment: str, records: dict[str, Record]) -> None:
        """A new record does not inherit the witnesses of the old. What no experiment needs any more is dropped."""
        self.experiments[experiment] = sorted(records)
        merged = self.records | {key: _as_stored(record) for key, record in records.items()}
        kept = [key for keys in self.experiments.values() for key in keys]
        self.vouchers = {k: self.vouchers[k] for k in kept if k in self.vouchers and merged[k] == self.records[k]}
        self.records = {key: merged[key] for key in kept}

    def add_witnesses(self) -> None:
        """For the records that have none, if this very code made them. An old witness that still holds is shared."""
        keys = [key for key, record in self.records.items() if key not in self.vouchers and not is_outdated(record)]
        asked = {key: questions_of(cell_of(self.records[key])) for key in keys}
        questions = {topic: question for own in asked.values() for topic, question in own.items()}
        old = [name for name, witness in self.witnesses.items() if witness["topic"] in questions]
        failed = self._failures(old)
        names = {self.witnesses[name]["topic"]: name for name in old if name not in failed}
        for topic, answer in replay({t: q for t, q in questions.items() if t not in names}, True).items():
            if isinstance(answer, Exception):
                raise InputError(f"no witness can be made of {topic} ({answer}), so the store is left as it is")
            witness: Witness = {"topic": topic, "question": questions[topic], "answer": answer}
            names[topic] = settings_fingerprint(witness)[:10]
            self.witnesses[names[topic]] = witness
        self.vouchers |= {key: [names[topic] for topic in own] for key, own in asked.items()}
        self.witnesses = {name: self.witnesses[name] for own in self.vouchers.values() for name in own}

    def stale(self, cells: Iterable[Cell]) -> dict[str, str]:
        """By settings key, why a cell's stored record no longer describes this code. It replays their witnesses."""
        stored = {cell.settings_key: cell for cell in cells if cell.settings_key in self.records}
        failed = self._failures({name for key in stored for name in self.vouchers.get(key, [])})
        reasons = {}
        for key, cell in stored.items():
            own = self.vouchers.get(key, [])
            if not own and is_outdated(self.records[key]):
                reasons[key] = f"the code of {cell.method} has changed"
            elif any(CHECKSUMS.get(name, used) != used for name, used in self.records[key].get("models", {}).items()):
                reasons[key] = f"method={cell.method} on dataset={cell.dataset} ran with another model"
            elif own and {self.witnesses[name]["topic"] for name in own} != set(questions_of(cell)):
                reasons[key] = f"dataset={cell.dataset} has another loader"
            elif reason := next((failed[name] for name in own if name in failed), None):
                reasons[key] = reason
        return reasons

    def outdated(self) -> dict[str, list[Record]]:
        """By experiment, the records that are stale."""
        stale = self.stale(map(cell_of, self.records.values()))
        by_experiment = {name: [self.records[k] for k in keys if k in stale] for name, keys in self.experiments.items()}
        return {name: records for name, records in by_experiment.items() if records}

    def _failures(self, names: Iterable[str]) -> dict[str, str]:
        failures, unchecked = {}, set()
        for name, found in replay({name: self.witnesses[name]["question"] for name in names}).items():
            kind, subject, *_ = self.witnesses[name]["topic"].split()
            what = f"method={subject}" if kind == "method" else f"dataset={subject}, or its corruption,"
            if isinstance(found, MissingExtraError):
                unchecked.add(subject)
            elif isinstance(found, Exception):
                failures[name] = f"{what} fails with {found}"
            elif not agrees(self.witnesses[name]["question"], found, self.witnesses[name]["answer"]):
                failures[name] = f"{what} gives other {'scores' if kind == 'method' else 'pixels'}"
        if unchecked:
            message = f"{', '.join(sorted(unchecked))} cannot be checked without uwlla[photos]: install it"
            warnings.warn(message, DataWarning, stacklevel=2)
        return failures


def cell_of(record: Record) -> Cell:
    return Cell(record["method"], record["dataset"], record["corruption"], record["config"])


def is_outdated(record: Record) -> bool:
    """By the text of its method's code, which is stricter than its witnesses are."""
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
