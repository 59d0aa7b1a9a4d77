"""Run the benchmarks beside their peers, and print one Markdown table.

python tests/benchmarks/run.py [NAME ...]

NAME is the part of a file's name after `bench_`. Each such file defines `rows()`, which yields
`harness.Row`s. The peers want other versions than the course pins, so install the `benchmark`
extra into an environment of its own.
"""

import importlib
import os
import sys
import traceback
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
PREFIXES = {
    "s": [(1, "s"), (1e-3, "ms"), (1e-6, "µs")],
    "B": [(1e9, "GB"), (1e6, "MB"), (1e3, "kB")],
}


def figure(value):
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def quantity(value, unit):
    scales = PREFIXES.get(unit, [(1, unit)])
    scale, name = next((pair for pair in scales if value >= pair[0]), scales[-1])
    return f"{figure(value / scale)} {name}".strip()


def line(row):
    if row.peer is None:
        peer, ratio = row.peer_name, ""
        target = "" if row.target is None else f"≤ {quantity(row.target, row.unit)}"
    else:
        peer, ratio = f"{row.peer_name} {quantity(row.peer, row.unit)}".strip(), figure(row.ratio)
        target = "" if row.target is None else f"≤ {row.target:.3g}"
    met = "" if row.met is None else "yes" if row.met else "**no**"
    cells = [row.case, quantity(row.ours, row.unit), peer, ratio, target, met]
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def main(names):
    known = [path.stem.removeprefix("bench_") for path in sorted(FOLDER.glob("bench_*.py"))]
    if set(names) - set(known):
        sys.exit(f"{__doc__}\nThe names are: {', '.join(known)}")
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MPLBACKEND="Agg")
    print("| Case | Ours | Peer | Ratio | Target | Met |\n|---|--:|--:|--:|--:|---|")
    broken = []
    for name in names or known:
        try:
            for row in importlib.import_module(f"bench_{name}").rows():
                print(line(row), flush=True)
        except Exception:  # one missing peer must not cost the other benchmarks
            traceback.print_exc()
            broken.append(name)
    if broken:
        sys.exit(f"Did not finish: {', '.join(broken)}")


if __name__ == "__main__":
    main(sys.argv[1:])
