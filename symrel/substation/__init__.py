"""Substation reliability from a one-line diagram (Sharma 1986, chapters 4 and 5)."""

from symrel.substation.layouts import (
    breaker_and_half,
    double_bus_double_breaker,
    main_and_transfer,
    ring_bus,
    sectionalised_bus,
    single_bus,
)
from symrel.substation.model import Substation
from symrel.substation.overlaps import Outage, overlap

__all__ = [
    "Outage",
    "Substation",
    "breaker_and_half",
    "double_bus_double_breaker",
    "main_and_transfer",
    "overlap",
    "ring_bus",
    "sectionalised_bus",
    "single_bus",
]
