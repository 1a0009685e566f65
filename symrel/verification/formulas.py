"""The verdict on a formula or an equation, with the edit that would put it right."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import sympy

from symrel.algebra.values import resolve
from symrel.errors import LimitError
from symrel.verification.approximation import decide_to_order
from symrel.verification.edits import find_edit
from symrel.verification.identity import Conditions, decide
from symrel.verification.verdict import Verdict


@dataclass(frozen=True)
class Accuracy:
    """How right an approximation claims to be, and the values at which to size its error."""

    small: Sequence[str]
    order: int | None = None
    values: Mapping[str, sympy.Expr] = field(default_factory=dict)


def judge_formula(
    claimed: sympy.Expr,
    derived: sympy.Expr,
    where: Mapping[str, sympy.Expr],
    accuracy: Accuracy | None = None,
    *,
    spare: Callable[[], Mapping[str, sympy.Expr]] = dict,
    both_printed: bool = False,
) -> Verdict:
    """`spare` gives more definitions for an edit to use. With `both_printed`, the two are the
    sides of one equation, and the slip may be in either.
    """
    try:
        conditions = Conditions(where, claimed, derived)
        if accuracy is None:
            verdict, target = decide(claimed, derived, conditions), derived
        else:
            values = resolve(accuracy.values)
            verdict, target = decide_to_order(
                claimed, derived, conditions, accuracy.small, accuracy.order, values
            )
        if verdict.holds is not False:
            return verdict
        if more := spare():
            conditions = Conditions({**more, **where}, claimed, derived)
        edit = find_edit(claimed, target, conditions, both_printed)
        if both_printed and accuracy is None and not derived.is_Atom:
            left = find_edit(derived, claimed, conditions, both_printed)
            if left and (edit is None or left.rank[0] < edit.rank[0]):
                return replace(verdict, edit=f"on the left, {left.text}")
    except RecursionError:
        raise LimitError("the formula nests too deeply; name its parts instead") from None
    return replace(verdict, edit=edit.text, corrected=edit.corrected) if edit else verdict
