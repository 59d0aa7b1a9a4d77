"""Each explorer's redraw, beside matplotlib making bare axes of the same layout as a PNG."""

import functools
import io
import itertools
from dataclasses import replace

from harness import Row, seconds
from matplotlib.figure import Figure

import relkit as rk


@functools.cache
def bare_seconds(rows, columns, size):
    def draw():
        figure = Figure(figsize=size, dpi=100)
        figure.subplots(rows, columns)
        figure.savefig(io.BytesIO(), format="png")

    return seconds(draw)


def redraw_seconds(explorer):
    """The first control goes back and forth between its ends, skipping an invalid one."""
    name, control = next(iter(explorer._controls.items()))
    ends = [end for end in control.ends if not explorer.set(**{name: end})._refused]
    settings = itertools.cycle(ends or control.ends)
    return seconds(lambda: explorer.set(**{name: next(settings)}))


def rows():
    found = []
    for name in rk.explore.__all__:
        explorer = getattr(rk.explore, name)()
        layout = explorer.figure.axes[0].get_gridspec().get_geometry()
        bare = bare_seconds(*layout, tuple(explorer.figure.get_size_inches()))
        found.append(Row(f"explore.{name}", redraw_seconds(explorer), bare, "bare axes", target=2))
    found.sort(key=lambda row: row.ratio)
    yield replace(found[len(found) // 2], case=f"Median redraw of {len(found)} explorers")
    yield from [row for row in found[:-1] if not row.met]
    yield replace(found[-1], case=f"Worst ratio, {found[-1].case}")
    slowest = max(found, key=lambda row: row.ours)
    yield Row(f"Slowest redraw, {slowest.case}", slowest.ours, target=0.15)
