"""The table that ends a sweep of `uwlla -m`: what was swept, against the accuracy."""

import json
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from uwlla.io.writing import write_atomically
from uwlla.utils.paths import user_path


class SweepTable:
    """Jobs may run on other machines, so each leaves its line in a folder under ``output``."""

    def __init__(self, arguments: list[str]) -> None:
        given = [word.removeprefix("output=") for word in arguments if word.startswith("output=")]
        output = user_path(given[-1].strip("'\"")) if given and "${" not in given[-1] else Path("outputs")
        self.folder = output.resolve() / "launches" / uuid.uuid4().hex[:12]

    def add(self, number: int, overrides: list[str], accuracy: float | None) -> None:
        """None is a job that failed."""
        settings = dict(word.lstrip("+~").partition("=")[::2] for word in overrides)
        with suppress(OSError):
            write_atomically(self.folder / f"{number:09d}.json", json.dumps([settings, accuracy]))

    def close(self) -> str:
        """Empty if no job got as far as a result."""
        jobs = [json.loads(path.read_text()) for path in sorted(self.folder.glob("*.json"))]
        shutil.rmtree(self.folder, ignore_errors=True)
        if all(accuracy is None for _, accuracy in jobs):
            return ""
        from uwlla.experiments.reports.formats import Table, as_text

        keys = list(dict.fromkeys(key for settings, _ in jobs for key in settings))
        swept = [key for key in keys if len({settings.get(key) for settings, _ in jobs}) > 1]
        groups = [
            [[*(settings.get(key, "") for key in swept), "failed" if accuracy is None else f"{accuracy:.2f}"]]
            for settings, accuracy in jobs
        ]
        return as_text(Table("The sweep", [*swept, "Accuracy (%)"], groups, len(swept), []))
