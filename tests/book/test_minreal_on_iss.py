"""What chapter 6 says of SLICOT's minreal on the first input and output of the ISS."""

import control
import numpy as np
import pytest
from scipy.linalg import block_diag, solve_continuous_lyapunov

import aaa_lib as aaa
from aaa_lib.blocks.support import support_matrices
from tests.systems import benchmark

pytest.importorskip("slycot", reason="control.minreal needs Slycot")


@pytest.fixture(scope="module")
def G():
    return benchmark("iss")[0, 0]


@pytest.fixture(scope="module")
def run(G):
    return aaa.system_aaa(G, iterations=14)


def papers_H(G, support):
    A, B1, B2 = support_matrices(support)
    A_H = np.block([[G.A, np.zeros((G.nstates, len(A)))], [-B2 @ G.C, A]])
    return control.ss(A_H, np.vstack([G.B, B1]), block_diag(-G.C, np.eye(len(A))), 0).minreal()


def least_eigenvalue(A, B, C):
    return np.linalg.eigvalsh(C @ solve_continuous_lyapunov(A, -B @ B.T) @ C.T)[0]


def test_the_closed_form_reaches_the_quoted_error(G, run):
    assert run.order == 28
    assert control.linfnorm(G - run.model)[0] == pytest.approx(4.05e-5, abs=0.005e-5)


def test_minreal_leaves_every_cancelled_pole_in(G, run):
    for step in run.history:
        on_axis = np.abs(papers_H(G, step.support).poles().real) < 1e-6
        assert on_axis.sum() == step.order


@pytest.mark.filterwarnings("ignore:Input .a. has an eigenvalue pair:RuntimeWarning")
def test_the_least_eigenvalue_of_X_is_then_wrong_by_more_than_its_size(G, run):
    # Each wrong value is rounding noise, so only the worst of several is asserted.
    mistakes = []
    for step in run.history[-4:]:
        H = papers_H(G, step.support)
        resolvents = [np.linalg.inv(1j * k.frequency * np.eye(270) - G.A) for k in step.support]
        Z = [k.stack(G.C @ each) for k, each in zip(step.support, resolvents, strict=True)]
        true = least_eigenvalue(G.A, G.B, np.vstack([-G.C, *Z]))
        assert true > 0
        mistakes.append(abs(least_eigenvalue(H.A, H.B, H.C) - true) / true)
    assert max(mistakes) > 1
