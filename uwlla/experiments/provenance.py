"""Which code and libraries produced a record."""

import json
import platform
import subprocess
from functools import cache
from importlib import metadata
from pathlib import Path

LIBRARIES = ("uwlla", "numpy", "scipy", "numba", "scikit-learn", "pillow", "hydra-core")


@cache
def versions() -> dict[str, str]:
    return {"python": platform.python_version(), **{name: metadata.version(name) for name in LIBRARIES}}


@cache
def commit() -> str:
    """The checkout's commit, marked if its source was edited; or the one pip installed from; or "unknown"."""
    root = Path(__file__).resolve().parents[2]
    if (root / ".git").exists():
        try:
            results = [f":!uwlla/assets/{name}" for name in ("store.json.xz", "seal.txt")]
            edits = _git(root, "status", "--porcelain", "--", "uwlla", "baselines", "conf", *results)
            return _git(root, "rev-parse", "--short=12", "HEAD") + ("-dirty" if edits else "")
        except (OSError, subprocess.CalledProcessError):
            return "unknown"
    origin = json.loads(metadata.distribution("uwlla").read_text("direct_url.json") or "{}")
    return origin.get("vcs_info", {}).get("commit_id", "unknown")[:12]


def _git(root: Path, *arguments: str) -> str:
    return subprocess.run(["git", *arguments], cwd=root, capture_output=True, text=True, check=True).stdout.strip()
