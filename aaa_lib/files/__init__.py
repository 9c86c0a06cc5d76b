"""Models on disk: MATLAB files, NumPy archives and folders of matrices."""

from aaa_lib.files.load import load_system
from aaa_lib.files.save import save_system

__all__ = ["load_system", "save_system"]
