"""Run an ONNX network on the processor. Each call takes one thread, and calls may overlap."""

import threading
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from uwlla.errors import InputError
from uwlla.faces.model_files import checksum

_loading = threading.Lock()


def session(path: Path, any_size: bool = False) -> Any:
    """``any_size`` frees the height and width that the file fixes."""
    with _loading:
        return _session(path, checksum(path), any_size)


@cache
def _session(path: Path, version: str, any_size: bool) -> Any:
    import onnx
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = 1, 4
    # Weights that are stored in 8 bits are then unpacked once, and not at every call.
    options.add_session_config_entry("session.disable_quant_qdq", "1")
    try:
        model = onnx.load(path)
        graph, weights = model.graph, {weight.name: weight for weight in model.graph.initializer}
        # SFace lists its weights as inputs, some of them unused, and those cannot be folded.
        needed = {name for node in graph.node for name in node.input} - set(weights if model.ir_version > 3 else ())
        for listed in [entry for entry in graph.input if entry.name not in needed]:
            graph.input.remove(listed)
        if any_size:
            for axis in (2, 3):
                graph.input[0].type.tensor_type.shape.dim[axis].dim_param = f"side{axis}"
            for output in graph.output:
                output.type.tensor_type.ClearField("shape")
            del graph.value_info[:]
        _prelu_as_convolutions(graph, weights)
        return onnxruntime.InferenceSession(model.SerializeToString(), options, ["CPUExecutionProvider"])
    except Exception as error:
        # Neither library's errors have a common class.
        reason = " ".join(str(error).split())[:120]
        raise InputError(f"{path} is no ONNX model that can be run ({reason}): export or download it again") from None


def _prelu_as_convolutions(graph: Any, weights: dict[str, Any]) -> None:
    """prelu(x) = a x + (1 - a) relu(x). The runtime keeps these in its fast layout, which it must leave for a PRelu."""
    from onnx import helper, numpy_helper

    for index, node in reversed(list(enumerate(graph.node))):
        if node.op_type != "PRelu" or node.input[1] not in weights:
            continue
        slopes, x, y = numpy_helper.to_array(weights[node.input[1]]), node.input[0], node.output[0]
        if slopes.size == 1 or slopes.shape[-3:] != (slopes.size, 1, 1) or slopes.dtype != np.float32:
            continue
        steps = [helper.make_node("Relu", [x], [f"{y}/positive"])]
        for part, source, factors in (("a", x, slopes), ("b", f"{y}/positive", 1 - slopes)):
            graph.initializer.append(numpy_helper.from_array(factors.reshape(-1, 1, 1, 1), f"{y}/factors_{part}"))
            steps.append(helper.make_node("Conv", [source, f"{y}/factors_{part}"], [f"{y}/{part}"], group=slopes.size))
        steps.append(helper.make_node("Add", [f"{y}/a", f"{y}/b"], [y]))
        del graph.node[index]
        for step in reversed(steps):
            graph.node.insert(index, step)
