"""Effective volumes by three routes, and the probabilities that follow."""

import math

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy.spatial.transform import Rotation

import relkit as rk

pytestmark = pytest.mark.filterwarnings("error")
Field = rk.StressField
BEAM = [(0, 1), (-1, 1)]


def close(value, rel=1e-7):
    return pytest.approx(value, rel=rel, abs=0)


@pytest.mark.parametrize("m", [0.7, 6, 40.5, 2000])
@pytest.mark.parametrize(
    ("case", "options", "stress"),
    [
        ("tension", {}, lambda x, y: 3),
        ("pure bending", {}, lambda x, y: y),
        ("three-point bending", {}, lambda x, y: y * np.minimum(x / 0.37, (1 - x) / 0.63)),
        ("cantilever", {}, lambda x, y: x * y),
        ("distributed load", {}, lambda x, y: x * (1 - x) * y),
        (
            "four-point bending",
            {"inner_span": 1 / 3},
            lambda x, y: y * np.minimum(1, 3 * np.minimum(x, 1 - x)),
        ),
    ],
)
def test_load_cases_agree_with_integration(case, options, stress, m):
    formula = Field.from_load_case(case, volume=2, **options).effective_volume(m)
    assert Field.from_function(stress, bounds=BEAM).effective_volume(m) == close(formula)


def test_round_bars():
    bent = Field.from_function(lambda y: y, bounds=(-1, 1), weight=lambda y: 2 * np.sqrt(1 - y**2))
    formula = Field.from_load_case("pure bending", volume=math.pi, section="circle")
    assert bent.effective_volume(7) == close(formula.effective_volume(7))
    assert bent.volume == close(math.pi)
    twisted = Field.from_function(
        lambda r: [[0, 5 * r], [5 * r, 0]], bounds=[(0, 1)], weight=lambda r: 2 * math.pi * r
    )
    shaft = Field.from_load_case("torsion", volume=math.pi)
    assert twisted.effective_volume(7) == close(shaft.effective_volume(7))


@pytest.mark.parametrize(
    "stress",
    [
        lambda x, y: max(y, 0) * math.sqrt(x * x),
        lambda x, y: np.array([[x * y, 0], [0, -1]]),
        lambda x, y: np.multiply.outer(x * y, np.diag([0, 1, 0])),
        lambda x, y: np.array([[x * y, 0 * x], [0 * x, 0 * x]]),
        lambda x, y: np.prod([x, y]),
    ],
)
def test_every_way_to_write_a_function(stress):
    assert Field.from_function(stress, bounds=BEAM).effective_volume(3) == close(1 / 16)


def test_three_dimensions_and_two_narrow_peaks():
    cube = Field.from_function(lambda x, y, z: x * y * z, bounds=[(0, 1)] * 3)
    assert cube.effective_volume(20) == close(21.0**-3)
    tents = Field.from_function(
        lambda x: 1 - np.minimum(abs(x - 0.2137), abs(x - 0.777)), bounds=[(0, 1)]
    )
    assert tents.effective_volume(1e5) == close(4 / (1e5 + 1))


def test_a_ragged_edge_warns():
    checks = Field.from_function(lambda x, y: 1.0 * (np.sin(300 * (x + y)) > 0), bounds=BEAM)
    with pytest.warns(rk.RelkitWarning, match="rough"):
        assert checks.effective_volume(2) == close(1, 0.02)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_rotated_elements_in_any_unit(unit):
    turns = Rotation.random(3, rng=1).as_matrix()
    principal = np.array([np.diag(d) for d in ([100, 20, -300], [99, 0, 0], [0, -5, -900])])
    tensors = unit * turns @ principal @ turns.swapaxes(1, 2)
    volumes = unit * np.array([1, 2, 50])
    columns = {f"S{i + 1}{j + 1} (MPa)": tensors[:, i, j] for i in range(3) for j in range(i, 3)}
    material = rk.BrittleMaterial(modulus=300, scale=200 * unit, reference_volume=unit)
    for field in (
        Field.from_elements(volumes=volumes, stresses=tensors),
        Field.from_table(pd.DataFrame({"id": [7, 8, 9], "Volume": volumes, **columns})),
    ):
        assert material.explain(field).result == close((1 + 2 * 0.99**300) * 0.5**300)


def test_compression_and_overload():
    material = rk.BrittleMaterial(modulus=500, scale=1)
    pressed = Field.from_elements(volumes=[1, 0], stresses=[-5, 9])
    assert material.failure_probability(pressed) == 0
    assert material.reliability(Field.from_function(lambda x: -x, bounds=(0, 1))) == 1
    with pytest.raises(rk.RelkitError, match="tension"):
        material.strength(pressed)
    assert material.failure_probability(Field.from_elements(volumes=1, stresses=1e9)) == 1


def test_symbols_give_formulas():
    m, s, v = sp.symbols("m s V", positive=True)
    beam = Field.from_load_case("four-point bending", volume=v, peak_stress=s / 2)
    risk = v * (m + 2) / (4 * (m + 1) ** 2) / 2**m
    found = rk.BrittleMaterial(modulus=m, scale=s).reliability(beam)
    assert sp.simplify(found.args[0] + risk) == 0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Field(), "from_load_case"),
        (lambda: Field.from_load_case("twist", volume=1), "one of"),
        (lambda: Field.from_load_case("tension", volume=-1), "positive"),
        (lambda: Field.from_load_case("torsion", volume=1, section="rectangle"), "circle"),
        (lambda: Field.from_elements(volumes=[1, 2], stresses=[1]), "one volume"),
        (lambda: Field.from_elements(volumes=[], stresses=[]), "at least one"),
        (lambda: Field.from_elements(volumes=[-1], stresses=[1]), "negative"),
        (lambda: Field.from_elements(volumes=[1], stresses=[math.nan]), "missing"),
        (lambda: Field.from_elements(volumes=[1], stresses=[[1] * 6]), "name them"),
        (lambda: Field.from_elements(volumes=[1], stresses=[[[1, 2], [3, 4]]]), "symmetric"),
        (lambda: Field.from_table({"volume": [1], "sxx": [1], "sxy": [1]}), "whole tensor"),
        (lambda: Field.from_table({"size": [1], "stress": [1]}), "volume="),
        (lambda: Field.from_function(lambda x: 1 / x, bounds=(0, 1)), "not finite"),
        (lambda: Field.from_function(lambda x: x, bounds=BEAM), "2 coordinate"),
        (lambda: Field.from_function(lambda x: x, bounds=(1, 0)), "low below high"),
        (lambda: rk.BrittleMaterial(modulus=0, scale=1), "modulus"),
        (lambda: rk.BrittleMaterial(modulus=2, scale=1).strength(5), "StressField"),
    ],
)
def test_bad_input_is_refused(make, message):
    with pytest.raises(rk.RelkitError, match=message):
        make()
