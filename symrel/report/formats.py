"""A document as text, Markdown, LaTeX, CSV or JSON."""

import json
from collections.abc import Callable
from typing import Any

from symrel.algebra.latex import latex_formula, latex_text
from symrel.algebra.printing import formula_text, single_line
from symrel.core.derivation import Derivation, steps_text
from symrel.core.table import Table
from symrel.core.table_formats import cell_text, markdown_text
from symrel.report.document import Document, Equations, Grid, Note


def as_text(document: Document) -> str:
    parts = [single_line(document.title)]
    for block in document.blocks:
        if isinstance(block, Note):
            parts.append(single_line(block.text))
        elif isinstance(block, Equations | Grid):
            lines = steps_text(block.steps) if isinstance(block, Equations) else _lines(block.table)
            parts.append("\n  ".join([single_line(block.title), *lines]))
    return "\n\n".join(parts) + "\n"


def _lines(table: Table) -> list[str]:
    return str(table).splitlines()


def as_markdown(document: Document) -> str:
    parts = [f"# {markdown_text(document.title)}"]
    for block in document.blocks:
        if isinstance(block, Note):
            parts.append(markdown_text(block.text))
        elif isinstance(block, Grid):
            parts += [f"## {markdown_text(block.title)}", block.table.to_markdown()]
        elif isinstance(block, Equations):
            parts.append(f"## {markdown_text(block.title)}")
            for lhs, rhs, reason in block.steps:
                parts += [f"{markdown_text(reason)}:"] if reason else []
                parts.append(f"$$\n{latex_formula(lhs)} = {latex_formula(rhs)}\n$$")
    return "\n\n".join(parts) + "\n"


def as_latex(document: Document) -> str:
    parts = [
        "\\documentclass{article}\n\\usepackage{amsmath}\n\\begin{document}",
        rf"\section*{{{latex_text(document.title)}}}",
    ]
    for block in document.blocks:
        if isinstance(block, Note):
            parts.append(latex_text(block.text))
        elif isinstance(block, Equations | Grid):
            parts.append(rf"\subsection*{{{latex_text(block.title)}}}")
            if isinstance(block, Grid):
                parts.append(block.table.to_latex())
            else:
                parts.append(Derivation(block.steps).latex())
    return "\n\n".join([*parts, r"\end{document}"]) + "\n"


def as_csv(document: Document) -> str:
    """The main table, which is the first but for the parameters; else the equations."""
    for block in document.blocks:
        if isinstance(block, Grid) and block.key != "parameters":
            return block.table.to_csv()
    steps = [s for block in document.blocks if isinstance(block, Equations) for s in block.steps]
    return Table(["name", "formula", "reason"], steps).to_csv()


def as_json(document: Document) -> str:
    """Numbers are strings, so that no digit is lost."""
    result: dict[str, Any] = {"title": document.title, **document.facts}
    for block in document.blocks:
        if isinstance(block, Equations):
            result[block.key] = [
                {"name": formula_text(lhs), "formula": formula_text(rhs), "reason": reason}
                for lhs, rhs, reason in block.steps
            ]
        elif isinstance(block, Grid):
            digits = block.table.digits
            rows = [
                {
                    key: None if cell is None else cell_text(cell, digits)
                    for key, cell in row.items()
                }
                for row in block.table
            ]
            pairs = ((name, value) for name, value, *_ in map(dict.values, rows))
            result[block.key] = dict(pairs) if block.by_name else rows
    result["notes"] = [block.text for block in document.blocks if isinstance(block, Note)]
    return json.dumps(result, indent=2, ensure_ascii=False) + "\n"


RENDERERS: dict[str, Callable[[Document], str]] = {
    "text": as_text,
    "json": as_json,
    "csv": as_csv,
    "markdown": as_markdown,
    "latex": as_latex,
}
