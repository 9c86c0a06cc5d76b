"""MATLAB files up to v7.

SciPy reads the values. The headers are walked here, because `scipy.io.whosmat` neither looks
inside a struct nor survives an object, and we must know a size before we allocate it.
"""

import math
import struct
import zlib
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from scipy import io

from aaa_lib.files.variable import DENSE, MAX_NESTING, SPARSE, Variable, element_scope, qualified

_HEADER_BYTES = 128
_CHUNK_BYTES = 1 << 20
_COMPRESSED = 15
_STRUCT, _OBJECT, _OPAQUE = 2, 3, 17
_KINDS = {1: "cell", _STRUCT: "struct", 4: "char", 5: SPARSE, 16: "function_handle"}
_LOGICAL_FLAG = 0x200


def list_variables(path: Path) -> list[Variable]:
    """Describe the variables of a file, and the fields of its structs."""

    @cache
    def load(name: str) -> Any:
        return io.loadmat(path, appendmat=False, variable_names=[name], spmatrix=False)[name]

    with path.open("rb") as file:
        if io.matlab.matfile_version(file)[0] == 0:  # v4 has neither structs nor objects
            kinds = {"sparse": SPARSE, "char": "char"}
            return [
                Variable("", name, kinds.get(kind, DENSE), shape, partial(load, name))
                for name, shape, kind in io.whosmat(file)
            ]
        return [
            variable
            for element in _top_level_elements(file, path.stat().st_size)
            for variable in _describe(element, "", None, load)
        ]


class _Element:
    """The bytes of one top-level variable, read forward and inflated a chunk at a time."""

    def __init__(self, file: BinaryIO, byte_order: str, compressed: bool) -> None:
        self.file, self.byte_order = file, byte_order
        self.inflater = zlib.decompressobj() if compressed else None
        self.position = 0

    def read(self, count: int) -> bytes:
        data = b""
        while len(data) < count:
            data += self._read_some(count - len(data))
        self.position += count
        return data

    def _read_some(self, limit: int) -> bytes:
        pending = self.inflater.unconsumed_tail if self.inflater else b""
        raw = pending or self.file.read(_CHUNK_BYTES if self.inflater else limit)
        data = self.inflater.decompress(raw, limit) if self.inflater else raw
        if not data and (not raw or (self.inflater and self.inflater.eof)):
            raise EOFError("it ends in the middle of a variable")
        return data

    def skip_to(self, position: int) -> None:
        while self.position < position:
            self.read(min(_CHUNK_BYTES, position - self.position))

    def integers(self, data: bytes) -> tuple[int, ...]:
        return struct.unpack(f"{self.byte_order}{len(data) // 4}I", data)

    def item(self) -> bytes:
        """Read a tagged item; one of up to four bytes shares its eight with the tag."""
        tag = self.read(8)
        first, size = self.integers(tag)
        if first >> 16:
            return tag[4 : 4 + (first >> 16)]
        return self.read(size + -size % 8)[:size]

    def text(self) -> str:
        return self.item().decode("latin1")


def _top_level_elements(file: BinaryIO, file_size: int) -> Iterator[_Element]:
    file.seek(_HEADER_BYTES - 2)
    byte_order = "<" if file.read(2) == b"IM" else ">"
    position = _HEADER_BYTES
    while position < file_size:
        file.seek(position)
        data_type, size = struct.unpack(f"{byte_order}2I", file.read(8))
        position += 8 + size
        if position > file_size:
            raise EOFError("it ends in the middle of a variable")
        element = _Element(file, byte_order, compressed=data_type == _COMPRESSED)
        if data_type == _COMPRESSED:
            element.read(8)  # the tag of the array inside
        yield element


def _describe(
    element: _Element, scope: str, field: str | None, load: Callable[[str], Any]
) -> Iterator[Variable]:
    """Describe the array that starts here. A field's name is in its struct, not its header."""
    flags = element.integers(element.item())[0]
    array_class = flags & 0xFF
    shape = None if array_class == _OPAQUE else element.integers(element.item())
    own_name = element.text()
    name = field or own_name
    if not name:  # the block in which MATLAB keeps the contents of objects
        return
    if array_class == _OPAQUE:
        element.text()  # the type system, which precedes the class name
    kind = element.text() if array_class in (_OBJECT, _OPAQUE) else _KINDS.get(array_class, DENSE)
    is_logical = kind == DENSE and flags & _LOGICAL_FLAG
    read = (lambda: load(name).astype(bool)) if is_logical else partial(load, name)
    yield Variable(scope, name, kind, shape, read)
    if array_class == _STRUCT and scope.count(".") < MAX_NESTING:
        yield from _describe_fields(element, qualified(scope, name), math.prod(shape or ()), read)


def _describe_fields(
    element: _Element, struct_name: str, count: int, read_struct: Callable[[], Any]
) -> Iterator[Variable]:
    (width,) = element.integers(element.item())
    names = element.text()
    fields = [names[k : k + width].split("\0")[0] for k in range(0, len(names), width or 1)]
    for index in range(count if fields else 0):
        scope = element_scope(struct_name, index, count)
        load = partial(_field_value, read_struct, index)
        for field in fields:
            _, size = element.integers(element.read(8))
            end = element.position + size
            if size:
                yield from _describe(element, scope, field, load)
            else:
                yield Variable(scope, field, DENSE, (0, 0), partial(np.zeros, (0, 0)))
            element.skip_to(end)


def _field_value(read_struct: Callable[[], Any], index: int, field: str) -> Any:
    return read_struct().ravel(order="F")[index][field]
