"""A structure function: a graph of gates over named leaves, in which true means up."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from symrel.errors import LimitError
from symrel.structure.diagram import DOWN, UP, Diagram, Horizon, Layer, merged

MAX_VOTING_NODES = 2_000_000


class Gate:
    """A function of other nodes. Subclasses are frozen dataclasses, so equal gates are one node."""

    inputs: tuple[int, ...] = ()

    def rebuilt(self, logic: Logic, inputs: Sequence[int]) -> int:
        """The node for this gate over other inputs, simplified."""
        raise NotImplementedError

    def diagram(self, horizon: Horizon | None = None) -> Diagram:
        """A diagram with one layer for each input, as if they were independent."""
        raise NotImplementedError

    def ordered_inputs(self) -> Sequence[int]:
        """The inputs in the order that `diagram` tests them."""
        return self.inputs

    def key_input(self) -> int:
        """The input that Bayes decomposition does best to start with."""
        return self.inputs[0]


@dataclass(frozen=True)
class Leaf(Gate):
    name: str


@dataclass(frozen=True)
class AtLeast(Gate):
    """Up while at least `k` inputs are."""

    k: int
    inputs: tuple[int, ...]

    @property
    def rule(self) -> str:
        return "series" if self.k == len(self.inputs) else "parallel" if self.k == 1 else ""

    def rebuilt(self, logic: Logic, inputs: Sequence[int]) -> int:
        return logic.at_least(self.k, inputs)

    def diagram(self, horizon: Horizon | None = None) -> Diagram:
        spare = len(self.inputs) - self.k
        if self.k * (spare + 1) > MAX_VOTING_NODES:
            raise LimitError(
                f"{self.k} of {len(self.inputs)} needs over {MAX_VOTING_NODES} diagram nodes; "
                "for identical parts, use a Markov chain of the number that are down"
            )
        layers = []
        for position, variable in enumerate(self.inputs):
            # A node is the number of inputs that are up so far, from the fewest still possible.
            counts = range(max(position - spare, 0), min(position, self.k - 1) + 1)
            fewest = max(position + 1 - spare, 0)
            low = [DOWN if count < fewest else 2 + count - fewest for count in counts]
            high = [UP if count + 1 == self.k else 3 + count - fewest for count in counts]
            layers.append(Layer(variable, low, high))
        return merged(layers)


class Logic:
    """Nodes by number, inputs before the gates that use them. 0 and 1 are DOWN and UP."""

    def __init__(self) -> None:
        self.gates: list[Gate] = [Gate(), Gate()]
        self._numbers: dict[Gate, int] = {}

    def node(self, gate: Gate) -> int:
        number = self._numbers.setdefault(gate, len(self.gates))
        if number == len(self.gates):
            self.gates.append(gate)
        return number

    def leaf(self, name: str) -> int:
        return self.node(Leaf(name))

    def at_least(self, k: int, inputs: Iterable[int]) -> int:
        inputs = list(inputs)
        k -= inputs.count(UP)
        inputs = sorted(each for each in inputs if each > UP)
        if k <= 0 or k > len(inputs):
            return UP if k <= 0 else DOWN
        if k in (1, len(inputs)):
            inputs = list(dict.fromkeys(inputs))
            k = min(k, len(inputs))
        return inputs[0] if len(inputs) == 1 else self.node(AtLeast(k, tuple(inputs)))

    def all_of(self, inputs: Sequence[int]) -> int:
        return self.at_least(len(inputs), inputs)

    def any_of(self, inputs: Sequence[int]) -> int:
        return self.at_least(1, inputs)

    def below(self, root: int) -> list[int]:
        """The root and every node under it, inputs first."""
        found, pending = {root}, [root]
        while pending:
            new = set(self.gates[pending.pop()].inputs) - found
            found |= new
            pending.extend(new)
        return sorted(found)

    def given(self, root: int, fixed: Mapping[int, int]) -> int:
        """The function at `root`, with some nodes held UP or DOWN."""
        replaced = dict(fixed)
        for node in self.below(root):
            gate = self.gates[node]
            if node not in replaced and any(each in replaced for each in gate.inputs):
                replaced[node] = gate.rebuilt(self, [replaced.get(i, i) for i in gate.inputs])
        return replaced.get(root, root)
