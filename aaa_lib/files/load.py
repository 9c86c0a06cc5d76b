"""From a path to a model."""

import csv
import math
import os
import struct
import warnings
import zipfile
import zlib
from pathlib import Path
from typing import Any

import control
import h5py
import numpy as np
import scipy.io
import scipy.sparse

from aaa_lib.blocks.descriptor import (
    MAX_DENSE_STATES,
    SINGULAR_E,
    DescriptorSystem,
    check_dense_size,
)
from aaa_lib.errors import ModelError, ReductionWarning
from aaa_lib.files import folder, mat5, mat73, npz
from aaa_lib.files.annotations import sampling_time, signal_names, warn_if_it_looks_discrete
from aaa_lib.files.candidates import Candidate, choose_model, contents
from aaa_lib.files.decimal_marks import MARKS, settle_decimal_marks
from aaa_lib.files.shapes import fit_together, orient_vectors
from aaa_lib.files.variable import DENSE, SPARSE, Variable
from aaa_lib.kernels.sparse_solver import is_singular

#: A model that is stored sparse stays sparse from this many states up.
SPARSE_FROM_STATES = 1000

# What the libraries underneath raise when the bytes are not what the format promises.
_DAMAGE = (
    *(OSError, EOFError, ValueError, TypeError, LookupError, ArithmeticError, RuntimeError),
    *(csv.Error, struct.error, zlib.error, zipfile.BadZipFile, scipy.io.matlab.MatReadError),
)
_DELAYS = ("InputDelay", "OutputDelay", "InternalDelay", "IODelay")


def load_system(
    path: str | os.PathLike[str],
    *,
    model: str | None = None,
    dt: float | None = None,
    C: Any = None,
    sparse: bool | None = None,
    decimal: str | None = None,
) -> control.StateSpace | DescriptorSystem:
    """Read the model E x' = A x + B u, y = C x + D u from a file or a folder.

    Parameters
    ----------
    path : str or path
        A MATLAB file (up to v7.3), an .npz archive, or a folder of Matrix Market or text files
        (A.mtx, B.csv, …). It holds A, B and C, and may hold D, E, ``Ts`` or ``dt``,
        ``InputName`` and ``OutputName``, in either case. Nothing is unpickled.
    model : str, optional
        Which of several models: the name of its struct, or of its A.
    dt : float or True, optional
        The sampling time in seconds, in place of the file's; 0 is continuous time.
    C : array_like, "B.T", "identity" or path, optional
        The output matrix, in place of the file's: B transposed, every state, or a text file.
    sparse : bool, optional
        Whether to return a sparse model. By default, only if A is stored sparse and has 1,000
        states or more.
    decimal : {".", ","}, optional
        The decimal mark of text files. Needed only where they can be read both ways.

    Returns
    -------
    control.StateSpace or DescriptorSystem
        A dense model, with E solved out; or a sparse one, which keeps E.

    Raises
    ------
    ModelError
        If the file gives no real model, or more than one. The message names the way out.
        A dense model of over 10,000 states is refused from the file's header.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as scratch:
    ...     np.savez(f"{scratch}/lag.npz", A=[[-2]], B=[1], C=[6])
    ...     G = load_system(f"{scratch}/lag.npz")
    >>> float(G.dcgain())
    3.0
    """
    if decimal not in (None, *MARKS):
        raise ModelError(f'The decimal mark is decimal="." or decimal=",", not {decimal!r}.')
    path = Path(path).expanduser()
    try:
        candidate, shares_scope = choose_model(_list_variables(path, decimal), model)
        stays_sparse = _stays_sparse(candidate.A, sparse)
        values = _read_values(candidate, _output_matrix(C, decimal), with_time=dt is None)
        stated_dt = sampling_time(values, shares_scope) if dt is None else dt
        system = _assemble(values, candidate, C, stated_dt, stays_sparse)
        result = system if stays_sparse else system.to_state_space()
    except ModelError as error:
        raise ModelError(f"{path}: {error}") from None
    except PermissionError as error:
        raise ModelError(f"{path}: There is no permission to read it.") from error
    except _DAMAGE as error:
        raise ModelError(f"{path}: The file is damaged ({error}). Save it again.") from error
    if stated_dt is None and not stays_sparse:
        warn_if_it_looks_discrete(result.A)
    return result


def _list_variables(path: Path, decimal: str | None) -> list[Variable]:
    if path.is_dir():
        return folder.list_variables(path, decimal)
    if not path.is_file():
        raise ModelError("There is no such file or folder.")
    with path.open("rb") as file:
        start = file.read(128)
    if start.startswith(b"PK"):
        return npz.list_variables(path)
    if h5py.is_hdf5(path):
        return mat73.list_variables(path)
    if path.suffix.lower() in folder.TEXT_SUFFIXES:
        raise ModelError("A text file holds one matrix. Give the folder that holds A, B and C.")
    is_v4 = path.suffix.lower() == ".mat" and 0 in start[:4]
    if start[126:] in (b"IM", b"MI") or is_v4:
        return mat5.list_variables(path)
    raise ModelError(
        "This is not a binary MATLAB file, an .npz archive or a folder. "
        "In MATLAB or Octave: save('-v7','matrices.mat','A','B','C','D')"
    )


def _stays_sparse(A: Variable, sparse: bool | None) -> bool:
    states = min(A.shape or (0,))
    if sparse is None:
        return A.kind == SPARSE and states >= SPARSE_FROM_STATES
    if not sparse and states > MAX_DENSE_STATES and A.kind == SPARSE:
        raise ModelError(
            f"The model has {states:,} states, and the limit for a dense model is "
            f"{MAX_DENSE_STATES:,}. Leave out sparse=False."
        )
    return sparse


