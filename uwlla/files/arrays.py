"""The variables of a MATLAB 5 or 7.3 file or an .npz. Pickles are never loaded."""

import io
import math
import zipfile
import zlib
from dataclasses import dataclass, field

import h5py
import numpy as np
import scipy.io

from uwlla.errors import InputError
from uwlla.files import limits
from uwlla.files.images import impostor
from uwlla.files.sources import File

ARRAY_SUFFIXES = (".mat", ".npz")
DAMAGE = (OSError, ValueError, TypeError, KeyError, IndexError, EOFError, zlib.error, zipfile.BadZipFile)


@dataclass
class Variables:
    where: str
    order: str
    """How the file's home flattens an image: "F" (MATLAB, by column) or "C" (NumPy, by row)."""
    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    """Numbers and strings."""
    skipped: dict[str, str] = field(default_factory=dict)
    """What each other variable is."""

    def listing(self) -> str:
        shapes = {name: "x".join(map(str, a.shape)) or "1" for name, a in self.arrays.items()}
        return ", ".join(f"{name} ({what})" for name, what in {**shapes, **self.skipped}.items()) or "none"

    def add(self, name: str, value: object) -> None:
        if isinstance(value, np.ndarray) and value.dtype.kind in "buifUS":
            self.arrays[name] = value.astype(str) if value.dtype.kind == "S" else value
        else:
            self.skipped[name] = "not an array of numbers or strings"


def read_variables(file: File) -> Variables:
    data = file.read()
    if problem := impostor(data):
        raise InputError(f"{file.where} {problem}")
    is_npz = data.startswith(b"PK")
    variables = Variables(file.where, "C" if is_npz else "F")
    is_hdf5 = b"\x89HDF\r\n\x1a\n" in (data[:8], data[512:520])
    try:
        (_read_npz if is_npz else _read_hdf5 if is_hdf5 else _read_mat5)(io.BytesIO(data), variables)
    except InputError:
        raise
    except (*DAMAGE, scipy.io.matlab.MatReadError) as error:
        raise InputError(f"{file.where} is not a whole .mat or .npz file ({error}): save or copy it again") from None
    return variables


def _check_size(variables: Variables, size: int) -> None:
    limits.check(f"{variables.where} unpacks to", size, limits.MAX_FILE_BYTES, "bytes")


def _read_npz(stream: io.BytesIO, variables: Variables) -> None:
    with zipfile.ZipFile(stream) as archive:
        _check_size(variables, sum(entry.file_size for entry in archive.infolist()))
        for entry in archive.namelist():
            with archive.open(entry) as member:
                version = np.lib.format.read_magic(member)
                header = (
                    np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
                )
                shape, _, dtype = header(member)
                _check_size(variables, math.prod(shape) * dtype.itemsize)
                member.seek(0)
                name = entry.removesuffix(".npy")
                if dtype.hasobject:
                    variables.skipped[name] = "a pickle, never loaded; save it as numbers or strings"
                else:
                    variables.add(name, np.lib.format.read_array(member, allow_pickle=False))


def _read_mat5(stream: io.BytesIO, variables: Variables) -> None:
    widths = {"uint8": 1, "int8": 1, "logical": 1, "uint16": 2, "int16": 2, "single": 4, "sparse": 0}
    _check_size(variables, sum(math.prod(shape) * widths.get(kind, 8) for _, shape, kind in scipy.io.whosmat(stream)))
    for name, value in scipy.io.loadmat(stream).items():
        if not name.startswith("__"):
            _add_mat5(variables, name, value)


def _add_mat5(variables: Variables, name: str, value: np.ndarray) -> None:
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        for member in value.dtype.names:
            _add_mat5(variables, f"{name}.{member}", value[member].item())
        return
    if isinstance(value, np.ndarray) and value.dtype.kind == "O":
        cells = value.ravel()
        if all(isinstance(cell, np.ndarray) and cell.dtype.kind == "U" and cell.size == 1 for cell in cells):
            value = np.array([cell.item() for cell in cells])
    if isinstance(value, np.ndarray) and value.dtype.kind == "U":
        # MATLAB pads the rows of a char matrix.
        value = np.char.rstrip(value)
    variables.add(name, value)


def _read_hdf5(stream: io.BytesIO, variables: Variables) -> None:
    def text(codes: np.ndarray) -> str:
        return "".join(map(chr, codes.ravel())).rstrip()

    def is_char(item: h5py.Dataset) -> bool:
        return item.attrs.get("MATLAB_class") in (b"char", "char")

    with h5py.File(stream, "r") as file:
        found: dict[str, object] = {}
        file.visititems(found.__setitem__)
        items = {
            path.replace("/", "."): item
            for path, item in found.items()
            # External and virtual data sets would read other files.
            if isinstance(item, h5py.Dataset) and not (path.startswith("#") or item.external or item.is_virtual)
        }
        _check_size(variables, sum(item.nbytes for item in items.values()))
        for name, item in items.items():
            # HDF5 lists MATLAB's axes in reverse.
            value = np.asarray(item[()]).T
            if is_char(item):
                value = np.array([text(row) for row in value])
            elif h5py.check_ref_dtype(item.dtype) and all(is_char(file[cell]) for cell in value.ravel()):
                value = np.array([text(file[cell][()]) for cell in value.ravel()])
            variables.add(name, value)
