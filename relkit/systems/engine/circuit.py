"""A structure as numbered gates, with constants folded and equal gates merged."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

FAILS, WORKS, FIRST_PART = 0, 1, 2

Arc = tuple[int, int]


class Gate(NamedTuple):
    """A gate is true when it works. A network runs from junction 0 to junction 1."""

    op: str  # "leaf", "and", "or", "atleast", "not", "xor" or "network"
    inputs: tuple[int, ...] = ()
    k: int = 0
    arcs: tuple[Arc, ...] = ()
    directed: bool = False


class Circuit:
    """Gates in an order that puts inputs first: two constants, the parts, then the rest."""

    def __init__(self, parts: int) -> None:
        self.parts = parts
        self.gates = [Gate("leaf")] * (FIRST_PART + parts)
        self._known: dict[Gate, int] = {}

    def add(self, gate: Gate) -> int:
        key = gate if gate.op == "network" else Gate(gate.op, tuple(sorted(gate.inputs)), gate.k)
        number = self._known.setdefault(key, len(self.gates))
        if number == len(self.gates):
            self.gates.append(gate)
        return number

    def join(self, op: str, inputs: Iterable[int]) -> int:
        decisive, neutral = (FAILS, WORKS) if op == "and" else (WORKS, FAILS)
        distinct = dict.fromkeys(inputs)
        if decisive in distinct:
            return decisive
        distinct.pop(neutral, None)
        if len(distinct) < 2:
            return next(iter(distinct), neutral)
        return self.add(Gate(op, tuple(distinct)))

    def at_least(self, k: int, inputs: Sequence[int]) -> int:
        k -= inputs.count(WORKS)
        rest = tuple(number for number in inputs if number >= FIRST_PART)
        if not 0 < k <= len(rest):
            return WORKS if k <= 0 else FAILS
        if k in (1, len(rest)):
            return self.join("or" if k == 1 else "and", rest)
        return self.add(Gate("atleast", rest, k))

    def negate(self, number: int) -> int:
        if number < FIRST_PART:
            return 1 - number
        gate = self.gates[number]
        return gate.inputs[0] if gate.op == "not" else self.add(Gate("not", (number,)))

    def differ(self, first: int, second: int) -> int:
        first, second = sorted((first, second))
        if first < FIRST_PART:
            return self.negate(second) if first == WORKS else second
        return self.add(Gate("xor", (first, second)))

    def below(self, root: int) -> list[int]:
        """Everything that `root` depends on, and itself, inputs first."""
        needed = {root}
        for number in range(root, FIRST_PART + self.parts - 1, -1):
            if number in needed:
                needed.update(self.gates[number].inputs)
        return sorted(needed)

    def parent_counts(self, numbers: Iterable[int]) -> list[int]:
        counts = [0] * len(self.gates)
        for number in numbers:
            for child in self.gates[number].inputs:
                counts[child] += 1
        return counts


def reachable(arcs: Iterable[tuple[Hashable, Hashable]], start: Hashable, directed: bool) -> dict:
    """The junctions that can be reached from `start`, as keys, nearest first."""
    onward = defaultdict(list)
    for tail, head in arcs:
        onward[tail].append(head)
        if not directed:
            onward[head].append(tail)
    found, queue = {start: None}, [start]
    for junction in queue:
        for other in onward[junction]:
            if other not in found:
                found[other] = None
                queue.append(other)
    return found


def coalesce(circuit: Circuit, root: int) -> tuple[Circuit, int]:
    """Write a series within a series as one gate, and likewise a parallel within a parallel."""
    numbers, gates = circuit.below(root), circuit.gates
    parents = circuit.parent_counts(numbers)
    absorbed = {
        child
        for number in numbers
        if gates[number].op in ("and", "or")
        for child in gates[number].inputs
        if parents[child] == 1 and gates[child].op == gates[number].op
    }
    result, renamed = Circuit(circuit.parts), list(range(len(gates)))
    for number in numbers:
        gate = gates[number]
        if gate.op == "leaf" or number in absorbed:
            continue
        inputs, pending = [], list(reversed(gate.inputs))
        while pending:
            child = pending.pop()
            if child in absorbed:
                pending.extend(reversed(gates[child].inputs))
            else:
                inputs.append(renamed[child])
        if gate.op in ("and", "or"):
            renamed[number] = result.join(gate.op, inputs)
        else:
            renamed[number] = result.add(gate._replace(inputs=tuple(inputs)))
    return result, renamed[root]
