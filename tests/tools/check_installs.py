"""Install the committed project in each way that a user can, and run a chapter from it.

Each way gets a fresh clone and a clean environment, so this needs the network and some minutes.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

import lab_driver

ROOT = Path(__file__).resolve().parents[2]
CHAPTER = "00-start-here.ipynb"
SCRIPTS = "Scripts" if os.name == "nt" else "bin"


def run(*command, cwd=None, env=None):
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")
    return done.stdout


def new_environment(python, folder):
    run(python, "-m", "venv", folder / "venv")
    return folder / "venv" / SCRIPTS


def check_course(scripts, address, folder):
    """The server must open on the first chapter and serve it, and the chapter must run."""
    page, query = address.split("?")
    assert page.endswith(CHAPTER), address
    contents = page.replace("/lab/tree/", "/api/contents/")
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"{contents}?{query}", timeout=60) as reply:
        assert json.load(reply)["type"] == "notebook"
    for name in (CHAPTER, f"solutions/{CHAPTER}"):
        run(scripts / "python", "-m", "nbconvert", "--execute", "--inplace", folder / name)


def check_package(python, folder, package):
    scripts = new_environment(python, folder)
    run(scripts / "pip", "install", package(scripts), cwd=folder)
    with lab_driver.serving([scripts / "relkit", "lab"], cwd=folder) as address:
        check_course(scripts, address, folder / "my-course")


def wheel(python, clone, folder):
    def build(scripts):
        run(scripts / "pip", "wheel", "--no-deps", "--wheel-dir", folder, clone)
        return next(folder.glob("*.whl"))

    check_package(python, folder, build)


def git(python, clone, folder):
    check_package(python, folder, lambda scripts: f"git+{clone.as_uri()}")


def binder(python, clone, folder):
    runtime = (clone / "binder/runtime.txt").read_text().strip().replace("-", "")
    scripts = new_environment(runtime, folder)
    run(scripts / "pip", "install", "-r", "binder/requirements.txt", cwd=clone)
    run("bash", "binder/postBuild", cwd=clone, env={**os.environ, "HOME": str(folder)})
    command = [scripts / "jupyter-lab", "--ip=127.0.0.1"]
    with lab_driver.serving(command, cwd=clone, config=folder / ".jupyter") as address:
        check_course(scripts, address, clone / "notebooks")


def script(python, clone, folder):
    run(python, "run.py", "install", cwd=clone)
    assert run(python, "run.py", "install", cwd=clone) == "", "the second run installed again"
    with lab_driver.serving([python, clone / "run.py"], cwd=folder) as address:
        check_course(clone / ".venv" / SCRIPTS, address, clone / "my-course")
    assert run("git", "status", "--porcelain", cwd=clone) == "", "the checkout was changed"


def main():
    ways = {way.__name__: way for way in (script, wheel, git, binder)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ways", nargs="*", metavar="WAY", help=f"{', '.join(ways)} (default: all)")
    parser.add_argument("--python", default=sys.executable, help="Binder uses runtime.txt's")
    arguments = parser.parse_args()
    if set(arguments.ways) - set(ways):
        parser.error(f"choose from {', '.join(ways)}")
    for name in arguments.ways or ways:
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary).resolve()
            run("git", "clone", ROOT, folder / "clone")
            ways[name](arguments.python, folder / "clone", folder)
        print(f"{name}: installed, opened the first chapter and ran it", flush=True)


if __name__ == "__main__":
    main()
