"""Regression: digits on NIST's certified sets, and a million rows, beside NumPy and statsmodels."""

import json
import os
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import statsmodels.api as sm
from harness import Row, peak_bytes, seconds

import relkit as rk

SHARED = Path(__file__).resolve().parents[3] / "shared" / "reference"
NIST = Path(os.environ.get("RELKIT_REFERENCE") or SHARED) / "nist"
DIGITS = {"Filip": 7, "Wampler4": 7, "Wampler5": 5}


def _lost(found, certified):
    """Digits lost in the worst coefficient, of the 15 that are certified."""
    return 15 + float(np.log10(np.clip(np.abs(found / certified - 1).max(), 1e-15, 1)))


def _accuracy(name, certified):
    table = np.loadtxt(NIST / f"{name}.dat", skiprows=60)
    y, x, degree = table[:, 0], table[:, 1:], len(certified) - 1
    single = x.shape[1] == 1
    line = rk.regress(x, y, model="polynomial", degree=degree) if single else rk.regress(x, y)
    design = np.vander(x[:, 0], degree + 1, increasing=True) if single else sm.add_constant(x)
    with warnings.catch_warnings(action="ignore"):
        peers = {"statsmodels": sm.OLS(y, design).fit().params}
        if single:
            peers["numpy.polyfit"] = np.polyfit(x[:, 0], y, degree)[::-1]
    case, ours = f"NIST {name}: digits lost of 15", _lost(line.coefficients, certified)
    yield Row(case, ours, target=15 - DIGITS.get(name, 9), unit="digits")
    for peer, found in peers.items():
        yield Row(f"{case}, beside {peer}", ours, _lost(found, certified), peer, unit="digits")


def _ours(x, y):
    return rk.regress(x, y).standard_errors


def _theirs(design, y):
    return sm.OLS(y, design).fit().bse


def rows():
    if NIST.is_dir():
        for name, entry in json.loads((NIST / "certified.json").read_text()).items():
            if "coef" in entry:
                yield from _accuracy(name, np.array(entry["coef"], dtype=float))
    rng = np.random.default_rng(1)
    for predictors in (1, 5):
        x = rng.normal(size=(10**6, predictors))
        y = x.sum(axis=1) + rng.normal(size=len(x))
        ours, theirs = partial(_ours, x, y), partial(_theirs, sm.add_constant(x), y)
        np.testing.assert_allclose(ours(), theirs(), rtol=1e-9)
        case = f"Regress 10^6 rows on {predictors} x, with standard errors"
        yield Row(case, seconds(ours), seconds(theirs), "statsmodels", target=1)
        peak = peak_bytes(ours)
        yield Row(f"{case}: memory", peak, peak_bytes(theirs), "statsmodels", target=1, unit="B")
        growth = peak / peak_bytes(partial(_ours, x[:250_000], y[:250_000]))
        yield Row(f"{case}: memory over that for a quarter", growth, target=4.2, unit="times")
