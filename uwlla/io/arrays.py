"""Find the arrays in a MATLAB, HDF5 or NumPy file. Pickles are never loaded.

SciPy and h5py read the files. pymatreader, which wraps both, was tried: it gives a grid of cells and a cell of cells as
the same nested lists, whose classes lie differently. It also cannot read in an archive, or tell a size beforehand.
"""

import io
import math
import warnings
import zipfile
from contextlib import suppress
from typing import IO, Any

import h5py
import numpy as np
import scipy.io
import scipy.sparse

from uwlla.errors import InputError
from uwlla.io.decoding import impostor
from uwlla.io.npy import declared
from uwlla.io.sources import File
from uwlla.io.variables import Variables

ARRAY_SUFFIXES = (".mat", ".npz", ".npy", ".h5", ".hdf5", ".hdf")
HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
OBJECT = "a MATLAB string, table or other object; save it as numbers, or with cellstr()"
MOST_NESTING = 8


def read_variables(file: File) -> Variables:
    data = file.read()
    if problem := impostor(data):
        raise InputError(f"{file.where} {problem}")
    variables = Variables(file.where, "C")
    stream = io.BytesIO(data)
    try:
        if data.startswith(b"\x93NUMPY"):
            _read_npy(stream, variables, file.relative.stem)
        elif data.startswith(b"PK"):
            _read_npz(stream, variables)
        else:
            (_read_hdf5 if HDF5_SIGNATURE in (data[:8], data[512:520]) else _read_mat5)(stream, variables)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # These readers meet damage with exceptions of every kind.
        raise InputError(
            f"{file.where} is not a whole MATLAB, HDF5 or NumPy file ({error}): save or copy it again"
        ) from None
    return variables


def _read_npy(stream: IO[bytes], variables: Variables, name: str) -> None:
    size, dtype = declared(stream)
    variables.check_size(size)
    if dtype.hasobject:
        variables.skipped[name] = "a pickle, never loaded; save it as numbers or strings"
        return
    array = np.lib.format.read_array(stream, allow_pickle=False)
    for member in dtype.names or [None]:
        variables.add(f"{name}.{member}" if member else name, array[member] if member else array)


def _read_npz(stream: io.BytesIO, variables: Variables) -> None:
    with zipfile.ZipFile(stream) as archive:
        variables.check_size(sum(entry.file_size for entry in archive.infolist()))
        for entry in archive.namelist():
            # Read to the end, which checks the checksum.
            _read_npy(io.BytesIO(archive.read(entry)), variables, entry.removesuffix(".npy"))


def _read_mat5(stream: io.BytesIO, variables: Variables) -> None:
    variables.order = "F"
    widths = {"uint8": 1, "int8": 1, "logical": 1, "uint16": 2, "int16": 2, "single": 4, "sparse": 0}
    listed = []
    # whosmat fails on MATLAB's objects, which loadmat can step over.
    with suppress(TypeError):
        listed = scipy.io.whosmat(stream)
    variables.check_size(sum(math.prod(shape) * widths.get(kind, 8) for _, shape, kind in listed))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        loaded = scipy.io.loadmat(stream)
    for name, value in loaded.items():
        if not name.startswith("__"):
            _add_mat5(variables, name, value)


def _add_mat5(variables: Variables, name: str, value: Any) -> None:
    if isinstance(value, scipy.io.matlab.MatlabOpaque):
        variables.skipped["an object" if name == "None" else name] = OBJECT
    elif scipy.sparse.issparse(value) and math.prod(value.shape) <= 10**8:
        variables.add(name, value.toarray())
    elif isinstance(value, np.ndarray) and value.dtype.names:
        for member in value.dtype.names:
            _add_mat5(variables, f"{name}.{member}", value[member].item() if value.size == 1 else value[member])
    elif isinstance(value, np.ndarray) and value.dtype.kind == "O" and (fields := _shared_fields(value)):
        for member in fields:
            variables.add(f"{name}.{member}", _as_cells([cell[member].item() for cell in value.flat], value.shape))
    else:
        variables.add(name, value)


def _shared_fields(cells: np.ndarray) -> tuple[str, ...] | None:
    """Of a cell array of single structs."""
    fields = {cell.dtype.names if isinstance(cell, np.ndarray) and cell.size == 1 else None for cell in cells.flat}
    return fields.pop() if len(fields) == 1 else None


def _as_cells(members: list[Any], shape: tuple[int, ...]) -> np.ndarray:
    return np.fromiter(members, object, len(members)).reshape(shape)


def _read_hdf5(stream: io.BytesIO, variables: Variables) -> None:
    with h5py.File(stream, "r") as file:
        found: dict[str, Any] = {}
        file.visititems(found.__setitem__)
        items = {path: item for path, item in found.items() if _is_plain_data(item)}
        variables.check_size(sum(item.nbytes for item in items.values()))
        is_matlab = stream.getvalue().startswith(b"MATLAB") or any(
            "MATLAB_class" in item.attrs for item in items.values()
        )
        variables.order = "F" if is_matlab else "C"
        for path, item in items.items():
            if "MATLAB_object_decode" in item.attrs:
                variables.skipped[path] = OBJECT
            elif not path.startswith("#"):
                variables.add(path.replace("/", "."), _hdf5_value(item, is_matlab, MOST_NESTING))


def _is_plain_data(item: Any) -> bool:
    # External and virtual data sets would read other files.
    return isinstance(item, h5py.Dataset) and not (item.external or item.is_virtual)


def _hdf5_value(item: Any, is_matlab: bool, nesting: int) -> np.ndarray | None:
    if not _is_plain_data(item) or not nesting:
        return None
    if item.attrs.get("MATLAB_empty"):
        return np.zeros(0)
    if h5py.check_string_dtype(item.dtype):
        return np.array(item.asstr("utf-8", "replace")[()], str)
    # HDF5 lists MATLAB's axes in reverse.
    value = np.asarray(item[()]).T if is_matlab else np.asarray(item[()])
    if item.attrs.get("MATLAB_class") in (b"char", "char"):
        return np.array(["".join(map(chr, row.ravel())) for row in value])
    if h5py.check_ref_dtype(item.dtype):
        return _as_cells([_hdf5_value(item.file[cell], is_matlab, nesting - 1) for cell in value.flat], value.shape)
    return value
