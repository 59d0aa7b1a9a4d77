"""Building the decision diagram of a module with OxiDD, and copying it out for NumPy."""

from __future__ import annotations

import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from relkit.systems.engine.circuit import FAILS, WORKS, Gate
from relkit.systems.engine.frontier import network_diagram
from relkit.systems.engine.limits import node_limit, too_large
from relkit.systems.engine.ordering import candidate_orders, gates_below
from relkit.systems.engine.program import Diagram

T = TypeVar("T")


def build_diagram(gates: Sequence[Gate], root: int, closed: set[int]) -> tuple[list[int], Diagram]:
    """The inputs of a module in their order, and its diagram. It stops at `closed` gates."""
    inner = gates_below(gates, root, closed)
    order = next(candidate_orders(gates, inner))
    return order, with_room(lambda room: export(_build(gates, inner, order, room)), 1 << 20)


def with_room(work: Callable[[int], T], room: int) -> T:
    """Run `work` with room for ever more nodes, up to the memory limit."""
    while True:
        room = min(room, node_limit())
        try:
            return work(room)
        except DDMemoryError:
            if room == node_limit():
                break
        room *= 16
    raise too_large()  # outside the handler, whose traceback would keep the nodes alive


def new_manager(kind: Any, room: int, variables: int) -> Any:
    manager = kind(room, min(max(room // 8, 256), 1 << 22), 1)
    manager.add_vars(variables)
    return manager


def _build(gates: Sequence[Gate], inner: list[int], order: list[int], room: int) -> BDDFunction:
    manager = new_manager(BDDManager, room, len(order))
    functions = {number: manager.var(place) for place, number in enumerate(order)}
    functions.update({FAILS: manager.false(), WORKS: manager.true()})
    uses = Counter(child for number in inner for child in gates[number].inputs)
    for number in inner:
        gate = gates[number]
        functions[number] = _apply(manager, gate, [functions[child] for child in gate.inputs])
        for child in gate.inputs:
            uses[child] -= 1
            if not uses[child]:
                del functions[child]
    return functions[inner[-1]]


def _apply(manager: BDDManager, gate: Gate, inputs: list[BDDFunction]) -> BDDFunction:
    if gate.op == "not":
        return ~inputs[0]
    if gate.op == "xor":
        return inputs[0] ^ inputs[1]
    if gate.op == "network":
        diagram = network_diagram(gate.arcs, gate.directed)
        nodes = [manager.false(), manager.true()]
        for edge, high, low in diagram.rows():
            nodes.append(inputs[edge].ite(nodes[high], nodes[low]))
        return nodes[diagram.root]
    # Working upwards from the lowest variable adds to the top of a diagram, which is cheap.
    inputs.sort(key=lambda function: -(function.node_level() or 0))
    if gate.op == "atleast":
        return _at_least(manager, gate.k, inputs)
    result = inputs[0]
    for function in inputs[1:]:
        result = result & function if gate.op == "and" else result | function
    return result


def _at_least(manager: BDDManager, k: int, inputs: list[BDDFunction]) -> BDDFunction:
    enough = [manager.true()] + [manager.false()] * k
    for seen, function in enumerate(inputs, 1):
        for count in range(min(k, seen), max(0, k - len(inputs) + seen - 1), -1):
            enough[count] = function.ite(enough[count - 1], enough[count])
    return enough[k]


def export(function: Any) -> Diagram:
    """A BDD or a ZBDD as arrays. OxiDD's one fast way out is a file."""
    if function.node_var() is None:
        empty = np.zeros(0, np.int32)
        return Diagram(empty, empty, empty, int(function.satisfiable()))
    with tempfile.TemporaryDirectory(prefix="relkit-") as folder:
        path = Path(folder) / "diagram.dddmp"
        function.manager.export_dddmp(path, [function], ascii=True)
        with path.open(encoding="ascii") as file:
            header = {}
            while (words := file.readline().split())[0] != ".nodes":
                header[words[0]] = words[1:]
            # Two terminals come first, or one if a family of sets never needs the empty one.
            terminals, start = [], file.tell()
            while (words := file.readline().split())[2] == "0":
                terminals.append(WORKS if words[1] in ("T", "B") else FAILS)
                start = file.tell()
            file.seek(start)
            table = np.loadtxt(file, np.int32, comments=".", usecols=(1, 2, 3), ndmin=2)
    names = np.concatenate([[0], terminals, 2 + np.arange(len(table))]).astype(np.int32)
    variables = np.array(header[".ids"], np.int32)[table[:, 0]]
    root = int(names[int(header[".rootids"][0])])
    return Diagram(variables, names[table[:, 1]], names[table[:, 2]], root)
