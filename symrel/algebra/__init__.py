"""Exact numbers, units, expressions, and the number systems that algorithms run in."""
