"""The numbers that the explorers of standby groups and missions show."""

import numpy as np

import relkit as rk


def test_exponential_spares():
    explorer = rk.explore.standby_spares().set(shape=1, switch=0.5)
    t, shown = explorer.figure.axes[0].lines[0].get_data()
    np.testing.assert_allclose(shown, np.exp(-t / 100) * (1 + t / 200))
    assert "150 days" in explorer.caption


def test_the_first_spare_is_a_sensor():
    caption = rk.explore.redundancy_budget().set(budget=10).caption
    assert "2 × sensor" in caption and f"{0.96 * 0.95 * 0.85:.4f}" in caption


def test_with_no_kit_no_mission_is_late():
    caption = rk.explore.mission_reserve().set(repairs=0).caption
    assert (
        caption == "Success 0.6368. Lost for lack of time 0.0000, for lack of repair kits 0.3632."
    )


def test_no_information_is_an_even_chance():
    caption = rk.explore.diagnosis_value().set(information=0, repairs=0).caption
    assert "0.500 or 0.500" in caption and f"{np.exp(-0.4) / 2:.3f}" in caption
