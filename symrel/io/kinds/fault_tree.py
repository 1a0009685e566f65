"""Model files of kind `fault_tree`."""

from typing import Any

from symrel.io import model_reader, saving
from symrel.io.fault_tree_format import TREE_KEYS, event_nodes, read_tree, write_tree
from symrel.io.nodes import Node
from symrel.io.structure_format import StructureReader, StructureWriter
from symrel.network.fault_tree import FaultTree

KEYS = ("defaults", *TREE_KEYS)


def read(node: Node, context: model_reader.Context) -> FaultTree:
    fields = dict(node.fields(["gates"], KEYS))
    if events := fields.get("events"):
        fields["components"] = Node(event_nodes(events), events.file, events.line, events.key)
    reader = StructureReader(fields, context)
    return read_tree(node, reader, reader.components, **context.header)


def write(tree: FaultTree, context: saving.Context) -> dict[str, Any]:
    return write_tree(tree, StructureWriter(tree, context), inner=False)
