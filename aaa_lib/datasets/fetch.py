"""Find a benchmark file on this machine, or download it, and check that it is the right one.

No licence is stated for these files, so the package holds their checksums and no copy.
"""

from __future__ import annotations

import os
from pathlib import Path

import pooch

from aaa_lib.errors import ModelError

BASE_URL = (
    "https://raw.githubusercontent.com/SLICOT/Benchmark-ModelReduction/"
    "98c1747030c0b1bf48d9353b2dcc9c4583867ca1/"
)
SHA256 = {
    "CDplayer.mat": "354044d90f5f3a6cd07d3c7e5eee3cb2e8cb5a638295b5074b44daf5e670e453",
    "MNA_1.mat": "ef595e73cc5892a884a6103887eb6dbf45ef3580d22654c5988d32838d55b631",
    "build.mat": "9513bfdf12fb9382a4491755464702bf0e75567d9e4090f9f67f27ebf92ecac7",
    "heat-cont.mat": "351988885ff2768a42896b4901e6d82ca3f42bd36e4df9c686fa12a9c12c533b",
    "heat-disc.mat": "00fbaa8143d55bd8e663dfc607b94a9b8fa66e7430b10e9644ac611b7ff59b7a",
    "iss.mat": "af141cbb94286f9b673a2db1f1513254f72c17934329958b71691f770f99272a",
}
TIMEOUT_SECONDS = 10


class DataUnavailable(OSError):
    """A benchmark file is not on this machine and could not be downloaded."""


def path(filename: str) -> Path:
    """Return the local path of a SLICOT benchmark file whose checksum has been checked.

    The file is looked for in the folder named by the environment variable ``AAA_DATA_DIR``,
    then in the user's cache. Failing that it is downloaded to the cache, unless
    ``AAA_OFFLINE=1``.

    Parameters
    ----------
    filename : str
        One of "iss.mat", "CDplayer.mat", "build.mat", "heat-cont.mat", "heat-disc.mat"
        and "MNA_1.mat".

    Raises
    ------
    DataUnavailable
        If there is no intact copy to be had. The message says where to put one.
    """
    if filename not in SHA256:
        raise ModelError(f"There is no benchmark file {filename!r}. Choose from {list(SHA256)}.")
    copies = [folder / filename for folder in _folders() if os.path.isfile(folder / filename)]
    for copy in copies:
        if _is_intact(copy):
            return copy
    if os.environ.get("AAA_OFFLINE") == "1":
        raise _unavailable(filename, "AAA_OFFLINE=1 forbids a download", copies)
    try:
        return _download(filename)
    except (OSError, ValueError) as error:  # pooch reports a wrong checksum as a ValueError
        raise _unavailable(filename, f"the download failed ({error})", copies) from error


def _cache() -> Path:
    return Path(pooch.os_cache("aaa-lib"))


def _folders() -> list[Path]:
    chosen = os.environ.get("AAA_DATA_DIR")
    return [Path(chosen).expanduser(), _cache()] if chosen else [_cache()]


def _is_intact(copy: Path) -> bool:
    return os.access(copy, os.R_OK) and pooch.file_hash(str(copy)) == SHA256[copy.name]


def _download(filename: str) -> Path:
    # pooch writes to a temporary file and moves it into place only if the checksum is right.
    downloaded = pooch.retrieve(
        BASE_URL + filename,
        known_hash=SHA256[filename],
        fname=filename,
        path=_cache(),
        downloader=pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS),
    )
    return Path(downloaded)


def _unavailable(filename: str, reason: str, rejected: list[Path]) -> DataUnavailable:
    damaged = "".join(f" {copy} is unreadable or has the wrong checksum." for copy in rejected)
    return DataUnavailable(
        f"No intact copy of {filename} was found, and {reason}.{damaged} "
        f"Get it from {BASE_URL}{filename} and put it in {_folders()[0]}, "
        "or set AAA_DATA_DIR to the folder that holds it."
    )
