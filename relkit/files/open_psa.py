"""Fault trees in the Open-PSA Model Exchange Format."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

from relkit.errors import RelkitError, RelkitWarning
from relkit.files.open_psa_model import Definition, Model
from relkit.systems.fault_tree import FaultTree

__all__ = ["read_fault_tree"]

PathLike: TypeAlias = str | os.PathLike[str]


def read_fault_tree(
    *paths: PathLike | Iterable[PathLike], top: str | None = None, mission_time: float = 8760
) -> FaultTree:
    """Read a fault tree from the Open-PSA XML files that make up one model.

    `top` names the top gate, and is needed only if several gates feed no other. Probabilities
    that depend on time use `mission_time`, a year in hours, unless you ask at another time.

    It reads every Boolean gate, house events, parameters, arithmetic, the exponential, Weibull,
    GLM and four-argument periodic-test laws, and beta-factor groups. A random deviate stands for
    its mean. Attributes have no effect. Anything else is named in an error or a warning. A file
    may hold 50 MB and nest 100 deep.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "leak.xml")
    ...     _ = path.write_text('''<opsa-mef><define-fault-tree name="tank">
    ...         <define-gate name="leak"><or><event name="seal"/></or></define-gate>
    ...         <define-basic-event name="seal"><float value="0.01"/></define-basic-event>
    ...         </define-fault-tree></opsa-mef>''')
    ...     rk.read_fault_tree(path).probability()
    0.01
    """
    model = Model(_files(paths))
    model.build()
    gate = _top_gate(model, top)
    for remark in _remarks(model):
        warnings.warn(remark, RelkitWarning, stacklevel=2)
    name = gate.scope[0] if gate.scope else None
    return FaultTree(gate.value, name=name, mission_time=mission_time)


def _files(arguments: Iterable[Any]) -> list[Path]:
    paths: list[Any] = []
    for argument in arguments:
        is_list = isinstance(argument, Iterable) and not isinstance(argument, str | bytes)
        paths.extend(argument if is_list else [argument])
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise RelkitError("Give the path of each file, as in rk.read_fault_tree('model.xml').")
    return [Path(path).expanduser() for path in paths]


def _top_gate(model: Model, top: str | None) -> Definition:
    gates = [definition for definition in model.definitions if definition.kind == "gate"]
    if not gates:
        raise RelkitError("This model defines no gate. Pass the file with the fault tree as well.")
    tops = [gate for gate in gates if not gate.used]
    chosen = tops if top is None else [gate for gate in gates if gate.name == top]
    if len(chosen) != 1:
        cause = f"{len(tops)} top gates" if top is None else f"no gate named {top!r}"
        names = ", ".join(repr(gate.name) for gate in tops[:10]) + ", …" * (len(tops) > 10)
        raise RelkitError(f"This model has {cause}. Choose one with top=, such as: {names}.")
    return chosen[0]


def _remarks(model: Model) -> Iterable[str]:
    if model.event_trees:
        tags = ", ".join(dict.fromkeys(f"<{element.tag}>" for element in model.event_trees))
        yield f"Only the fault tree was read. The model's {tags} is left out."
    units = {x.get("unit") for definition in model.definitions for x in definition.element.iter()}
    if others := sorted(units & {"years", "years-1", "fit"}, key=str):
        yield (
            f"The model uses the unit {' and '.join(map(repr, others))}, and no unit is converted. "
            "Check that all its rates and times, and mission_time, share one unit of time."
        )
