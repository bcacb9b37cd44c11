"""Which code and libraries produced a record."""

import json
import platform
import re
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module, metadata
from pathlib import Path

LIBRARIES = ("uwlla", "numpy", "scipy", "numba", "scikit-learn", "pillow", "hydra-core", "h5py")
RUNTIMES = {".onnx": ("onnx", "onnxruntime"), ".dat": ("dlib",)}


@cache
def versions() -> dict[str, str]:
    return {"python": platform.python_version(), **{name: metadata.version(name) for name in LIBRARIES}}


@cache
def processor() -> str:
    """Its name, which tells whether two records' times compare."""
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or platform.machine()


def versions_for(model_files: Sequence[Path], target: str) -> dict[str, str]:
    """Of the libraries that only some cells use: those that run their models, and a method's own package."""
    modules = {name for file in model_files for name in RUNTIMES.get(file.suffix, ())} | {target.partition(".")[0]}
    found = {name: getattr(import_module(name), "__version__", None) for name in sorted(modules)}
    return {name: str(version) for name, version in found.items() if version and name != "sklearn"}


@cache
def commit() -> str:
    """The checkout's commit, marked if its source was edited; or the one pip installed from; or "unknown"."""
    root = Path(__file__).resolve().parents[2]
    if (root / ".git").exists():
        try:
            edits = _git(
                root, "status", "--porcelain", "--", "uwlla", "baselines", "conf", ":!uwlla/assets/store.json.xz"
            )
            return _git(root, "rev-parse", "--short=12", "HEAD") + ("-dirty" if edits else "")
        except (OSError, subprocess.CalledProcessError):
            return "unknown"
    origin = json.loads(metadata.distribution("uwlla").read_text("direct_url.json") or "{}")
    return origin.get("vcs_info", {}).get("commit_id", "unknown")[:12]


def is_dirty(name: str) -> bool:
    """Whether a commit's name says that its source was edited."""
    return name.endswith("-dirty")


def _git(root: Path, *arguments: str) -> str:
    return subprocess.run(["git", *arguments], cwd=root, capture_output=True, text=True, check=True).stdout.strip()
