"""What every benchmark shares: a row of the table, and ways to measure time and memory."""

import gc
import math
import os
import statistics
import subprocess
import sys
import time
import tracemalloc
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One comparison. Less is better, and the target is met when ours / peer <= target.

    With no peer, the target is a limit on `ours` itself, in `unit` ("s", "B" or any other).
    """

    case: str
    ours: float
    peer: float | None = None
    peer_name: str = ""
    target: float | None = None
    unit: str = "s"

    @property
    def ratio(self):
        return None if self.peer is None else self.ours / self.peer if self.peer else math.inf

    @property
    def met(self):
        if self.target is None:
            return None
        return (self.ours if self.peer is None else self.ratio) <= self.target


def seconds(call, *, repeats=5, budget=3.0):
    """Median CPU time of one `call()`, after a warm-up. Stops repeating after `budget` seconds."""
    _batch(call, 1)  # the first call pays for imports and compiling
    size = 1
    while (batch := _batch(call, size)) < 0.05:  # long enough for a coarse clock
        size *= 4
    batches = [batch]
    while len(batches) < repeats and sum(batches) < budget:
        batches.append(_batch(call, size))
    return statistics.median(batches) / size


def side_by_side(*calls, rounds=15):
    """Median CPU time of each call, taken in turns so that a slow spell touches all alike."""
    times = [[_batch(call, 1) for call in calls] for _ in range(rounds + 1)]
    return [statistics.median(column) for column in zip(*times[1:], strict=True)]


def _batch(call, size):
    gc.collect()
    start = time.process_time()
    for _ in range(size):
        call()
    return time.process_time() - start


def peak_bytes(call):
    """Most memory that Python and NumPy allocate during `call()`. Other native code is unseen."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@dataclass(frozen=True)
class Usage:
    seconds: float
    peak_bytes: int
    output: str


# A child inherits its parent's peak memory, so a small go-between starts it and reports.
_GO_BETWEEN = """
import resource, subprocess, sys
subprocess.run(sys.argv[2:], timeout=float(sys.argv[1]), check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(f"\\n{used.ru_utime + used.ru_stime} {used.ru_maxrss}", end="")
"""


def process_usage(command, *, timeout=120, cwd=None):
    """CPU time, peak resident memory and stdout of a fresh process (Linux and macOS).

    `command` is a list of words, or a string of Python code.
    """
    words = [sys.executable, "-c", command] if isinstance(command, str) else command
    done = subprocess.run(
        [sys.executable, "-c", _GO_BETWEEN, str(timeout), *map(os.fspath, words)],
        capture_output=True,
        text=True,
        cwd=cwd,
    )
    if done.returncode:
        timed_out = "TimeoutExpired" in done.stderr
        raise (TimeoutError if timed_out else RuntimeError)(done.stderr[-2000:])
    output, _, report = done.stdout.rpartition("\n")
    cpu, peak = report.split()
    return Usage(float(cpu), int(peak) * (1 if sys.platform == "darwin" else 1024), output)
