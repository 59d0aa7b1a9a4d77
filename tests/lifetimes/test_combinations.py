"""Mixtures, sums of hazards and residual lives, which also exercise the general numerics."""

import math

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import relkit as rk

FAST, SLOW = rk.Exponential(rate=2), rk.Exponential(rate=0.5)


def close(expected, rel=1e-10):
    return pytest.approx(expected, rel=rel, abs=0)


class Pareto(rk.Lifetime):
    """R = (1 + t)^-a, whose moments exist only below the order a."""

    def __init__(self, a):
        self.a = a

    def _cumulative_hazard(self, t):
        return self.a * np.log1p(t)

    def _hazard(self, t):
        return self.a / (1 + t)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.floats(0.2, 30), st.integers(1, 1000), st.sampled_from([1e-9, 1.0, 1e9]))
def test_minimum_of_weibulls_is_weibull_in_any_unit(shape, n, unit):
    chain = rk.sum_of_hazards(rk.Weibull(shape=shape, scale=unit), weights=[n])
    scale = unit * n ** (-1 / shape)
    g1, g2 = math.gamma(1 + 1 / shape), math.gamma(1 + 2 / shape)
    assert chain.mean() == close(scale * g1)
    assert chain.variance() == close(scale**2 * (g2 - g1**2))
    assert chain.quantile(1e-30) == close(scale * 1e-30 ** (1 / shape))
    assert chain.guaranteed_life(1e-300) == close(scale * (300 * math.log(10)) ** (1 / shape))


def test_mixture_keeps_both_tails():
    batch = rk.mixture(FAST, SLOW, weights=[0.25, 0.75])
    assert batch.failure_probability(1e-300) == close(0.875e-300)
    assert batch.quantile(0.875e-300) == close(1e-300)
    assert batch.cumulative_hazard(1e4) == close(5000 - math.log(0.75))
    assert list(batch.hazard([0, 1e4, math.inf])) == [0.875, 0.5, 0.5]
    assert batch.variance() == close(0.25 * 0.5 + 0.75 * 8 - 1.625**2)
    assert batch.sample(40_000, rng=1).mean() == pytest.approx(1.625, abs=0.04)


def test_a_rare_distant_share_is_not_missed():
    far = rk.Normal(mu=1e6, sigma=1)
    batch = rk.mixture(FAST, far, weights=[1 - 1e-7, 1e-7])
    assert batch.moment(2) == close((1 - 1e-7) * 0.5 + 1e-7 * (1e12 + 1))


def test_negative_times_count_in_the_moments():
    life = rk.sum_of_hazards(rk.Normal(mu=-3, sigma=2))
    assert (life.mean(), life.variance()) == (close(-3), close(4))
    assert life.quantile(special.ndtr(-5)) == close(-13)
    pair = rk.sum_of_hazards(rk.Normal(mu=0, sigma=1), weights=[2])
    assert pair.mean() == close(-1 / math.sqrt(math.pi))


@pytest.mark.parametrize("a", [1.01, 1.5, 2.5, 6])
def test_heavy_tails_that_converge(a):
    assert Pareto(a).mean() == close(1 / (a - 1))
    assert Pareto(a).variance() == (close(a / (a - 1) ** 2 / (a - 2)) if a > 2 else math.inf)


def test_heavy_tails_that_diverge():
    assert Pareto(1).mean() == Pareto(0.5).mean() == Pareto(2).variance() == math.inf
    with pytest.raises(rk.RelkitError, match="does not exist"):
        Pareto(2).skewness()


def test_hazard_classes():
    early, late = rk.Weibull(shape=0.5, scale=9), rk.Weibull(shape=3, scale=9)
    assert rk.sum_of_hazards(FAST, SLOW).hazard_class() == "constant"
    assert rk.sum_of_hazards(FAST, late).hazard_class() == "increasing"
    assert rk.sum_of_hazards(early, late).hazard_class() == "non-monotonic"
    assert rk.mixture(FAST, SLOW, weights=[0.5, 0.5]).hazard_class() == "decreasing"
    delayed = rk.Exponential(rate=1, location=5)
    assert rk.sum_of_hazards(FAST, delayed).hazard_class() == "increasing"


def test_symbolic_combinations():
    t, a, b, w = sp.symbols("t a b w", positive=True)
    first, second = rk.Exponential(rate=a), rk.Exponential(rate=b)
    assert rk.sum_of_hazards(first, second).hazard(t) == a + b
    assert rk.sum_of_hazards(first, second).mean() == 1 / (a + b)
    assert sp.simplify(rk.sum_of_hazards(first, second).median() - sp.log(2) / (a + b)) == 0
    batch = rk.mixture(first, second, weights=[w, 1 - w])
    assert batch.mean() == w / a + (1 - w) / b
    assert sp.simplify(batch.hazard(0) - w * a - (1 - w) * b) == 0


def test_residual_life_of_a_rayleigh():
    life = rk.Weibull(shape=2, scale=100)
    ages = np.array([0, 50, 300, 1e5])
    expected = 50 * math.sqrt(math.pi) * special.erfcx(ages / 100)
    assert life.mean_residual_life(ages) == close(expected)
    assert life.conditional_reliability(10, age=ages) == close(np.exp(-(20 * ages + 100) / 1e4))
    assert life.residual(age=50).failure_probability(1e-200) == close(1e-202)
    assert life.residual(age=50).quantile(1e-202) == close(1e-200)


def test_residual_life_before_the_threshold_and_in_symbols():
    assert rk.Exponential(rate=1, location=5).mean_residual_life(2) == close(4)
    t, s, a = sp.symbols("t s a", positive=True)
    assert rk.Exponential(rate=a).conditional_reliability(t, age=s) == sp.exp(-a * t)
    assert rk.Exponential(rate=a).mean_residual_life(s) == 1 / a


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: rk.mixture(FAST, SLOW, weights=[1, 1]), "add up to 2"),
        (lambda: rk.mixture(FAST, SLOW, weights=[1]), "2 weights"),
        (lambda: rk.mixture(FAST, SLOW, weights=[2, -1]), "zero or more"),
        (lambda: rk.sum_of_hazards(FAST, 0.9), "Argument 2 must be a Lifetime"),
        (lambda: rk.sum_of_hazards(), "at least one"),
    ],
)
def test_bad_combinations_are_refused(call, words):
    with pytest.raises(rk.RelkitError, match=words):
        call()


def test_deep_mixtures_equal_one_flat_mixture():
    rates, t = np.arange(1.0, 42), 0.3
    life = rk.Exponential(rate=rates[0])
    for rate in rates[1:]:
        life = rk.mixture(life, rk.Exponential(rate=rate), weights=[0.9, 0.1])
    alive = 0.9 ** np.arange(40.0, -1, -1) * np.append(1, [0.1] * 40) * np.exp(-rates * t)
    assert life.hazard(t) == pytest.approx(alive @ rates / alive.sum())
