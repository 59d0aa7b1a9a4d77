"""Run a notebook in JupyterLab, save it as a few tall pictures, and list what looks broken.

The notebook is run in a temporary copy of the course. The exit status is 1 if anything is listed.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

import lab_driver

WIDTH, HEIGHT = 1100, 2000
SCROLLER = ".jp-Notebook .jp-WindowedPanel-outer"
OVERLAP = 60


def save_pictures(page, folder, stem):
    folder.mkdir(parents=True, exist_ok=True)
    scroller = page.locator(SCROLLER)
    total, visible = scroller.evaluate("e => [e.scrollHeight, e.clientHeight]")
    for number, top in enumerate(range(0, total - OVERLAP, visible - OVERLAP), start=1):
        scroller.evaluate("(e, top) => e.scrollTo(0, top)", top)
        page.wait_for_timeout(400)
        path = folder / f"{stem}-{number:02}.png"
        page.screenshot(path=path, clip=scroller.bounding_box())
        print(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebook", type=Path)
    parser.add_argument("folder", type=Path, help="where the pictures go")
    parser.add_argument("--dark", action="store_true", help="use the dark theme")
    parser.add_argument("--unrun", action="store_true", help="show the stored outputs")
    arguments = parser.parse_args()
    if not lab_driver.BROWSER:
        sys.exit("No Chromium on PATH.")
    notebook = arguments.notebook.resolve()
    name = f"solutions/{notebook.name}" if notebook.parent.name == "solutions" else notebook.name
    stem = "-".join(Path(name).with_suffix("").parts)
    stem += "-dark" * arguments.dark + "-unrun" * arguments.unrun
    with tempfile.TemporaryDirectory() as work:
        Path(work, name).parent.mkdir(exist_ok=True)
        shutil.copy(notebook, Path(work, name))
        command = [sys.executable, "-m", "relkit", "lab", work]
        command.append(f"--LabApp.default_url=/lab/tree/{name}")
        with (
            lab_driver.serving(command, dark=arguments.dark) as address,
            lab_driver.notebook_page(address, width=WIDTH, height=HEIGHT) as page,
        ):
            page.evaluate("jupyterapp.shell.collapseLeft()")
            if not arguments.unrun:
                lab_driver.run_all(page)
            found = lab_driver.faults(page, settle=8)
            save_pictures(page, arguments.folder, stem)
    print("\n".join(found) or "No faults found.")
    sys.exit(bool(found))


if __name__ == "__main__":
    main()
