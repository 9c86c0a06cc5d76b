"""Hypothesis strategies for systems."""

from hypothesis import strategies as st

from tests.systems import KINDS, random_system

seeds = st.integers(0, 10_000)


def systems(kinds=KINDS, least_states=4):
    """Stable systems: wide, square and tall, with and without D."""
    return st.builds(
        random_system,
        seeds,
        st.sampled_from(kinds),
        states=st.integers(least_states, 16),
        outputs=st.integers(1, 4),
        inputs=st.integers(1, 4),
        feedthrough=st.booleans(),
    )
