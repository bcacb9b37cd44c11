"""What a user of the library meets outside the happy path, and the documentation of its settings."""

import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from tests.helpers import copy_package
from uwlla import UWLLA, Hybrid, SpatialMixture, baselines, checks
from uwlla.baselines import CRC
from uwlla.errors import InputError
from uwlla.parameters import Count
from uwlla.utils.memory import available_memory


@pytest.mark.parametrize(
    "method", [UWLLA, SpatialMixture, Hybrid, *(getattr(baselines, name) for name in baselines.__all__)]
)
def test_every_setting_is_documented(method):
    assert set(re.findall(r"^ *(\w+) : ", method.__doc__, re.MULTILINE)) == set(method().get_params())


def test_a_dataframe_with_reordered_columns_is_refused(faces):
    table = pd.DataFrame(faces.train.reshape(30, -1)).add_prefix("pixel")
    model = CRC(image_shape=(24, 20)).fit(table, faces.train_labels)
    assert model.score(table, faces.train_labels) == 1
    with pytest.raises(ValueError, match="same order"):
        model.predict(table[table.columns[::-1]])


@pytest.mark.parametrize("scale", [np.uint16(257), np.uint16(4), 1 / 255])
def test_probes_of_another_depth_than_the_gallery(faces, occluded, scale):
    model = UWLLA(max_passes=3).fit(faces.train, faces.train_labels)
    assert (model.predict(occluded.astype(np.asarray(scale).dtype) * scale) == model.predict(occluded)).all()


def test_many_jobs_need_no_more_memory_than_their_probes(faces, monkeypatch):
    monkeypatch.setattr(checks, "available_memory", lambda: 4e9)
    images = faces.train[:12].repeat(4, axis=1).repeat(4, axis=2)
    assert CRC(n_jobs=32).fit(images, faces.train_labels[:12]).score(images, faces.train_labels[:12]) == 1


@pytest.mark.parametrize(
    ("membership", "limits"),
    [
        ("0::/slurm/job/step", {"slurm/job/memory.max": 2 * 10**9, "slurm/job/step/memory.max": "max"}),
        ("5:cpu:/\n4:memory:/job", {"memory/job/memory.limit_in_bytes": 2 * 10**9}),
    ],
)
def test_the_tightest_control_group_limits_memory(tmp_path, membership, limits):
    for name, text in {"../../../proc/self/cgroup": membership, **limits}.items():
        path = Path(os.path.normpath(tmp_path / "sys/fs/cgroup" / name))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{text}\n")
    assert available_memory(tmp_path) < 2e9


def test_fit_respects_a_lower_limit_on_blas(faces):
    class Watched(CRC):
        def _prepare(self, gallery):
            self.seen_ = {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(1):
        assert Watched(n_jobs=4).fit(faces.train, faces.train_labels).seen_ == {1}


def test_it_runs_where_nothing_can_be_cached():
    """A file in the place of each cache folder stops even root."""
    copy_package(left_out="__pycache__")
    for folder in [Path("uwlla"), *Path("uwlla").glob("*/")]:
        if folder.is_dir():
            (folder / "__pycache__").touch()
    script = (
        "import numpy as np; from uwlla import UWLLA; from uwlla.methods.spatial_mixture.em import _dot;"
        "print(_dot(np.ones(3), np.ones(3)))"
    )
    environment = {"HOME": os.devnull, "XDG_CACHE_HOME": os.devnull, "PYTHONPATH": os.getcwd()}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment, text=True) == "3.0\n"


def test_a_users_own_annotations_are_not_taken_for_rules():
    @dataclass(kw_only=True, eq=False, repr=False)
    class Mine(CRC):
        """Mine.

        Examples
        --------
        None.
        """

        lam: float = 1.0
        verbose: bool = None
        note: Annotated[int, "a remark"] | None = "text"
        steps: Count | None = None

    Mine().check_settings()
    for name in ("steps", "lam"):
        with pytest.raises(InputError, match=f"{name}=0"):
            Mine(**{name: 0}).check_settings()
    assert re.search(r"Mine.\n\nParameters\n-+\nlam : .*n_jobs : .*core.\n\nExamples", Mine.__doc__, re.DOTALL)
