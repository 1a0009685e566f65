"""A power system in whole numbers, and its capacity tables in any number system.

The units of a bus form a *station*. Parallel lines of one rating form a *corridor*.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property

import numpy as np
import sympy

from symrel.algebra.certain import certain
from symrel.algebra.numbers import Number, NumberSystem
from symrel.algebra.symbols import natural_order
from symrel.composite import flows
from symrel.composite.capacity import CapacityTable, Naming, combined
from symrel.composite.flows import Floats, Ints, Topology
from symrel.composite.load_curve import LoadCurve, at_peak
from symrel.composite.model import Capacity, Generator, Line, States
from symrel.errors import ModelError, quoted

#: With a whole load of at most this many steps, floats order all firm levels exactly.
MAX_STEPS = 2**26
#: The seconds that plain Python takes over one bus of one flow, and that importing numba is worth.
_SECONDS_PER_BUS = 3.5e-5
_SECONDS_TO_COMPILE = 3.0


@dataclass(frozen=True, eq=False)
class Grid:
    """Buses are numbered, and power is counted in steps of `step` MW. `demand` is at peak."""

    buses: tuple[str, ...]
    generators: tuple[Generator, ...]
    lines: tuple[Line, ...]
    curve: LoadCurve
    demand: Ints
    step: Fraction
    #: Whether some power had to be rounded to a whole number of steps.
    is_rounded: bool
    #: Whether any running unit and any line in service count as unlimited.
    ignores_limits: bool = False

    @classmethod
    def of(
        cls,
        buses: Sequence[str],
        generators: Iterable[Generator],
        lines: Iterable[Line],
        loads: Mapping[str, sympy.Rational],
        curve: LoadCurve,
    ) -> Grid:
        generators = tuple(sorted(generators, key=lambda each: natural_order(each.name)))
        lines = tuple(sorted(lines, key=lambda each: natural_order(each.name)))
        peaks = [_fraction(loads.get(bus, sympy.S.Zero)) * curve.peak for bus in buses]
        whole = sum(peaks)
        powers = {each for part in (*generators, *lines) for each in part.outputs if each}
        exact = [*peaks, *(each for each in map(_fraction, powers) if each < whole)]
        step = Fraction(1, math.lcm(*(each.denominator for each in exact)))
        if whole > step * MAX_STEPS:
            step = Fraction(10) ** math.ceil(sympy.log(2 * whole / MAX_STEPS, 10))
        demand = np.array([max(round(each / step), each > 0) for each in peaks], np.int64)
        is_rounded = any(each % step for each in exact)
        return cls(tuple(buses), generators, lines, curve, demand, step, is_rounded)

    def serving(self, loads: Collection[int]) -> Grid:
        """The same grid with only these buses' loads."""
        if len(loads) == len(self.loads):
            return self
        return replace(self, demand=self.demand * np.isin(np.arange(len(self.buses)), list(loads)))

    def without_limits(self) -> Grid:
        """The grid in which a load is short only when it has no path to a running unit."""
        return replace(self, ignores_limits=True, curve=at_peak())

    @cached_property
    def number(self) -> dict[str, int]:
        return {bus: position for position, bus in enumerate(self.buses)}

    @cached_property
    def loads(self) -> tuple[int, ...]:
        return tuple(np.flatnonzero(self.demand).tolist())

    @cached_property
    def whole_load(self) -> int:
        """No station or corridor is ever asked for more, so this stands for no limit."""
        return int(self.demand.sum())

    def outputs(self, part: Generator | Line) -> list[int]:
        """What a unit or line gives in each of its states."""
        return self._outputs[part.name]

    @cached_property
    def _outputs(self) -> dict[str, list[int]]:
        @cache
        def steps(power: Capacity) -> int:
            if power is None or (power and self.ignores_limits):
                return self.whole_load
            return min(round(_fraction(power) / self.step), self.whole_load)

        outputs = {
            each.name: [*map(steps, each.outputs)] for each in (*self.generators, *self.lines)
        }
        for line in self.lines if self.ignores_limits else ():
            outputs[line.name][0] = self.whole_load  # even with a rating of zero
        return outputs

    @cached_property
    def stations(self) -> dict[int, list[Generator]]:
        stations: dict[int, list[Generator]] = {}
        for generator in self.generators:
            if any(self.outputs(generator)):
                stations.setdefault(self.number[generator.bus], []).append(generator)
        return dict(sorted(stations.items()))

    @cached_property
    def corridors(self) -> list[list[Line]]:
        """One line changes state at a time, so a corridor moves only to its next level."""
        corridors: dict[tuple[int, ...], list[Line]] = {}
        for line in self.lines:
            ends = sorted(self.number[bus] for bus in line.between)
            if rating := self.outputs(line)[0]:
                corridors.setdefault((*ends, rating), []).append(line)
        return [corridors[key] for key in sorted(corridors)]

    @property
    def variables(self) -> list[Sequence[Generator | Line]]:
        """The stations, then the corridors."""
        return [*self.stations.values(), *self.corridors]

    @cached_property
    def network(self) -> Topology:
        pairs = [sorted(self.number[bus] for bus in lines[0].between) for lines in self.corridors]
        return flows.topology(len(self.buses), np.array(pairs, np.int64))

    def _extreme(self, parts: Iterable[Generator | Line], pick: Callable[[list[int]], int]) -> int:
        return min(sum(pick(self.outputs(part)) * part.count for part in parts), self.whole_load)

    @cached_property
    def least(self) -> Ints:
        """Each bus's least output."""
        buses = range(len(self.buses))
        return np.array([self._extreme(self.stations.get(bus, ()), min) for bus in buses], np.int64)

    @cached_property
    def most(self) -> Ints:
        buses = range(len(self.buses))
        return np.array([self._extreme(self.stations.get(bus, ()), max) for bus in buses], np.int64)

    @cached_property
    def ratings(self) -> Ints:
        """Each corridor's rating with all its lines in service."""
        return np.array([self._extreme(lines, max) for lines in self.corridors], np.int64)

    def levels(self, parts: Iterable[Generator | Line], limit: int) -> Ints | None:
        """The levels of these parts' capacity table, or None if there are more than `limit`."""
        levels = np.zeros(1, np.int64)
        for part in parts:
            outputs = self.outputs(part)
            for _ in range(part.count):
                levels = np.unique(np.minimum(np.add.outer(outputs, levels), self.whole_load))
                if len(levels) > limit:
                    return None
        return levels

    def is_much(self, flows_to_solve: float) -> bool:
        """Whether so many flows are worth compiling for."""
        return flows_to_solve * len(self.buses) * _SECONDS_PER_BUS > _SECONDS_TO_COMPILE


