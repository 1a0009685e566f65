"""The reduced ordered decision diagram of a module whose gates share inputs (Bryant 1986)."""

from collections.abc import Sequence

from symrel.errors import LimitError
from symrel.structure.diagram import DOWN, UP, Diagram, Layer
from symrel.structure.logic import Logic

MAX_OPERATIONS = 2_000_000


def shared_diagram(logic: Logic, root: int, variables: Sequence[int]) -> Diagram:
    """The function at `root` over `variables`, tested in that order."""
    store = _Store(len(variables))
    functions = {node: store.node(level, DOWN, UP) for level, node in enumerate(variables)}
    gates, pending = set(), [root]
    while pending:
        if (node := pending.pop()) not in functions and node not in gates:
            gates.add(node)
            pending.extend(logic.gates[node].inputs)
    for node in sorted(gates):
        own, values = logic.gates[node].diagram(), [DOWN, UP]
        for layer in own.layers:
            test = functions[layer.variable]
            choices = [store.choose(test, values[hi], values[lo]) for lo, hi in layer.branches()]
            values = own.advanced(values, choices)
        functions[node] = values[own.root]
    return store.extracted(functions[root], variables)


class _Store:
    def __init__(self, levels: int) -> None:
        self.nodes = [(levels, DOWN, DOWN), (levels, UP, UP)]  # level, low, high
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._chosen: dict[tuple[int, ...], int] = {}

    def node(self, level: int, low: int, high: int) -> int:
        if low == high:
            return low
        number = self._numbers.setdefault((level, low, high), len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append((level, low, high))
        return number

    def _known(self, task: tuple[int, ...]) -> int | None:
        test, then, otherwise = task
        if test == UP or then == otherwise:
            return then
        if test == DOWN:
            return otherwise
        return test if (then, otherwise) == (UP, DOWN) else self._chosen.get(task)

    def choose(self, test: int, then: int, otherwise: int) -> int:
        """If-then-else, on a stack of its own: a series of thousands is ordinary input."""
        pending: list[tuple[int, ...]] = [(test, then, otherwise)]
        while True:
            task = pending[-1]
            if (result := self._known(task)) is None:
                level = min(self.nodes[each][0] for each in task)
                low, high = (
                    tuple(self.nodes[n][side] if self.nodes[n][0] == level else n for n in task)
                    for side in (1, 2)
                )
                if_low, if_high = self._known(low), self._known(high)
                if if_low is None or if_high is None:
                    pending.append(low if if_low is None else high)
                    continue
                result = self._chosen[task] = self.node(level, if_low, if_high)
                if len(self._chosen) > MAX_OPERATIONS:
                    raise LimitError(
                        "the decision diagram is too large for memory, because many components "
                        "are used in several places; model a shared part once, as a module"
                    )
            pending.pop()
            if not pending:
                return result

    def extracted(self, root: int, variables: Sequence[int]) -> Diagram:
        by_level: list[list[int]] = [[] for _ in variables]
        seen, pending = {DOWN, UP}, [root]
        while pending:
            if (node := pending.pop()) not in seen:
                seen.add(node)
                by_level[self.nodes[node][0]].append(node)
                pending.extend(self.nodes[node][1:])
        renamed, layers = {DOWN: DOWN, UP: UP}, []
        for variable, nodes in reversed(list(zip(variables, by_level, strict=True))):
            low, high = ([renamed[self.nodes[n][side]] for n in nodes] for side in (1, 2))
            renamed.update({node: len(renamed) + i for i, node in enumerate(nodes)})
            layers.append(Layer(variable, low, high))
        return Diagram(layers, renamed[root], skips=True)
