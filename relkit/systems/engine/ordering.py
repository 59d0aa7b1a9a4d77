"""Orders of a module's inputs. The size of its decision diagram depends on little else."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from relkit.systems.engine.circuit import FIRST_PART, Gate


def gates_below(gates: Sequence[Gate], root: int, closed: set[int]) -> list[int]:
    """The gates of a module, inputs first."""
    found, pending = {root}, [root]
    while pending:
        for child in gates[pending.pop()].inputs:
            if child not in closed and child not in found:
                found.add(child)
                pending.append(child)
    return sorted(found)


def candidate_orders(gates: Sequence[Gate], inner: list[int]) -> Iterator[list[int]]:
    yield _depth_first(gates, inner, lambda number: 0)


def _depth_first(gates: Sequence[Gate], inner: list[int], key: Callable[[int], float]) -> list[int]:
    """Inputs as a walk meets them, which takes each gate's inputs in the order of `key`."""
    inside, seen, order, pending = set(inner), set(), [], [inner[-1]]
    while pending:
        number = pending.pop()
        if number in seen or number < FIRST_PART:
            continue
        seen.add(number)
        if number in inside:
            gate = gates[number]
            inputs = gate.inputs if gate.op == "network" else sorted(gate.inputs, key=key)
            pending.extend(reversed(inputs))
        else:
            order.append(number)
    return order
