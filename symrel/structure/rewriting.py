"""Rewriting a structure so that more of it splits into modules, and its diagram is smaller."""

from collections import Counter, defaultdict

from symrel.structure.logic import Logic
from symrel.structure.modules import independent_nodes

_DUAL = {"series": "parallel", "parallel": "series"}
_MAX_ROUNDS = 8


def rewritten(logic: Logic, root: int) -> int:
    """A node for the same function."""
    for _ in range(_MAX_ROUNDS):
        before = root
        root = _factored(logic, _flattened(logic, root))
        if root == before:
            break
    return _grouped(logic, _flattened(logic, root))


def _joined(logic: Logic, rule: str, inputs: list[int]) -> int:
    return logic.all_of(inputs) if rule == "series" else logic.any_of(inputs)


def _rebuilt(logic: Logic, node: int, new: dict[int, int]) -> int:
    gate = logic.gates[node]
    inputs = [new[each] for each in gate.inputs]
    return node if tuple(inputs) == gate.inputs else gate.rebuilt(logic, inputs)


def _flattened(logic: Logic, root: int) -> int:
    """A series in a series, and used nowhere else, joins it; and so for parallels."""
    gates, nodes = logic.gates, logic.below(root)
    uses = Counter(each for node in nodes for each in gates[node].inputs)
    inner = {
        each
        for node in nodes
        if (rule := gates[node].rule) in _DUAL
        for each in gates[node].inputs
        if uses[each] == 1 and gates[each].rule == rule
    }
    new: dict[int, int] = {}
    for node in nodes:
        if node in inner:
            continue
        if inner.isdisjoint(gates[node].inputs):
            new[node] = _rebuilt(logic, node, new)
            continue
        inputs, pending = [], [node]
        while pending:
            for each in gates[pending.pop()].inputs:
                if each in inner:
                    pending.append(each)
                else:
                    inputs.append(new[each])
        new[node] = _joined(logic, gates[node].rule, inputs)
    return new[root]


def _factored(logic: Logic, root: int) -> int:
    """a + ab = a, and ab + ac = a(b + c), where no other gate uses ab or ac."""
    gates, nodes = logic.gates, logic.below(root)
    uses = Counter(each for node in nodes for each in gates[node].inputs)
    new: dict[int, int] = {}
    for node in nodes:
        new[node] = _rebuilt(logic, node, new)
        gate = gates[new[node]]
        if (rule := gate.rule) not in _DUAL:
            continue
        dual, own = _DUAL[rule], set(gate.inputs)
        terms = [each for each in gate.inputs if gates[each].rule == dual]
        absorbed = {each for each in terms if not own.isdisjoint(gates[each].inputs)}
        private = {new[each] for each in gates[node].inputs if uses[each] == 1} - absorbed
        holders = defaultdict(list)
        for term in terms:
            if term in private:
                for each in gates[term].inputs:
                    holders[each].append(term)
        added = []
        for common in sorted(holders, key=lambda each: -len(holders[each])):
            if len(group := [each for each in holders[common] if each not in absorbed]) > 1:
                shared = set.intersection(*(set(gates[each].inputs) for each in group))
                rests = [[i for i in gates[each].inputs if i not in shared] for each in group]
                rest = _joined(logic, rule, [_joined(logic, dual, each) for each in rests])
                added.append(_joined(logic, dual, [*shared, rest]))
                absorbed.update(group)
        if absorbed:
            new[node] = _joined(logic, rule, [*(own - absorbed), *added])
    return new[root]


def _grouped(logic: Logic, root: int) -> int:
    """Inputs that always stand together, in gates of one rule, become one gate."""
    gates, nodes = logic.gates, logic.below(root)
    independent = independent_nodes(logic, root)
    users = defaultdict(list)
    for node in nodes:
        for each in gates[node].inputs:
            users[each].append(node)
    companions = defaultdict(list)
    for each, its_users in users.items():
        rules = {gates[user].rule for user in its_users}
        if each in independent and len(rules) == 1 and rules <= _DUAL.keys():
            companions[tuple(its_users)].append(each)
    groups = {each: group for group in companions.values() if len(group) > 1 for each in group}
    new: dict[int, int] = {}
    for node in nodes:
        gate = gates[node]
        if groups.keys().isdisjoint(gate.inputs):
            new[node] = _rebuilt(logic, node, new)
            continue
        inputs = [new[each] for each in gate.inputs if each not in groups]
        for each in gate.inputs:
            if each in groups and each == groups[each][0]:
                inputs.append(_joined(logic, gate.rule, [new[member] for member in groups[each]]))
        new[node] = _joined(logic, gate.rule, inputs)
    return new[root]
