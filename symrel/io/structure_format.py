"""The `components` and `structure` notation, which block diagrams and networks share."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import networkx as nx

from symrel.core.component import DATA, Component
from symrel.core.system import System
from symrel.errors import ModelError, quoted, unknown
from symrel.io import model_reader, saving
from symrel.io.fault_tree_format import read_inner_tree, write_tree
from symrel.io.model_reader import COMPONENT_KEYS
from symrel.io.nodes import Node
from symrel.network.blocks import Blocks
from symrel.network.fault_tree import FaultTree
from symrel.network.graph import Network
from symrel.structure.parts import leaf_names, register
from symrel.structure.system import Structure

NETWORK_KEYS = ("links", "nodes", "sources", "sinks", "require")

_RULES = ("series", "parallel", "k_of_n", "network", "fault_tree")
_PART_KEYS = (*COMPONENT_KEYS, "component", "perfect")


class StructureReader:
    def __init__(self, fields: Mapping[str, Node], context: model_reader.Context) -> None:
        self.context = context
        self.defaults = fields["defaults"].fields(optional=DATA) if "defaults" in fields else {}
        self.declared = fields["components"].entries() if "components" in fields else {}
        self.components: dict[str, Component] = {}
        self.used: set[str] = set()
        for name, node in self.declared.items():
            node.fields(optional=COMPONENT_KEYS)
            self.components[name] = context.component(name, node, self.defaults)

    def check_all_used(self) -> None:
        """A component left out of the structure is most likely a slip."""
        for name, node in self.declared.items():
            if name not in self.used:
                raise node.error(f"component {quoted(name)} is not used in the structure")

    def structure(self, node: Node, **header: Any) -> System:
        """A component's name, or a mapping with one rule."""
        if not node.is_mapping:
            self.used.add(node.choice("component", self.components))
            return self.components[node.text()]
        fields = node.fields(optional=[*_RULES, "name"])
        rules = [rule for rule in _RULES if rule in fields]
        if len(rules) != 1:
            raise node.error(f"a structure has exactly one of the keys {', '.join(_RULES)}")
        if "name" in fields:
            header["name"] = fields["name"].text()
        body = fields[rules[0]]
        if rules == ["network"]:
            body.fields(optional=NETWORK_KEYS)
            return self.network(body, **header)
        if rules == ["fault_tree"]:
            return read_inner_tree(body, self, **header)
        voting = body.fields(["k", "of"]) if rules == ["k_of_n"] else {"of": body}
        parts = [self.structure(each) for each in voting["of"].items()]
        k = voting["k"].integer(1) if "k" in voting else len(parts) if rules == ["series"] else 1
        with self.context.located(body):
            return Blocks(k, parts, **header)

    def network(self, node: Node, **header: Any) -> Network:
        fields = node.fields(["links", "sources", "sinks"], node.entries())
        graph = nx.MultiDiGraph()
        for name, link in fields["links"].entries().items():
            ends = self._ends(link)
            component = self._part(name, link)
            graph.add_edges_from(ends, component=component)
        for name, data in fields["nodes"].entries().items() if "nodes" in fields else ():
            keys = data.fields(optional=_PART_KEYS)
            if name not in graph and "perfect" not in keys:
                raise data.error(unknown("node", name, graph).cause)
            if name in fields["links"].entries() and keys.keys().isdisjoint(_PART_KEYS[-2:]):
                raise data.error(f"{quoted(name)} names both a link and a node; rename one")
            graph.add_node(name, component=self._part(name, data))
        sources, sinks = (
            [each.choice("node", graph) for each in fields[key].one_or_more()]
            for key in ("sources", "sinks")
        )
        require = "all"
        if "require" in fields:
            require = fields["require"].choice("requirement", ("all", "any"))
        with self.context.located(node):
            return Network(graph, sources, sinks, require, **header)

    @staticmethod
    def _ends(link: Node) -> list[tuple[str, str]]:
        fields = link.fields(optional=["between", "from", "to", *_PART_KEYS])
        given = [key for key in ("between", "from", "to") if key in fields]
        if given == ["from", "to"]:
            return [(fields["from"].text(), fields["to"].text())]
        if given != ["between"]:
            raise link.error(f"link {quoted(link.key)} needs either 'between', or 'from' and 'to'")
        first, second = (each.text() for each in fields["between"].items(length=2))
        return [(first, second), (second, first)]

    def _part(self, name: str, node: Node) -> System | None:
        """What a link or node fails as: its own data, another structure, or nothing."""
        fields = node.entries()
        perfect = "perfect" in fields and fields["perfect"].boolean()
        own = [key for key in fields if key in COMPONENT_KEYS]
        if perfect + ("component" in fields) + bool(own) > 1:
            raise node.error(f"{quoted(name)} takes only one of: its data, 'component', 'perfect'")
        if perfect:
            return None
        if "component" in fields:
            return self.structure(fields["component"])
        if name in self.components and not own:
            self.used.add(name)
            return self.components[name]
        return self.context.component(name, node, self.defaults)


