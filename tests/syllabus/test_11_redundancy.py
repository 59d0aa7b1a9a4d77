"""The checks of chapter 11."""

import sympy as sp
from pytest import approx

import relkit as rk


def parts(*names):
    return [rk.Component(name, reliability=0.9) for name in names]


def test_a_life_from_observed_times():
    a, b, c = parts("A", "B", "C")
    assert rk.observed_life(rk.series(a, b), {"A": 400, "B": [200, 300]}) == 400
    assert rk.observed_life(rk.series(a, rk.parallel(b, c)), {"A": 400, "B": 200, "C": 300}) == 300


def test_two_weibull_parts():
    life = rk.Weibull(shape=2, scale=100)
    cold = rk.standby(life, life)
    assert cold.reliability([100, 200]) == approx([0.886842, 0.342116], abs=5e-7)
    assert cold.mean() == approx(177.245, abs=5e-4)
    assert rk.standby(life, life, dormancy=1).mean() == approx(114.580, abs=5e-4)


def test_duplicating_parts_beats_duplicating_the_chain():
    a, b, c, d = parts(*"ABCD")
    assert rk.series(rk.parallel(a, c), rk.parallel(b, d)).reliability() == approx(0.9801)
    assert rk.parallel(rk.series(a, b), rk.series(c, d)).reliability() == approx(0.9639)


def test_a_warm_spare_with_an_imperfect_switch():
    a, d, s = sp.symbols("a d s", positive=True)
    life = rk.Exponential(rate=a)
    group = rk.standby(life, life, dormant_rate=d, switch_reliability=s)
    assert sp.simplify(group.mean() - 1 / a - s / (a + d)) == 0
