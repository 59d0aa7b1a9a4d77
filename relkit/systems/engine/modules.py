"""Splitting a circuit into modules: gates whose parts appear nowhere else."""

from __future__ import annotations

from relkit.systems.engine.circuit import Circuit, Gate, coalesce
from relkit.systems.engine.diagrams import build_diagram
from relkit.systems.engine.frontier import network_diagram
from relkit.systems.engine.program import Module


def solve(circuit: Circuit, root: int) -> tuple[list[Module], int]:
    """The solved modules, inputs first, and the number of the one that is the whole system."""
    circuit, root = coalesce(circuit, root)
    circuit, root = _group_inputs(circuit, root)
    visits = _Visits(circuit, root)
    closed = {number for number in visits.numbers if visits.is_module(number)}
    modules = [
        _solve_module(circuit, number, closed)
        for number in visits.numbers
        if number in closed and circuit.gates[number].op != "leaf"
    ]
    return modules, root


def solve_whole(circuit: Circuit, root: int) -> Module:
    """The system as one diagram over its parts."""
    circuit, root = coalesce(circuit, root)
    leaves = {number for number, gate in enumerate(circuit.gates) if gate.op == "leaf"}
    return Module(root, *build_diagram(circuit.gates, root, leaves))


def _solve_module(circuit: Circuit, number: int, closed: set[int]) -> Module:
    gate = circuit.gates[number]
    inputs = gate.inputs
    if closed.issuperset(inputs) and len(set(inputs)) == len(inputs):
        if gate.op == "network":
            return Module(number, inputs, network_diagram(gate.arcs, gate.directed))
        if gate.op in ("and", "or", "atleast"):
            return Module(number, inputs, {"and": len(inputs), "or": 1}.get(gate.op, gate.k))
    return Module(number, *build_diagram(circuit.gates, number, closed))


class _Visits:
    """The dates of one depth-first walk, which show the modules (Dutuit and Rauzy's method).

    A gate is a module if all that lies below it is met only between entering and leaving it.
    """

    def __init__(self, circuit: Circuit, root: int) -> None:
        self.gates = gates = circuit.gates
        self.entered, self.left, last = ([0] * len(gates) for _ in range(3))
        pending, date = [root], 0
        while pending:
            number = pending.pop()
            date += 1
            if number < 0:
                self.left[~number] = last[~number] = date
                continue
            last[number] = date
            if not self.entered[number]:
                self.entered[number] = date
                if gates[number].inputs:
                    pending.append(~number)
                    pending.extend(reversed(gates[number].inputs))
        self.numbers = [number for number, date in enumerate(self.entered) if date]
        # The first and the last date of any visit to a gate or to anything below it.
        self.earliest, self.latest = self.entered.copy(), last
        for number in self.numbers:
            if gates[number].inputs:
                earliest, latest = self._span(number)
                self.earliest[number] = min(earliest, self.entered[number])
                self.latest[number] = max(latest, last[number])

    def _span(self, number: int) -> tuple[int, int]:
        inputs = self.gates[number].inputs
        return min(map(self.earliest.__getitem__, inputs)), max(
            map(self.latest.__getitem__, inputs)
        )

    def is_module(self, number: int) -> bool:
        return not self.gates[number].inputs or self._within(number, *self._span(number))

    def _within(self, number: int, earliest: int, latest: int) -> bool:
        return self.entered[number] < earliest and latest < self.left[number]

    def private_groups(self, number: int) -> list[list[int]]:
        """Sets of a gate's inputs that share parts with nothing outside the set."""
        groups: list[list[int]] = []
        ends: list[int] = []
        for child in sorted(self.gates[number].inputs, key=self.earliest.__getitem__):
            if ends and self.earliest[child] <= ends[-1]:
                groups[-1].append(child)
                ends[-1] = max(ends[-1], self.latest[child])
            else:
                groups.append([child])
                ends.append(self.latest[child])
        return [
            group
            for group, end in zip(groups, ends, strict=True)
            if self._within(number, self.earliest[group[0]], end)
        ]


def _group_inputs(circuit: Circuit, root: int) -> tuple[Circuit, int]:
    """Give the independent inputs of each series or parallel gate a gate, a new module."""
    visits = _Visits(circuit, root)
    result, renamed = Circuit(circuit.parts), list(range(len(circuit.gates)))
    for number in visits.numbers:
        gate = circuit.gates[number]
        if gate.op in ("and", "or"):
            groups = visits.private_groups(number)
            grouped = {child for group in groups for child in group}
            own = [result.join(gate.op, [renamed[child] for child in group]) for group in groups]
            shared = [renamed[child] for child in gate.inputs if child not in grouped]
            renamed[number] = result.join(gate.op, [result.join(gate.op, own), *shared])
        elif gate.op != "leaf":
            inputs = tuple(renamed[child] for child in gate.inputs)
            renamed[number] = result.add(Gate(gate.op, inputs, *gate[2:]))
    return result, renamed[root]
