"""Methods as researchers write them, run from a YAML file."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.helpers import save_classes
from uwlla import read_records
from uwlla.experiments.cli import run

MODULE = """
import pathlib, random
import numpy as np
from sklearn.neighbors import NearestCentroid

class Plain:
    def __init__(self, answer="same", weights=None, shape=(1, 1), hashed=None):
        self.answer, self.weights = answer, weights
        assert isinstance(shape, tuple)
        self.hashed = hashed

    def fit(self, X, y):
        hash(self.hashed)
        self.columns = np.arange(X.shape[1])
        if self.weights:
            self.columns = np.load(next(pathlib.Path().glob("**/columns.npy")))
        if self.answer == "random":
            self.columns = [*np.random.choice(X.shape[1], 2), random.randrange(X.shape[1])]
        if self.answer == "wants_numbers" and set(y.tolist()) != set(range(len(set(y.tolist())))):
            raise ValueError("Invalid classes inferred from unique values of `y`")
        if self.answer == "reads_names":
            y = np.array([label.lower() for label in y.tolist()])
        numbers = np.unique(y, return_inverse=True)[1]
        self.inner = NearestCentroid().fit(X[:, self.columns], numbers if self.answer == "positions" else y)
        return self

    def predict(self, X):
        y = self.inner.predict(X[:, self.columns])
        if self.answer == "abstains":
            y[0] = -1
        return y[:, None] if self.answer == "column" else y + 1 if self.answer == "from_one" else y
"""
SMALL = "dataset.n_classes=4", "dataset.size=[24,20]"


@pytest.fixture
def mine(call, monkeypatch):
    Path("conf/method").mkdir(parents=True)
    Path("own_plain.py").write_text(MODULE)
    Path("conf/method/mine.yaml").write_text("_target_: own_plain.Plain\nanswer: same\nweights: null\nshape: [2, 3]\n")
    monkeypatch.delitem(sys.modules, "own_plain", raising=False)
    return lambda *words: call(run, "--config-dir", "conf", "method=mine", *SMALL, *words)


def predictions(folder):
    return read_records(folder)["predictions"].tolist()


@pytest.mark.parametrize("named", ["model/columns.npy", "model"])
def test_a_changed_checkpoint_is_run_again(mine, named):
    Path("model").mkdir()
    for columns, n_records in (([0, 1], 1), ([0, 1], 1), (range(480), 2)):
        np.save("model/columns.npy", list(columns))
        assert mine("-m", f"method.weights={named}")[0] == 0
        assert len(read_records("outputs")) == n_records
    assert read_records("outputs")["accuracy"].nunique() == 2


def test_the_seed_reaches_the_global_generators(mine):
    for folder, seed in (("a", 0), ("b", 0), ("c", 1)):
        assert mine("method.answer=random", f"seed={seed}", "dataset.seed=0", f"output={folder}")[0] == 0
    assert predictions("a") == predictions("b") != predictions("c")


@pytest.mark.parametrize("answer", ["positions", "wants_numbers", "column", "reads_names"])
def test_every_way_of_answering_gets_its_true_accuracy(mine, answer):
    assert mine("output=a")[0] == mine(f"method.answer={answer}", "output=b")[0] == 0
    assert predictions("a") == predictions("b") and read_records("b")["accuracy"][0] > 50


def test_an_answer_that_is_no_label_is_named_or_counts_as_wrong(mine):
    code, _, error = mine("method.answer=from_one")
    assert code == 2 and "predict returned 4" in error and "0 to 3" in error
    assert mine("method.answer=abstains")[0] == 0 and predictions("outputs")[0][0] is None


def test_a_tuple_that_cannot_be_foreseen_gets_its_mend(mine):
    code, _, error = mine("+method.hashed=[1,2]")
    assert code == 2 and "builtins.tuple" in error
    assert mine("+method.hashed={_target_:builtins.tuple,_args_:[[1,2]]}")[0] == 0


def test_a_sweep_says_what_was_swept_and_ends_with_a_table(call):
    code, output, _ = call(run, "-m", "method=crc", "method.lam=0.001,100", "corruption=block", *SMALL)
    records = read_records("outputs").sort_values("config.method.lam")
    assert code == 0 and "method.lam=0.001" in output and "method.lam=100" in output
    lines = [line.split() for line in output.partition("The sweep")[2].splitlines() if line[:1].isdigit()]
    assert lines == [[lam, f"{accuracy:.2f}"] for lam, accuracy in zip(("0.001", "100"), records["accuracy"])]


def test_a_job_returns_its_accuracy_to_the_sweeper(call, monkeypatch):
    from hydra._internal.core_plugins.basic_launcher import BasicLauncher

    returned, launch = [], BasicLauncher.launch
    monkeypatch.setattr(BasicLauncher, "launch", lambda *a, **k: returned.extend(launch(*a, **k)) or returned)
    assert call(run, "-m", "hydra/sweeper=basic", "method=crc", *SMALL)[0] == 0
    assert [job.return_value for job in returned] == read_records("outputs")["accuracy"].tolist()


def test_paths_count_from_the_command_when_hydra_changes_the_folder(call, faces):
    save_classes("people", faces.train, faces.train_labels)
    words = "method=crc", "dataset=folder", "dataset.path=people", "hydra.job.chdir=true", "hydra.run.dir=job"
    assert call(run, *words)[0] == 0 and len(read_records("outputs")) == 1


@pytest.mark.parametrize(("given", "expected"), [({}, "1"), ({"ORT_DISABLE_TELEMETRY": "0"}, "0")])
def test_telemetry_is_off_before_the_runtime_is_imported_unless_the_user_chose(given, expected):
    script = "import json, os, sys, uwlla; print(json.dumps([os.environ[sys.argv[1]], 'onnxruntime' in sys.modules]))"
    environment = {key: value for key, value in os.environ.items() if key != "ORT_DISABLE_TELEMETRY"} | given
    output = subprocess.check_output([sys.executable, "-c", script, "ORT_DISABLE_TELEMETRY"], env=environment)
    assert json.loads(output) == [expected, False]


FAULTY = """
import sys
import numpy as np
from uwlla.baselines import CRC