def _output_matrix(C: Any, decimal: str | None) -> Variable | None:
    """Describe the caller's C as if the file held it. One that is a rule is made later."""
    if C is None:
        return None
    if not isinstance(C, str | os.PathLike):
        return Variable("", "C", DENSE, None, lambda: C if hasattr(C, "shape") else _array(C))
    if C in ("B.T", "identity"):
        return Variable("", "C", DENSE, None, lambda: None)
    if not Path(C).is_file():
        raise ModelError(f'There is no file {C}. Pass C="B.T", C="identity" or a text file for C.')
    return folder.describe_file(Path(C), decimal, "", "C")


def _array(rows: Any) -> Any:
    try:
        return np.asarray(rows)
    except ValueError as error:
        raise ModelError("C is not a matrix: its rows must have equal lengths.") from error


def _read_values(candidate: Candidate, given_C: Variable | None, with_time: bool) -> dict[str, Any]:
    """Read the matrices under their capital letters, and any sampling time under its own name."""
    found = {letter: candidate.matrix(letter) for letter in "ABCDE"}
    found["C"] = given_C or found["C"]
    if found["B"] is None:
        raise ModelError(f"There is no B. {contents(list(candidate.neighbours.values()))}")
    variables = {name: variable for name, variable in found.items() if variable}
    if with_time:
        variables |= {variable.name: variable for variable in candidate.named("Ts", "dt")}
    for name, variable in variables.items():
        _check_header(name, variable)
    _refuse_delays(candidate)
    values = {name: _checked(variable.read()) for name, variable in variables.items()}
    values = settle_decimal_marks({name: v for name, v in values.items() if v is not None})
    for letter in "DE":
        if letter in values and candidate.is_doubtful(variables[letter]):
            _keep_if_it_fits(values, letter, variables[letter].full_name)
    return orient_vectors(values)


def _check_header(name: str, variable: Variable) -> None:
    if variable.kind == npz.PICKLED:
        raise ModelError(
            f"{variable.full_name} is a pickled object, and unpickling could run any code. "
            "Save plain arrays, or write a sparse model with aaa_lib.save_system."
        )
    if not variable.is_matrix:
        raise ModelError(
            f"{variable.full_name} must be a matrix of numbers, but it is a {variable.kind}."
        )
    shape = variable.shape or (0,)
    if name in ("A", "E") and variable.kind == SPARSE:
        return
    if name in ("A", "E"):
        check_dense_size(min(shape))
    _check_entry_count(variable.full_name, shape)


def _check_entry_count(name: str, shape: tuple[int, ...]) -> None:
    if math.prod(shape) > MAX_DENSE_STATES**2:
        raise ModelError(
            f"{name} has shape {shape}, and the limit for a dense matrix is "
            f"{MAX_DENSE_STATES**2:,} entries. Keep fewer inputs and outputs."
        )


def _checked(value: Any) -> Any:
    """An index out of range in a damaged file would crash the interpreter later."""
    if scipy.sparse.issparse(value) and value.format in ("csc", "csr"):
        value.check_format(full_check=True)
    return value


def _refuse_delays(candidate: Candidate) -> None:
    for delay in candidate.named(*_DELAYS):
        if delay.kind == DENSE and delay.shape and np.any(delay.read()):
            raise ModelError(
                f"{delay.full_name} is not zero, and delays are not supported. "
                "Approximate them first (in MATLAB: pade, or absorbDelay in discrete time)."
            )


def _keep_if_it_fits(values: dict[str, Any], letter: str, name: str) -> None:
    fits = fit_together({key: values[key] for key in ("A", "B", "C", letter) if key in values})
    if not fits:
        del values[letter]
    verdict = f"was taken for {letter}" if fits else f"has the wrong shape for {letter}: ignored"
    message = f"{name} is not named like the other matrices, and {verdict}."
    warnings.warn(message, ReductionWarning, stacklevel=2)


def _assemble(
    values: dict[str, Any], candidate: Candidate, C: Any, dt: float | None, stays_sparse: bool
) -> DescriptorSystem:
    A, B, E = values["A"], values["B"], values.get("E")
    if "C" not in values or (0 in np.shape(values["C"]) and 0 not in np.shape(A)):
        values["C"] = _apply_output_rule(DescriptorSystem(A, B, _one_output(A), E=E), C)
    checked = DescriptorSystem(A, B, values["C"], values.get("D"), E=E, dt=dt or 0)
    checked.input_labels = signal_names(candidate.named("InputName"), checked.input_labels)
    checked.output_labels = signal_names(candidate.named("OutputName"), checked.output_labels)
    if stays_sparse:
        checked.A = scipy.sparse.csc_array(checked.A)
        checked.E = None if checked.E is None else scipy.sparse.csc_array(checked.E)
    return checked


def _one_output(A: Any) -> Any:
    return np.zeros((1, max(np.shape(A), default=1)))


def _apply_output_rule(system: DescriptorSystem, rule: Any) -> Any:
    if isinstance(rule, str) and rule == "B.T":
        return system.B.T
    if isinstance(rule, str) and rule == "identity":
        _check_entry_count("C", system.A.shape)
        return np.eye(system.nstates)
    if system.E is not None and is_singular(scipy.sparse.csc_array(system.E)):
        raise ModelError(SINGULAR_E)  # no C would mend that, so say it first
    raise ModelError(
        'There is no C. Pass C="B.T" if each output is measured where an input acts, '
        'C="identity" to observe every state, or C="my_C.csv" to read it from a text file.'
    )
