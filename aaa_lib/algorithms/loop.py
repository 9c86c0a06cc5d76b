"""The loop that system-AAA, low-rank AAA and stable AAA share: the paper's Algorithm 1."""

from collections.abc import Callable, Iterator

from aaa_lib.algorithms.candidate import Candidate
from aaa_lib.algorithms.goal import Goal, StopReason
from aaa_lib.algorithms.points import PointRule, RepeatedPeak
from aaa_lib.blocks.support import realize
from aaa_lib.blocks.weights import (
    SingularWeights,
    WeightProblem,
    least_squares_weights,
    reachable_part,
)
from aaa_lib.kernels.factored import FactoredSystem
from aaa_lib.kernels.realization import Array, Realization
from aaa_lib.progress import report_progress

WeightRule = Callable[[Array, int], Array]

#: When the weight problem has no residual left, an error below this fraction counts as none.
_EXACT = 1e-9


def aaa_iterates(
    G: FactoredSystem, add_point: PointRule, choose_weights: WeightRule, label: str
) -> Iterator[Candidate]:
    """Yield R = D, then one model for each support point added, until nothing is left to fit."""
    D, problem = G.system.D, WeightProblem(G)
    R = Candidate(G, Realization.static(D), label)  # A Candidate finds the peak of G − R.
    solved = problem.is_solved(problem.factor(()))
    yield R
    while not solved:
        support = add_point(R)
        F = problem.factor(support)
        solved = problem.is_solved(F)
        # With no residual left, every rule has the same solutions; take one with 𝒲₀ = I.
        rule = least_squares_weights if solved else choose_weights
        model = realize(support, rule(F, len(D)), D)
        if rule is least_squares_weights:
            model = reachable_part(model, F)
        R = Candidate(G, model, label, support)
        yield R


def run(
    iterates: Iterator[Candidate], goal: Goal, tolerance: float | None, *, stable_only: bool
) -> tuple[list[Candidate], StopReason]:
    """Collect iterates until one meets the goal or the loop cannot go on, and say which."""
    history = [next(iterates)]
    while not (reason := _goal_reached(history, goal, tolerance)):
        report_progress(
            f"{history[-1].label}: order {history[-1].order}", history[-1].order, goal.order
        )
        try:
            R = next(iterates)
        except StopIteration:
            reason = StopReason.RECOVERED if _is_exact(history) else StopReason.ROUNDING
            break
        except SingularWeights:
            return history, StopReason.SINGULAR_WEIGHTS
        except RepeatedPeak:
            return history, StopReason.REPEATED_PEAK
        if goal.order is not None and R.order > goal.order:
            return history, StopReason.ORDER
        # In exact arithmetic the stable rule can do neither of these.
        if stable_only and (not R.stable or R.order <= history[-1].order):
            reason = StopReason.ROUNDING
            break
        history.append(R)
    if stable_only and reason is StopReason.ROUNDING:
        errors = [R.error for R in history]
        del history[errors.index(min(errors)) + 1 :]
    return history, reason


def _is_exact(history: list[Candidate]) -> bool:
    return len(history) == 1 or history[-1].error <= _EXACT * history[0].error


def _goal_reached(
    history: list[Candidate], goal: Goal, tolerance: float | None
) -> StopReason | None:
    R = history[-1]
    is_full = R.order >= R.curve.G.system.order
    if R.meets(tolerance):
        return StopReason.TOLERANCE
    if is_full:
        return StopReason.RECOVERED if _is_exact(history) else StopReason.FULL_ORDER
    if goal.iterations is not None and len(history) > goal.iterations:
        return StopReason.ITERATIONS
    if goal.order is not None and R.order >= goal.order:
        return StopReason.ORDER
    return None