class Says:
    def __init__(self, answer): self.answer = answer
    def fit(self, X, y): pass
    def predict(self, X): return eval(self.answer, {"n": len(X), "np": np, "sys": sys})

class Diverges(CRC):
    def _solve_chunk(self, probes):
        result = super()._solve_chunk(probes)
        result.class_errors[0, 1] = np.nan
        return result

class Overrides(CRC):
    def predict(self, X): return np.full(len(X), self.classes_[2])
"""


@pytest.fixture
def faulty(call, monkeypatch):
    Path("own_faulty.py").write_text(FAULTY)
    Path("conf/method").mkdir(parents=True)
    monkeypatch.delitem(sys.modules, "own_faulty", raising=False)

    def attempt(*words, **nodes):
        for name, node in nodes.items():
            node = (
                {"_target_": f"own_faulty.{node}"}
                if node.isalpha()
                else {"_target_": "own_faulty.Says", "answer": node}
            )
            Path(f"conf/method/{name}.yaml").write_text(json.dumps(node))
        return call(run, *words, "-cd", "conf", f"method={','.join(nodes)}", *SMALL)

    return attempt


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("Diverges", "class_errors hold NaN"),
        ("[0, np.nan] * (n // 2)", "predict returned nan"),
        ("[0, '3.0'] * (n // 2)", "predict returned '3.0'"),
        ("[0, 1.5] * (n // 2)", "predict returned 1.5"),
        ("[0] * (n - 1)", "15 labels for 16 probes"),
        ("np.zeros((n, 4))", "the shape (16, 4)"),
        ("sys.exit(0)", "called sys.exit(0)"),
    ],
)
def test_a_wrong_answer_fails_its_cell(faulty, method, message):
    code, _, error = faulty("-m", mine=method)
    assert code == 2 and message in error and not list(Path("outputs").rglob("records/*.json"))


@pytest.mark.parametrize(("method", "expected"), [("[-1] * n", None), ("Overrides", "face02")])
def test_no_answer_at_all_and_an_own_predict_count(faulty, method, expected):
    assert faulty(mine=method)[0] == 0 and predictions("outputs") == [[expected] * 16]


def test_each_failure_of_a_sweep_gets_its_line(faulty):
    code, _, error = faulty("-m", first="1 / 0", second="[][1]", third="[0] * n")
    assert code == 1 and "ZeroDivisionError" in error and "IndexError" in error and "Traceback" not in error
    assert len(read_records("outputs")) == 1
