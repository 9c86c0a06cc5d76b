"""The flags, and the checks on them that need no model."""

import argparse
import math
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import NoReturn

import aaa_lib as aaa
from aaa_lib.blocks.descriptor import MAX_DENSE_STATES
from aaa_lib.cli.messages import Status, one_line
from aaa_lib.files.annotations import UNKNOWN_PERIOD

METHODS: dict[str, Callable[..., aaa.Reduction]] = {
    "reduce": aaa.reduce,
    "stable-aaa": aaa.stable_aaa,
    "low-rank-aaa": aaa.low_rank_aaa,
    "system-aaa": aaa.system_aaa,
    "balanced-truncation": aaa.balanced_truncation,
}

_EPILOG = f"""\
A dense model may have up to {MAX_DENSE_STATES:,} states; a sparse one has no set limit.
Exit status: 0 success, 1 error, 2 wrong usage, 3 the result misses the tolerance
or is unstable although the model is stable."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(Status.USAGE, f"aaa-lib: error: {one_line(message)} (see {self.prog} --help)\n")


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    """Return the parsed flags, or exit with one line on what is wrong with them."""
    parser = _Parser(prog="aaa-lib", description="Reduce a state-space model.", epilog=_EPILOG)
    parser.add_argument("--version", action="version", version=f"aaa-lib {version('aaa-lib')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="{info,reduce}")
    info = _add_command(commands, "info", "sizes, stability, peak gain and the orders needed")
    reduce = _add_command(commands, "reduce", "find a smaller model, and say how good it is")
    _add_reduce_flags(reduce)
    for command in (info, reduce):
        _add_loading_flags(command)
    arguments = parser.parse_args(argv)
    if arguments.command == "reduce":
        if arguments.order is None and arguments.tol is None and arguments.rtol is None:
            reduce.error("say how far to reduce, with --order, --tol or --rtol")
        if arguments.free_feedthrough and arguments.method != "reduce":
            reduce.error("--free-feedthrough works only with --method reduce")
    return arguments


def _add_command(commands: argparse._SubParsersAction, name: str, summary: str) -> _Parser:
    # Without abbreviations, a flag that is added later cannot break a script.
    command = commands.add_parser(
        name, help=summary, description=summary, epilog=_EPILOG, allow_abbrev=False
    )
    command.add_argument("path", type=_path, help="a .mat or .npz file, or a folder of matrices")
    command.add_argument("--json", action="store_true", help="print JSON in place of the table")
    command.add_argument("--no-progress", action="store_true", help="show no progress bar")
    return command


def _add_reduce_flags(command: _Parser) -> None:
    add = command.add_argument_group("how far to reduce (at least one)").add_argument
    add("--order", type=_count, metavar="N", help="at most N states")
    add("--tol", type=_size, help="the largest error allowed, in the units of the gain")
    add("--rtol", type=_size, help="the same, as a fraction of the peak gain")
    add = command.add_argument_group("how").add_argument
    add(
        "--method",
        type=lambda name: name.lower().replace("_", "-"),
        choices=METHODS,
        default="reduce",
        metavar="NAME",
        help="reduce (the default) takes any plant. For a stable, continuous, dense one there "
        f"are also {', '.join(list(METHODS)[1:])}",
    )
    add(
        "--free-feedthrough",
        action="store_true",
        help="let D change: often a lower peak error, but one that stays at high frequency",
    )
    add = command.add_argument_group("what to write").add_argument
    add("-o", "--output", type=_path, metavar="PATH", help="the model: .mat, .npz or a new folder")
    add("--report", type=_path, metavar="PATH", help="one self-contained HTML page")
    add("-f", "--force", action="store_true", help="replace these if they exist")


def _add_loading_flags(command: _Parser) -> None:
    group = command.add_argument_group("how to read the model")
    add = group.add_argument
    add("--dt", type=_period, metavar="SECONDS", help="sampling time; 0 continuous, -1 unknown")
    add("--model", metavar="NAME", help="which of several: the name of its struct, or of its A")
    add("-C", dest="C", metavar="RULE", help="the output matrix: B.T, identity, or a text file")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark of text: . or ,")
    add = group.add_mutually_exclusive_group().add_argument
    add("--sparse", action="store_const", const=True, help="take the sparse route at any size")
    add("--dense", action="store_const", const=False, dest="sparse", help="take the dense route")


def _path(text: str) -> Path:
    if not text or text == "-":
        raise argparse.ArgumentTypeError("needs the name of a file")
    return Path(text).expanduser()


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"needs a whole number of at least 0, not {text!r}")
    return int(text)


def _size(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"needs a number of at least 0, such as 0.01, not {text!r}")


def _period(text: str) -> float:
    return True if text in (f"{UNKNOWN_PERIOD:g}", str(UNKNOWN_PERIOD)) else _size(text)
