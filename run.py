"""Install the course into .venv, once, and run it.

python run.py [FOLDER] [JupyterLab's options]    open the course, in my-course by default
python run.py test [pytest's options]            run the tests
python run.py relkit COMMAND ...                 run any relkit command
python run.py install [teach | test | dev]       only install, with the tools of that extra
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = VENV / "installed.txt"
PINS = [ROOT / "binder" / "requirements.txt", ROOT / "tests" / "requirements.txt"]
EXTRAS = ["", "teach", "test", "dev"]  # each includes those before it


def has_pip() -> bool:
    probe = [str(PYTHON), "-m", "pip", "--version"]
    return PYTHON.exists() and subprocess.run(probe, capture_output=True).returncode == 0


def install(extra: str) -> None:
    wanted = [path.read_bytes() for path in [ROOT / "pyproject.toml", *PINS]]
    fingerprint = hashlib.sha256(b"".join([bytes(ROOT), *wanted])).hexdigest()
    stamp = STAMP.read_text().split() if STAMP.exists() and PYTHON.exists() else []
    if stamp[:1] == [fingerprint] and (not extra or extra in stamp):
        return
    print("Installing the course. This takes a few minutes, the first time only.", flush=True)
    # An empty stamp marks an install that began and never finished. It cannot be trusted.
    interrupted = STAMP.exists() and not stamp
    if interrupted or not has_pip():
        venv.create(VENV, clear=True, symlinks=os.name != "nt", with_pip=True)
    STAMP.write_text("")
    pins = [line for path in PINS for line in path.read_text().splitlines() if "==" in line]
    (VENV / "pins.txt").write_text("\n".join(pins))
    project = f".[{extra}]" if extra else "."
    pip = [str(PYTHON), "-m", "pip", "install", "--only-binary=:all:", "-c", ".venv/pins.txt"]
    subprocess.run([*pip, "--editable", project], cwd=ROOT, check=True)
    STAMP.write_text(" ".join([fingerprint, *EXTRAS[: EXTRAS.index(extra) + 1]]))


def hand_over(*arguments: str) -> None:
    command = [str(PYTHON), "-m", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C is for the child to answer
    sys.exit(subprocess.call(command))


def main(words: list[str]) -> None:
    command, rest = "".join(words[:1]), words[1:]
    if command in ("-h", "--help") or (command == "install" and "".join(rest) not in EXTRAS):
        print(__doc__)
        sys.exit(command == "install")
    elif command == "install":
        install("".join(rest))
    elif command == "test":
        install("test")
        os.chdir(ROOT)
        hand_over("pytest", "--numprocesses=auto", "--maxprocesses=4", *rest)
    elif command == "relkit":
        install("teach" if rest[:1] in (["slides"], ["book"]) else "")
        hand_over("relkit", *rest)
    else:
        install("")
        if not words or command.startswith("-"):
            os.chdir(ROOT)  # so that my-course is the same folder from wherever this is run
        hand_over("relkit", "lab", *words)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"The course needs Python 3.11 or later. This is {sys.version.split()[0]}.")
    try:
        main(sys.argv[1:])
    except (subprocess.CalledProcessError, OSError) as error:
        sys.exit(f"{error}\nThe install did not finish. Mend the cause above and run this again.")
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. Run this again to finish the install.")
