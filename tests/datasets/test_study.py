import control
import numpy as np

from aaa_lib import datasets
from aaa_lib.datasets import study


def test_stand_in_is_never_called_the_iss(empty_cache):
    case = datasets.case_study()
    assert not case.is_iss
    assert "ISS" not in case.name + repr(case)
    assert "not the ISS" in case._repr_markdown_()
    np.testing.assert_array_equal(case.system.B, datasets.flexible_structure().B)


def test_the_iss_is_preferred(monkeypatch):
    model = control.ss(-1, 1, 1, 0)
    monkeypatch.setattr(study, "iss", lambda: model)
    case = datasets.case_study()
    assert case.system is model
    assert (case.is_iss, case.name) == (True, "ISS")
    assert "real ISS" in case.notice
