"""The one place where the bytes of a text file become lines."""

import codecs
import gzip
from collections.abc import Iterator
from pathlib import Path

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_lines(path: Path) -> Iterator[str]:
    """Yield the lines of a file in UTF-8, -16 or -32, with any line ending, gzipped or not.

    Other bytes become U+FFFD. Digits are the same in every legacy code page, so only titles suffer.
    """
    opener = gzip.open if path.suffix.lower() == ".gz" else open
    with opener(path, "rb") as raw:
        encoding = _encoding(raw.read(256))
    with opener(path, "rt", encoding=encoding, errors="replace") as file:
        for line in file:
            yield line.rstrip("\n").strip("\ufeff\x1a")  # DOS ends a file with \x1a


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if b"\0" in start:  # UTF-16 without a mark: the high byte of each digit is zero
        return "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    return "utf-8"
