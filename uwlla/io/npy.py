"""What NumPy's files announce, before any memory is taken for them."""

import math
import zipfile
from pathlib import Path
from typing import IO

import numpy as np

from uwlla.checks import check_memory


def declared(stream: IO[bytes]) -> tuple[int, np.dtype]:
    """The bytes and the type that the header of an .npy file announces. The stream is rewound."""
    formats = np.lib.format
    is_first_version = formats.read_magic(stream) == (1, 0)
    shape, _, dtype = (formats.read_array_header_1_0 if is_first_version else formats.read_array_header_2_0)(stream)
    stream.seek(0)
    return math.prod(shape) * dtype.itemsize, dtype


def check_npz(path: Path) -> None:
    """Raises ValueError if a header announces more than its member holds, and TooLargeError if all would not fit."""
    with zipfile.ZipFile(path) as archive:
        entries = archive.infolist()
        check_memory(f"reading {path}", 2 * sum(entry.file_size for entry in entries), "use a machine with more")
        for entry in entries:
            with archive.open(entry) as stream:
                if declared(stream)[0] > entry.file_size:
                    raise ValueError(f"{entry.filename} is shorter than its header says")
