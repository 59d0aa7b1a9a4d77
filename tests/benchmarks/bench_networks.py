"""Grid networks beside RePyability, and how the cost of large block diagrams grows."""

import math
from functools import partial

import networkx as nx
from harness import Row, process_usage, seconds, side_by_side

import relkit as rk

GRID = 0.975661623142
FRESH = """
import networkx as nx, relkit as rk
links = nx.grid_2d_graph(10, 10).edges
edges = [(*link, rk.Component(str(link), reliability=0.9)) for link in links]
rk.network(edges, source=(0, 0), sink=(9, 9)).reliability()
"""


def ours(links):
    edges = [(*link, rk.Component(str(link), reliability=0.9)) for link in links]
    assert math.isclose(rk.network(edges, source=(0, 0), sink=(9, 9)).reliability(), GRID)


def by_repyability(links):
    from repyability import Network

    network = Network({str(link): (*link, 0.1) for link in links}, (0, 0), (9, 9))
    assert math.isclose(network.sf(), GRID)


def parts(count):
    return [rk.Component(f"P{i}", reliability=0.99999) for i in range(count)]


def series(count):
    return rk.series(parts(count)).reliability()


def voting(count):
    return rk.k_out_of_n(count // 2, parts(count)).reliability()


def nested(depth):
    system, *rest = parts(depth + 1)
    for level, part in enumerate(rest):
        system = (rk.series if level % 2 else rk.parallel)(system, part)
    return system.reliability()


def rows():
    import repyability  # noqa: F401  so that its import is not timed

    links = list(nx.grid_2d_graph(10, 10).edges)
    times = [seconds(partial(solve, links), budget=6) for solve in (ours, by_repyability)]
    yield Row("10×10 grid", *times, "RePyability", target=1)
    yield Row("10×10 grid: peak memory", process_usage(FRESH).peak_bytes, target=1e9, unit="B")
    # Each smaller case has a quarter of the diagram, which for k-out-of-n is half the parts.
    for case, solve, size, smaller in [
        ("100,000 in series", series, 100_000, 25_000),
        ("500-out-of-1000", voting, 1000, 500),
        ("Nesting 5,000 deep", nested, 5000, 1250),
    ]:
        large, small = side_by_side(partial(solve, size), partial(solve, smaller), rounds=5)
        yield Row(case, large)
        yield Row(f"{case}: time over that for a quarter", large / small, target=6, unit="times")
