"""Write the error table and the comparison plot for the real ISS model.

Run ``python -m benchmarks.iss``. It needs iss.mat, and never uses the stand-in. It takes a
few minutes, most of them in `reduce`.

Each row of aaa_lib/results/iss.csv is one reduced model:

    system   "full", "channel 11" (input 1 to output 1) or "output 1" (all inputs to output 1)
    method   "reduce" keeps the feedthrough D, and "reduce with free D" fits it
    order    r, the number of states
    error    the L∞ norm of G − R, which is the H∞ norm if R is stable
    l2_error the L2 norm of G − R, which is the H2 norm if R is stable; infinite if D differs
    stable   whether R is
    floor    the Hankel singular value σ(r+1) of G

The level-set test verifies the errors of `reduce` and of each run's last model; the others come
from the search near the poles. From order 23 on, the low-rank rows of the full system rest on an
arbitrary choice: G(0) is zero, so the point at 0 takes the first output as its direction.
"""

from __future__ import annotations

import argparse
import csv
import io
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import control
import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

import aaa_lib as aaa
from aaa_lib.notebook import RESULTS
from aaa_lib.plots import Chart
from aaa_lib.plots.comparison import distance_to_floor

HIGHEST_ORDER = 60

#: The outputs and the inputs that each system keeps.
SYSTEMS = {"full": np.s_[:, :], "channel 11": np.s_[:1, :1], "output 1": np.s_[:1, :]}
#: One run of these passes through every order.
ITERATIVE = {
    "system-AAA": aaa.system_aaa,
    "low-rank AAA": aaa.low_rank_aaa,
    "balanced truncation": aaa.balanced_truncation,
    "stable AAA": aaa.stable_aaa,
}
#: The modes of `reduce`, which starts afresh at each order, and their ``keep_feedthrough``.
REDUCE = {"reduce": True, "reduce with free D": False}
LABELS = {"reduce": "reduce, D kept", "reduce with free D": "reduce, D free"}


class Row(NamedTuple):
    """One line of the table."""

    system: str
    method: str
    order: int
    error: float
    l2_error: float
    stable: bool
    floor: float


def models(G: control.StateSpace, method: str, highest: int) -> Sequence[aaa.Iterate]:
    """Return a method's models up to an order; for `reduce`, those of even order."""
    if method in ITERATIVE:
        return ITERATIVE[method](G, order=highest).history
    orders = range(2, highest + 1, 2)
    return [aaa.reduce(G, order=order, keep_feedthrough=REDUCE[method]) for order in orders]


def measure(iss: control.StateSpace, system: str, method: str, highest: int) -> Iterator[Row]:
    """Yield the rows of one method on one part of the ISS model."""
    G = iss[SYSTEMS[system]]
    hankel = aaa.hankel_singular_values(G)
    for R in models(G, method, highest):
        l2_error = aaa.l2_norm(G - R.model)
        yield Row(system, method, R.order, R.error, l2_error, R.stable, hankel[R.order])


def as_csv(rows: Sequence[Row]) -> str:
    """Return the text of the table, with six significant digits."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(Row._fields)
    writer.writerows([f"{x:.6g}" if isinstance(x, float) else x for x in row] for row in rows)
    return text.getvalue()


def read_table(path: Path = RESULTS / "iss.csv") -> list[Row]:
    """Return the rows of a table that this command wrote."""
    records = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
    return [Row(*record) for record in np.atleast_1d(records).tolist()]


def comparison(rows: Sequence[Row]) -> Chart:
    """Draw the rows of the full system."""
    full = [row for row in rows if row.system == "full"]
    truncations = [row for row in full if row.method == "balanced truncation"]
    hankel = [np.nan, *(row.floor for row in truncations)]  # σ₁ is the floor of no row.
    histories = {
        LABELS.get(method, method): [row for row in full if row.method == method]
        for method in (*ITERATIVE, *REDUCE)
    }
    histories["balanced truncation"] = truncations[1::2]  # An odd order splits a mode in two.
    return distance_to_floor(histories, hankel, name="ISS, 270 states")


def main(arguments: Sequence[str] | None = None) -> None:
    """Measure everything, and only then write the two files."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.iss")
    parser.description, parser.formatter_class = __doc__, argparse.RawDescriptionHelpFormatter
    parser.add_argument("--output", type=Path, default=RESULTS, help="the folder to write to")
    folder = parser.parse_args(arguments).output
    try:
        iss = aaa.datasets.iss()
    except aaa.datasets.DataUnavailable as reason:
        sys.exit(f"Nothing was written: this table is for the real ISS model only. {reason}")
    folder.mkdir(parents=True, exist_ok=True)
    jobs = [(system, method) for system in SYSTEMS for method in ITERATIVE]
    jobs += [(system, method) for system in ("full", "channel 11") for method in REDUCE]
    with threadpool_limits(1):
        rows = [
            row
            for system, method in tqdm(jobs)
            for row in measure(iss, system, method, HIGHEST_ORDER)
        ]
    (folder / "iss.csv").write_text(as_csv(rows), encoding="utf-8", newline="\n")
    comparison(rows).savefig(folder / "iss.png", dpi=140)
    print(f"Wrote {folder / 'iss.csv'} and {folder / 'iss.png'}.")


if __name__ == "__main__":
    main()
