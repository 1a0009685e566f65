"""Model files of kind `network`."""

from typing import Any

from symrel.io import model_reader, saving
from symrel.io.nodes import Node
from symrel.io.structure_format import NETWORK_KEYS, StructureReader, StructureWriter
from symrel.network.graph import Network

KEYS = ("defaults", "components", *NETWORK_KEYS)


def read(node: Node, context: model_reader.Context) -> Network:
    reader = StructureReader(node.entries(), context)
    network = reader.network(node, **context.header)
    reader.check_all_used()
    return network


def write(network: Network, context: saving.Context) -> dict[str, Any]:
    writer = StructureWriter(network, context)
    body = writer.network(network)
    return {**writer.components(), **body}
