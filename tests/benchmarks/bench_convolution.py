"""Curves of 200 points from a new model each time, as for a slider, against RePyability."""

import numpy as np
from harness import Row, seconds, side_by_side
from scipy.special import gammainc

import relkit as rk

T = np.linspace(0, 500, 200)
SLIDER = 0.1


def compare(case, ours, peer, exact):
    """Time both, and check that the speed is not bought with accuracy."""
    # The errors come first, so that the peer's slow first call is not timed.
    errors = [float(np.abs(call() - exact).max()) for call in (ours, peer)]
    yield Row(case, *side_by_side(ours, peer), "RePyability", 1)
    yield Row(f"{case}: largest error", *errors, "RePyability", 1, unit="")


def availability(up, down, scale):
    import surpyval
    from repyability import RepairableRBD

    def ours():
        life, repair = (rk.Gamma(shape=shape, scale=scale) for shape in (up, down))
        return rk.RepairableUnit(life=life, repair=repair).availability(T)

    def peer():
        life, repair = (surpyval.Gamma.from_params([shape, 1 / scale]) for shape in (up, down))
        parts = {"c": {"reliability": life, "repairability": repair}}
        return RepairableRBD([("s", "c"), ("c", "t")], parts).point_availability(T)

    shapes = up + (up + down) * np.arange(400)[:, None]
    exact = 1 - (gammainc(shapes, T / scale) - gammainc(shapes + down, T / scale)).sum(axis=0)
    return compare(f"Availability, gamma shapes {up} and {down}", ours, peer, exact)


def cold_standby(shape):
    import surpyval
    from repyability import StandbyModel
    from scipy.integrate import quad

    def ours():
        life = rk.Weibull(shape=shape, scale=100)
        return rk.standby(life, life).reliability(T)

    def peer():
        life = surpyval.Weibull.from_params([100, shape])
        return StandbyModel([life, life]).sf(T)

    def exact(t):
        def term(y):  # y is the first part's cumulative hazard
            return np.exp(-y - max(t - y ** (1 / shape), 0) ** shape)

        return np.exp(-(t**shape)) + quad(term, 0, t**shape, epsabs=1e-13, epsrel=1e-13)[0]

    return compare(f"Cold standby, Weibull shape {shape}", ours, peer, [*map(exact, T / 100)])


def rows():
    def slider():
        life, repair = rk.Weibull(shape=3, scale=100), rk.Lognormal(mu=2, sigma=0.5)
        return rk.RepairableUnit(life=life, repair=repair).availability(T)

    yield Row("Availability, Weibull life and lognormal repair", seconds(slider), target=SLIDER)
    yield from availability(10, 1, 10)
    yield from availability(2.5, 0.5, 40)
    yield from cold_standby(2)
    yield from cold_standby(0.5)
