"""Which reader takes which files, and which model their items make."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from symrel.errors import ModelError, listed, one_of, quoted
from symrel.io.importers import assembly, pandapower_net
from symrel.io.importers.gml import read_gml
from symrel.io.importers.graphml import read_graphml
from symrel.io.importers.headings import read_heading, squeezed
from symrel.io.importers.inventory import Inventory, Item, Reading
from symrel.io.importers.matpower import read_matpower
from symrel.io.importers.outages import rows_of_mapping
from symrel.io.importers.sheets import Sheet, read_delimited
from symrel.io.importers.tables import no_table, read_tables
from symrel.io.importers.workbook import read_workbook
from symrel.io.options import as_paths, check_options
from symrel.io.text import read_text
from symrel.io.xml_reader import read_xml

WORKBOOKS = (".xlsx", ".xlsm")
TABLES = (".csv", ".tsv", ".tab", ".txt", *WORKBOOKS)

_READING = ("encoding", "decimal", "columns", "sheets")
_RTS_GMLC = {"bus.csv", "branch.csv", "gen.csv"}
_RTS_GMLC_OTHERS = {
    "reserves.csv",
    "simulation_objects.csv",
    "storage.csv",
    "timeseries_pointers.csv",
}


def import_model(given: Sequence[Path] | Any, options: Mapping[str, Any]) -> Any:
    """The model in a list of paths, or in a pandapower net.

    Beside a case, a net or a graph, tables are its outage data.
    """
    reading = _reading(options)
    is_net = not isinstance(given, list)
    tables = [] if is_net else [path for path in given if _is_table(path)]
    others = [] if is_net else [path for path in given if not _is_table(path)]
    label = "net" if is_net else listed(others or tables, 3)
    with assembly.located(label):
        if len(others) > 1:
            raise ModelError("these are several models; only tables and Open-PSA files combine")
        if is_net or others:
            inventory = (
                _other(others[0], reading) if others else pandapower_net.read_net(given, reading)
            )
            rows = _tables(tables, reading).items if tables else []
        else:
            inventory, rows = _tables(tables, reading), []
        rows += _reliability(options.get("reliability"), reading)
        _check_all_met(reading)
        inventory.settle()
        return _model(inventory, rows, {k: v for k, v in options.items() if k not in _READING})


def _is_table(path: Path) -> bool:
    return path.suffix.lower() in TABLES or os.path.isdir(path)


def _reading(options: Mapping[str, Any]) -> Reading:
    columns = options.get("columns", {})
    if not isinstance(columns, Mapping):
        raise ModelError(f"columns is a dict of old and new headings, not {quoted(columns)}")
    for new in filter(None, columns.values()):
        if not read_heading(str(new)).role:
            raise ModelError(f"columns: {quoted(new)} is not a known heading, such as 'MTTR (h)'")
    if "decimal" in options:
        one_of("decimal mark", options["decimal"], (".", ","))
    return Reading(
        encoding=options.get("encoding"),
        decimal=options.get("decimal"),
        columns={squeezed(str(a)) or str(a): (str(a), str(b or "")) for a, b in columns.items()},
        sheets=tuple(assembly.names(options.get("sheets", ()))),
        wants_chain="down" in options or "initial" in options,
        met=set(),
    )


def _check_all_met(reading: Reading) -> None:
    for key, (title, _) in reading.columns.items():
        if key not in reading.met:
            raise ModelError(f"there is no column {quoted(title)}")


def _other(path: Path, reading: Reading) -> Inventory:
    suffix = path.suffix.lower()
    if suffix == ".m":
        return read_matpower(path, reading)
    if suffix == ".gml":
        return read_gml(path, reading)
    if suffix in (".graphml", ".xml"):
        return read_graphml(read_xml(path, reading.encoding), reading)
    return pandapower_net.read_net_file(read_text(path, reading.encoding), str(path), reading)


def _in_folder(folder: Path) -> list[Path]:
    try:
        paths = sorted(each for each in folder.iterdir() if each.is_file())
    except OSError as error:
        raise ModelError(f"cannot read the folder: {error.strerror}", str(folder)) from None
    suffixes = set(TABLES) - {".txt"}
    return [a for a in paths if a.suffix.lower() in suffixes and not a.name.startswith((".", "~$"))]


def _tables(paths: Sequence[Path], reading: Reading) -> Inventory:
    """A folder or workbook may hold other things too; `source` names those with numbers."""
    inventory, skipped = Inventory(), []
    met: set[str] = set()
    is_rts_gmlc = {path.name for path in paths} >= _RTS_GMLC
    for path in paths:
        if is_rts_gmlc and path.name in _RTS_GMLC_OTHERS:
            continue
        sheets: list[Sheet] = []
        for file in _in_folder(path) if os.path.isdir(path) else [path]:
            is_workbook = file.suffix.lower() in WORKBOOKS
            sheets += (
                read_workbook(file, reading) if is_workbook else [read_delimited(file, reading)]
            )
        met.update(sheet.name.casefold() for sheet in sheets)
        unread = [sheet for sheet in sheets if not read_tables(sheet, reading, inventory)]
        if not sheets and not reading.sheets:
            raise ModelError("there is no table in it", place=str(path))
        if unread and (len(unread) == len(sheets) or reading.sheets):
            raise no_table(max(unread, key=lambda sheet: len(sheet.rows)))
        skipped += [sheet.name for sheet in unread if _has_numbers(sheet)]
    for name in reading.sheets:
        if name.casefold() not in met:
            raise ModelError(f"there is no sheet {quoted(name)}")
    inventory.source = f"not read: {listed(skipped)}" if skipped else ""
    return inventory


def _has_numbers(sheet: Sheet) -> bool:
    rows = (row.cells for row in sheet.rows if len(row.cells) > 1)
    return any(re.fullmatch(r"[0-9.,]+", cell) for cells in rows for cell in cells)


def _reliability(given: Any, reading: Reading) -> list[Item]:
    if given is None or isinstance(given, Mapping):
        return rows_of_mapping(given or {})
    paths = as_paths(given, "reliability is a table's path or a dict")
    for path in paths:
        if not _is_table(path):
            raise ModelError("outage data come in a CSV or xlsx table", place=str(path))
    return _tables(paths, reading._replace(sheets=())).items


def _model(inventory: Inventory, rows: list[Item], options: dict[str, Any]) -> Any:
    kinds = {item.kind for item in inventory.items}
    if "transition" in kinds:
        check_options(options, ("down", "initial"), "a table of transitions")
        for item in inventory.items:
            if item.kind != "transition":
                raise item.error(
                    "transitions go with no other table; choose with sheets= (--sheet)"
                )
        return assembly.chain(inventory, **options)
    options.pop("reliability", None)
    if (
        "link" not in kinds
        and ("structure" in options or kinds <= {"component", "node"})
        and not inventory.lists_all_nodes
    ):
        check_options(options, ("structure",), "a table of components")
        if not kinds:
            raise ModelError("there are only loads; add the tables of units and lines")
        if "structure" not in options:
            raise ModelError(
                "a table of components needs a structure: pass structure='series', 'parallel' or "
                "the number that must work (--structure), or add a table of links"
            )
        return assembly.blocks(inventory, rows, **options)
    rows = [*inventory.of_kind("component"), *rows]
    if "unit" in kinds and options.keys().isdisjoint(("sources", "sinks")):
        from symrel.io.importers.power import power_system

        check_options(options, ("loads",), "a power system")
        return power_system(inventory, rows, **options)
    check_options(options, ("sources", "sinks", "require"), "a network")
    if not {"sources", "sinks"} <= options.keys():
        raise ModelError(
            "a network needs its terminals: pass sources= and sinks= (--source, --sink); a power "
            "system needs a table of units"
        )
    return assembly.network(inventory, rows, **options)
