"""MATLAB v7.3 files: HDF5, with every array stored transposed."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy import sparse

from aaa_lib.errors import ModelError
from aaa_lib.files.variable import DENSE, MAX_NESTING, SPARSE, Variable, element_scope, qualified

_NUMERIC_CLASSES = ("double", "single", "logical", "int", "uint", "canonical empty")


def list_variables(path: Path) -> list[Variable]:
    """Describe the variables of a file, and the fields of its structs."""
    with path.open("rb") as raw:
        has_matlab_header = raw.read(6) == b"MATLAB"
    with h5py.File(path, "r") as file:
        members = _members(file)
        if not has_matlab_header and not any(map(_matlab_class, members.values())):
            raise ModelError(
                "This HDF5 file was not written by MATLAB, so it does not say whether its "
                "matrices are stored transposed. Save them as .npz, or with save -v7."
            )
        return [found for name, node in members.items() for found in _describe(node, "", name)]


def _members(group: h5py.Group) -> dict[str, Any]:
    """Leave out MATLAB's own bookkeeping, and links, which may lead to other files."""
    return {
        name: group[name]
        for name in group
        if not name.startswith("#") and isinstance(group.get(name, getlink=True), h5py.HardLink)
    }


def _matlab_class(node: Any) -> str:
    name = node.attrs.get("MATLAB_class", "")
    return name.decode("latin1") if isinstance(name, bytes) else str(name)


def _kind_and_shape(node: Any) -> tuple[str, tuple[int, ...] | None]:
    name = _matlab_class(node)
    if "MATLAB_sparse" in node.attrs:
        return SPARSE, (int(node.attrs["MATLAB_sparse"]), node["jc"].size - 1)
    if isinstance(node, h5py.Group):
        return name or "struct", None
    kind = DENSE if not name or name.startswith(_NUMERIC_CLASSES) else name
    return kind, (0, 0) if node.attrs.get("MATLAB_empty") else node.shape[::-1]


def _describe(node: Any, scope: str, name: str) -> Iterator[Variable]:
    kind, shape = _kind_and_shape(node)
    yield Variable(scope, name, kind, shape, partial(_read, node.file.filename, node.ref))
    if kind == "struct" and isinstance(node, h5py.Group) and scope.count(".") < MAX_NESTING:
        for field, child in _members(node).items():
            elements = _elements(child)
            for index, element in enumerate(elements):
                inner_scope = element_scope(qualified(scope, name), index, len(elements))
                yield from _describe(element, inner_scope, field)


def _elements(field: Any) -> list[Any]:
    """A field of a struct array is a list of references that, unlike a cell, has no class."""
    is_list = isinstance(field, h5py.Dataset) and h5py.check_ref_dtype(field.dtype)
    if is_list and not _matlab_class(field):
        return [field.file[reference] for reference in field[()].ravel()]
    return [field]


def _read(path: str, reference: h5py.Reference) -> Any:
    with h5py.File(path, "r") as file:
        return _value(file[reference])


def _value(node: Any) -> Any:
    kind, shape = _kind_and_shape(node)
    if kind == SPARSE:
        if "data" not in node:  # a matrix of zeros
            return sparse.csc_array(shape)
        rows, column_starts = (node[key][()].ravel().astype(np.int64) for key in ("ir", "jc"))
        return sparse.csc_array((_numbers(node["data"]).ravel(), rows, column_starts), shape=shape)
    if shape == (0, 0):
        return np.zeros(shape)
    if kind == "char":
        lines = np.atleast_2d(node[()].T).astype("<u2")
        return np.array([line.tobytes().decode("utf-16-le") for line in lines])
    if kind == "cell":
        return [_value(node.file[reference]) for reference in node[()].ravel()]
    return _numbers(node).T if kind == DENSE else None


def _numbers(dataset: h5py.Dataset) -> Any:
    values = np.asarray(dataset[()])
    if values.dtype.names:
        return values["real"] + 1j * values["imag"]
    return values.astype(bool) if _matlab_class(dataset) == "logical" else values
