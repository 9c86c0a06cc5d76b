import control
import numpy as np
import pytest

from aaa_lib.errors import ModelError
from aaa_lib.explorers.trial import assess

LAG = control.ss(-1, 1, 1, 0)


def test_an_unstable_model_gets_its_error_on_the_axis():
    # 1/(1 + s) − 1/(1 − s) has the gain 2ω/(1 + ω²).
    trial = assess(LAG, control.ss(1, 1, -1, 0), [0, 2])
    assert (trial.order, trial.stable, trial.verified) == (1, False, True)
    assert (trial.error, trial.peak_frequency) == pytest.approx((1, 1), rel=1e-4)
    assert [point.frequency for point in trial.support] == [0, 2]
    assert trial.support[1].value[0, 0] == pytest.approx(1 / (1 + 2j))
    assert trial.model.poles() == pytest.approx([1])


@pytest.mark.parametrize(
    "R", [control.ss(0.5, 1, 1, 0, dt=1), control.ss(-1, 1, np.ones((2, 1)), 0)]
)
def test_a_model_that_cannot_be_subtracted_is_refused(R):
    with pytest.raises(ModelError, match="inputs and outputs of G"):
        assess(LAG, R)
