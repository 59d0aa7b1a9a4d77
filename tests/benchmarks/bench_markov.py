"""The 65,536 states of 16 repairable parts, and a stiff pair."""

import numpy as np
from harness import Row, process_usage, seconds
from scipy.sparse.linalg import expm_multiply

import relkit as rk

SOLVE = """
import relkit as rk
parts = [rk.Component(f"P{i}", life=rk.Exponential(rate=1e-3 * (i + 1))) for i in range(16)]
rates = {part.name: 0.1 + 0.02 * i for i, part in enumerate(parts)}
process = rk.MarkovProcess.from_system(rk.k_out_of_n(12, parts), repair_rate=rates, crews=2)
process.probabilities(100)
process.steady_state()
process.time_to(process.failed_states).mean()
"""


def rows():
    usage = process_usage(SOLVE)
    case = "65,536 states, two crews: build, p(100), steady state and MTTF"
    yield Row(case, usage.seconds, target=20)
    yield Row(f"{case}: peak memory", usage.peak_bytes, target=1e9, unit="B")

    process = rk.MarkovProcess.from_parts(
        rk.MarkovProcess({(0, 1): 1e-3 * (i + 1), (1, 0): 0.1 + 0.02 * i}) for i in range(16)
    )
    transposed, start = process.matrix.T.tocsr(), np.eye(1, 2**16)[0]
    for t in (0.1, 1, 10, 100):
        bare = transposed * t
        found = np.asarray(process.probabilities(t))
        np.testing.assert_allclose(found, expm_multiply(bare, start), atol=1e-12)
        yield Row(
            f"65,536 states: p({t})",
            seconds(lambda t=t: process.probabilities(t), budget=1),
            peer=seconds(lambda bare=bare: expm_multiply(bare, start), budget=1),
            peer_name="expm_multiply",
            target=1.5,
        )

    stiff = {(0, 1): 2e-9, (1, 0): 1, (1, 2): 1e-9}
    times = np.geomspace(1, 1e18, 200)
    curve = seconds(lambda: rk.MarkovProcess(stiff).time_to(2).reliability(times))
    yield Row("A stiff pair: R at 200 times up to 1e18", curve, target=0.05)
