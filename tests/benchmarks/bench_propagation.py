"""The uncertainty of a system of four fitted parts, against a bootstrap written as a plain loop."""

import numpy as np
from harness import Row, seconds

import relkit as rk

T = np.linspace(0, 100, 50)
DRAWS = 2000


def curve(**lives):
    return rk.series(rk.Component(name, life=life) for name, life in lives.items()).reliability(T)


def rows():
    rng = np.random.default_rng(1)
    samples = {name: rk.Weibull(shape=2, scale=200).sample(30, rng=rng) for name in "ABCD"}
    fits = {name: rk.fit(times) for name, times in samples.items()}

    def loop():
        for _ in range(DRAWS):
            curve(**{name: rk.fit(rng.choice(x, len(x))) for name, x in samples.items()})

    ours = seconds(lambda: rk.propagate(curve, fits, draws=DRAWS, rng=1).interval())
    yield Row("2000 draws of a curve, four fits", ours, seconds(loop), "bootstrap loop", 1)
