"""Each chapter's kernel time and memory, beside a notebook that only draws one figure."""

import os
from pathlib import Path

import nbformat
from harness import Row
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

FOLDER = Path(__file__).parents[2] / "notebooks"
ONE_FIGURE = """import relkit as rk
rk.setup_notebook()
rk.plot.reliability(rk.Weibull(shape=2, scale=100))"""
# Linux only. getrusage would report the peak that the kernel inherits from this process.
REPORT = """import pathlib as _pathlib, time as _time
_status = _pathlib.Path("/proc/self/status").read_text()
print(_time.process_time(), _status.split("VmHWM:")[1].split()[0])"""


def kernel_usage(cells):
    notebook = new_notebook(cells=[*cells, new_code_cell(REPORT)])
    client = NotebookClient(
        notebook, allow_errors=True, store_widget_state=False, extra_arguments=["--log-level=ERROR"]
    )
    # The runner's own backend would draw no pictures.
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    client.execute(cwd=str(FOLDER), env=environment)
    cpu, peak = notebook.cells[-1].outputs[0].text.split()
    return float(cpu), int(peak) * 1024


def rows():
    bare = min(kernel_usage([new_code_cell(ONE_FIGURE)])[0] for _ in range(3))
    paths = sorted(FOLDER.glob("[0-9]*.ipynb"))
    used = {path.stem: kernel_usage(nbformat.read(path, 4).cells) for path in paths}
    slowest, largest = (max(used, key=lambda name: used[name][i]) for i in (0, 1))
    median = sorted(cpu for cpu, _ in used.values())[len(used) // 2]
    yield Row(f"Median of {len(used)} chapters", median, bare, "one figure", target=10)
    yield Row(f"Slowest chapter, {slowest}", used[slowest][0], bare, "one figure", target=10)
    yield Row(f"Most memory, {largest}", used[largest][1], target=1e9, unit="B")
