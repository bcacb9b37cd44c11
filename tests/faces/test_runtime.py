from types import SimpleNamespace

import onnxruntime
import pytest

from uwlla.errors import DataWarning, InputError
from uwlla.faces import runtime
from uwlla.faces.model_files import EMBEDDER


def network(run, provider=runtime.CPU):
    entry = SimpleNamespace(type="tensor(float)", shape=[1, 3, 9, 9])
    return SimpleNamespace(run=run, get_providers=lambda: [provider], get_inputs=lambda: [entry])


@pytest.mark.parametrize(
    ("cause", "message"), [("INVALID_ARGUMENT", "takes tensor"), ("out of memory", "out of memory")]
)
def test_a_failed_run_gives_its_own_cause(cause, message):
    def fail(*_):
        raise RuntimeError(cause)

    with pytest.raises(InputError, match=message):
        runtime.run(network(fail), None, {}, "model=a.onnx")


@pytest.mark.parametrize("provider", [runtime.CPU, "DmlExecutionProvider"])
def test_only_directml_runs_one_call_at_a_time(provider):
    is_locked = runtime.run(network(lambda *_: runtime._running.locked(), provider), None, {}, "")
    assert is_locked == (provider != runtime.CPU)


def test_falling_back_to_the_processor_is_noticed(stand_ins, monkeypatch):
    monkeypatch.setenv("UWLLA_PROVIDERS", "CUDAExecutionProvider")
    monkeypatch.setattr(onnxruntime, "get_available_providers", lambda: ["CUDAExecutionProvider", runtime.CPU])
    monkeypatch.setattr(onnxruntime, "InferenceSession", lambda *_: network(None))
    with pytest.warns(DataWarning, match="CUDAExecutionProvider could not start"):
        runtime.session(stand_ins / EMBEDDER)
