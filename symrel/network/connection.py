"""The gate for a graph that no reduction makes simpler."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from symrel.network.frontier import frontier_diagram
from symrel.network.ordering import Arc, Sweep, plan_sweep
from symrel.structure.diagram import UP, Diagram, Horizon
from symrel.structure.logic import Gate, Logic


@dataclass(frozen=True)
class Connection(Gate):
    """Up while `source` reaches all `sinks`. `states` pairs failing vertices with their nodes."""

    arcs: tuple[Arc, ...]
    states: tuple[tuple[int, int], ...]
    source: int
    sinks: tuple[int, ...]

    @cached_property
    def inputs(self) -> tuple[int, ...]:  # type: ignore[override]
        every = (*(arc.state for arc in self.arcs), *(state for _, state in self.states))
        return tuple(state for state in every if state != UP)

    @cached_property
    def sweep(self) -> Sweep:
        return plan_sweep(self.arcs, dict(self.states), self.source, self.sinks)

    def rebuilt(self, logic: Logic, inputs: Sequence[int]) -> int:
        from symrel.network.reduction import connectivity

        new = {UP: UP, **dict(zip(self.inputs, inputs, strict=True))}
        arcs = [arc._replace(state=new[arc.state]) for arc in self.arcs]
        states = {vertex: new[state] for vertex, state in self.states}
        return connectivity(logic, arcs, states, self.source, self.sinks)

    def diagram(self, horizon: Horizon | None = None) -> Diagram:
        return frontier_diagram(self.sweep, horizon)

    def ordered_inputs(self) -> Sequence[int]:
        return [move.variable for move in self.sweep.moves if move.variable != UP]

    def key_input(self) -> int:
        """A failing vertex, or else a link between vertices of low degree, inner ones first."""
        if self.states:
            return self.states[0][1]
        degree = Counter(end for arc in self.arcs for end in (arc.tail, arc.head))
        terminals = {self.source, *self.sinks}

        def promise(arc: Arc) -> tuple[int, int]:
            ends = (arc.tail, arc.head)
            return sum(degree[end] == 3 and end not in terminals for end in ends), -arc.state

        return max((arc for arc in self.arcs if arc.state != UP), key=promise).state
