"""Families of sets as one zero-suppressed diagram (Minato 1993): counted before they are listed."""

from collections.abc import Callable, Generator
from typing import Any, TypeAlias

#: The family with no set, and the family with only the empty set.
NOTHING, EMPTY_SET = 0, 1

#: An operation yields each operation whose result it needs, so that none recurses.
_Call: TypeAlias = tuple[Callable[..., Any], int, int]
_Work: TypeAlias = Generator[_Call, int, int]


def members(mask: int) -> list[int]:
    """The positions of the set bits."""
    found = []
    while mask:
        found.append(mask.bit_length() - 1)
        mask ^= 1 << found[-1]
    return found[::-1]


class Families:
    """A family is a node: a member, the sets without it, and what the sets with it have besides.

    Members are numbers, the highest first. `check` is told the work done, now and then.
    """

    def __init__(self, check: Callable[[int], None]) -> None:
        self.check = check
        self.counts = [0, 1]
        self._longest = [0, 0]
        self._nodes = [(-1, NOTHING, NOTHING), (-1, EMPTY_SET, NOTHING)]
        # Along each chain of lacking branches: the distance to its end, and a far node to leap to.
        self._leaps = [(0, NOTHING), (0, EMPTY_SET)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._known: dict[_Call, int] = {}

    def joined(self, member: int, lacking: int, holding: int) -> int:
        if holding == NOTHING:
            return lacking
        number = self._numbers.setdefault(node := (member, lacking, holding), len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append(node)
            self.counts.append(self.counts[lacking] + self.counts[holding])
            self._longest.append(max(self._longest[lacking], self._longest[holding] + 1))
            distance, far = self._leaps[lacking]
            far_distance, farther = self._leaps[far]
            doubles = distance - far_distance == far_distance - self._leaps[farther][0]
            self._leaps.append((distance + 1, farther if doubles else lacking))
        return number

    def up_to(self, family: int, size: int) -> int:
        """The sets that have `size` members or fewer."""
        if self._longest[family] <= size:
            return family
        return self._run((Families._up_to, family, size))

    def difference(self, family: int, others: int) -> int:
        return self._run((Families._difference, family, others))

    def holding_none(self, family: int, others: int) -> int:
        """The sets that have no subset among `others`. Both families must be minimal."""
        return self._run((Families._holding_none, family, others))

    def listed(self, family: int) -> list[list[int]]:
        found: list[list[int]] = []
        pending: list[tuple[int, list[int]]] = [(family, [])]
        while pending:
            family, chosen = pending.pop()
            while family > EMPTY_SET:
                member, family, holding = self._nodes[family]
                pending.append((holding, [*chosen, member]))
            found += [chosen] * family
        return found

    def _run(self, call: _Call) -> int:
        known, stack = self._known, []
        while True:
            if (result := known.get(call)) is None:
                stack.append((call, call[0](self, call[1], call[2])))
                if not len(known) % 4096:
                    self.check(len(known))
            while True:
                if not stack:
                    return result  # type: ignore[return-value]
                try:
                    call = stack[-1][1].send(result)
                    break
                except StopIteration as finished:
                    known[stack.pop()[0]] = result = finished.value

    def _up_to(self, family: int, size: int) -> _Work:
        member, lacking, holding = self._nodes[family]
        if self._longest[lacking] > size:
            lacking = yield Families._up_to, lacking, size
        if self._longest[holding] >= size:
            holding = (yield Families._up_to, holding, size - 1) if size else NOTHING
        return self.joined(member, lacking, holding)

    def _aligned(self, others: int, member: int) -> tuple[int, int]:
        """Of the sets with no higher member: those that lack this one, and those that hold it."""
        while (node := self._nodes[others])[0] > member:
            far = self._leaps[others][1]
            others = far if self._nodes[far][0] > member else node[1]
        return node[1:] if node[0] == member else (others, NOTHING)

    def _difference(self, family: int, others: int) -> _Work:
        member, lacking, holding = self._nodes[family]
        their_lacking, their_holding = self._aligned(others, member)
        if family <= EMPTY_SET:
            return NOTHING if their_lacking else family
        if lacking == their_lacking:
            lacking = NOTHING
        elif lacking and their_lacking:
            lacking = yield Families._difference, lacking, their_lacking
        if holding == their_holding:
            holding = NOTHING
        elif their_holding:
            holding = yield Families._difference, holding, their_holding
        return self.joined(member, lacking, holding)

    def _holding_none(self, family: int, others: int) -> _Work:
        if others in (family, EMPTY_SET):
            return NOTHING
        if family <= EMPTY_SET:
            return family
        member, lacking, holding = self._nodes[family]
        their_lacking, their_holding = self._aligned(others, member)
        if their_holding:
            holding = yield Families._holding_none, holding, their_holding
        if their_lacking:
            lacking = yield Families._holding_none, lacking, their_lacking
            holding = yield Families._holding_none, holding, their_lacking
        return self.joined(member, lacking, holding)
