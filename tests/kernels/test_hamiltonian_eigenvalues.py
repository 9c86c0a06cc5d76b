import numpy as np
import pytest

from aaa_lib.blocks.level_set import hamiltonian
from aaa_lib.kernels.hamiltonian_eigenvalues import half_size_eigenvalues
from aaa_lib.kernels.realization import Realization
from tests.systems import random_system


def example(copies=1):
    G = random_system(0, "lightly damped", states=120 // copies, inputs=3, feedthrough=True)
    return Realization(*(np.kron(np.eye(copies), M) for M in (G.A, G.B, G.C, G.D)))


@pytest.mark.parametrize("copies", [1, 3], ids=["simple", "repeated"])
def test_half_size_problem_has_every_eigenvalue(copies):
    system = example(copies)
    found = half_size_eigenvalues(system, 50.0, resolution=1e-6)
    assert len(found) == system.order
    distances = np.abs(np.linalg.eigvals(hamiltonian(system, 50.0))[:, None] ** 2 - found**2)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1e-7


def test_an_invariant_subspace_restarts_the_iteration():
    system = Realization(-2 * np.eye(100), np.zeros((100, 1)), np.zeros((1, 100)), np.zeros((1, 1)))
    np.testing.assert_allclose(half_size_eigenvalues(system, 1.0, resolution=1), np.full(100, 2))


def test_squaring_is_refused_when_it_would_cost_too_much_accuracy():
    assert half_size_eigenvalues(example(), 50.0, resolution=1e-20) is None
