"""Reading life data: the time and memory for a million rows, and how both grow."""

import tempfile
from pathlib import Path

import numpy as np
import openpyxl
from harness import Row, process_usage

READ = "import relkit as rk; print(rk.read_life_data({!r}).n_units)"


def _write(folder, form, size):
    rng = np.random.default_rng(1)
    rows = zip((5000 * rng.weibull(1.5, size)).round(2), rng.integers(2, size=size), strict=True)
    file = folder / f"{form}-{size}"
    if form == "workbook":
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in [("hours", "failed"), *rows]:
            sheet.append(row)
        book.save(file)
    elif form == "Czech CSV":
        marks = str.maketrans(",.", " ,")
        lines = (f"{t:,.2f};{'ano' if f else 'ne'}".translate(marks) for t, f in rows)
        file.write_text("\n".join(["čas [h];porucha", *lines]), encoding="cp1250")
    else:
        file.write_text("\n".join(["hours,failed", *(f"{t},{f}" for t, f in rows)]))
    return file


def _usage(folder, form, size):
    usage = process_usage(READ.format(str(_write(folder, form, size))), timeout=600)
    assert int(usage.output) == size
    return usage


def rows():
    with tempfile.TemporaryDirectory() as folder:
        for form, limit in (("plain CSV", 5), ("Czech CSV", 10), ("workbook", 60)):
            small, large = (_usage(Path(folder), form, size) for size in (250_000, 1_000_000))
            case = f"Read 10^6 rows, {form}"
            yield Row(case, large.seconds, target=limit)
            yield Row(f"{case}: peak memory", large.peak_bytes, target=5e8, unit="B")
            growth = large.seconds / small.seconds
            yield Row(f"{case}: time over that for a quarter", growth, target=5, unit="times")
