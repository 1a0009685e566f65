"""Markov chains in continuous time, and builders for the usual ones."""

from symrel.markov.builders import (
    common_mode,
    erlang,
    independent,
    maintenance,
    repair_crew,
    weather,
)
from symrel.markov.chain import MarkovChain
from symrel.markov.exploration import explore
from symrel.markov.spares import shared_spares, standby

__all__ = [
    "MarkovChain",
    "common_mode",
    "erlang",
    "explore",
    "independent",
    "maintenance",
    "repair_crew",
    "shared_spares",
    "standby",
    "weather",
]
