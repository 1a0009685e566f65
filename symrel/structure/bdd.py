"""The decision diagram of a module whose gates share inputs.

The order of the variables can change the work a hundredfold, and cannot be judged beforehand.
So several orders race: the one that has got through most gates is given most of the steps.
"""

import sys
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any, TypeAlias

from symrel.core.progress import progress
from symrel.errors import LimitError
from symrel.structure.bdd_store import OutOfSteps, Store, variable_edge
from symrel.structure.diagram import DOWN, UP, Diagram
from symrel.structure.logic import AtLeast, Gate, Logic, Parity
from symrel.structure.variable_orders import Graph, Orders

#: A step is one pair of nodes joined; it takes up to about 40 bytes.
MAX_STEPS = 50_000_000
#: Steps for the order as written, and for a race in plain Python.
GIVEN_ORDER_STEPS = 2_000
PLAIN_STEPS = 100_000
#: The steps that every order gets at first, in the plain race and in the compiled one.
FIRST_TURNS = (4_000, 100_000)

_COMPILED = "symrel.structure.bdd_compiled"
_FOLLOWER_SHARE = 3
_LONGEST_TURN = 2_000_000

#: Work that pauses whenever the store's budget is spent, and ends with an edge.
_Work: TypeAlias = Generator[None, None, int]


def gates_above(logic: Logic, root: int, variables: Sequence[int]) -> Graph:
    graph, pending, known = {}, [root], set(variables)
    while pending:
        if (node := pending.pop()) not in known:
            known.add(node)
            graph[node] = logic.gates[node].ordered_inputs()
            pending.extend(graph[node])
    return dict(sorted(graph.items()))


def shared_diagram(logic: Logic, root: int, variables: Sequence[int]) -> Diagram:
    """The function at `root` over `variables`."""
    graph = gates_above(logic, root, variables)
    own_diagram = cache(lambda gate: gate.diagram())

    def race(orders: Sequence[Sequence[int]], store: Any, first: int, most: int) -> Diagram | None:
        builds = [_Build(logic, graph, each, store(len(each)), own_diagram) for each in orders]
        return _race(builds, first, most)

    # The plain store recurses once for each level.
    with suppress(RecursionError):
        if found := race([variables], Store, GIVEN_ORDER_STEPS, GIVEN_ORDER_STEPS):
            return found
    unsorted = {node for node in graph if not isinstance(logic.gates[node], AtLeast | Parity)}
    rules = Orders(graph, variables, unsorted)
    orders = rules.candidates()
    # The plain race only saves loading the compiled store.
    most = PLAIN_STEPS // 8 if _COMPILED in sys.modules else PLAIN_STEPS
    with suppress(RecursionError):
        if found := race(orders, Store, FIRST_TURNS[0], most):
            return found

    from symrel.structure.bdd_compiled import CompiledStore
    from symrel.structure.spectral_order import spectral_orders

    orders = spectral_orders(graph, rules.size) + orders
    with suppress(MemoryError):
        if found := race(orders, CompiledStore, FIRST_TURNS[1], MAX_STEPS):
            return found
    raise LimitError(
        f"the decision diagram is too large: {len(variables)} parts are entangled through gates "
        "that share them; solve a lower gate, or model a shared part once, as a module"
    )


def _race(builds: Sequence["_Build"], budget: int, most: int) -> Diagram | None:
    """All start with `budget` steps, and stop once they have taken `most` together."""
    leader, spent = None, 0
    with progress("Building the diagram", most) as advance:
        while spent < most:
            for build in sorted(builds, key=lambda each: each is not leader):
                share = budget if leader in (None, build) else budget // _FOLLOWER_SHARE
                if found := build.run(min(share, build.store.steps + most - spent)):
                    return found
                before, spent = spent, sum(each.store.steps for each in builds)
                advance(spent - before)
            leader = max(builds, key=lambda each: each.standing)
            budget = leader.store.steps + min(budget // 2 + 1, _LONGEST_TURN)
    return None


class _Build:
    """The making of the diagram in one order."""

    def __init__(
        self,
        logic: Logic,
        graph: Graph,
        order: Sequence[int],
        store: Any,
        own_diagram: Callable[[Gate], Diagram],
    ) -> None:
        self.order, self.store, self.own_diagram = order, store, own_diagram
        self.edges = {node: variable_edge(level) for level, node in enumerate(order)}
        #: The gates done, and the steps that they took, negated: the greater the better.
        self.standing = (0, 0)
        self._work = self._all_gates(logic, graph)

    def run(self, budget: int) -> Diagram | None:
        if budget <= self.store.steps:
            return None
        self.store.budget = budget
        try:
            next(self._work)
        except StopIteration as finished:
            return self.store.extracted(finished.value, self.order)
        return None

    def _all_gates(self, logic: Logic, graph: Graph) -> _Work:
        spans = {node: (level, level) for level, node in enumerate(self.order)}
        for done, (node, inputs) in enumerate(graph.items(), 1):
            inputs = sorted(inputs, key=spans.__getitem__)
            spans[node] = spans[inputs[0]][0], max(spans[each][1] for each in inputs)
            self.edges[node] = yield from self._gate(logic.gates[node], inputs)
            self.standing = (done, -self.store.steps)
        return self.edges[node]

    def _gate(self, gate: Gate, inputs: Sequence[int]) -> _Work:
        """`inputs` run from the top down. They are joined from the bottom up, which is cheaper."""
        if gate.rule == "not":
            return self.edges[inputs[0]] ^ 1
        if gate.rule in ("series", "parallel"):
            negated, edge = gate.rule == "parallel", UP
            for each in reversed(inputs):
                edge = yield from self._both(edge, self.edges[each] ^ negated)
            return edge ^ negated
        if isinstance(gate, AtLeast | Parity):
            gate = replace(gate, inputs=tuple(inputs))
        own, values = self.own_diagram(gate), [DOWN, UP]
        for layer in own.layers:
            test, choices = self.edges[layer.variable], []
            for low, high in layer.branches():
                if_up = yield from self._both(test, values[high])
                if_down = values[low]
                if not gate.coherent:  # otherwise the low branch implies the high one
                    if_down = yield from self._both(test ^ 1, if_down)
                choices.append((yield from self._both(if_up ^ 1, if_down ^ 1)) ^ 1)
            values = own.advanced(values, choices)
        return values[own.root]

    def _both(self, first: int, second: int) -> _Work:
        while True:
            try:
                return self.store.both(first, second)
            except OutOfSteps:
                pass
            yield
