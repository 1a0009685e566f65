"""The measures of a large diagram by compiled passes: as rigorous balls, or as numpy floats."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import flint
import numpy as np

from symrel.algebra.certain import LEAST_BITS
from symrel.algebra.numbers import Arrays, Balls, Number, NumberSystem
from symrel.core.measures import Measures
from symrel.core.progress import progress
from symrel.structure import kernels
from symrel.structure.diagram import DOWN, UP, Diagram

#: Floats in the buffer of a pass over many points, so that it stays in the processor's cache.
_BUFFER_FLOATS = 1 << 18
#: Past this, 1 - U would lose digits, and A gets a pass of its own.
_MOSTLY_DOWN = 0.9


def compiled_measures(
    diagram: Diagram, inputs: Mapping[int, Measures], timed: bool, numbers: NumberSystem
) -> Measures | None:
    """None if no compiled pass serves these numbers."""
    used = {layer.variable: inputs[layer.variable][: 2 + timed] for layer in diagram.layers}
    if isinstance(numbers, Arrays):
        return _in_floats(diagram, used, timed)
    if isinstance(numbers, Balls) and flint.ctx.prec <= LEAST_BITS:
        return _in_balls(diagram, used, timed)
    return None


def _run(
    diagram: Diagram, kernel: Callable[..., None], parts: Mapping[int, Any], rows: int, outcome: int
) -> Any:
    """The root's `rows` values at each point: the probability of `outcome` comes first."""
    points = next(iter(parts.values())).shape[1]
    below = np.empty((_buffer_nodes(diagram), rows, points))
    above = below if diagram.skips else np.empty_like(below)
    for values in (below, above):
        values[:2] = 0
        values[outcome, 0] = 1
    first, sign = 2, 1.0 if outcome == DOWN else -1.0
    with progress("Solving the diagram", diagram.size) as advance:
        for variable, low, high in diagram.layers:
            kernel(low, high, below, above[first:], parts[variable], sign)
            below, above = above, below
            first += len(low) * diagram.skips
            advance(len(low))
    return below[diagram.root].copy()


def _buffer_nodes(diagram: Diagram) -> int:
    return 2 + (diagram.size if diagram.skips else max(len(each.low) for each in diagram.layers))


def _in_floats(diagram: Diagram, inputs: Mapping[int, tuple[Number, ...]], timed: bool) -> Measures:
    shape = np.broadcast_shapes(*(np.shape(each) for part in inputs.values() for each in part))
    flat = {
        variable: np.stack([np.broadcast_to(each, shape).ravel() for each in part])
        for variable, part in inputs.items()
    }
    count = math.prod(shape)
    block = max(_BUFFER_FLOATS // _buffer_nodes(diagram), 32 if diagram.size < 10**7 else 1)
    up, down, frequency = np.empty((3, count))
    for start in range(0, count, block):
        chosen = slice(start, start + block)
        parts = {variable: np.ascontiguousarray(part[:, chosen]) for variable, part in flat.items()}
        found = _run(diagram, kernels.float_layer, parts, 1 + timed, DOWN)
        up[chosen], down[chosen], frequency[chosen] = 1 - found[0], found[0], found[-1]
        if (mostly_down := found[0] > _MOSTLY_DOWN).any():
            found = _run(diagram, kernels.float_layer, parts, 1 + timed, UP)
            np.copyto(up[chosen], found[0], where=mostly_down)
            np.copyto(frequency[chosen], found[-1], where=mostly_down)
    return Measures(
        up.reshape(shape), down.reshape(shape), frequency.reshape(shape) if timed else None
    )


def _in_balls(
    diagram: Diagram, inputs: Mapping[int, tuple[Number, ...]], timed: bool
) -> Measures | None:
    """Double-double arithmetic, with a radius from a bound on its roundings.

    A probability is a sum of products of non-negative numbers, so its relative error grows by
    one unit a layer. A frequency has differences, so its error is bounded by way of the same
    sum with every difference made an addition.
    """
    parts = {}
    for variable, part in inputs.items():
        if not all(
            each.is_zero() or (each.rel_accuracy_bits() > 108 and each < 1e100) for each in part
        ):
            return None
        floats = [each for ball in part for each in _double_double(ball)]
        parts[variable] = np.array(floats + [0.0] * (6 - len(floats))).reshape(6, 1)
    outcome = DOWN
    found = _run(diagram, kernels.precise_layer, parts, 4, outcome)[:, 0]
    if found[0] > _MOSTLY_DOWN:
        outcome = UP
        found = _run(diagram, kernels.precise_layer, parts, 4, outcome)[:, 0]

    plus_or_minus = flint.arb(0, len(diagram.layers) + 1)
    rounding = plus_or_minus / 2**kernels.LAYER_ERROR_BITS
    underflow = plus_or_minus / 2**1060
    probability = (flint.arb(found[0]) + found[1]) * (1 + rounding) + underflow
    frequency = None
    if timed:
        # A layer's two branches together weigh at most 2, and at most the whole over p or q.
        weight, total = probability.upper(), flint.arb(0)
        for p, q, f in inputs.values():
            share = weight / p + weight / q
            total += f * (share if share < 2 else 2)
        rates = sum(f for _, _, f in inputs.values())
        frequency = flint.arb(found[2]) + found[3] + 3 * rounding * total + underflow * (1 + rates)
    measures = Measures(1 - probability, probability, frequency)
    return measures if outcome == DOWN else measures.negated()


def _double_double(ball: Number) -> tuple[float, float]:
    nearest = float(ball.mid())
    return nearest, float((ball.mid() - nearest).mid())