def _fraction(value: sympy.Rational) -> Fraction:
    return Fraction(value.p, value.q)


class Tables:
    """The capacity tables of a grid's areas and corridors: in `numbers`, or else in floats."""

    def __init__(
        self, grid: Grid, states: Mapping[str, States], numbers: NumberSystem | None = None
    ) -> None:
        self.grid = grid
        self.states = states
        self.has_rates = all(each.moves is not None for each in states.values())
        self._numbers = numbers
        self._areas: dict[tuple[int, ...], CapacityTable] = {}

    @classmethod
    def in_numbers(cls, grid: Grid, numbers: NumberSystem) -> Tables:
        return cls(grid, _states(grid, numbers), numbers)

    @classmethod
    def in_floats(cls, grid: Grid, values: Mapping[str, sympy.Expr]) -> Tables:
        """Each unit's and line's figures are right to the last bit, whatever its model."""
        shapes: dict[str, States] = {}

        def entries(numbers: NumberSystem) -> dict[tuple[str, object], Number]:
            shapes.update(_states(grid, numbers))
            return {
                (name, key): value
                for name, (probabilities, moves) in shapes.items()
                for key, value in (*enumerate(probabilities), *(moves or {}).items())
            }

        found = {key: float(value) for key, value in certain(entries, values, 17).items()}
        states = {
            name: States(
                [found[name, state] for state in range(len(probabilities))],
                None if moves is None else {move: found[name, move] for move in moves},
            )
            for name, (probabilities, moves) in shapes.items()
        }
        for name, (probabilities, moves) in states.items():
            if any(each and not probabilities[start] for (start, _), each in (moves or {}).items()):
                raise ModelError(
                    f"{quoted(name)} has outages that take no time, which bounds and Monte Carlo "
                    "cannot count; give it a repair time above zero",
                    about=[name],
                )
        return cls(grid, states)

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_areas": {}}

    def area(self, buses: tuple[int, ...]) -> CapacityTable:
        """The units of these stations together."""
        if buses not in self._areas:
            if len(self._areas) > 64:
                del self._areas[next(iter(self._areas))]
            units = [unit for bus in buses for unit in self.grid.stations[bus]]
            label = "S" + self.grid.buses[buses[0]]
            self._areas[buses] = self._together(units, label, area_name(self.grid, buses))
        return self._areas[buses]

    @cached_property
    def stations(self) -> list[CapacityTable]:
        return [self.area((bus,)) for bus in self.grid.stations]

    @cached_property
    def log_moments(self) -> tuple[Floats, Floats]:
        """In floats: some rates t, and for each station a row of log E exp(-t output)."""
        rates = np.geomspace(0.1 / self.grid.whole_load, 50, 60)
        rows = np.empty((len(self.stations), len(rates)))
        for row, table in zip(rows, self.stations, strict=True):
            possible = table.probabilities > 0
            logs = np.log(table.probabilities[possible]) - np.outer(rates, table.levels[possible])
            row[:] = np.logaddexp.reduce(logs, axis=1)
        return rates, rows

    @cached_property
    def corridors(self) -> list[CapacityTable]:
        return [
            self._together(lines, lines[0].name, corridor_name(lines))
            for lines in self.grid.corridors
        ]

    def _together(self, parts: Sequence[Generator | Line], label: str, of: str) -> CapacityTable:
        zero = 0.0 if self._numbers is None else self._numbers.zero
        tables = []
        for part in parts:
            table = CapacityTable.of(self.grid.outputs(part), self.states[part.name], zero)
            tables += [table] * part.count
        numbers, step = self._numbers, float(self.grid.step)
        naming = None if numbers is None else Naming(numbers, label, of, step)
        return combined(tables, self.grid.whole_load, naming)


def _states(grid: Grid, numbers: NumberSystem) -> dict[str, States]:
    return {part.name: part._states(numbers) for parts in grid.variables for part in parts}


def area_name(grid: Grid, buses: Sequence[int]) -> str:
    return f"station{'s' * (len(buses) > 1)} {', '.join(grid.buses[bus] for bus in buses)}"


def corridor_name(lines: Sequence[Line]) -> str:
    return f"line{'s' * (len(lines) > 1)} {', '.join(line.name for line in lines)}"
