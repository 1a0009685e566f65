"""A closed form as a list of named steps."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import sympy

from symrel.algebra.certain import certain
from symrel.algebra.closed_form import closed_form
from symrel.algebra.evaluation import as_function, parameter_names
from symrel.algebra.latex import with_characters
from symrel.algebra.numbers import Formulas, Number, NumberSystem
from symrel.algebra.printing import formula_text, single_line
from symrel.algebra.symbols import by_name
from symrel.algebra.values import Values, bind, read_values
from symrel.core.html_parts import NOTEBOOK_ROWS, html_equations, notebook_html
from symrel.core.latex_equations import aligned, latex_equations
from symrel.core.measures import INDICES
from symrel.errors import LimitError

MAX_STEPS = 100_000


class Step(NamedTuple):
    lhs: sympy.Symbol
    rhs: sympy.Expr
    reason: str

    @property
    def equation(self) -> sympy.Eq:
        return sympy.Eq(self.lhs, self.rhs, evaluate=False)


class Derivation:
    """Named steps, each with its reason. A step uses parameters and earlier steps only, and the
    last is the result. Printing and evaluating take time linear in the number of steps.

    >>> import symrel as sr
    >>> print(sr.Component("a").derivation("unavailability"))
    U = lambda_a/(lambda_a + mu_a)    [unavailability]
    """

    def __init__(
        self,
        steps: Iterable[Step],
        parameters: Mapping[str, sympy.Expr] | None = None,
        notes: Iterable[str] = (),
        known: Iterable[str] = (),
    ) -> None:
        self._known = tuple(known)  # the model's symbols, some of which no step may use
        self.steps = tuple(steps)
        self.parameters = dict(parameters or {})
        self.notes = tuple(notes)

    @property
    def _index(self) -> str | None:
        """The index that this derives, as far as the last step's name tells."""
        letter = self.steps[-1].lhs.name.partition("_")[0] if self.steps else ""
        return next((index for index, (name, _) in INDICES.items() if name == letter), None)

    def __len__(self) -> int:
        return len(self.steps)

    def __iter__(self) -> Iterator[Step]:
        return iter(self.steps)

    def __getitem__(self, position: int) -> Step:
        return self.steps[position]

    @property
    def equations(self) -> list[sympy.Eq]:
        return [step.equation for step in self.steps]

    @cached_property
    def _symbols(self) -> dict[str, sympy.Symbol]:
        defined = {step.lhs.name for step in self.steps}
        used = by_name(step.rhs for step in self.steps)
        return {name: each for name, each in used.items() if name not in defined}

    def _run(self, numbers: NumberSystem) -> Number:
        for step in self.steps:
            value = numbers.convert(step.rhs)
            numbers.define(step.lhs, value)
        return value

    def expression(self) -> sympy.Expr:
        """The result with every step put in. Raises `LimitError` if it is too large to write."""
        defined = {step.lhs for step in self.steps}
        inputs = {
            part
            for step in self.steps
            for part in step.rhs.atoms(sympy.Symbol, sympy.Function, sympy.Pow, sympy.NumberSymbol)
            if not part.free_symbols & defined
        }
        return closed_form(self._run, inputs, self._symbols)

    def evaluate(self, values: Values | None = None, digits: int = 15) -> Any:
        """The result as an mpmath number with `digits` correct digits."""
        bound = bind(self._symbols, self.parameters, read_values(values), also_known=self._known)
        return certain(lambda numbers: {0: self._run(numbers)}, bound, digits)[0]

    def lambdify(self, parameters: Iterable[Any], backend: str = "numpy") -> Callable[..., Any]:
        """The result as a function of `parameters`; see `symrel.lambdify`."""
        names = parameter_names(parameters)
        fixed = bind(self._symbols, self.parameters, {}, free=names, also_known=names)
        return as_function(self._run, names, fixed, backend)

    def latex(self) -> str:
        """An `align*` display, with long equations broken over lines; it needs amsmath."""
        return with_characters(latex_equations(self.steps))

    def _repr_html_(self) -> str:
        return notebook_html(html_equations(self.steps, NOTEBOOK_ROWS), notes=self.notes)

    def _repr_latex_(self) -> str | None:
        """For front ends that show no HTML, such as a notebook's export to PDF."""
        return f"$${aligned(self.steps)}$$" if len(self) <= NOTEBOOK_ROWS else None

    def __repr__(self) -> str:
        return "\n".join([*steps_text(self.steps), *self.notes])


def steps_text(steps: Sequence[Step]) -> list[str]:
    """One line for each step, with the reasons in a column where the formulas are short."""
    equations = [f"{formula_text(step.lhs)} = {formula_text(step.rhs)}" for step in steps]
    width = max((len(each) for each in equations if len(each) <= 56), default=0)
    return [
        single_line(f"{equation:{width}}    [{step.reason}]" if step.reason else equation)
        for equation, step in zip(equations, steps, strict=True)
    ]


class Steps(Formulas):
    """The number system that records a derivation: each `step` becomes a symbol."""

    def __init__(self, symbols: Mapping[str, sympy.Symbol], reserved: Iterable[str] = ()) -> None:
        super().__init__(symbols)
        self._steps: list[Step] = []
        self._kept: set[sympy.Symbol] = set()
        self._taken = dict.fromkeys([*symbols, *reserved], 1)

    def step(self, name: str, value: Number, reason: str, *, keep: bool = False) -> Number:
        """A symbol for `value`. With `keep` it is shown even if trivial or not used."""
        value = self.zero + value
        is_datum = value.is_Rational and value not in (0, 1)
        if value.is_Atom and not (keep or is_datum):
            return value
        if len(self._steps) >= MAX_STEPS:
            raise too_many_steps()
        unique = name
        while unique in self._taken:
            self._taken[name] += 1
            unique = f"{name}_{self._taken[name]}"
        self._taken[unique] = 1
        self._steps.append(Step(sympy.Symbol(unique), value, reason))
        if keep:
            self._kept.add(self._steps[-1].lhs)
        return self._steps[-1].lhs

    def finish(self, name: str, result: Number, reason: str) -> list[Step]:
        """The steps that `result` needs, then `result` under `name`."""
        self.step(name, result, reason, keep=True)
        last = self._steps[-1]
        needed, steps = set(self._kept), []
        for step in reversed(self._steps):
            if step.lhs in needed:
                needed.update(step.rhs.free_symbols)
                steps.append(step)
        if len(steps) > 1 and steps[1].lhs == last.rhs and last.rhs not in self._kept:
            steps[:2] = [Step(last.lhs, steps[1].rhs, steps[1].reason)]
        return steps[::-1]


def too_many_steps() -> LimitError:
    return LimitError(f"the derivation has more than {MAX_STEPS} steps; use indices() for numbers")
