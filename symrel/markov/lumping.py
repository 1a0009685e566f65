"""Exact lumping (Kemeny and Snell): merge states whose rates into every group are the same."""

from collections import defaultdict
from collections.abc import Collection, Iterable

import sympy

from symrel.algebra.numbers import Number, Rationals
from symrel.algebra.symbols import by_name
from symrel.markov.elimination import Rows


def coarsest_partition(rows: Rows, separate: Iterable[Collection[int]]) -> list[list[int]]:
    """The fewest groups that behave as one state each, no group crossing a set of `separate`."""
    incoming = _incoming(rows)
    groups = [set(each) for each in separate if each]
    group_of = {state: k for k, group in enumerate(groups) for state in group}
    pending = set(range(len(groups)))
    while pending:
        splitter = set(groups[pending.pop()])
        flows: dict[int, Number] = defaultdict(int)
        for target in splitter:
            for source, rate in incoming[target]:
                flows[source] += rate
        alike: dict[int, dict[Number, set[int]]] = defaultdict(lambda: defaultdict(set))
        for source, flow in flows.items():
            if flow != 0:
                alike[group_of[source]][flow].add(source)
        for k, by_flow in alike.items():
            pieces = list(by_flow.values())
            groups[k].difference_update(*pieces)
            groups[k] = groups[k] or pieces.pop()
            numbers = [k, *range(len(groups), len(groups) + len(pieces))]
            for number, piece in zip(numbers[1:], pieces, strict=True):
                group_of.update(dict.fromkeys(piece, number))
                groups.append(piece)
            # The flow into the largest piece follows from the flows into the others.
            if k not in pending:
                numbers.remove(max(numbers, key=lambda number: len(groups[number])))
            pending.update(numbers)
    return sorted(map(sorted, groups))


def _incoming(rows: Rows) -> dict[int, list[tuple[int, Number]]]:
    """The columns of the generator, in a form where equal sums compare equal."""
    rates = {rate for row in rows.values() for rate in row.values()}
    symbols = by_name(rates)
    if all(rate.is_Rational for rate in rates):
        normal = {rate: Rationals().convert(rate) for rate in rates}
    else:
        spelling = {s: symbols[s.name] for rate in rates for s in rate.free_symbols}
        normal = {rate: sympy.expand_mul(rate.xreplace(spelling)) for rate in rates}
    incoming: dict[int, list[tuple[int, Number]]] = {state: [] for state in rows}
    for source, row in rows.items():
        for target, rate in row.items():
            incoming[target].append((source, normal[rate]))
            incoming[source].append((source, -normal[rate]))
    return incoming
