import os
import signal
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import pytest

from uwlla.corruptions import Corruption
from uwlla.datasets import load_synthetic
from uwlla.experiments.store.golden.stand_ins import write_networks
from uwlla.faces.model_files import CHECKSUMS, DETECTOR
from uwlla.utils.memory import collect_seldom

os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
collect_seldom()
ROOT = Path(__file__).parents[1]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "reference" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def faces():
    return load_synthetic(n_classes=6, train_per_class=5, test_per_class=2, size=(24, 20))


@pytest.fixture(scope="session")
def occluded(faces):
    return Corruption(blocks=1).apply(faces.test, 0.25, seed=0)


@pytest.fixture(scope="session")
def reference():
    """Finds a file that cannot be shipped (real faces, the paper's source), or skips the test.

    Under $UWLLA_REFERENCE: paper.tex, reference/flr_irnnls.npz (the output of the authors' MATLAB), the two
    networks in models/, and in data/ CroppedYale, lfw2, lfw-deepfunneled, mfr2, baboon.tif and
    forms/ (public sets in other file formats).
    """
    root = Path(os.environ.get("UWLLA_REFERENCE", ROOT.parent / "shared"))

    def find(name):
        if not (root / name).exists():
            pytest.skip(f"needs {name} under $UWLLA_REFERENCE")
        return root / name

    return find


@pytest.fixture(autouse=True)
def isolated(tmp_path, tmp_path_factory, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("UWLLA_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("UWLLA_CACHE", str(tmp_path_factory.getbasetemp() / "cache"))
    monkeypatch.setenv("UWLLA_MODELS", str(tmp_path / "models"))
    monkeypatch.setattr(sys, "path", list(sys.path))


@pytest.fixture
def stand_ins(isolated, tmp_path_factory, monkeypatch):
    """Tiny built graphs in the place of the two networks."""
    folder = tmp_path_factory.mktemp("stand_ins")
    for name, checksum in write_networks(folder).items():
        monkeypatch.setitem(CHECKSUMS, name, checksum)
    monkeypatch.setenv("UWLLA_MODELS", str(folder))
    return folder


@pytest.fixture
def networks(isolated, reference, monkeypatch):
    folder = reference(f"models/{DETECTOR}").parent
    monkeypatch.setenv("UWLLA_MODELS", str(folder))
    return folder


@pytest.fixture
def in_process(monkeypatch):
    """Sweeps and recomputations run here, which spares the seconds that each worker takes to start."""

    class Executor(ThreadPoolExecutor):
        def __init__(self, workers, **options):
            super().__init__(1)

        def submit(self, function, *arguments):
            (future := Future()).set_result(function(*arguments))
            return future

        def shutdown(self, kill_workers=False):
            super().shutdown()

    monkeypatch.setattr("uwlla.experiments.run.launchers.worker_pool", Executor)
    monkeypatch.setattr("uwlla.experiments.run.recompute.worker_pool", Executor)
    monkeypatch.setattr("uwlla.experiments.run.worker._exit_with", lambda parent: None)


@pytest.fixture
def interruptible():
    """A shell starts a job in the background with Ctrl-C ignored, and the job's children inherit that."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture
def call(monkeypatch, capsys):
    """Runs a command's main() here; gives its exit code, output and errors."""

    def run(module, *arguments):
        monkeypatch.setattr(sys, "argv", ["command", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            module.main()
        return stop.value.code, *capsys.readouterr()

    return run
