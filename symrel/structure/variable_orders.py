"""Orders in which a diagram may test its variables. No one rule suits every structure."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

#: Each gate's inputs, with every gate after those that it uses. The last gate is the root.
Graph = dict[int, Sequence[int]]

#: Past these sizes, a rule would take longer than it is likely to save.
_MAX_SUPPORT_BITS = 10**9
_MAX_WEIGHING = 300_000
_MAX_RESORTED = 64


class Orders:
    """Depth-first orders keep a gate's variables together; they differ in which input is first.

    The inputs of the gates in `unsorted` keep their order.
    """

    def __init__(self, graph: Graph, variables: Sequence[int], unsorted: set[int]) -> None:
        self.graph, self.variables, self.unsorted = graph, variables, unsorted
        self.root = next(reversed(graph))
        self.uses = Counter(each for inputs in graph.values() for each in inputs)
        # In a huge graph, several variables share a bit.
        bits = _MAX_SUPPORT_BITS // (len(graph) + len(variables))
        self.support = {each: 1 << i % bits for i, each in enumerate(variables)}
        self.height = dict.fromkeys(variables, 0)
        for gate, inputs in graph.items():
            support = 0
            for each in inputs:
                support |= self.support[each]
            self.support[gate] = support
            self.height[gate] = 1 + max(map(self.height.__getitem__, inputs))
        self.size = {node: support.bit_count() for node, support in self.support.items()}

    def candidates(self, thorough: bool) -> list[list[int]]:
        """Distinct orders, the most promising first."""
        found = [self._depth_first(key) for key in (self._most_known, self._tallest, self._busiest)]
        if thorough and len(self.variables) * self.uses.total() <= _MAX_WEIGHING:
            found.append(self._heaviest_first())
        return [each for i, each in enumerate(found) if each not in found[:i]]

    def _most_known(self, placed: int, node: int) -> Any:
        """A gate's own variables, then the input with the least share of variables left."""
        if node not in self.graph and self.uses[node] == 1:
            return 0, 0, 0
        left = (self.support[node] & ~placed).bit_count()
        return left / self.size[node], self.size[node], -self.uses[node]

    def _tallest(self, placed: int, node: int) -> Any:
        return -self.height[node], -self.size[node], -self.uses[node]

    def _busiest(self, placed: int, node: int) -> Any:
        return -self.uses[node], self.size[node]

    def _depth_first(self, key: Callable[[int, int], Any]) -> list[int]:
        order, seen, placed = [], {self.root}, 0
        path = [(self.root, list(self.graph[self.root])[::-1])]
        while path:
            gate, waiting = path[-1]
            if not waiting:
                path.pop()
                continue
            fresh = len(waiting) == len(self.graph[gate])
            if gate not in self.unsorted and (fresh or len(waiting) <= _MAX_RESORTED):
                waiting.sort(key=partial(key, placed), reverse=True)
            if (node := waiting.pop()) in seen:
                continue
            seen.add(node)
            if node in self.graph:
                path.append((node, list(self.graph[node])[::-1]))
            else:
                order.append(node)
                placed |= self.support[node]
        return order

    def _heaviest_first(self) -> list[int]:
        """Each gate shares its weight among its inputs; the heaviest variable is taken out, and
        the rest are weighed again (the dynamic weights of Minato, Ishiura and Yajima)."""
        order: list[int] = []
        left, placed = list(self.variables), 0
        graph = {gate: self.graph[gate] for gate in reversed(self.graph)}
        while left:
            weights = dict.fromkeys(self.support, 0.0)
            weights[self.root] = 1.0
            for gate, inputs in graph.items():
                graph[gate] = inputs = [each for each in inputs if self.support[each] & ~placed]
                for each in inputs:
                    weights[each] += weights[gate] / len(inputs)
            order.append(max(left, key=weights.__getitem__))
            left.remove(order[-1])
            placed |= self.support[order[-1]]
        return order
