"""Answers vary smoothly with a parameter, so that an optimiser can follow them."""

import numpy as np
import pytest
from scipy.optimize import least_squares

RESISTIVITY, SODIUM = "axon.axial_resistivity (ohm*cm)", "membrane.channels.na.conductance (mS/cm2)"


def velocity_and_width(model):
    found = model.velocity()
    return found.velocity_m_per_s, found.spike.half_width_ms


@pytest.mark.parametrize(
    "key, values", [(RESISTIVITY, np.linspace(30, 60, 150)), (SODIUM, np.linspace(100, 180, 150))], ids=["Ra", "gNa"]
)
def test_velocity_and_width_lie_on_smooth_curves(squid, key, values):
    found = np.array([velocity_and_width(squid.set({key: value})) for value in values])
    for answers, allowed in zip(found.T, (1e-5, 1.5e-4), strict=True):
        curve = np.polynomial.Chebyshev.fit(values, answers, 7)
        assert np.abs(answers / curve(values) - 1).max() < allowed


@pytest.mark.parametrize("truth", [(50, 150), (25, 90), (80, 200)])
def test_least_squares_recovers_the_resistivity_and_the_sodium_conductance(squid, truth):
    def predict(values):
        model = squid.set(dict(zip((RESISTIVITY, SODIUM), values, strict=True)))
        return np.ravel([velocity_and_width(model.set({"temperature (degC)": warmth})) for warmth in (6, 14, 22)])

    measured = predict(truth)
    fit = least_squares(lambda values: predict(values) / measured - 1, [35.4, 120], bounds=([10, 80], [200, 300]))
    assert fit.x == pytest.approx(truth, rel=1e-3)
