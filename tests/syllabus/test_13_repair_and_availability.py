import pytest
import sympy as sp

import relkit as rk


def test_exponential_availability():
    t, lam, mu = sp.symbols("t lambda mu", positive=True)
    unit = rk.RepairableUnit(life=rk.Exponential(rate=lam), repair=rk.Exponential(rate=mu))
    expected = mu / (lam + mu) + lam / (lam + mu) * sp.exp(-(lam + mu) * t)
    assert sp.simplify(unit.availability(t) - expected) == 0


def test_a_gamma_life_by_renewal_and_by_stages():
    unit = rk.RepairableUnit(life=rk.Gamma(shape=2, scale=50), repair=rk.Exponential(rate=0.1))
    stages = rk.MarkovProcess({("new", "worn"): 0.02, ("worn", "down"): 0.02, ("down", "new"): 0.1})
    times, expected = [20, 50, 200], pytest.approx([0.966230, 0.925477, 0.909105], abs=5e-7)
    assert unit.availability(times) == expected
    assert stages.probabilities(times).total({"new", "worn"}) == expected
    assert unit.steady_availability() == pytest.approx(10 / 11)


def test_the_two_meanings_of_mtbf():
    log = rk.OperatingLog(up_times=[80, 120], repair_times=[5, 15], maintenance_times=[30])
    assert (log.mean_up_time(), log.mean_cycle(), log.mttr()) == (100, 110, 10)
    assert (log.availability(), log.unavailability()) == (10 / 11, 1 / 11)
    assert log.technical_use() == 0.8
