"""Find the best model of a given order, and the least order that meets a tolerance."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np

from aaa_lib.algorithms.balanced import BALANCED_TRUNCATION
from aaa_lib.algorithms.candidate import Candidate, least_verified
from aaa_lib.algorithms.goal import Goal
from aaa_lib.algorithms.hankel import HANKEL, hankel_approximation
from aaa_lib.algorithms.interpolation import STABLE_AAA
from aaa_lib.algorithms.lawson import Lawson
from aaa_lib.algorithms.loop import aaa_iterates, run
from aaa_lib.algorithms.points import add_error_direction
from aaa_lib.algorithms.refit import MOST_STEPS, REFIT
from aaa_lib.blocks.bilinear import to_continuous, to_discrete
from aaa_lib.blocks.weights import least_squares_weights
from aaa_lib.errors import ModelError
from aaa_lib.kernels.realization import Realization
from aaa_lib.progress import report_progress
from aaa_lib.reduction.plant import Plant

#: A start's own error says little about where its refit will end; this many steps say much.
_TRIAL_STEPS = 12


class Heat(NamedTuple):
    """The stable models that were made for one order, and the start that each came from."""

    starts: dict[Candidate, str]

    @property
    def models(self) -> list[Candidate]:
        """The models, in the order in which they were made."""
        return list(self.starts)

    def meets(self, tolerance: float) -> bool:
        """Tell whether the best of the models is verified to be within the tolerance."""
        hopeful = any(model.error <= tolerance for model in self.models)
        return hopeful and least_verified(self.models).error <= tolerance


class Contest:
    """Races three starts, each refitted, for the stable part of a plant.

    Balanced truncation is always among the entries, so the winner is never worse than it.
    """

    def __init__(self, plant: Plant, keep_feedthrough: bool) -> None:
        self.plant, self.G, self.balancing = plant, plant.stable_part, plant.balancing
        self.anchor = plant.feedthrough_point if keep_feedthrough else None
        self.heats: dict[int, Heat] = {}
        self.truncation = cache(self._truncation)
        self._aaa_models: list[Candidate] = []
        self._aaa_order = -1

    def at_order(self, order: int) -> Heat:
        """Return the models of at most this order."""
        if order not in self.heats:
            self.heats[order] = self._race(order)
        return self.heats[order]

    def least_order(self, tolerance: float, most: int) -> int | None:
        """Return the least order found, up to ``most``, whose best model meets the tolerance."""
        # Every order below `low` is ruled out by the floor. Truncation gives a cheap `high`.
        low = least_possible_order(self.plant, tolerance)
        if low > most:
            return None
        enough = (r for r in range(low, most) if self.truncation(r).error <= tolerance)
        high = next(enough, most)
        while not self.at_order(high).meets(tolerance):
            if high == most:
                return None
            high += 1
        while low < high:
            middle = (low + high) // 2
            if self.at_order(middle).meets(tolerance):
                high = middle
            else:
                low = middle + 1
        return high

    def _race(self, order: int) -> Heat:
        report_progress(f"order {order + self.plant.kept.order}: making and refitting the starts")
        if order >= self.balancing.minimal_order:
            return Heat({self.truncation(order): BALANCED_TRUNCATION})
        starts = [start for start in self._starts(order) if start.stable]
        trials = {start: Lawson(start, self.anchor).run(_TRIAL_STEPS) for start in starts}
        leader = min(starts, key=lambda start: trials[start].best_error)
        refitted = Candidate(self.G, trials[leader].run(MOST_STEPS - _TRIAL_STEPS).best, REFIT)
        origins = {start: start.label for start in starts}
        if refitted.stable:
            origins[refitted] = leader.label
        return Heat(origins)

    def _starts(self, order: int) -> list[Candidate]:
        starts = [self.truncation(order), self._interpolant(order)]
        if self.plant.discrete and self.anchor is None:
            starts.append(self._entry(self.balancing.system.truncate(order), BALANCED_TRUNCATION))
        # Glover's formulas fail if σ(r) is too close to σ(r+1); the other starts remain.
        with suppress(ModelError, np.linalg.LinAlgError):
            starts.append(self._entry(hankel_approximation(self.balancing, order), HANKEL))
        return starts

    def _truncation(self, order: int) -> Candidate:
        """Truncate in the plant's own time base, at the highest order that gives a stable model."""
        balanced = self.balancing.system
        if self.plant.discrete:
            model = to_continuous(to_discrete(balanced).truncate(order))
        else:
            model = balanced.truncate(order)
        candidate = self._entry(model, BALANCED_TRUNCATION)
        return candidate if candidate.stable else self.truncation(order - 1)

    def _interpolant(self, order: int) -> Candidate:
        """Return stable AAA's best iterate within this order. One run serves all lower orders."""
        p, q = self.G.system.D.shape
        if order > self._aaa_order:
            G = self.G.dual if p > q else self.G
            iterates = aaa_iterates(G, add_error_direction, least_squares_weights, STABLE_AAA)
            self._aaa_models = run(iterates, Goal(order), None, stable_only=True)[0]
            self._aaa_order = order
        best = min((R for R in self._aaa_models if R.order <= order), key=lambda R: R.error)
        start = self._entry(best.matrices.dual() if p > q else best.matrices, STABLE_AAA)
        if not self.plant.discrete:  # In discrete time the frequencies and the D have changed.
            start.support = best.support
        return start

    def _entry(self, model: Realization, label: str) -> Candidate:
        """Give a model the feedthrough of the plant, if that is to be kept, and measure it."""
        if self.anchor is not None:
            dynamics = model._replace(D=0 * model.D).at(self.anchor)
            model = model._replace(D=self.plant.source.D - dynamics)
        return Candidate(self.G, model, label)


def least_possible_order(plant: Plant, tolerance: float) -> int:
    """Return the least order of the stable part whose floor σ(r+1) is within the tolerance."""
    balancing = plant.balancing
    return min(int(np.sum(balancing.hankel_values > tolerance)), balancing.minimal_order)
