"""The time that a fresh interpreter takes to import, and to give a first answer."""

from harness import Row, process_usage


def best(code):
    return min(process_usage(code).seconds for _ in range(3))


def rows():
    yield Row("`import relkit`", best("import relkit"), best("import surpyval"), "surpyval", 1)
    ours = best("import relkit as rk; rk.Weibull(shape=2, scale=10).reliability(5)")
    peer = best("import surpyval; surpyval.Weibull.from_params([10, 2]).sf(5)")
    yield Row("Import, then one Weibull reliability", ours, peer, "surpyval", 1)
