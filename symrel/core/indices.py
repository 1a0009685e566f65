"""The numeric result that every system gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from symrel.core.html_parts import notebook_html
from symrel.core.measures import INDICES
from symrel.core.table import Table


@dataclass(frozen=True, repr=False)
class Indices:
    """Steady-state indices, as mpmath numbers right to `digits` or as sympy rationals.

    An index is None where the data give no rates, or where it is 0/0. `method` names how they
    were got, and `exact` is false if that method approximates the model. `bounds` holds
    (lower, upper) for each index that is only bracketed, and `notes` are plain warnings.
    """

    availability: Any
    unavailability: Any
    failure_frequency: Any
    failure_rate: Any
    mean_up_time: Any
    mean_down_time: Any
    outage_hours: Any
    mean_down_hours: Any
    method: str
    exact: bool
    digits: int = 15
    notes: tuple[str, ...] = ()
    bounds: Mapping[str, tuple[Any, Any]] = field(default_factory=dict)

    def table(self) -> Table:
        """One row for each index that has a value."""
        limits = ("lower", "upper") if self.bounds else ()
        rows = [
            (index, value, *self.bounds.get(index, (None,) * len(limits)), unit)
            for index, (_, unit) in INDICES.items()
            if (value := getattr(self, index)) is not None
        ]
        return Table(("index", "value", *limits, "unit"), rows, self.digits)

    @property
    def _provenance(self) -> str:
        return f"Method: {self.method} ({'exact' if self.exact else 'approximate'})."

    def __repr__(self) -> str:
        return "\n".join([str(self.table()), self._provenance, *self.notes])

    def _repr_html_(self) -> str:
        return notebook_html(self.table()._html(), notes=[self._provenance, *self.notes])
