from pathlib import Path

import pytest
import yaml

from uwlla.experiments.cli import paper

SMALL = {"dataset.n_classes": 6, "dataset.train_per_class": 3, "dataset.test_per_class": 2, "dataset.size": [16, 14]}
BLOCK = {"label": "Block", "dataset": "synthetic", "corruption": "block", "levels": [0.6], "settings": SMALL}


def write(path, content):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    text = content if isinstance(content, str) else yaml.safe_dump(content, sort_keys=False)
    Path(path).write_text(text, encoding="utf-8")


@pytest.fixture
def study(call):
    """Writes an experiment, and runs it in this process. A key that is None is left out."""

    def run(*words, name="mine", text="", **spec):
        spec = {"title": "Mine", "report": "table", "methods": ["crc", "igo"], "conditions": [BLOCK]} | spec
        written = yaml.safe_dump({key: value for key, value in spec.items() if value is not None}, sort_keys=False)
        write(f"conf/experiment/{name}.yaml", written + text)
        return call(paper, name, "--config-dir", "conf", "launcher=basic", "output=out", *words)

    return run
