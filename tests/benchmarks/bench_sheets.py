"""Making and marking the sheets of 300 students, each in a fresh process."""

import json
import sys
import tempfile
from pathlib import Path

from harness import Row, process_usage

import relkit as rk
from relkit.exercises.answer_sheet import MEDIA_TYPE

STUDENTS = 300


def _relkit(folder, words):
    return process_usage([sys.executable, "-m", "relkit", *words.split()], cwd=folder, timeout=600)


def _answer(folder):
    """Store in each notebook what running it would: right answers and mistakes by turns."""
    key = json.loads((folder / "sheets/lecturer/key.json").read_bytes())
    for turn, sheet in enumerate(key["sheets"]):
        path = folder / "sheets/notebooks" / f"{sheet['stem']}.ipynb"
        notebook = json.loads(path.read_bytes())
        cells = {cell["id"]: cell for cell in notebook["cells"]}
        for number, question in enumerate(sheet["questions"], 1):
            given = question["key"]["mistakes"][0] if turn % 2 else question["key"]
            value = given["answer"]["value"]
            if given["kind"] == "formula":
                value = {"text": given["answer"]["formula"], "values": value}
            record = {"version": 1, "sheet": sheet["code"], "exercise": number, "value": value}
            output = {"output_type": "display_data", "data": {MEDIA_TYPE: record}, "metadata": {}}
            cells[f"answer-{number}"] |= {"outputs": [output], "execution_count": number}
        path.write_text(json.dumps(notebook))


def rows():
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        students = (f"Student {number},{number}" for number in range(STUDENTS))
        (folder / "class.csv").write_text("\n".join(["Name,Id", *students]))
        made = _relkit(folder, "sheet 5 --class class.csv --secret a-long-enough-phrase")
        yield Row(f"Make {STUDENTS} sheets of chapter 5", made.seconds, target=10)
        _answer(folder)
        marked = _relkit(folder, "mark sheets/notebooks --key sheets")
        points = len(rk.exercises.catalogue(5))
        assert f"{STUDENTS} marked. The mean is {points / 2:.2f} of {points}" in marked.output
        yield Row(f"Mark {STUDENTS} sheets", marked.seconds, target=5)
        yield Row(f"Mark {STUDENTS} sheets: peak memory", marked.peak_bytes, target=3e8, unit="B")
