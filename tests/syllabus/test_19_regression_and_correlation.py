"""The checks and the trap of chapter 19. NIST's sets are in measurements/test_regression.py."""

import numpy as np
from pytest import approx

import relkit as rk


def test_copper():
    copper = rk.datasets.copper_resistance()
    a0, a1 = rk.regress("celsius", "ohms", data=copper).coefficients
    assert (round(a0, 4), round(a1, 6)) == (51.6524, 0.210740)
    assert rk.correlation("celsius", "ohms", data=copper).r == approx(0.999428, abs=5e-7)


def test_the_dynamo_hides_a_curve_that_turns_back():
    dynamo = rk.datasets.dynamo_load()
    assert rk.correlation("amperes", "volts", data=dynamo).r == approx(-0.725410, abs=5e-7)
    curve = rk.regress("volts", "amperes", data=dynamo, model="polynomial", degree=2)
    assert 26 < -curve.coefficients[1] / (2 * curve.coefficients[2]) < 105


def test_no_correlation_is_not_independence():
    x = np.arange(-3, 4)
    assert rk.correlation(x, x**2).r == approx(0, abs=1e-15)
