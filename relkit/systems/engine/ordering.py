"""Orders of a module's inputs. The size of its decision diagram depends on little else.

No one rule suits every fault tree, so `diagrams` lets several of them race.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from relkit.systems.engine.circuit import FIRST_PART, Gate

_MOST_INPUTS = 3000  # for the rules whose cost is quadratic


def gates_below(gates: Sequence[Gate], root: int, closed: set[int]) -> list[int]:
    """The gates of a module, inputs first."""
    found, pending = {root}, [root]
    while pending:
        for child in gates[pending.pop()].inputs:
            if child not in closed and child not in found:
                found.add(child)
                pending.append(child)
    return sorted(found)


def written_order(gates: Sequence[Gate], inner: list[int]) -> list[int]:
    """The inputs in the order in which the system names them."""
    return _depth_first(gates, inner, lambda number: 0)


def rival_orders(gates: Sequence[Gate], inner: list[int]) -> Iterator[list[int]]:
    """Orders for a module that proved hard, each worked out only when it is asked for."""
    inputs = written_order(gates, inner)
    if len(inputs) <= _MOST_INPUTS:
        supports = _supports(gates, inner, inputs)
        sizes = {number: support.bit_count() for number, support in supports.items()}
        yield _fewest_new_first(gates, inner, supports)
        yield _heaviest_first(gates, inner, inputs)
    else:
        sizes = dict.fromkeys([*range(FIRST_PART), *inputs], 1)
        for number in inner:
            sizes[number] = min(sum(sizes[child] for child in gates[number].inputs), 1 << 60)
        yield _depth_first(gates, inner, sizes.__getitem__)
        yield inputs
    largest_first = _depth_first(gates, inner, lambda number: -sizes[number])
    yield _pulled_together(gates, inner, largest_first)
    yield largest_first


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


def _supports(gates: Sequence[Gate], inner: list[int], inputs: list[int]) -> dict[int, int]:
    """The inputs below each gate, as a bit mask."""
    supports = dict.fromkeys(range(FIRST_PART), 0)
    supports.update((number, 1 << place) for place, number in enumerate(inputs))
    for number in inner:
        supports[number] = 0
        for child in gates[number].inputs:
            supports[number] |= supports[child]
    return supports


def _fewest_new_first(
    gates: Sequence[Gate], inner: list[int], supports: dict[int, int]
) -> list[int]:
    """A walk that turns next to the gate that placed inputs have most nearly settled."""
    parents = Counter(child for number in inner for child in gates[number].inputs)
    inside, order, placed = set(inner), [], 0

    def rank(number: int) -> tuple[bool, int, int]:
        support = supports[number]
        return not support & placed, (support & ~placed).bit_count(), -parents[number]

    trail = [inner[-1]]
    while trail:
        gate = gates[trail[-1]]
        open_inputs = [child for child in gate.inputs if supports[child] & ~placed]
        if not open_inputs:
            trail.pop()
            continue
        child = open_inputs[0] if gate.op == "network" else min(open_inputs, key=rank)
        if child in inside:
            trail.append(child)
        else:
            order.append(child)
            placed |= supports[child]
    return order


def _heaviest_first(gates: Sequence[Gate], inner: list[int], inputs: list[int]) -> list[int]:
    """Minato's rule: share a weight out from the top, take the heaviest input away, and repeat."""
    places = {number: place for place, number in enumerate([*inputs, *inner])}
    above, below = _links(gates, inner, places)
    depth = np.zeros(len(places), int)
    for parent, child in zip(above[::-1].tolist(), below[::-1].tolist(), strict=True):
        depth[child] = max(depth[child], depth[parent] + 1)
    if depth.max() > 100:  # each input costs a pass through every level
        return inputs
    levels = [(above[at], below[at]) for at in (depth[above] == d for d in range(depth.max()))]
    order, size = [], len(places)
    live = np.arange(size) < len(inputs)
    for _ in inputs:
        fan, weight = np.zeros(size), np.zeros(size)
        for parents, children in reversed(levels):
            fan += np.bincount(parents, live[children] | (fan[children] > 0), size)
        weight[-1], fan = 1, np.maximum(fan, 1)
        for parents, children in levels:
            weight += np.bincount(children, weight[parents] / fan[parents], size)
        heaviest = int(np.where(live, weight, -1).argmax())
        live[heaviest] = False
        order.append(inputs[heaviest])
    return order


def _pulled_together(gates: Sequence[Gate], inner: list[int], start: list[int]) -> list[int]:
    """The FORCE rule: move everything, again and again, to the centre of the gates it touches."""
    places = {number: place for place, number in enumerate([*start, *inner])}
    position = list(map(float, range(len(places))))
    for number in inner:
        below = [position[places[child]] for child in gates[number].inputs if child in places]
        position[places[number]] = sum(below) / len(below)
    own = np.arange(len(start), len(places))
    groups, members = (np.concatenate([ends, own]) for ends in _links(gates, inner, places))
    groups -= len(start)
    ranks = np.array(position)
    for _ in range(30):
        centres = np.bincount(groups, ranks[members]) / np.bincount(groups)
        pulled = np.bincount(members, centres[groups]) / np.bincount(members)
        ranks[np.argsort(pulled, kind="stable")] = np.arange(len(places))
    return [start[place] for place in np.argsort(ranks[: len(start)])]


def _links(gates: Sequence[Gate], inner: list[int], places: dict[int, int]) -> np.ndarray:
    """Two rows: the place of a gate, and that of one of its inputs."""
    pairs = [(places[n], places[c]) for n in inner for c in gates[n].inputs if c in places]
    return np.array(pairs).T
