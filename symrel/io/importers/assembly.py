"""An inventory and the caller's options, to a model."""

from __future__ import annotations

import json
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import networkx as nx
import sympy

from symrel.algebra.quantities import Quantity
from symrel.core.component import Component
from symrel.core.system import Model, System
from symrel.errors import ModelError, SymrelError, quoted, unknown
from symrel.io.importers.inventory import Inventory, Item
from symrel.io.importers.outages import NEVER_FAILS, Outages
from symrel.io.model_reader import Context
from symrel.io.structure_format import StructureReader
from symrel.io.yaml_reader import parse_nodes
from symrel.network.blocks import Blocks
from symrel.network.graph import Network


class Parts:
    """The items of one model, each with a name of its own and its outage data."""

    def __init__(self, inventory: Inventory, items: Sequence[Item], rows: Iterable[Item]) -> None:
        self.inventory = inventory
        self.taken = {item.name for item in items if item.kind != "node"}
        self._next: Counter[str] = Counter()
        for item in items:
            if not item.name:
                stem = {"link": "_".join(item.ends), "unit": "_".join(["G", *item.ends])}
                item.name = self.new_name(stem.get(item.kind) or item.types[0])
        self.outages = Outages(inventory, items, rows)
        self.places: dict[str, str] = {}

    def new_name(self, stem: str) -> str:
        name = stem
        while name in self.taken:
            self._next[stem] += 1
            name = f"{stem}_{self._next[stem] + 1}"
        self.taken.add(name)
        return name

    def copies(self, item: Item) -> list[str]:
        if item.count == 1:
            return [item.name]
        return [self.new_name(f"{item.name}_{number + 1}") for number in range(item.count)]

    def data(self, item: Item) -> Mapping[str, Quantity] | None:
        """None for a passive item that has no data, or data that say it never fails."""
        data = self.outages.data(item)
        return None if item.is_passive and (not data or data is NEVER_FAILS) else data

    def component(self, name: str, item: Item, data: Mapping[str, Any]) -> Component:
        self.places.setdefault(name, item.place)
        with located(item.place):
            component = Component(name, **data)
        for value in component.data.values():
            for each in () if value.is_Rational else value.free_symbols:
                self.places.setdefault(each.name, item.place)
        return component

    def finished(self, model: Model) -> Any:
        vars(model)["_places"] = self.places
        return model


@contextmanager
def located(place: str, places: Mapping[str, str] | None = None) -> Iterator[None]:
    try:
        yield
    except SymrelError as error:
        own = next(filter(None, map((places or {}).get, error.about)), "")
        error.place = error.place or own or place
        raise


