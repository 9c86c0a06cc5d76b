import numpy as np
import pytest

from aaa_lib.blocks.level_set import hamiltonian
from aaa_lib.kernels.hamiltonian_eigenvalues import hamiltonian_eigenvalues
from aaa_lib.kernels.realization import Realization
from tests.systems import random_system


def example(copies=1):
    G = random_system(0, "lightly damped", states=120 // copies, feedthrough=True)
    A, B, C = (np.kron(np.eye(copies), M) for M in (G.A, G.B, G.C))
    return hamiltonian(Realization(A, B, C, np.kron(np.eye(copies), G.D)), 50.0)


@pytest.mark.parametrize("copies", [1, 3], ids=["simple", "repeated"])
def test_half_size_problem_has_every_eigenvalue(copies):
    H = example(copies)
    found = hamiltonian_eigenvalues(H, resolution=1e-6)
    assert len(found) == len(H) // 2
    distances = np.abs(np.linalg.eigvals(H)[:, None] ** 2 - found**2)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1e-7


def test_an_invariant_subspace_restarts_the_iteration():
    H = np.diag(np.repeat([2.0, -2.0], 100))
    np.testing.assert_allclose(hamiltonian_eigenvalues(H, resolution=1), np.full(100, 2))


def test_squaring_is_refused_when_it_would_cost_too_much_accuracy():
    H = example()
    assert len(hamiltonian_eigenvalues(H, resolution=1e-20)) == len(H)
