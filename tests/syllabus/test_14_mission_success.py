"""The checks of chapter 14."""

import pytest

import relkit as rk


@pytest.mark.parametrize(
    ("n", "expected"), list(enumerate([0.636804, 0.901382, 0.947245, 0.951566]))
)
def test_success_with_up_to_three_repairs(n, expected):
    life, repair = rk.Exponential(rate=0.01), rk.Exponential(rate=0.5)
    mission = rk.mission_success(
        life=life, repair=repair, duration=40, reserve=5, max_repairs=n, readiness=0.95
    )
    assert float(mission) == pytest.approx(expected, abs=5e-7)
    assert len(mission.cases) == 2 * n + 1


def test_entropy():
    assert rk.entropy(0.9) == pytest.approx(0.468996, abs=5e-7)
