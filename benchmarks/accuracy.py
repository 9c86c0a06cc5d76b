"""Write the accuracy table for every method and model: ``python -m benchmarks.accuracy``.

SLICOT measures every error (`control.linfnorm`) and supplies the balanced truncation and the floor.
It needs Slycot and the benchmark data.
"""

from __future__ import annotations

from collections.abc import Iterator
from statistics import median
from typing import Any

import control
import numpy as np
from slycot import ab09ad
from threadpoolctl import threadpool_limits

import aaa_lib as aaa
from benchmarks.tables import markdown, publish

SETS = {"benchmark models": False, "random systems": True}
METHODS = {
    "system_aaa": "system-AAA",
    "low_rank_aaa": "low-rank AAA",
    "stable_aaa": "stable AAA",
    "reduce": "`reduce`",
    "reduce_free_D": "`reduce`, D free",
}
RANDOM_SYSTEMS = 60


def random_system(rng: np.random.Generator) -> control.StateSpace:
    """Return 8 to 20 modes over three decades, with a typical damping from 0.3 % to critical."""
    modes, (p, q) = rng.integers(8, 21), rng.integers(1, 5, size=2)
    frequencies = 10 ** rng.uniform(-1, 2, modes)
    dampings = 10 ** (rng.uniform(-2.5, 0) + rng.uniform(-0.5, 0.5, modes))
    A = np.kron([[0, 1], [-1, 0]], np.diag(frequencies))
    A[modes:, modes:] = -np.diag(2 * dampings * frequencies)
    return control.ss(A, rng.normal(size=(2 * modes, q)), rng.normal(size=(p, 2 * modes)), 0)


def cases() -> Iterator[tuple[str, control.StateSpace, int]]:
    """Yield the name of a model, the model, and an order."""
    benchmarks = {
        "ISS": (aaa.datasets.iss(), (8, 14, 20, 21, 26, 30, 40, 60)),
        "CD player": (aaa.datasets.cd_player(), (6, 9, 12, 20, 30)),
        "building": (aaa.datasets.building(), (4, 8, 15, 20, 30)),
        "heat": (aaa.datasets.heat(), (2, 3, 5, 7)),
    }
    for name, (G, orders) in benchmarks.items():
        yield from ((name, G, order) for order in orders)
    for seed in range(RANDOM_SYSTEMS):
        rng = np.random.default_rng(seed)
        G = random_system(rng)
        yield f"random {seed}", G, int(rng.integers(2, G.nstates // 2 + 1))


def floor(G: control.StateSpace, order: int) -> float:
    """Return σ(order + 1) by SLICOT's square-root method; `control.hsvd` loses the small ones."""
    sizes = G.nstates, G.ninputs, G.noutputs
    return float(ab09ad("C", "B", "N", *sizes, G.A, G.B, G.C, nr=order)[-1][order])


def measure(name: str, G: control.StateSpace, order: int) -> dict[str, Any]:
    """Return one row of the table. Each method gives its last model of at most this order."""
    results = {
        "system_aaa": aaa.system_aaa(G, order=order),
        "low_rank_aaa": aaa.low_rank_aaa(G, order=order),
        "stable_aaa": aaa.stable_aaa(G, order=order),
        "reduce": aaa.reduce(G, order=order),
        "reduce_free_D": aaa.reduce(G, order=order, keep_feedthrough=False),
    }
    models = {"balanced_truncation": control.balred(G, order)}
    models |= {method: result.model for method, result in results.items()}
    row: dict[str, Any] = {"model": name, "order": order, "floor": floor(G, order)}
    row |= {method: float(control.linfnorm(G - R)[0]) for method, R in models.items()}
    # linfnorm can miss a top just above σ₁(D), which would flatter a refit with D free.
    row |= {method: max(row[method], result.error) for method, result in results.items()}
    row |= {f"{method}_stable": bool(np.all(R.poles().real < 0)) for method, R in models.items()}
    return row | {"start": results["reduce"].start, "start_free_D": results["reduce_free_D"].start}


def summary(rows: list[dict[str, Any]]) -> str:
    """Tabulate each method's error as a multiple of that of balanced truncation."""
    lines = []
    for title, is_random in SETS.items():
        chosen = [row for row in rows if row["model"].startswith("random") == is_random]
        for method, label in METHODS.items():
            ratios = [row[method] / row["balanced_truncation"] for row in chosen]
            losses = sum(ratio > 1 + 1e-6 for ratio in ratios)
            unstable = sum(not row[f"{method}_stable"] for row in chosen)
            counts = [f"{count} of {len(chosen)}" for count in (losses, unstable)]
            lines.append([title, label, f"{median(ratios):.2f}", f"{max(ratios):.2f}", *counts])
    return markdown(["set", "method", "median", "worst", "above BT", "unstable"], lines)


def details(rows: list[dict[str, Any]]) -> str:
    """Tabulate the errors on the benchmark models as multiples of the floor."""
    methods = {"balanced_truncation": "BT"} | METHODS
    lines = [
        [row["model"], row["order"]]
        + [f"{row[m] / row['floor']:.2f}{'' if row[f'{m}_stable'] else ' ×'}" for m in methods]
        for row in rows
        if not row["model"].startswith("random")
    ]
    return markdown(["model", "order", *methods.values()], lines)


def main() -> None:
    """Measure every case, and write the table and its digest."""
    with threadpool_limits(1):
        rows = [measure(*case) for case in cases()]
    publish("accuracy", rows, f"{summary(rows)}\n\n{details(rows)}")


if __name__ == "__main__":
    main()
