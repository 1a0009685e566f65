"""Formulas and users' text as LaTeX."""

import re

import sympy
from sympy.printing.latex import LatexPrinter, greek_letters_set

from symrel.algebra.printing import single_line, term_order

_ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
}
_CAPITAL_GREEK = {"Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega"}


def latex_text(text: str) -> str:
    """Text that LaTeX prints as it is."""
    return "".join(_ESCAPES.get(each, each) for each in single_line(text))


def _word(word: str) -> str:
    if word in (greek_letters_set - {"omicron", "lamda"}) | _CAPITAL_GREEK | {"lambda"}:
        return "\\" + word
    if re.fullmatch(r"[A-Za-z]|[0-9]+", word):
        return word
    return rf"\mathrm{{{word}}}" if re.fullmatch("[A-Za-z0-9]+", word) else _as_text(word)


def _as_text(word: str) -> str:
    return rf"\text{{{latex_text(word)}}}"


class _Printer(LatexPrinter):
    def _print_Symbol(self, symbol: sympy.Symbol, style: str = "plain") -> str:
        base, _, subscript = symbol.name.partition("_")
        if not subscript and (numbered := re.fullmatch("([A-Za-z]+)([0-9]+)", symbol.name)):
            base, subscript = numbered.groups()
        if not (base and subscript):
            return _word(symbol.name)
        return f"{_word(base)}_{{{','.join(map(_word, subscript.split('_')))}}}"


def latex_formula(expression: sympy.Expr) -> str:
    r"""A formula for math mode; it needs amsmath.

    >>> print(latex_formula(sympy.Symbol("lambda_c") / sympy.Symbol("a_b%")))
    \frac{\lambda_{c}}{a_{\text{b\%}}}
    """
    order = term_order(expression) if isinstance(expression, sympy.Expr) else None
    return str(_Printer({"order": order}).doprint(expression))
