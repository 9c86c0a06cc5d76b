"""Writers for each format that share no code with the package."""

import h5py
import numpy as np
import pytest
from scipy import io, sparse

V73_HEADER = b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM"


def put_v73(group, name, value):
    if isinstance(value, dict):
        node, matlab_class = group.create_group(name), "struct"
        for field, content in value.items():
            put_v73(node, field, content)
    elif sparse.issparse(value):
        node, matlab_class, value = group.create_group(name), "double", value.tocsc()
        node.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
        node["jc"] = value.indptr.astype("u8")
        if value.nnz:
            node["data"], node["ir"] = value.data, value.indices.astype("u8")
    elif isinstance(value, str):
        codes = np.frombuffer(value.encode("utf-16-le"), "<u2")
        node, matlab_class = group.create_dataset(name, data=codes[:, None]), "char"
    elif np.asarray(value).dtype == object:
        store = group.file.require_group("#refs#")
        references = [[put_v73(store, str(len(store)), cell).ref for cell in value]]
        node = group.create_dataset(name, data=references, dtype=h5py.ref_dtype)
        matlab_class = "cell"
    else:
        node, matlab_class = put_numbers(group, name, np.atleast_2d(value))
    node.attrs["MATLAB_class"] = np.bytes_(matlab_class)
    return node


def put_numbers(group, name, value):
    if value.size == 0:
        node = group.create_dataset(name, data=np.array(value.shape, "u8"))
        node.attrs["MATLAB_empty"] = np.uint8(1)
        return node, "double"
    if value.dtype == bool:
        return group.create_dataset(name, data=value.T.astype("u1")), "logical"
    if value.dtype == complex:
        value = np.rec.fromarrays([value.real, value.imag], names="real,imag")
    matlab_class = value.dtype.name if value.dtype.kind in "iu" else "double"
    return group.create_dataset(name, data=value.T), matlab_class


def write_v73(path, variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put_v73(file, name, value)
    with path.open("r+b") as file:
        file.write(V73_HEADER)


def write_npz(path, variables):
    arrays = {}
    for name, value in variables.items():
        if sparse.issparse(value):
            sparse.save_npz(path, value.tocsr())
            with np.load(path) as parts:
                arrays |= {f"{name}.{part}": parts[part] for part in parts}
        else:
            arrays[name] = value
    np.savez(path, **arrays)


def write_mtx(path, variables):
    path.mkdir()
    for name, value in variables.items():
        matrix = value if sparse.issparse(value) else np.atleast_2d(value) * 1
        if 0 not in matrix.shape:
            io.mmwrite(path / f"{name}.mtx", matrix)


def write_csv(path, variables):
    path.mkdir()
    for name, value in variables.items():
        matrix = value.toarray() if sparse.issparse(value) else np.atleast_2d(value)
        np.savetxt(path / f"{name}.csv", matrix, delimiter=",")


WRITERS = {
    "v5": ("model.mat", io.savemat),
    "v7": ("model.mat", lambda path, variables: io.savemat(path, variables, do_compression=True)),
    "v7.3": ("model.mat", write_v73),
    "npz": ("model.npz", write_npz),
    "mtx": ("model", write_mtx),
    "csv": ("model", write_csv),
}


@pytest.fixture
def store(tmp_path):
    def write(file_format, **variables):
        name, writer = WRITERS[file_format]
        writer(tmp_path / name, variables)
        return tmp_path / name

    return write
