"""Claims as plain text: the grammar of model files, with `=`, primes and calls for results."""

import re
from collections.abc import Collection, Iterator

import sympy

from symrel.algebra.parser import _TOKEN, _TYPOGRAPHY, MAX_LENGTH, NAME, _Parser, _Token
from symrel.errors import LimitError, ModelError, SymrelError, quoted

_CALL = re.compile(rf"({NAME})\(([^()]*)\)")
_PRIMED = re.compile(rf"{NAME}'+(?![\w'])")
_EQUALS = ("=", "≈")


class PlainReader(_Parser):
    """A call of one of `results` becomes a symbol whose name is the whole call."""

    def __init__(self, text: str, results: Collection[str] = ()) -> None:
        if len(text) > MAX_LENGTH:
            raise LimitError(f"a claim may have {MAX_LENGTH} characters; name its parts instead")
        self.results = results
        super().__init__(text)

    def _scan(self) -> Iterator[_Token]:
        text, position = self.text.translate(_TYPOGRAPHY).replace("–", "-"), 0
        while match := _TOKEN.search(text, position):
            kind, start, position = str(match.lastgroup), match.start(), match.end()
            word = match[kind]
            if kind == "name" and word in self.results and (call := _CALL.match(text, start)):
                kind, word, position = "quoted", " ".join(call[0].split()), call.end()
            elif kind == "name" and (primed := _PRIMED.match(text, start)):
                word, position = primed[0], primed.end()
            elif word in _EQUALS and kind == "other":
                kind, word = "sign", "="
            yield _Token(kind, word, start)
        while True:
            yield _Token("end", "", len(text))

    def sides(self, equation: bool) -> list[sympy.Expr]:
        """The one expression, or with `equation` those between the equals signs."""
        try:
            found = [self._sum()]
            while equation and self._take("="):
                found.append(self._sum())
            if self.token.kind != "end":
                raise self._unexpected()
        except SymrelError as error:
            where = f"at character {min(self.token.position + 1, max(len(self.text), 1))}"
            raise type(error)(f"cannot read {quoted(self.text)} {where}: {error.cause}") from None
        if any(side.has(sympy.I, sympy.zoo, sympy.nan) for side in found):
            raise ModelError(f"{quoted(self.text)} is not a real number")
        if equation and len(found) < 2:
            raise ModelError(f"{quoted(self.text)} is not an equation: it has no '='")
        return found