def names(given: Any) -> list[str]:
    """One name, or several."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return [str(each) for each in (given if several else [given])]


def check_distinct(items: Iterable[Item], by_ends: bool = False) -> None:
    seen: dict[tuple[Any, ...], Item] = {}
    for item in items:
        ends = (item.ends if item.one_way else frozenset(item.ends)) if by_ends else ()
        if (first := seen.setdefault((item.name, ends), item)) is not item:
            raise item.error(f"{quoted(item.name)} is listed twice, first at {first.place}")


def check_spelling(inventory: Inventory) -> None:
    """In a table, Bus1 beside bus1 is far more likely a slip than a second node.

    States such as Ab and aB are usual, so they pass if each is both entered and left.
    """
    steps = [item.ends for item in inventory.of_kind("transition")]
    meant = {start for start, _ in steps} & {end for _, end in steps}
    seen: dict[str, str] = {}
    for item in (
        () if inventory.lists_all_nodes else inventory.of_kind("link", "unit", "transition")
    ):
        for end in item.ends:
            other = seen.setdefault(unicodedata.normalize("NFKC", end).casefold().strip("."), end)
            if other != end and not {end, other} <= meant:
                raise item.error(
                    f"{quoted(end)} and {quoted(other)} are nearly the same name; spell them alike "
                    "if they are one, or more differently if they are two"
                )


def network(
    inventory: Inventory, rows: Sequence[Item], sources: Any, sinks: Any, require: str = "all"
) -> Network:
    """Links with one name and the same data are one component, as everywhere."""
    check_spelling(inventory)
    parts = Parts(inventory, [each for each in inventory.items if each.kind != "component"], rows)
    links = inventory.of_kind("link")
    check_distinct(links, by_ends=True)
    graph = nx.MultiDiGraph()
    components: dict[str, Component] = {}
    for link in links:
        data = parts.data(link)
        for name in parts.copies(link):
            made = None if data is None else parts.component(name, link, data)
            if made is not None and components.setdefault(name, made) != made:
                raise link.error(f"{quoted(name)} has other data at {parts.places[name]}")
            arcs = [link.ends] if link.one_way else [link.ends, link.ends[::-1]]
            graph.add_edges_from(arcs, component=made and components[name])
    for node in inventory.of_kind("node"):
        if node.name not in graph and not inventory.lists_all_nodes:
            raise node.error(unknown("node", node.name, graph).cause)
        graph.add_node(node.name)
        if (data := parts.data(node)) is not None:
            name = f"node_{node.name}" if node.name in parts.taken else node.name
            graph.nodes[node.name]["component"] = parts.component(parts.new_name(name), node, data)
    terminals = [[_node(each, graph, inventory) for each in names(of)] for of in (sources, sinks)]
    return parts.finished(Network(graph, terminals[0], terminals[1], require, **inventory.header))


def _node(name: str, graph: nx.Graph, inventory: Inventory) -> str:
    if name in graph:
        return name
    labelled = [node.name for node in inventory.of_kind("node") if name in node.aliases]
    if len(labelled) > 1:
        raise ModelError(f"{quoted(name)} is the label of both {labelled[0]} and {labelled[1]}")
    if labelled:
        return labelled[0]
    if any(name in item.ends for item in inventory.items):
        raise ModelError(f"node {quoted(name)} is out of service, or all its links are")
    raise unknown("node", name, graph)


def blocks(inventory: Inventory, rows: Sequence[Item], structure: Any) -> System:
    items = [replace(each, kind="component") for each in inventory.of_kind("component", "unit")]
    items += [
        replace(each, kind="component", name=each.aliases[0] if each.aliases else each.name)
        for each in inventory.of_kind("node")
    ]
    parts = Parts(inventory, items, rows)
    check_distinct(items)
    components = {
        name: parts.component(name, item, parts.outages.data(item))
        for item in items
        for name in parts.copies(item)
    }
    rule = str(structure).strip().lower()
    k = {"series": len(components), "parallel": 1}.get(rule)
    if k is None and rule.isdecimal() and len(rule) < 10:
        k = int(rule)
    if k is not None:
        return parts.finished(Blocks(k, list(components.values()), **inventory.header))
    if not rule.startswith("{"):
        raise ModelError(
            "structure is 'series', 'parallel', the number of parts that must work, or a rule such "
            f"as '{{series: [a, {{parallel: [b, c]}}]}}'; not {quoted(structure)}"
        )
    text = (
        structure
        if isinstance(structure, str)
        else json.dumps(structure, default=str, skipkeys=True)
    )
    reader = StructureReader({}, Context({}, Path(), None))
    reader.components = components
    system = reader.structure(parse_nodes(text, "structure"), **inventory.header)
    for name in components:
        if name not in reader.used:
            cause = f"component {quoted(name)} is not used in the structure"
            raise ModelError(cause, place=parts.places[name])
    return parts.finished(system)


def chain(inventory: Inventory, down: Any = None, initial: Any = None) -> System:
    """Rows for one pair of states add up, as in a model file."""
    from symrel.markov import MarkovChain, definition

    check_spelling(inventory)
    transitions: dict[tuple[str, ...], sympy.Expr] = {}
    places: dict[str, str] = {}
    for item in inventory.of_kind("transition"):
        with located(item.place):
            definition.check_distinct(*item.ends)
        rate = item.cells["rate"].quantity("rate")
        transitions[item.ends] = transitions.get(item.ends, 0) + rate
        for each in rate.free_symbols:
            places.setdefault(each.name, item.place)
    if not isinstance(initial, Mapping | None):
        initial = str(initial)
    down = None if down is None else names(down)
    model = MarkovChain(transitions, down=down, initial=initial, **inventory.header)
    vars(model)["_places"] = places
    return model
