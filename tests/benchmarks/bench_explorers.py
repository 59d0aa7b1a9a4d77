"""Each explorer's redraw, beside matplotlib making bare axes of the same layout as a PNG."""

import functools
import io
import itertools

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
    slowest = 0.0
    for name in rk.explore.__all__:
        explorer = getattr(rk.explore, name)()
        layout = explorer.figure.axes[0].get_gridspec().get_geometry()
        bare = bare_seconds(*layout, tuple(explorer.figure.get_size_inches()))
        redraw = redraw_seconds(explorer)
        slowest = max(slowest, redraw)
        yield Row(f"Redraw of explore.{name}", redraw, bare, "bare axes", target=2)
    yield Row("Slowest redraw of an explorer", slowest, target=0.15)
