"""The numbers in the explorers of chapters 17 and 18, against SciPy and published tables."""

import re

import numpy as np
from pytest import approx
from scipy import stats

import relkit as rk


def percents(caption):
    return [float(value) for value in re.findall(r"(\d+\.\d)%", caption)]


def test_bootstrap_limits():
    explorer = rk.explore.bootstrap_limits().set(stop=320, level=0.95)
    assert "50 failures, 10% life 72.6 h. 95% limits: Wald 54.9 to 96.1 h" in explorer.caption
    left, right = explorer.figure.axes
    shapes, scales = left.lines[0].get_data()
    first = np.random.default_rng(1).choice(rk.datasets.weibull_sample().failures, 50)
    assert len(shapes) == 2000
    assert (shapes[0], scales[0]) == approx(stats.weibull_min.fit(first, floc=0)[::2], rel=1e-4)
    tenths = stats.weibull_min.ppf(0.1, shapes, scale=scales)
    assert right.lines[2].get_xdata() == approx(np.quantile(tenths, [0.025, 0.975]))


def test_real_coverage_nears_its_promise_as_failures_grow():
    explorer = rk.explore.real_coverage()
    _, wald, likelihood = percents(explorer.caption)
    assert wald < likelihood < 94
    many = percents(explorer.set(failures=40, survivors=0).caption)
    assert many == approx([95, 95, 95], abs=2)


def test_a_true_weibull_is_rejected_at_the_level_but_never_by_the_table():
    explorer = rk.explore.power_of_fit_tests()
    table, kolmogorov, anderson = percents(explorer.caption)
    assert table < 5 < kolmogorov < anderson
    assert percents(explorer.set(truth="Weibull").caption) == approx([0, 5, 5], abs=2)
    stephens = 0.757 / (1 + 0.2 / 40**0.5)
    assert explorer.figure.axes[1].lines[0].get_xdata()[0] == approx(stephens, abs=0.06)


def test_weibull_threshold():
    times = rk.Weibull(shape=1.8, scale=300, location=400).sample(40, rng=3).round()
    theirs = stats.weibull_min(*stats.weibull_min.fit(times, floc=300))
    caption = rk.explore.weibull_threshold().set(location=300).caption
    assert f"ln L {theirs.logpdf(times).sum():.2f}, 1% life {theirs.ppf(0.01):.0f}" in caption
