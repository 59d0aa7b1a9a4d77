"""Far tails, infinity, huge parameters and bad seeds, for lives of several kinds."""

import numpy as np
import pytest
import sympy as sp
from scipy import special, stats

import relkit as rk

SLOW, FAST = rk.Exponential(rate=0.01), rk.Exponential(rate=0.03)
k, scale = sp.symbols("k scale", positive=True)


@pytest.mark.parametrize(
    ("life", "hazard"),
    [
        (rk.Gamma(shape=0.6, scale=40), 0.025),
        (rk.Gamma(shape=sp.Rational(3, 5), scale=40), 0.025),
        (rk.Lognormal(mu=3, sigma=1), 0),
        (rk.Normal(mu=3, sigma=1), np.inf),
    ],
)
def test_sympy_infinity_gives_the_limits(life, hazard):
    assert float(life.hazard(sp.oo)) == pytest.approx(hazard)
    assert life.cumulative_hazard(sp.oo) == sp.oo


def test_the_last_hazard_of_a_gamma_in_symbols():
    assert rk.Gamma(shape=k, scale=scale).hazard(sp.oo) == 1 / scale


def test_a_process_at_sympy_infinity_is_in_its_steady_state():
    process = rk.MarkovProcess({("up", "down"): k, ("down", "up"): 3 * k})
    assert process.probabilities(sp.oo, start="down")["up"] == sp.Rational(3, 4)


def test_huge_whole_shapes_answer_exact_times():
    gamma = rk.Gamma(shape=10**5, scale=1).reliability(sp.Integer(10**5))
    assert float(gamma) == pytest.approx(stats.gamma(1e5).sf(1e5), rel=1e-9)
    weibull = rk.Weibull(shape=10**7, scale=977).reliability(sp.Integer(977))
    assert float(weibull) == pytest.approx(np.exp(-1), rel=1e-6)


def test_a_standby_group_ends_with_the_hazard_of_its_best_part():
    group = rk.standby(SLOW, FAST)  # R = 1.5·exp(-0.01t) - 0.5·exp(-0.03t)
    assert group.hazard([1e5, 1e8, np.inf]) == pytest.approx(0.01, rel=1e-8)
    assert group.cumulative_hazard(1e8) == pytest.approx(1e6 - np.log(1.5), rel=1e-9)


def test_a_tail_that_scipy_gets_by_subtraction_keeps_its_digits():
    life = rk.Lifetime.from_scipy(stats.fisk(5.5, scale=25))
    t = np.array([300, 400, 5e3, 1e5, 1e9])
    reliability = 1 / (1 + (t / 25) ** 5.5)
    np.testing.assert_allclose(life.reliability(t), reliability, rtol=1e-10)
    np.testing.assert_allclose(life.hazard(t), 5.5 / t * (1 - reliability), rtol=1e-10)
    assert life.density(1e-200) == 0


@pytest.mark.parametrize("rng", [-1, 1.5, "seed"])
@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: SLOW.sample(3, rng=rng),
        lambda rng: rk.simulate_lives(SLOW, 3, rng=rng),
        lambda rng: rk.RepairableUnit(life=SLOW, repair=FAST).simulate(100, rng=rng),
        lambda rng: rk.TestPlan(3, "U").simulate(SLOW, rng=rng),
        lambda rng: rk.fit([2, 3, 7], rk.Weibull).interval("shape", method="bootstrap", rng=rng),
    ],
)
def test_a_bad_seed_is_named(draw, rng):
    with pytest.raises(rk.RelkitError, match="rng must be a seed"):
        draw(rng)


def test_tiny_exact_shapes_give_their_moments_in_decimals():
    life = rk.Weibull(shape=sp.Rational(1, 10**6), scale=1)
    assert float(sp.log(life.mean())) == pytest.approx(special.gammaln(1 + 1e6))
    assert float(sp.log(life.moment(2))) == pytest.approx(special.gammaln(1 + 2e6))
    assert rk.Weibull(shape=sp.Rational(1, 5), scale=1).mean() == sp.Integer(120)
