"""A document as text, Markdown, LaTeX, CSV or JSON."""

import json
from typing import Any

from symrel.algebra.latex import with_characters
from symrel.algebra.printing import formula_text, single_line
from symrel.core.derivation import steps_text
from symrel.core.latex_equations import latex_equation, latex_equations
from symrel.core.latex_tables import breakable_text, latex_table
from symrel.core.table import Table
from symrel.core.table_formats import cell_text, markdown_text
from symrel.report.document import Document, Equations, Grid, Note

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5ex}
\renewcommand{\arraystretch}{1.15}
\sloppy
"""
#: LuaLaTeX can print Chinese and Japanese, but not in its default font.
_CJK_FONT = r"""\ifdefined\Umathchar\IfFileExists{luaotfload.sty}{
  \usepackage[no-math]{fontspec}
  \IfFontExistsTF{Noto Serif CJK SC}{\setmainfont{Noto Serif CJK SC}}{}
}{}\fi
"""
#: The text width that the preamble sets, in ems.
_PAGE_WIDTH = 48.0


def as_text(document: Document) -> str:
    parts = [single_line(document.title)]
    for block in document.blocks:
        if isinstance(block, Note):
            parts.append(single_line(block.text))
        elif isinstance(block, Equations | Grid):
            lines = steps_text(block.steps) if isinstance(block, Equations) else _lines(block.table)
            titled = "\n  ".join([single_line(block.title), *lines])
            parts.append(titled if block.title else "\n".join(lines))
    return "\n\n".join(parts) + "\n"


def _lines(table: Table) -> list[str]:
    return str(table).splitlines()


def as_markdown(document: Document) -> str:
    parts = [f"# {markdown_text(document.title)}"]
    for block in document.blocks:
        if isinstance(block, Note):
            parts.append(markdown_text(block.text))
        elif isinstance(block, Grid):
            parts += [*_markdown_heading(block.title), block.table.to_markdown()]
            parts += map(markdown_text, block.table.notes)
        elif isinstance(block, Equations):
            parts += _markdown_heading(block.title)
            for lhs, rhs, reason in block.steps:
                parts += [f"{markdown_text(reason)}:"] if reason else []
                parts.append(f"$$\n{latex_equation(lhs, rhs, _PAGE_WIDTH)}\n$$")
    return "\n\n".join(parts) + "\n"


def _markdown_heading(title: str) -> list[str]:
    return [f"## {markdown_text(title)}"] if title else []


def as_latex(document: Document) -> str:
    parts = [rf"\section*{{{breakable_text(document.title)}}}"]
    for block in document.blocks:
        if isinstance(block, Equations | Grid) and block.title:
            parts.append(rf"\subsection*{{{breakable_text(block.title)}}}")
        if isinstance(block, Note):
            parts.append(breakable_text(block.text))
        elif isinstance(block, Equations):
            parts.append(latex_equations(block.steps, _PAGE_WIDTH))
        elif isinstance(block, Grid):
            table = block.table
            parts.append(latex_table(table.columns, table._cells(), table.digits, _PAGE_WIDTH))
            parts += map(breakable_text, table.notes)
    body = "\n\n".join([r"\begin{document}", *parts, r"\end{document}"])
    has_cjk = max(body) >= "\N{CJK RADICAL REPEAT}"
    return _PREAMBLE + _CJK_FONT * has_cjk + with_characters(body) + "\n"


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
    result["notes"] = document.notes
    return json.dumps(result, indent=2, ensure_ascii=False) + "\n"
