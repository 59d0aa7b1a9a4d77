"""The Aralia fault trees from file to exact probability, beside SCRAM. It takes some minutes."""

import csv
import math
import os
import tempfile
from pathlib import Path

from harness import Row, process_usage

REFERENCE = os.environ.get("RELKIT_REFERENCE") or Path(__file__).parents[3] / "shared/reference"
FOLDER = Path(REFERENCE) / "aralia"
SOLVE = "import relkit as rk\nfor path in {!r}: print(rk.read_fault_tree(path).probability())"
REFUSE = """
import relkit as rk
try:
    rk.read_fault_tree({!r}).probability()
except rk.RelkitError as error:
    print(error)
"""


def ours(answers):
    """One fresh Python for all the trees, with its start and its imports counted."""
    usage = process_usage(SOLVE.format([str(FOLDER / f"{x}.xml") for x in answers]), timeout=1800)
    for found, expected in zip(usage.output.split(), answers.values(), strict=True):
        assert math.isclose(float(found), expected, rel_tol=1e-9)
    return usage


def scram(name):
    with tempfile.TemporaryDirectory() as folder:
        options = ["--bdd", "--probability", "true", "-l", "1", "-o", Path(folder, "report.xml")]
        return process_usage(["scram", *options, FOLDER / f"{name}.xml"], timeout=1800)


def rows():
    if not FOLDER.is_dir():
        raise FileNotFoundError("no reference data: set RELKIT_REFERENCE to its folder")
    with (FOLDER / "expected.csv").open() as file:
        known = [row for row in csv.DictReader(file) if row["probability"]]
    answers = {row["tree"]: float(row["probability"]) for row in known}
    hardest = {"das9701": answers.pop("das9701")}
    for case, trees in ((f"{len(answers)} Aralia trees", answers), ("das9701", hardest)):
        usage, peers = ours(trees), [scram(name) for name in trees]
        yield Row(case, usage.seconds, sum(peer.seconds for peer in peers), "SCRAM", target=1)
        peak = max(peer.peak_bytes for peer in peers)
        yield Row(f"{case}: peak memory", usage.peak_bytes, peak, "SCRAM", unit="B")
    usage = process_usage(REFUSE.format(str(FOLDER / "nus9601.xml")), timeout=1800)
    assert "memory limit of 2000 MB" in usage.output
    yield Row("nus9601, until it is refused", usage.seconds)
    yield Row("nus9601: peak memory", usage.peak_bytes, target=2e9, unit="B")
