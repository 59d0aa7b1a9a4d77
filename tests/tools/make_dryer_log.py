"""Write the simulated, deliberately untidy workbook of chapter 22.

python tests/tools/make_dryer_log.py notebooks/data/dryer_log.xlsx
"""

import sys
from datetime import datetime, timedelta

import numpy as np
from openpyxl import Workbook
from openpyxl.styles import Font

SEED = 22
START, HOURS = datetime(2021, 1, 1), 35_064  # four years
# The Weibull shape and scale of the life, then the median and σ of the lognormal repair.
MACHINES = {
    "Pump A": (1.1, 1100, 6, 0.5),
    "Pump B": (1.1, 1100, 6, 0.5),
    "Homogeniser": (1.0, 1900, 11, 0.6),
    "Atomiser": (2.8, 2900, 46, 0.6),
    "Fan": (1.3, 4200, 15, 0.5),
}
UPGRADE = 19_000  # every machine was renewed then, whatever its age
FAILED = ["failed", "failed", "Failed", "F", "breakdown", "porucha"]


def true_records(rng):
    """Rows of (clock, machine, hours run, outcome, repair hours), in order of time."""
    rows = []
    for machine, (shape, scale, median, sigma) in MACHINES.items():
        clock = 0.0
        for stop, outcome in [(UPGRADE, "upgrade"), (HOURS, "running")]:
            while True:
                life = round(scale * rng.weibull(shape), 1)
                repair = round(median * np.exp(sigma * rng.normal()), 1)
                if clock + life + repair >= stop:
                    break
                rows.append((clock + life, machine, life, "failed", repair))
                clock += life + repair
            rows.append((stop, machine, round(stop - clock, 1), outcome, None))
            clock = stop
    return sorted(rows, key=lambda row: row[0])


def untidy_rows():
    """The records as several people might have typed them."""
    rng = np.random.default_rng(SEED)

    def typed(number):
        return f"{number:.1f}".replace(".", ",") if number and rng.random() < 0.4 else number

    rows, of = [], {machine: [] for machine in MACHINES}
    for order, (clock, machine, run, outcome, repair) in enumerate(true_records(rng), 1001):
        spellings = [machine] * 4 + [machine.upper(), machine.replace("iser", "izer") + " "]
        word = str(rng.choice(FAILED)) if outcome == "failed" else outcome
        day = (START + timedelta(hours=clock)).date()
        rows.append([order, day, str(rng.choice(spellings)), typed(run), word, typed(repair)])
        if repair:
            of[machine].append((rows[-1], repair))
    row, repair = of["Fan"][3]
    row[5] = round(60 * repair)  # in minutes
    of["Homogeniser"][6][0][5] = None
    twice = of["Atomiser"][4][0]
    rows.insert(rows.index(twice) + 3, [*twice[:4], "BREAKDOWN", twice[5]])
    return rows


def workbook():
    book = Workbook()
    sheet = book.active
    sheet.title = "Work orders"
    sheet.append(["Milk powder line: work orders 2021-2024"])
    sheet.append(["SIMULATED DATA for teaching. No real plant is described."])
    sheet.append([])
    sheet.append(["Order", "Date", "Machine", "Run [h]", "Status", "Repair [h]"])
    for row in untidy_rows():
        sheet.append(row)
    for cell in [sheet["A1"], *sheet[4]]:
        cell.font = Font(bold=True)
    for column in "BCDEF":
        sheet.column_dimensions[column].width = 15
    book.properties.creator = "relkit"
    return book


if __name__ == "__main__":
    with open(sys.argv[1], "xb") as file:
        workbook().save(file)
