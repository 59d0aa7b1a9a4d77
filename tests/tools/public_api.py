"""Write docs/reference.md, and add new public names to the list of those that must stay.

python tests/tools/public_api.py
"""

import inspect
import json
import sys
from pathlib import Path

import api_surface as api
import reference_page

ROOT = Path(__file__).resolve().parents[2]
PROMISES = ROOT / "tests" / "setup" / "public_api.json"
REFERENCE = ROOT / "docs" / "reference.md"
VERSION = 1


def surface(members=api.members):
    """Each name with its arguments, as in "data family= * fixed=", or None if it is not called."""

    def words(found):
        return None if found is None else " ".join(api.spelled(found, lambda _: ""))

    found = {name: words(api.parameters(thing)) for name, thing in api.names().items()}
    for owner, cls in (api.names() | api.results()).items():
        for name, member in members(cls).items() if inspect.isclass(cls) else ():
            arguments = None if api.is_attribute(member) else api.parameters(member, method=True)
            found[f"{owner}.{name}"] = words(arguments)
    return found | {name: " ".join(api.command_words(p)) for name, p in api.commands().items()}


def stored():
    return json.loads(PROMISES.read_text("utf-8"))["names"] if PROMISES.exists() else {}


def _arguments(text):
    """For each argument, its position (None for a keyword) and whether it is required."""
    words, found, position = text.split(), {}, 0
    nameless = words.index("/") if "/" in words else 0
    for word in words:
        if word[0] == "*":
            if word != "*":
                found["**" if word[1] == "*" else "*"] = (
                    (None if word[1] == "*" else position),
                    False,
                )
            position = None
        elif word != "/":
            named = position is None or position >= nameless
            found[word.rstrip("=") if named else f"number {position + 1}"] = (
                position,
                word[-1] != "=",
            )
            position = None if position is None else position + 1
    return found


def _broken_arguments(old, new):
    was, now = _arguments(old), _arguments(new)
    for name, (position, _) in was.items():
        if name not in now:
            yield f"the argument {name} is gone"
        elif position is not None and now[name][0] != position:
            yield f"the argument {name} has moved"
    for name, (_, required) in now.items():
        if required and not (name in was and was[name][1]):
            yield f"the argument {name} has become required"


def broken(promised, present):
    """A line for each way in which code written against `promised` would now fail."""
    faults = []
    for name, old in promised.items():
        if name not in present:
            faults.append(f"{name} is gone")
        elif (old is None) != (present[name] is None):
            faults.append(f"{name} is {'now' if old is None else 'no longer'} called")
        elif old is not None:
            faults += [f"{name}: {fault}" for fault in _broken_arguments(old, present[name])]
    return faults


def main():
    promised, present = stored(), surface()
    if faults := broken(promised, present):
        sys.exit("\n".join(["Nothing was written, because users' code would break:", *faults]))
    names = {name: present[name] for name in sorted({*promised, *surface(api.own_members)})}
    listing = json.dumps({"version": VERSION, "names": names}, indent=1)
    PROMISES.write_text(listing + "\n", "utf-8", newline="\n")
    REFERENCE.write_text(reference_page.page(), "utf-8", newline="\n")
    print(f"Wrote the reference. {len(names)} names are listed, {len(names) - len(promised)} new.")


if __name__ == "__main__":
    main()
