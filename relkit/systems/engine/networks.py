"""Shrinking a network by series and parallel steps, and ordering the edges that remain."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Sequence

from relkit.systems.engine.circuit import FAILS, WORKS, Arc, Circuit, Gate, reachable

SOURCE, SINK = 0, 1


def add_network(
    circuit: Circuit, arcs: Sequence[Arc], inputs: Sequence[int], directed: bool
) -> int:
    """The gate that works when working edges lead from junction 0 to junction 1."""
    edges = [(arc, block) for arc, block in zip(arcs, inputs, strict=True) if block != FAILS]
    if SINK in reachable((arc for arc, block in edges if block == WORKS), SOURCE, directed):
        return WORKS
    if directed:
        edges = [(arc, block) for arc, block in edges if arc[0] != SINK and arc[1] != SOURCE]
    ahead = reachable((arc for arc, _ in edges), SOURCE, directed)
    behind = reachable((arc[::-1] for arc, _ in edges), SINK, directed)
    if SINK not in ahead:
        return FAILS
    graph = _Graph(circuit, directed)
    for (tail, head), block in edges:
        if tail in ahead and head in behind:
            graph.link(tail, head, block)
    graph.shrink()
    if len(graph.blocks) == 1:
        return next(iter(graph.blocks.values()))
    ordered = _narrow_order(graph)
    blocks = tuple(graph.blocks[arc] for arc in ordered)
    return circuit.add(Gate("network", blocks, 0, tuple(ordered), directed))


class _Graph:
    def __init__(self, circuit: Circuit, directed: bool) -> None:
        self.circuit, self.directed = circuit, directed
        self.blocks: dict[Arc, int] = {}
        self.neighbours: dict[int, dict[int, None]] = defaultdict(dict)

    def _key(self, tail: int, head: int) -> Arc:
        return (tail, head) if self.directed or tail < head else (head, tail)

    def link(self, tail: int, head: int, block: int) -> None:
        if tail != head:
            key = self._key(tail, head)
            self.blocks[key] = self.circuit.join("or", (self.blocks.get(key, FAILS), block))
            self.neighbours[tail][head] = self.neighbours[head][tail] = None

    def shrink(self) -> None:
        """Bypass every inner junction that has at most two neighbours."""
        pending = list(self.neighbours)
        while pending:
            junction = pending.pop()
            if junction > SINK and len(self.neighbours.get(junction, "gone")) <= 2:
                pending.extend(self._bypass(junction))

    def _bypass(self, junction: int) -> list[int]:
        ends = list(self.neighbours.pop(junction))
        routes = [ends, ends[::-1]] if self.directed else [ends]
        for tail, head in routes if len(ends) == 2 else ():
            keys = self._key(tail, junction), self._key(junction, head)
            if all(key in self.blocks for key in keys):
                self.link(tail, head, self.circuit.join("and", (self.blocks[k] for k in keys)))
        for end in ends:
            del self.neighbours[end][junction]
            self.blocks.pop((end, junction), None)
            self.blocks.pop((junction, end), None)
        return ends


def _narrow_order(graph: _Graph) -> list[Arc]:
    """The order of edges, among a few, that keeps the fewest junctions half done at a time."""
    arcs = list(graph.blocks)
    sweeps = [list(reachable(arcs, start, directed=False)) for start in (SOURCE, SINK)]
    sweeps.append(list(reachable(arcs, sweeps[0][-1], directed=False)))
    sweeps += [_greedy_sweep(graph, sweep) for sweep in sweeps]
    orders = []
    for sweep in sweeps:
        rank = {junction: place for place, junction in enumerate(sweep)}
        ends = {arc: sorted((rank[arc[0]], rank[arc[1]])) for arc in arcs}
        orders.append(sorted(arcs, key=ends.__getitem__))
        orders.append(sorted(arcs, key=lambda arc: ends[arc][::-1]))  # noqa: B023
    return min(orders, key=lambda order: sum(3 ** min(width, 99) for width in widths(order)))


def _greedy_sweep(graph: _Graph, sweep: list[int]) -> list[int]:
    """Always take next the junction with the most edges behind it and the fewest ahead."""
    rank = {junction: place for place, junction in enumerate(sweep)}
    score = {junction: len(graph.neighbours[junction]) for junction in sweep}
    done: dict[int, None] = {}
    heap = [(0, 0)]
    while heap:
        junction = sweep[heapq.heappop(heap)[1]]
        if junction not in done:
            done[junction] = None
            for other in graph.neighbours[junction]:
                score[other] -= 2
                heapq.heappush(heap, (score[other], rank[other]))
    return list(done)


def widths(arcs: Sequence[Arc]) -> list[int]:
    """For each edge, how many junctions are open while it is decided."""
    last = {junction: place for place, arc in enumerate(arcs) for junction in arc}
    live, result = {SOURCE, SINK}, []
    for place, arc in enumerate(arcs):
        live.update(arc)
        result.append(len(live))
        live.difference_update(junction for junction in arc if last[junction] == place)
    return result
