"""A right-censored Weibull fit, from arrays to estimates, beside the fastest of four peers."""

import warnings
from functools import partial

import numpy as np
from harness import Row, peak_bytes, seconds

import relkit as rk

TIMES_FASTER = {50: 30, 10_000: 15, 1_000_000: 10}
HOPELESS = 5  # a peer this many times slower than the best is not tried on more data


def simulated(size):
    """Times and failure flags. About a third of the units are censored."""
    rng = np.random.default_rng(size)
    lives, stops = 200 * rng.weibull(2.5, size), rng.uniform(50, 450, size)
    return np.minimum(lives, stops), lives <= stops


def ours(times, failed):
    return rk.fit(rk.LifeData.from_times(times, failed=failed), rk.Weibull).parameters["shape"]


def by_reliability(times, failed):
    from reliability.Fitters import Fit_Weibull_2P

    options = {"show_probability_plot": False, "print_results": False}
    return Fit_Weibull_2P(failures=times[failed], right_censored=times[~failed], **options).beta


def by_surpyval(times, failed):
    import surpyval

    return surpyval.Weibull.fit(x=times, c=(~failed).astype(int)).params[1]


def by_lifelines(times, failed):
    import lifelines

    return lifelines.WeibullFitter().fit(times, failed).rho_


def by_scipy(times, failed):
    from scipy import stats

    return stats.weibull_min.fit(stats.CensoredData.right_censored(times, ~failed), floc=0)[0]


def timed(fitter, arrays):
    """Seconds for a fit, which must reach our shape."""
    shapes = []
    with warnings.catch_warnings(action="ignore"):
        fitter(*simulated(50))  # so that imports are not timed
        taken = seconds(lambda: shapes.append(fitter(*arrays)), budget=2)
    np.testing.assert_allclose(shapes[-1], ours(*arrays), rtol=1e-2)
    return taken


def rows():
    peers = {
        "reliability": by_reliability,
        "SurPyval": by_surpyval,
        "lifelines": by_lifelines,
        "SciPy": by_scipy,
    }
    for size, factor in TIMES_FASTER.items():
        arrays = simulated(size)
        taken = {name: timed(peer, arrays) for name, peer in peers.items()}
        best = min(taken, key=taken.get)
        yield Row(f"Weibull fit, n = {size:,}", timed(ours, arrays), taken[best], best, 1 / factor)
        if size > 50:
            peers = {name: peers[name] for name in peers if taken[name] < HOPELESS * taken[best]}
    yield Row("Weibull fit, n = 1,000,000: memory", peak_bytes(partial(ours, *arrays)), unit="B")

    times, failed = simulated(50)
    fit = rk.fit(rk.LifeData.from_times(times, failed=failed))
    taken = seconds(lambda: fit.interval("shape", method="bootstrap", rng=1))
    yield Row("Bootstrap, 2,000 resamples of 50", taken, target=0.2)
    taken = seconds(lambda: rk.anderson_darling_test(fit, rng=1))
    yield Row("Anderson-Darling, 2,000 refitted samples of 50", taken)
    times, failed = (array.reshape(2000, 50) for array in simulated(100_000))
    taken = seconds(lambda: rk.fit_many(times, failed=failed).covers("shape", 2.5))
    yield Row("Coverage study, 2,000 samples of 50", taken, target=0.2)