class StructureWriter:
    def __init__(self, root: System, context: saving.Context) -> None:
        self.context = context
        parts = root._leaf_parts() if isinstance(root, Structure) else [root]
        self.leaves, self.names = leaf_names(parts)
        self.uses = Counter(self.names[id(part)] for part in parts)
        self.referred: set[str] = set()

    def include(self, structure: Structure) -> None:
        """Know the parts of a structure that the root holds but may not use."""
        if new := [part for part in structure._leaf_parts() if id(part) not in self.names]:
            leaves, names = leaf_names(new)
            register(self.leaves, leaves)
            self.names.update(names)

    def components(self) -> dict[str, Any]:
        """Call this last: the components that the structure refers to by name."""
        found = {name: self._data(name) for name in self.leaves if name in self.referred}
        return {"components": found} if found else {}

    def _data(self, name: str) -> dict[str, Any]:
        part = self.leaves[name]
        if isinstance(part, Component):
            return self.context.component(part)
        return {"model": self.context.model(part)}

    def structure(self, part: System, top: bool = False) -> Any:
        if not isinstance(part, Structure):
            self.referred.add(self.names[id(part)])
            return self.names[id(part)]
        name = {"name": part.name} if part.name and not top else {}
        if isinstance(part, Network):
            return {**name, "network": self.network(part)}
        if isinstance(part, FaultTree):
            return {**name, "fault_tree": write_tree(part, self, inner=True)}
        if not isinstance(part, Blocks):
            raise ModelError(
                f"a {type(part).__name__} inside a structure cannot be saved; "
                "wrap it in Component(name, model=...)"
            )
        parts = [self.structure(each) for each in part.parts]
        if part.k in (1, len(parts)):
            return {**name, "series" if part.k == len(parts) else "parallel": parts}
        return {**name, "k_of_n": {"k": part.k, "of": parts}}

    def network(self, network: Network) -> dict[str, Any]:
        links: dict[str, Any] = {}
        for tail, head, one_way, component in network.links:
            name = self.names.get(id(component), "")
            if not name or name in links or name in network.nodes:
                name = f"{tail}-{head}"
                while name in links or name in self.leaves or name in network.nodes:
                    name += "'"
            ends = {"from": tail, "to": head} if one_way else {"between": [tail, head]}
            links[name] = {**ends, **self._part(name, component)}
        linked = {end for link in network.links for end in link[:2]}
        nodes = {
            name: {
                **self._part(name, component),
                **({} if name in linked else {"perfect": component is None}),
            }
            for name, component in network.nodes.items()
            if component is not None or name not in linked
        }
        return {
            "links": links,
            **({"nodes": nodes} if nodes else {}),
            "sources": list(network.sources),
            "sinks": list(network.sinks),
            **({"require": "any"} if network.require == "any" else {}),
        }

    def _part(self, name: str, part: System | None) -> dict[str, Any]:
        if part is None:
            return {"perfect": True}
        if self.names.get(id(part)) == name and self.uses[name] == 1:
            return self._data(name)
        return {"component": self.structure(part)}
