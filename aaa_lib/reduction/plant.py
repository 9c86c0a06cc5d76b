"""Take a plant apart into a stable continuous-time system and the rest, and put it back."""

from __future__ import annotations

import warnings
from dataclasses import replace
from functools import cached_property

import numpy as np

from aaa_lib.algorithms.candidate import Candidate
from aaa_lib.algorithms.result import Iterate, record
from aaa_lib.blocks.bilinear import (
    IMAGE_OF_INFINITY,
    discrete_frequency,
    to_continuous,
    to_discrete,
)
from aaa_lib.blocks.descriptor import DescriptorSystem
from aaa_lib.blocks.gramians import Balancing
from aaa_lib.blocks.inputs import discrete_time_hint, list_poles
from aaa_lib.blocks.norms import peak_of
from aaa_lib.blocks.split import split_unstable
from aaa_lib.errors import ModelError, ReductionWarning
from aaa_lib.kernels.factored import factor
from aaa_lib.kernels.peak_search import GainCurve, Peak
from aaa_lib.progress import report_progress


class Plant:
    """A dense model as the sum of a part that is kept exactly and a part that is reduced.

    Attributes
    ----------
    whole : FactoredSystem
        The model as given, in its own time base.
    kept : Realization
        Its poles on or beyond the stability boundary.
    stable_part : FactoredSystem
        The rest, mapped to continuous time if need be. ``balancing`` belongs to it.
    """

    def __init__(self, source: DescriptorSystem) -> None:
        report_progress(f"factoring {source.nstates} states")
        self.source, self.discrete = source, bool(source.dt)
        self._matrices = source.explicit()
        self.whole = factor(self._matrices)
        # Split first: the bilinear map would send a pole at z = −1 to infinity.
        self.kept, stable = split_unstable(self.whole, self.discrete)
        self.stable_part = factor(to_continuous(stable.system)) if self.discrete else stable
        if self.stable_part.unstable().any():
            raise ModelError(
                "Some poles are so near the stability boundary, beside the fastest ones, that "
                "rounding hides which side they are on. Remove the fastest or the slowest dynamics."
            )
        self.balancing = Balancing(self.stable_part)

    @property
    def feedthrough_point(self) -> float:
        """The s at which the stable part equals the D of the plant."""
        return IMAGE_OF_INFINITY if self.discrete else np.inf

    @cached_property
    def peak(self) -> Peak:
        """The verified peak gain of the whole plant, which may be infinite."""
        return peak_of(self.whole, self.source.dt)

    @cached_property
    def gain(self) -> float:
        """The peak gain of the plant, or if that is infinite, of its stable part."""
        gain = self.peak.gain if self.kept.order else np.inf
        return gain if gain < np.inf else GainCurve(self.stable_part).search().gain

    def check_order(self, order: int | None) -> None:
        """Refuse an order too small for the poles that must be kept."""
        if order is not None and order < self.kept.order:
            raise ModelError(
                f"Order {order} is too small: G has {list_poles(self.whole, self.discrete)}, and "
                f"these are kept exactly. Ask for order {self.kept.order} or more.{self._hint}"
            )
        if self._hint:
            message = f"G is unstable in continuous time.{self._hint}"
            warnings.warn(message, ReductionWarning, stacklevel=4)

    @property
    def _hint(self) -> str:
        return discrete_time_hint(self.whole) if self.kept.order and not self.discrete else ""

    def restore(self, candidate: Candidate, keep_feedthrough: bool) -> Iterate:
        """Turn a model of the stable part into a model of the plant. The error is the same."""
        model, frequency = candidate.matrices, candidate.peak_frequency
        if self.discrete:
            model, frequency = to_discrete(model), discrete_frequency(frequency, self.source.dt)
        if keep_feedthrough:  # True already, but for rounding in the bilinear map.
            model = model._replace(D=self.source.D)
        model = self.kept.plus(model)
        return replace(
            record(candidate, self.source),
            order=model.order,
            peak_frequency=frequency,
            stable=candidate.stable and not self.kept.order,
            _matrices=model,
        )

    def unchanged(self) -> Iterate:
        """Return the plant itself, as a model with no error."""
        return Iterate(
            order=self.source.nstates,
            error=0.0,
            peak_frequency=0.0,
            stable=not self.kept.order,
            verified=True,
            support=(),
            label="G itself",
            _matrices=self._matrices,
            _source=self.source,
        )
