"""A folder with one file for each matrix."""

import re
from functools import partial
from pathlib import Path
from typing import Any

from aaa_lib.errors import ModelError
from aaa_lib.files import matrix_market
from aaa_lib.files.decimal_marks import read_text_matrix
from aaa_lib.files.encoding import read_lines
from aaa_lib.files.variable import DENSE, Variable

TEXT_SUFFIXES = (".mtx", ".mm", ".csv", ".tsv", ".txt", ".dat")
NAME_LISTS = ("InputName", "OutputName")
SAVED_FILES = {f"{name}.mtx" for name in "ABCDE"} | {f"{n}.txt" for n in ("Ts", *NAME_LISTS)}

# A.csv, A.mtx.gz, beam_A.txt, and beam.A as the benchmark collections have it.
_SUFFIX = re.compile(rf"({'|'.join(map(re.escape, TEXT_SUFFIXES))})+(\.gz)?$|(?<=\.[A-E])$", re.I)
_PREFIXED = re.compile(r"(.+)[._ -]([A-E]|dt|Ts|InputName|OutputName)", re.I)


def list_variables(folder: Path, decimal: str | None) -> list[Variable]:
    """Describe the files in a folder, each by its name without the suffix."""
    variables: dict[tuple[str, str], Variable] = {}
    for path in sorted(folder.iterdir()):
        if not path.is_file() or path.name.startswith((".", "~$")):
            continue
        stem, is_text = _SUFFIX.subn("", path.name, count=1)
        stem = stem if is_text else path.stem
        prefixed = _PREFIXED.fullmatch(stem)
        scope, name = prefixed.groups() if prefixed else ("", stem)
        if not is_text:  # listed, so that a D.xlsx is refused and not overlooked
            other = Variable(scope, name, f"{path.suffix} file".strip(), None, path.read_bytes)
            variables.setdefault((scope, name), other)
        elif (scope, name) in variables and variables[scope, name].is_matrix:
            variables[scope, name] = Variable(scope, name, DENSE, None, partial(_refuse_twin, path))
        else:
            variables[scope, name] = describe_file(path, decimal, scope, name)
    return list(variables.values())


def describe_file(path: Path, decimal: str | None, scope: str, name: str) -> Variable:
    """Describe one text file by what it holds, whatever its suffix says."""
    if name.lower() in map(str.lower, NAME_LISTS):
        return Variable(scope, name, "cell", None, partial(_read_names, path))
    if matrix_market.has_banner(path):
        kind, shape = matrix_market.kind_and_shape(path)
        return Variable(scope, name, kind, shape, partial(matrix_market.read, path))
    if path.suffix.lower() in (".mtx", ".mm"):
        return Variable(scope, name, DENSE, None, partial(_refuse_without_banner, path))
    is_square, may_be_empty = name.startswith(tuple("AaEe")), name.lower() in ("d", "e")
    read = partial(read_text_matrix, path, decimal, is_square, may_be_empty)
    return Variable(scope, name, DENSE, None, read)


def write(folder: Path, variables: dict[str, Any]) -> None:
    """Make the folder, with Matrix Market files for matrices and plain text for the rest."""
    folder.mkdir()
    for name, value in variables.items():
        if f"{name}.mtx" in SAVED_FILES:
            matrix_market.write(folder / f"{name}.mtx", value)
            continue
        lines = value if name in NAME_LISTS else [repr(value)]
        if any(line.strip().splitlines() != [line] for line in lines):
            raise ModelError(
                "A folder cannot keep a signal name that is empty, has a line break, or starts "
                "or ends with a space. Rename the signal, or save as .mat or .npz."
            )
        (folder / f"{name}.txt").write_text("\n".join([*lines, ""]), encoding="utf-8")


def _read_names(path: Path) -> list[str]:
    names = [line.strip() for line in read_lines(path) if line.strip()]
    if any("\ufffd" in name for name in names):
        raise ModelError(f"{path.name} is in an unknown encoding. Save it as UTF-8.")
    return names


def _refuse_twin(path: Path) -> None:
    raise ModelError(f"{path.name} and another file differ only in their suffix. Keep one of them.")


def _refuse_without_banner(path: Path) -> None:
    raise ModelError(
        f"{path.name} does not start with %%MatrixMarket. If it is a plain table, name it .txt."
    )
