"""Headers that announce gigabytes."""

import io
import subprocess
import sys
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest

from tests.conftest import ROOT
from uwlla import FaceGallery
from uwlla.errors import InputError
from uwlla.utils.console import python_line

CAP = "import resource; resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2); "


def test_a_gallery_that_announces_more_than_it_holds_is_damaged():
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "|u1", "fortran_order": False, "shape": (10**6, 99, 99)})
    with zipfile.ZipFile(ROOT / "tests/released/gallery_v1.npz") as whole, zipfile.ZipFile("bad.npz", "w") as bad:
        for name in whole.namelist():
            bad.writestr(name, header.getvalue() if name == "images.npy" else whole.read(name))
    with pytest.raises(InputError, match="shorter than its header says"):
        FaceGallery("bad.npz")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_under_a_cap_an_array_that_would_not_fit_is_refused_in_one_line():
    with h5py.File("faces.h5", "w") as file:
        file.create_dataset("images", (30_000, 100, 100), "f8", chunks=True)
    program = [sys.executable, "-c", CAP + python_line("uwlla-data"), "--show", "faces.h5"]
    done = subprocess.run(program, capture_output=True, text=True)
    assert done.returncode == 2 and "faces.h5 would need" in done.stderr and not Path("outputs").exists()
