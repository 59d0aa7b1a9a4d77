"""System files, importance and simulation on large systems."""

import io
import time

from harness import Row

import relkit as rk


def _seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def _all_measures(system):
    return system.importance(1.0).to_frame()


def rows():
    life = rk.Weibull(shape=2, scale=1000)
    parts = [rk.Component(f"P{i}", life=life) for i in range(100_000)]
    chain, file = rk.series(parts), io.StringIO()
    yield Row("Save 100,000 parts", _seconds(rk.write_system, chain, file), target=5)
    file.seek(0)
    yield Row("Load 100,000 parts", _seconds(rk.read_system, file), target=15)
    yield Row("Five importance measures, 100,000 parts", _seconds(_all_measures, chain), target=5)
    vote = rk.k_out_of_n(2, parts[:5])
    yield Row("Simulate 10^6 lives, 5 parts", _seconds(rk.simulate_lives, vote, 10**6), target=2)
