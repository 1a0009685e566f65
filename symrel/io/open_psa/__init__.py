"""Fault trees in the Open-PSA Model Exchange Format, version 2.0."""

from symrel.io.open_psa.tree import read_open_psa

__all__ = ["read_open_psa"]
