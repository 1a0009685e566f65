"""A fault tree is shown as any other structure is."""

from symrel.report.kinds.blocks import OPTIONS, analysis, derivation

__all__ = ["OPTIONS", "analysis", "derivation"]
