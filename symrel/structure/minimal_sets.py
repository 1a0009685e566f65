"""Minimal cut sets and tie sets, found module by module."""

from collections.abc import Iterable, Sequence

from symrel.errors import LimitError
from symrel.structure.diagram import DOWN, UP, Diagram, Horizon
from symrel.structure.logic import Leaf, Logic
from symrel.structure.modules import Module

MAX_SETS = 200_000
MAX_WORK = 30_000_000


def minimal_sets(
    logic: Logic, root: int, modules: Sequence[Module], state: int, max_order: int | None
) -> list[frozenset[str]]:
    """The minimal sets of leaves that, all in `state`, put the root in it: DOWN gives cut sets."""
    if root <= UP:
        return [frozenset()] if root == state else []
    leaves = {n: gate.name for n in logic.below(root) if isinstance(gate := logic.gates[n], Leaf)}
    order = len(leaves) if max_order is None else max_order
    # A set is a bit mask of node numbers.
    families = {node: [1 << node] * (order > 0) for node in leaves}
    for module in modules:
        if module.rule == ("series" if state == DOWN else "parallel"):
            own = [[each] for each in module.inputs]
        elif module.rule in ("series", "parallel"):
            own = [list(module.inputs)]
        else:
            horizon = Horizon(state, order) if order < len(module.inputs) else None
            own = list(map(members, _from_diagram(module.diagram_within(horizon), state, order)))
        found: list[int] = []
        for inputs in own:
            found += _products([families[each] for each in inputs], order)
            _check_count(len(found))
        families[module.node] = found
    return [frozenset(leaves[node] for node in members(mask)) for mask in families[root]]


def members(mask: int) -> list[int]:
    """The positions of the set bits."""
    found = []
    while mask:
        found.append(mask.bit_length() - 1)
        mask ^= 1 << found[-1]
    return found[::-1]


def _check_count(count: int, work: int = 0) -> None:
    if count > MAX_SETS or work > MAX_WORK:
        raise LimitError(
            f"there are too many minimal sets to list (the limit is {MAX_SETS}); give a lower "
            "max_order, or use the default method, which needs none"
        )


def _products(families: Sequence[Sequence[int]], order: int) -> list[int]:
    """Every union of one set from each family, up to `order`."""
    if not all(families):
        return []
    smallest = [min(map(int.bit_count, family)) for family in families]
    room, unions = order - sum(smallest), [0]
    for family, least in zip(families, smallest, strict=True):
        room += least
        ascending, extended = sorted(family, key=int.bit_count), []
        for union in unions:
            for each in ascending:
                if (union | each).bit_count() > room:
                    break
                extended.append(union | each)
            _check_count(len(extended))
        unions = extended
    return unions


def _from_diagram(diagram: Diagram, state: int, order: int) -> Iterable[int]:
    """A node's sets are those that leave its variable alone, and those that need it.

    In a coherent function, a set of the second sort is minimal unless it is one of the first.
    """
    rooms = _rooms(diagram, state, order)
    families: list[set[int]] = [{0} if outcome == state else set() for outcome in (DOWN, UP)]
    work = 0
    for layer in diagram.layers:
        bit, new = 1 << layer.variable, []
        for branches, room in zip(layer.branches(), rooms.pop(), strict=True):
            needing, sparing = families[branches[state]], families[branches[1 - state]]
            family = {each for each in sparing if each.bit_count() <= room}
            family.update(each | bit for each in needing - sparing if each.bit_count() < room)
            work += len(needing) + len(sparing)
            _check_count(len(family), work)
            new.append(family)
        families = diagram.advanced(families, new)
    return families[diagram.root]


def _rooms(diagram: Diagram, state: int, order: int) -> list[list[int]]:
    """For each layer from the top, the highest order that each node's sets can contribute."""
    room, result = {diagram.root: order}, []
    for layer, first in diagram.downward():
        result.append([room.pop(first + i, -1) for i in range(len(layer.low))])
        for branches, left in zip(layer.branches(), result[-1], strict=True):
            for side, child in enumerate(branches):
                room[child] = max(room.get(child, -1), left - (side == state))
    return result
