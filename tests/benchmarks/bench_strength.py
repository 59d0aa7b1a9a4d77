"""Correlated margins against SciPy's multivariate normal, and a large table of elements."""

import math

import numpy as np
from harness import Row, seconds
from scipy import stats

import relkit as rk


def random_walk(size):
    """A walk stays below zero for n steps with probability C(2n, n)/4^n."""
    steps = np.arange(1, size + 1)
    matrix = np.sqrt(np.minimum.outer(steps, steps) / np.maximum.outer(steps, steps))
    exact = math.comb(2 * size, size) / 4**size

    def ours():
        system = rk.correlated_parallel([0.5] * size, correlation=matrix, tolerance=1e-4)
        return system.failure_probability()

    def peer():
        return stats.multivariate_normal(cov=matrix, seed=0).cdf(np.zeros(size))

    case = f"{size} correlated margins"
    yield Row(case, seconds(ours), seconds(peer), "SciPy")
    errors = [abs(call() / exact - 1) for call in (ours, peer)]
    yield Row(f"{case}: relative error", *errors, "SciPy", unit="")


def rows():
    yield from random_walk(4)
    yield from random_walk(12)
    tensors = np.random.default_rng(0).normal(size=(1_000_000, 3, 3))
    table = {"volumes": np.ones(len(tensors)), "stresses": tensors + tensors.swapaxes(1, 2)}
    time = seconds(lambda: rk.StressField.from_elements(**table).effective_volume(10))
    yield Row("Effective volume of a million stress tensors", time)
