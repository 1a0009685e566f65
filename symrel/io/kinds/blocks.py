"""Model files of kind `blocks`."""

from typing import Any

from symrel.core.system import System
from symrel.io import model_reader, saving
from symrel.io.nodes import Node
from symrel.io.structure_format import StructureReader, StructureWriter

KEYS = ("defaults", "components", "structure")


def read(node: Node, context: model_reader.Context) -> System:
    fields = node.fields(["components", "structure"], KEYS)
    reader = StructureReader(fields, context)
    system = reader.structure(fields["structure"], **context.header)
    reader.check_all_used()
    if not fields["structure"].is_mapping:  # a lone component keeps its own name
        system._describe(
            system.name, context.header["source"], context.header["parameters"], [system]
        )
    return system


def write(system: System, context: saving.Context) -> dict[str, Any]:
    writer = StructureWriter(system, context)
    structure = writer.structure(system, top=True)
    return {**writer.components(), "structure": structure}
