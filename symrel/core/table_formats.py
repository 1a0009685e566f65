"""Tables as text, CSV, Markdown and LaTeX. A user's text stays text in each."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any, TypeAlias

import sympy
from rich.cells import cell_len

from symrel.algebra.latex import latex_formula, latex_text
from symrel.algebra.printing import formula_text, number_text, single_line

Cells: TypeAlias = Sequence[Sequence[Any]]


def cell_text(cell: Any, digits: int) -> str:
    if cell is None:
        return ""
    if isinstance(cell, sympy.Expr):
        return formula_text(cell)
    return number_text(cell, digits) if hasattr(cell, "_mpf_") else str(cell)


def markdown_text(text: str) -> str:
    """Text that Markdown shows as it is. An underscore inside a word is already plain."""
    special = r"[\\`*\[\]<>|&$~#]|(?<![^\W_])_|_(?![^\W_])"
    return re.sub(special, lambda match: "\\" + match[0], single_line(text))


def as_text(columns: Sequence[str], rows: Cells, digits: int) -> str:
    lines = [[single_line(cell_text(cell, digits)) for cell in row] for row in [columns, *rows]]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join(
            text + " " * (width - cell_len(text)) for text, width in zip(line, widths, strict=True)
        ).rstrip()
        for line in lines
    )


def as_csv(columns: Sequence[str], rows: Cells, digits: int) -> str:
    def safe(cell: Any) -> str:
        text = cell_text(cell, digits)
        is_text = isinstance(cell, str) or not getattr(cell, "is_number", True)
        return "'" + text if is_text and re.match(r"\s*[=+\-@]|[\t\r]", text) else text

    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(map(safe, row) for row in [columns, *rows])
    return output.getvalue()


def as_markdown(columns: Sequence[str], rows: Cells, digits: int) -> str:
    lines = [[markdown_text(cell_text(cell, digits)) for cell in row] for row in [columns, *rows]]
    lines.insert(1, ["---"] * len(columns))
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def as_latex(columns: Sequence[str], rows: Cells, digits: int) -> str:
    def typeset(cell: Any) -> str:
        if isinstance(cell, sympy.Expr) and not cell.is_Rational:
            return f"${latex_formula(cell)}$"
        text = cell_text(cell, digits)
        if isinstance(cell, str) or not text:
            return latex_text(text)
        text = re.sub(r"e\+?(-?\d+)$", r" \\times 10^{\1}", text).replace("inf", r"\infty")
        return f"${text}$"

    header, *body = (" & ".join(map(typeset, row)) + r" \\" for row in [columns, *rows])
    opening = rf"\begin{{tabular}}{{{'l' * len(columns)}}}"
    return "\n".join([opening, r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}"])
