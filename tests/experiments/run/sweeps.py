"""A small project of a user's, and the real command in its own process."""

import os
import subprocess
import sys
from pathlib import Path

from tests.conftest import ROOT

METHODS = """
import os, time
from pathlib import Path
from sklearn.neighbors import KNeighborsClassifier
from threadpoolctl import threadpool_info

class Logged(KNeighborsClassifier):
    def predict(self, X):
        with open("calls.log", "a") as log:
            log.write(f"{max(pool['num_threads'] for pool in threadpool_info())}\\n")
        while Path("hold").exists() and len(Path("calls.log").read_text().split()) > 2:
            time.sleep(0.05)
        time.sleep(0.2)
        return super().predict(X)

class Raises(KNeighborsClassifier):
    def fit(self, X, y):
        raise RuntimeError("ρ is out of luck")

class Dies(KNeighborsClassifier):
    def fit(self, X, y):
        os._exit(3)
"""
EXPERIMENT = """
title: Small
report: table
methods: [logged]
conditions:
  - {label: Block, dataset: synthetic, corruption: block, levels: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]}
"""
SMALL = ["small", "--config-dir", "conf", "dataset.n_classes=3", "workers=2"]


def write_project():
    Path("conf/method").mkdir(parents=True)
    Path("conf/experiment").mkdir()
    Path("methods.py").write_text(METHODS, encoding="utf-8")
    Path("conf/experiment/small.yaml").write_text(EXPERIMENT)
    Path("conf/experiment/one.yaml").write_text(EXPERIMENT.replace(", 0.2, 0.3, 0.4, 0.5, 0.6", ""))
    for name in ("Logged", "Raises", "Dies"):
        Path(f"conf/method/{name.lower()}.yaml").write_text(f"_target_: methods.{name}\nn_neighbors: 1\n")


def start(*arguments, script="paper", **environment):
    command = [sys.executable, ROOT / f"scripts/{script}.py", *arguments]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, env=os.environ | environment
    )


def finish(process):
    output = process.communicate(timeout=280)[0]
    return process.returncode, output


def records():
    return {path.name: path.read_text() for path in Path("outputs/records").glob("*.json")}


def calls():
    return Path("calls.log").read_text().split() if Path("calls.log").exists() else []
