"""Writes that happen whole or not at all, and that replace nothing unless asked."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from aaa_lib.errors import ModelError


def check_writable(path: Path, overwrite: bool, is_folder: bool = False) -> None:
    """Raise `ModelError` now if writing would be refused later."""
    with _staging_folder(path):
        if not os.path.lexists(path):
            return
        if path.exists() and not (path.is_dir() if is_folder else path.is_file()):
            raise ModelError(
                f"{path} is not a {'folder' if is_folder else 'file'}. Choose another name."
            )
        if not overwrite:
            raise _already_exists(path)
        if path.exists() and not os.access(path, os.W_OK):
            raise ModelError(f"{path} is read-only. Choose another name.")


@contextmanager
def atomic_write(path: Path, overwrite: bool, is_folder: bool = False) -> Iterator[Path]:
    """Yield a scratch path to write, and move the result to ``path`` if nothing was raised."""
    check_writable(path, overwrite, is_folder)
    with _staging_folder(path) as staging:
        draft, target = staging / "new", Path(os.path.realpath(path))
        yield draft
        for file in draft.iterdir() if is_folder else [draft]:
            with file.open("rb+") as written:
                os.fsync(written.fileno())
        if not overwrite:
            _move_without_replacing(draft, target)
        elif is_folder and target.exists():
            _swap_folders(draft, target, staging / "old")
        else:
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)


@contextmanager
def _staging_folder(path: Path) -> Iterator[Path]:
    """A rename is atomic only within one file system, so the draft is made beside the target."""
    parent = Path(os.path.realpath(path)).parent
    try:
        if not parent.is_dir():
            raise ModelError(f"{path} cannot be written: there is no folder {parent}.")
        with tempfile.TemporaryDirectory(prefix=".aaa-", dir=parent) as staging:
            (Path(staging) / path.name).exists()  # fails on a name that is too long
            yield Path(staging)
    except OSError as error:
        raise ModelError(f"{path} cannot be written: {error.strerror or error}.") from error


def _already_exists(path: Path) -> ModelError:
    return ModelError(f"{path} already exists. Pass overwrite=True to replace it.")


def _move_without_replacing(draft: Path, target: Path) -> None:
    try:
        os.link(draft, target)  # unlike a rename, fails if the target has appeared meanwhile
    except OSError:  # folders, and some file systems, have no hard links
        if target.exists():
            raise _already_exists(target) from None
        draft.rename(target)


def _swap_folders(draft: Path, target: Path, aside: Path) -> None:
    try:
        target.rename(aside)
        draft.rename(target)
    finally:
        if not target.exists():
            aside.rename(target)
