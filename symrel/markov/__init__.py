"""Markov chains in continuous time, and builders for the usual ones."""

from symrel.markov.chain import MarkovChain

__all__ = ["MarkovChain"]
