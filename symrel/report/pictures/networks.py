"""A network with its weakest links marked, and a power system's buses and lines."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from symrel.composite import PowerSystem
from symrel.network.graph import Network
from symrel.report.pictures import canvas
from symrel.report.pictures.canvas import BLUE, GREY, INK, ON_LINE, label
from symrel.report.pictures.layout import arc, clear_bend, positions

#: Past this many links, only the weakest and the terminals are named.
_MOST_LABELS = 70
_WEAKEST = 5
_PARALLEL_GAP = 0.2


def network_picture(network: Network, shares: Mapping[str, float]) -> Any:
    """`shares` are the components' criticalities, where they are known."""
    ends = [(link.tail, link.head) for link in network.links]
    places = positions(list(network.nodes), ends, network.sources, network.sinks)
    paths = _paths(ends, places)
    crowded = len(ends) > _MOST_LABELS
    ranked = sorted(shares, key=lambda name: -shares[name])
    weakest = [name for name in ranked[:_WEAKEST] if shares[name] >= shares[ranked[0]] / 2]
    names = {id(part): name for name, part in network.components.items()}

    def name_of(part: Any) -> str:
        return "" if part is None else names.get(id(part), part.name)

    corners = _corners(places, paths, 0.45)
    inches = 1.6 if len(ends) < 12 else max(min(1.2, 10 / np.ptp(corners, axis=0).max()), 0.4)
    with canvas.diagram(corners, inches, 0.7 * bool(shares)) as axes:
        colours = canvas.weakness_colours(axes, shares)
        for link, path in zip(network.links, paths, strict=True):
            name = name_of(link.component)
            colour = colours.get(name, INK if link.component is None else GREY)
            weight = 1.6 + 3 * shares[name] / shares[ranked[0]] if name in shares else 1.6
            axes.plot(*path.T, color=colour, linewidth=0.7 if link.component is None else weight)
            if link.one_way:
                head = {"arrowstyle": "-|>", "color": colour, "mutation_scale": 20}
                axes.annotate("", path[-6], path[-7], arrowprops={**head, "shrinkB": 0})
            if name and (name in weakest or not crowded):
                _name_link(axes, path, label(name, 16), "bold" if name in weakest else "normal")
        for node, part in network.nodes.items():
            roles = ["source"] * (node in network.sources) + ["sink"] * (node in network.sinks)
            edge = colours.get(name_of(part), GREY) if part is not None else INK
            if crowded and not roles:
                axes.plot(*places[node], "o", color=edge, markersize=4 if part is None else 7)
                continue
            _node(axes, places[node], node, bool(roles), edge, 1 if part is None else 3)
            fails_as = [label(name_of(part), 16)] if name_of(part) not in ("", node) else []
            _caption(axes, places[node], paths, ", ".join(roles + fails_as))
        return axes.figure


def grid_picture(system: PowerSystem) -> Any:
    """Each bus with its generating capacity and its load."""
    ends = [line.between for line in system.lines]
    stations: dict[str, float] = {}
    for each in system.generators:
        capacity = np.inf if each.capacity is None else float(each.capacity * each.count)
        stations[each.bus] = stations.get(each.bus, 0) + capacity
    places = positions(system.buses, ends, stations)
    paths = _paths(ends, places)
    crowded = len(ends) > 2 * _MOST_LABELS
    corners = _corners(places, paths, 0.5)
    inches = 0.6 if crowded else 1.6 if len(ends) < 12 else 1.35
    with canvas.diagram(corners, inches, 0.3) as axes:
        for line, path in zip(system.lines, paths, strict=True):
            axes.plot(*path.T, color=GREY, linewidth=1.4)
            if not crowded:
                _name_link(axes, path, label(line.name, 12), "normal", 7.5)
        for bus, place in places.items():
            _node(axes, place, bus, bus in stations, INK, 1)
            powers = [f"+{stations[bus]:g}".replace("inf", "∞")] if bus in stations else []
            powers += [f"−{float(system.loads[bus]):g}"] if system.loads.get(bus) else []
            _caption(axes, place, paths, "" if crowded else " ".join(powers))
        key = "Filled buses generate." + " Capacity (+) and load (−) in MW." * (not crowded)
        axes.figure.text(0.5, 0.1 / axes.figure.get_figheight(), key, ha="center", size=8)
        return axes.figure


def _paths(ends: Sequence[tuple[str, str]], places: Mapping[str, Any]) -> list[Any]:
    """The points of each link. Parallel links fan out, and none runs through another node."""
    between: dict[tuple[str, str], list[int]] = {}
    for position, (tail, head) in enumerate(ends):
        between.setdefault((min(tail, head), max(tail, head)), []).append(position)
    paths, shares = {}, np.linspace(0, 1, 21)
    for (first, second), members in between.items():
        start, end = places[first], places[second]
        gap = min(_PARALLEL_GAP, 1.5 / len(members))
        for rank, position in enumerate(members):
            bend = (len(members) - 1) / 2 * gap - rank * gap
            if first == second:
                turn = 2 * np.pi * shares
                path = start + (0.15 + 0.08 * rank) * np.c_[np.sin(turn), 1 - np.cos(turn)]
            else:
                near = [
                    p for p in places.values() if np.hypot(*(p - start)) < np.hypot(*(end - start))
                ]
                path = arc(start, end, clear_bend(start, end, bend, near, 0.16), shares)
            paths[position] = path if ends[position][0] == first else path[::-1]
    return [paths[position] for position in range(len(ends))]


def _corners(places: Mapping[str, Any], paths: Sequence[Any], margin: float) -> Any:
    points = np.vstack([*places.values(), *paths])
    return np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])


def _name_link(axes: Any, path: Any, text: str, weight: str, size: float = 8.5) -> None:
    # Links often cross at their middles, so a name moves along until it is clear of the others.
    taken = [each.get_position() for each in axes.texts]
    spots = [path[10], path[7], path[13]]
    clear = (p for p in spots if all(np.hypot(*(p - other)) > 0.17 for other in taken))
    x, y = next(clear, spots[0])
    axes.text(x, y, text, ha="center", va="center", size=size, weight=weight, bbox=ON_LINE)


def _node(axes: Any, place: Any, name: str, filled: bool, edge: Any, weight: float) -> None:
    shape = "circle,pad=0.35" if len(name) < 3 and name.isascii() else "round,pad=0.4"
    face = BLUE if filled else "white"
    box = {"boxstyle": shape, "facecolor": face, "edgecolor": edge, "linewidth": weight}
    colour = "white" if filled else INK
    axes.text(*place, label(name, 16), ha="center", va="center", color=colour, bbox=box, zorder=5)


def _caption(axes: Any, place: Any, paths: Sequence[Any], text: str) -> None:
    """Under a node or over it, whichever is further from the links."""
    if not text:
        return
    points = np.vstack([place, *paths])
    under, over = (np.hypot(*(points - place - (0, y)).T).min() for y in (-0.2, 0.2))
    offset = (0, -19 if under > 0.9 * over else 19)
    style = {"ha": "center", "va": "center", "size": 7.5, "color": BLUE, "bbox": ON_LINE}
    axes.annotate(text, place, offset, textcoords="offset points", **style)
