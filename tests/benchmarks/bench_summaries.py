"""NIST's certified means and deviations: digits lost of 15, beside NumPy and exact arithmetic."""

import json
import math
import os
import statistics
from fractions import Fraction
from pathlib import Path

import numpy as np
from harness import Row, seconds

import relkit as rk

_DEFAULT = Path(__file__).resolve().parents[3] / "shared" / "reference"
NIST = Path(os.environ.get("RELKIT_REFERENCE") or _DEFAULT) / "nist"


def digits(value, certified):
    error = abs(Fraction(value) / Fraction(certified) - 1)
    return round(-math.log10(max(error, 1e-15)), 1)


def accuracy():
    for name, certified in json.loads((NIST / "certified.json").read_text()).items():
        if "mean" not in certified:
            continue
        x = np.loadtxt(NIST / f"{name}.dat", skiprows=60)
        sample = rk.summarise(x)
        found = {
            "mean": (sample.mean, x.mean(), statistics.mean(x.tolist())),
            "sd": (sample.standard_deviation, x.std(ddof=1), statistics.stdev(x.tolist())),
        }
        for key, values in found.items():
            ours, peer, exact = (digits(value, certified[key]) for value in values)
            case = f"{name} {key}: {ours} digits (NumPy {peer}, exact arithmetic {exact})"
            yield Row(case, 15 - ours, target=15 - exact, unit="digits lost")


def rows():
    if NIST.is_dir():
        yield from accuracy()
    x = np.random.default_rng(1).normal(size=1_000_000)
    ours, peer = seconds(lambda: rk.summarise(x)), seconds(lambda: (x.mean(), x.std(ddof=1)))
    yield Row("Mean and deviation of a million values", ours, peer, "NumPy")
