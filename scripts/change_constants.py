"""Change each numeric constant of the methods once, and list the changes that `make check` would miss.

    python scripts/change_constants.py [FILE ...]

It takes about half an hour, so CI does not run it. It goes on where it was stopped, from outputs/constants.csv. A
constant is a float, or a whole number above 3, outside the checks of settings and the defaults that the YAML files
repeat. Each is changed by a fifth, in a forked process, and meets the golden cases that run its function.
"""

import ast
import csv
import importlib
import importlib.machinery
import multiprocessing
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import FrameType
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
FACES = ("detection", "embedder", "framing", "remedies", "restoration")
SOURCES = [
    *("baselines/*.py", "uwlla/unified.py", "uwlla/numerics/*.py", "uwlla/spatial_mixture/*.py", "uwlla/hybrid/*.py"),
    *(f"uwlla/faces/{name}.py" for name in FACES),
    "uwlla/identify/open_set.py",
]
LOG = Path("outputs/constants.csv")
MOST_CASES, MOST_SECONDS = 5, 240


def constants(node: ast.AST, function: str = "") -> Iterator[tuple[ast.Constant, str]]:
    """With the name of the outermost function that holds each, or "" at a module's top."""
    if isinstance(node, ast.FunctionDef):
        if "check" in node.name or "memory" in node.name or node.name == "warm_up":
            return
        # A compiled function is invisible to the tracer, and counts as its module does.
        function = function or ("" if any("kernel" in ast.unparse(own) for own in node.decorator_list) else node.name)
    if isinstance(node, ast.Constant) and (type(node.value) is float or (type(node.value) is int and node.value > 3)):
        yield node, function
    for child in ast.iter_child_nodes(node):
        if not (isinstance(node, ast.ClassDef) and isinstance(child, ast.AnnAssign)):
            yield from constants(child, function)


def forked(work: Callable[[], Any]) -> Any:
    """Its result, or None if it fails or hangs. The child imports this project afresh."""

    def child() -> None:
        for name in [name for name in sys.modules if name.split(".")[0] == "uwlla"]:
            del sys.modules[name]
        try:
            sender.send(work())
        except Exception:
            sender.send(None)

    receiver, sender = multiprocessing.Pipe(duplex=False)
    (process := multiprocessing.get_context("fork").Process(target=child)).start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(MOST_SECONDS) else None
    except EOFError:
        return None
    finally:
        process.kill()


def passes(outputs: list[Any], folder: Path) -> bool:
    from uwlla.experiments.golden import cases, replay

    replay._prepare(folder)
    return all(cases.agrees(own["question"], cases.output_of(own["question"], False), own["answer"]) for own in outputs)


def traced(output: Any, folder: Path) -> tuple[float, set[tuple[str, str]]]:
    """A case's seconds, and the functions that it runs."""
    called = set()

    def note(frame: FrameType, event: str, argument: object) -> None:
        called.add((frame.f_code.co_filename, frame.f_code.co_name))

    assert passes([output], folder), output["topic"]
    started = time.process_time()
    sys.settrace(note)
    passes([output], folder)
    sys.settrace(None)
    return time.process_time() - started, {(os.path.realpath(file), name) for file, name in called}


def passes_changed(path: Path, index: int, outputs: list[Any], folder: Path) -> bool:
    original = importlib.machinery.SourceFileLoader.get_code

    def get_code(loader: Any, name: str) -> Any:
        if not loader.path or Path(loader.path).resolve() != path:
            return original(loader, name)
        tree = ast.parse(path.read_text())
        node: Any = list(constants(tree))[index][0]
        node.value = node.value * 1.2 or 0.01 if type(node.value) is float else node.value + max(1, node.value // 5)
        return compile(tree, loader.path, "exec")

    importlib.machinery.SourceFileLoader.get_code = get_code  # type: ignore[method-assign,assignment]
    return passes(outputs, folder)


def main(folder: Path) -> None:
    os.environ.update(dict.fromkeys(("UWLLA_DATA", "UWLLA_MODELS", "UWLLA_CACHE"), str(folder)), OMP_NUM_THREADS="1")
    from uwlla.experiments.golden import replay
    from uwlla.experiments.store import Store

    replay._import_everything()
    # Of a method's many settings on the smallest problem, one stands for all.
    golden = {
        own["topic"] if own["question"].get("problem", [0])[0] != 5 else own["topic"].rpartition(" ")[0]: own
        for own in Store.read().golden.values()
        if "dataset" not in own["question"]
    }
    traces = {topic: forked(partial(traced, own, folder)) for topic, own in golden.items()}
    if failed := [topic for topic, trace in traces.items() if trace is None]:
        sys.exit(f"{failed[0]} fails with no change: run `make check` first")
    LOG.parent.mkdir(exist_ok=True)
    LOG.touch()
    done = {tuple(row[:3]): row for row in csv.reader(LOG.read_text().splitlines())}
    for path in sorted(path.resolve() for pattern in sys.argv[1:] or SOURCES for path in ROOT.glob(pattern)):
        lines = path.read_text().splitlines()
        for index, (node, function) in enumerate(constants(ast.parse(path.read_text()))):
            if (
                key := (path.relative_to(ROOT).as_posix(), lines[node.lineno - 1].strip(), str(node.col_offset))
            ) in done:
                continue
            topics = sorted(
                (seconds, topic)
                for topic, (seconds, called) in traces.items()
                if any(file == str(path) and function in ("", name) for file, name in called)
            )
            # The parts first, then the quickest, and the largest last.
            parts, others = ([t for _, t in topics if t.startswith("part") == is_part] for is_part in (True, False))
            chosen = [golden[topic] for topic in dict.fromkeys([*parts, *others[: MOST_CASES - 1], *others[-1:]])]
            is_missed = not chosen or forked(partial(passes_changed, path, index, chosen, folder))
            done[key] = [*key, repr(node.value), "caught" if not is_missed else "missed" if chosen else "never run"]
            with LOG.open("a", newline="") as stream:
                csv.writer(stream).writerow(done[key])
    missed = [row for row in done.values() if row[-1] != "caught"]
    print(*(f"{verdict}: {value} in {file}: {line}" for file, line, _, value, verdict in missed), sep="\n")
    print(f"{len(done) - len(missed)} of {len(done)} changes were caught.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        main(Path(work))
