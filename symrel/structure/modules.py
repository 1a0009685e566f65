"""Splitting a structure into modules: parts that share no leaf with the rest.

A module is solved alone, and then stands for one component in the module above it.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from symrel.structure.bdd import shared_diagram
from symrel.structure.diagram import Diagram, Horizon
from symrel.structure.logic import AtLeast, Logic


@dataclass
class Module:
    """`node` as a function of `inputs`, which are independent leaves and modules.

    `rule` is "series" or "parallel"; "gate" if one other gate joins the inputs; or "shared" if
    some input is used twice. The last two need a diagram.
    """

    logic: Logic
    node: int
    inputs: Sequence[int]
    rule: str

    @cached_property
    def diagram(self) -> Diagram:
        if self.rule == "shared":
            return shared_diagram(self.logic, self.node, self.inputs)
        return self.logic.gates[self.node].diagram()

    def diagram_within(self, horizon: Horizon | None) -> Diagram:
        if horizon is None or self.rule == "shared":
            return self.diagram
        return self.logic.gates[self.node].diagram(horizon)


def find_modules(logic: Logic, root: int) -> list[Module]:
    """The modules at and under `root`, each after those that it uses."""
    gates = logic.gates
    independent = _independent_nodes(logic, root)
    uses = Counter(each for node in logic.below(root) for each in gates[node].inputs)

    def rule(node: int) -> str:
        gate = gates[node]
        if not all(each in independent and uses[each] == 1 for each in gate.inputs):
            return "shared"
        return (isinstance(gate, AtLeast) and gate.rule) or "gate"

    modules, pending = [], [root]
    while pending:
        if not gates[node := pending.pop()].inputs:
            continue
        kind = rule(node)
        inputs, seen, unvisited = [], set(), list(reversed(gates[node].ordered_inputs()))
        while unvisited:
            if (each := unvisited.pop()) in seen:
                continue
            seen.add(each)
            same_rule = kind in ("series", "parallel") and rule(each) == kind
            if same_rule or each not in independent:
                unvisited.extend(reversed(gates[each].ordered_inputs()))
            else:
                inputs.append(each)
        modules.append(Module(logic, node, inputs, kind))
        pending.extend(inputs)
    return modules[::-1]


def _independent_nodes(logic: Logic, root: int) -> set[int]:
    """Nodes whose descendants are all visited only during their own first visit.

    This is the linear-time test of Dutuit and Rauzy (1996).
    """
    first: dict[int, int] = {}
    left: dict[int, int] = {}
    last: dict[int, int] = {}
    pending, clock = [(root, False)], 0
    while pending:
        node, leaving = pending.pop()
        clock += 1
        last[node] = clock
        if leaving:
            left[node] = clock
        elif node not in first:
            first[node] = clock
            pending.append((node, True))
            pending.extend((each, False) for each in logic.gates[node].inputs)

    independent, earliest, latest = set(), dict(first), dict(last)
    for node in sorted(first):
        inputs = logic.gates[node].inputs
        start = min((earliest[each] for each in inputs), default=left[node])
        end = max((latest[each] for each in inputs), default=first[node])
        if first[node] < start and end < left[node]:
            independent.add(node)
        earliest[node], latest[node] = min(start, first[node]), max(end, last[node])
    return independent
