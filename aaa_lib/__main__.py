"""``python -m aaa_lib`` is the ``aaa-lib`` command."""

from aaa_lib.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
