"""Run an ONNX network. On the processor each call takes one thread, and calls may overlap."""

import os
import threading
from contextlib import nullcontext
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from uwlla.errors import InputError, warn
from uwlla.io.checksums import checksum

CPU = "CPUExecutionProvider"
# DirectML forbids calls on one session from several threads.
ONE_AT_A_TIME = "DmlExecutionProvider"
_loading = threading.Lock()
_running = threading.Lock()


def providers() -> tuple[str, ...]:
    """Those that $UWLLA_PROVIDERS names, with commas, and then the processor."""
    named = os.environ.get("UWLLA_PROVIDERS", "").replace(",", " ").split()
    return tuple(dict.fromkeys([*named, CPU]))


def session(path: Path, any_size: bool = False) -> Any:
    """``any_size`` frees the height and width that the file fixes."""
    with _loading:
        return _session(path, checksum(path), any_size, providers())


def run(network: Any, outputs: list[str] | None, inputs: dict[str, np.ndarray], name: str) -> list[np.ndarray]:
    """``name`` is the model's, for the message."""
    try:
        with _running if ONE_AT_A_TIME in network.get_providers() else nullcontext():
            return network.run(outputs, inputs)
    except Exception as error:
        # Its errors have no common class.
        reason = " ".join(str(error).split())[:200]
        entry = network.get_inputs()[0]
        if "INVALID_ARGUMENT" in reason or "missing from input feed" in reason:
            fix = "give one for float faces of 3x112x112"
            raise InputError(f"{name} takes {entry.type} of {entry.shape}: {fix}") from None
        raise InputError(f"{name} failed to run ({reason}): check the memory, and UWLLA_PROVIDERS") from None


@cache
def _session(path: Path, version: str, any_size: bool, wanted: tuple[str, ...]) -> Any:
    import onnx
    import onnxruntime

    if os.environ.get("ORT_DISABLE_TELEMETRY") == "1":
        # The user's program may have imported the runtime before this package could set that.
        onnxruntime.disable_telemetry_events()
    available = onnxruntime.get_available_providers()
    if missing := [name for name in wanted if name not in available]:
        raise InputError(
            f"UWLLA_PROVIDERS names {missing[0]}, which this ONNX Runtime lacks: "
            f"choose from {', '.join(available)}, or install a build that has it, such as onnxruntime-gpu"
        )
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    options.log_severity_level = 4
    # Weights that are stored in 8 bits are then unpacked once, and not at every call.
    options.add_session_config_entry("session.disable_quant_qdq", "1")
    try:
        model = onnx.load(path)
        graph = model.graph
        weights = {weight.name: weight for weight in model.graph.initializer}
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
        network = onnxruntime.InferenceSession(model.SerializeToString(), options, list(wanted))
    except Exception as error:
        # Neither library's errors have a common class.
        reason = " ".join(str(error).split())[:120]
        raise InputError(f"{path} is no ONNX model that can be run ({reason}): export or download it again") from None
    if lost := [name for name in wanted if name not in network.get_providers()]:
        message = f"{lost[0]} could not start, so {path.name} runs on {network.get_providers()[0]}"
        warn(f"{message}: check its driver and libraries")
    return network


def input_gain(path: Path) -> float:
    """By how much a graph's first steps multiply its input. It is 1 unless the graph scales the pixels itself."""
    return _own_gain(path, checksum(path))


@cache
def _own_gain(path: Path, version: str) -> float:
    import onnx
    from onnx import numpy_helper

    entry = session(path).get_inputs()[0].name
    graph = onnx.load(path).graph
    gain = 1.0
    constants = {weight.name: weight for weight in graph.initializer}
    constants |= {node.output[0]: node.attribute[0].t for node in graph.node if node.op_type == "Constant"}
    # A graph lists its nodes in the order in which they run.
    for node in graph.node:
        if entry not in node.input:
            continue
        operands = [numpy_helper.to_array(constants[name]) for name in node.input if name in constants]
        if node.op_type in ("Mul", "Div") and operands:
            gain *= float(np.abs(operands[0]).mean()) ** (1 if node.op_type == "Mul" else -1)
        elif node.op_type not in ("Sub", "Add", "Identity", "Cast", "Transpose"):
            break
        entry = node.output[0]
    return gain


def _prelu_as_convolutions(graph: Any, weights: dict[str, Any]) -> None:
    """prelu(x) = a x + (1 - a) relu(x). The runtime keeps these in its fast layout, which it must leave for a PRelu."""
    from onnx import helper, numpy_helper

    for index, node in reversed(list(enumerate(graph.node))):
        if node.op_type != "PRelu" or node.input[1] not in weights:
            continue
        slopes = numpy_helper.to_array(weights[node.input[1]])
        x = node.input[0]
        y = node.output[0]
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
