"""The records behind results/, shipped with the package and found by their settings."""

import json
import lzma
from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path

from uwlla.errors import InputError
from uwlla.experiments.cell import PLACE_KEYS, Cell
from uwlla.experiments.fingerprints import code_fingerprint
from uwlla.experiments.records import FORMAT_VERSION, Record
from uwlla.experiments.settings import Config
from uwlla.files.writing import write_atomically


@dataclass
class Store:
    experiments: dict[str, list[str]] = field(default_factory=dict)
    """The settings keys of each experiment's cells."""
    records: dict[str, Record] = field(default_factory=dict)

    @classmethod
    def read(cls, path: Path | None = None) -> "Store":
        """The shipped one by default. A file that does not exist yet is an empty store."""
        place = path or resources.files("uwlla.assets") / "store.json.xz"
        if not place.is_file():
            return cls()
        try:
            content = json.loads(lzma.decompress(place.read_bytes()))
            version, store = content["format_version"], cls(content["experiments"], content["records"])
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
        """Records that no experiment needs any more are dropped."""
        self.experiments[experiment] = sorted(records)
        merged = self.records | {key: _without_places(record) for key, record in records.items()}
        self.records = {key: merged[key] for keys in self.experiments.values() for key in keys}

    def outdated(self) -> dict[str, list[Record]]:
        """By experiment, the records whose method's code has changed since they ran."""
        return {
            name: changed
            for name, keys in self.experiments.items()
            if (changed := [self.records[key] for key in keys if is_outdated(self.records[key])])
        }


def is_outdated(record: Record) -> bool:
    return record["code_fingerprint"] != code_fingerprint(record["config"]["method"])


def _without_places(record: Record) -> Record:
    """Paths on the machine that ran it mean nothing elsewhere."""

    def cleaned(config: Config) -> Config:
        dataset = {key: None if key in PLACE_KEYS else value for key, value in config["dataset"].items()}
        return {**config, "dataset": dataset}

    config = cleaned(record["config"]) | {"output": "outputs"}
    if "pooled" in config:
        config["pooled"] = [cleaned(part) for part in record["config"]["pooled"]]
    return {**record, "config": config}
