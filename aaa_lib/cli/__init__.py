"""The ``aaa-lib`` command."""

from aaa_lib.cli.run import main

__all__ = ["main"]
