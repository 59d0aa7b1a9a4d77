"""Explorers of confidence limits: a bootstrap beside its rivals, and their real coverage."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from relkit.datasets import weibull_sample
from relkit.estimation.fitting import fit
from relkit.estimation.life_data import LifeData
from relkit.estimation.many_fits import fit_many
from relkit.explore._controls import IntSlider, Slider
from relkit.explore._explorer import Explorer
from relkit.lifetimes.weibull import Weibull
from relkit.plot._style import BLUE, GREEN, GREY, INK, RED, SKY, finish

__all__ = ["bootstrap_limits", "real_coverage"]

_SAMPLES = 2000
_TRUE = Weibull(shape=2.5, scale=200)
_SHOWN = 50
_REQUIRED = 55  # the 10% life that chapter 17 has to show, in hours
_METHODS = {"wald-plain": "plain Wald", "wald": "log Wald", "likelihood": "likelihood"}


def bootstrap_limits() -> Explorer:
    """Stop the test of `weibull_sample` early, and refit 2,000 resamples of what it saw.

    >>> rk.explore.bootstrap_limits().set(level=0.95).caption
    '23 failures, 10% life 68.3 h. 95% limits: Wald 49.2 to 94.7 h; ...'
    """
    controls = {
        "stop": IntSlider("Stop the test at (h)", 80, 320, value=150, step=10),
        "level": Slider("Two-sided level", 0.5, 0.99, value=0.9, step=0.01),
    }
    return Explorer(_draw_bootstrap, controls, panels=2)


def _draw_bootstrap(left: Axes, right: Axes, *, stop: int, level: float) -> str:
    lives = weibull_sample().failures
    fitted = fit(LifeData.from_times(np.minimum(lives, stop), failed=lives <= stop))
    drawn = np.random.default_rng(1).choice(lives, (_SAMPLES, len(lives)))
    again = fit_many(np.minimum(drawn, stop), failed=drawn <= stop).parameters
    tenths = again["scale"] * (-np.log(0.9)) ** (1 / again["shape"])
    limits: dict[str, Any] = {
        "Wald": fitted.quantile_interval(0.1, level=level),
        "likelihood": fitted.quantile_interval(0.1, level=level, method="likelihood"),
        "bootstrap": np.quantile(tenths, [(1 - level) / 2, (1 + level) / 2]),
    }

    left.plot(again["shape"], again["scale"], ".", color=SKY, markersize=2, label="resamples")
    left.plot(*fitted.parameters.values(), "o", color=INK, label="the data")
    left.set(xlim=(0, 6), ylim=(75, 375))
    finish(left, title="Each resample gives a fit", xlabel="Shape b", ylabel="Scale δ (h)")
    left.legend(loc="upper right")

    counts, edges = np.histogram(tenths, np.arange(10, 151, 2.5))
    right.stairs(counts, edges, fill=True, color=SKY)
    for row, ((name, ends), colour) in enumerate(
        zip(limits.items(), (RED, GREEN, BLUE), strict=True)
    ):
        height = 370 - 35 * row
        right.plot(ends, [height, height], "|-", color=colour, markersize=8)
        right.text(148, height, name, color=colour, ha="right", va="center", fontsize=9)
    right.axvline(fitted.quantile(0.1), color=INK, linewidth=1)
    right.axvline(_REQUIRED, color=GREY, linestyle="--", linewidth=1)
    right.text(_REQUIRED - 2, 200, f"{_REQUIRED} h", color=GREY, ha="right", fontsize=9)
    right.set(xlim=(10, 150), ylim=(0, 400))
    finish(right, title="Three sets of limits", xlabel="10% life (h)", ylabel="Resamples")
    listed = "; ".join(f"{name} {low:.1f} to {high:.1f} h" for name, (low, high) in limits.items())
    return (
        f"{fitted.data.n_failures} failures, 10% life {fitted.quantile(0.1):.1f} h. "
        f"{level:.0%} limits: {listed}."
    )


def real_coverage() -> Explorer:
    """Run 2,000 tests under the plan [n, U, r], and count the 95% limits that miss the shape.

    >>> rk.explore.real_coverage().caption
    'Of 2,000 intervals, these hold the true shape: plain Wald ...'
    """
    controls = {
        "failures": IntSlider("Failures r", 3, 40, value=5),
        "survivors": IntSlider("Survivors n − r", 0, 40, value=15),
    }
    return Explorer(_draw_coverage, controls, panels=2)


def _draw_coverage(left: Axes, right: Axes, *, failures: int, survivors: int) -> str:
    size, shape = failures + survivors, 2.5
    lives = np.sort(_TRUE.sample(_SAMPLES * size, rng=1).reshape(_SAMPLES, size))
    stops = lives[:, failures - 1 : failures]
    fits = fit_many(np.minimum(lives, stops), failed=lives <= stops)
    held = {name: fits.covers("shape", shape, method=key) for key, name in _METHODS.items()}

    low, high = (end[:_SHOWN] for end in fits.interval("shape"))
    good, tests = held["log Wald"][:_SHOWN], np.arange(1, _SHOWN + 1)
    left.vlines(tests[good], low[good], high[good], color=SKY, linewidth=1.5)
    left.vlines(tests[~good], low[~good], high[~good], color=RED, linewidth=2.5)
    left.axhline(shape, color=INK, linewidth=1)
    left.set(xlim=(0, _SHOWN + 1), ylim=(0, 15))
    title = f"{(~good).sum()} of the first {_SHOWN} log Wald intervals miss"
    finish(left, title=title, xlabel="Test number", ylabel="Limits of the shape b")

    right.bar(list(held), [100 * (1 - each.mean()) for each in held.values()], color=BLUE)
    right.axhline(5, color=GREY, linestyle="--", label="promised")
    right.set_ylim(0, 35)
    finish(right, title="How often each method misses", xlabel="Method", ylabel="Misses (%)")
    listed = "; ".join(f"{name} {each.mean():.1%}" for name, each in held.items())
    return (
        f"Of {_SAMPLES:,} intervals, these hold the true shape: {listed}. "
        f"The median estimate of b = {shape} is {np.median(fits.parameters['shape']):.2f}."
    )
