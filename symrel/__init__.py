"""Exact reliability analysis of repairable systems.

>>> import symrel as sr
>>> lam, mu = sr.symbols("lambda mu")
>>> pumps = [sr.Component(name, failure_rate=lam, repair_rate=mu) for name in "ab"]
>>> sr.parallel(*pumps).unavailability()
lambda**2/(lambda + mu)**2
"""

from importlib import import_module
from typing import TYPE_CHECKING

from symrel.errors import LimitError, ModelError, SymrelError

__version__ = "0.1.0"

# Names load on first use, so that `symrel --help` does not wait for sympy.
_HOMES = {
    "Component": "core.component",
    "Derivation": "core.derivation",
    "FaultTree": "network.fault_tree",
    "Indices": "core.indices",
    "MarkovChain": "markov",
    "Network": "network.graph",
    "PowerSystem": "composite",
    "Substation": "substation",
    "System": "core.system",
    "Table": "core.table",
    "Verdict": "verification",
    "approximate": "algebra.approximation",
    "evaluate": "algebra.evaluation",
    "example": "io.bundled",
    "export": "report.exporting",
    "k_of_n": "network.blocks",
    "lambdify": "algebra.evaluation",
    "load": "io.loading",
    "load_claims": "io.claims_reader",
    "parallel": "network.blocks",
    "plot": "report.exporting",
    "save": "io.saving",
    "series": "network.blocks",
    "symbols": "algebra.symbols",
    "verify": "verification",
}
_SUBPACKAGES = ("composite", "markov", "substation", "verification")

__all__ = [
    "Component",
    "Derivation",
    "FaultTree",
    "Indices",
    "LimitError",
    "MarkovChain",
    "ModelError",
    "Network",
    "PowerSystem",
    "Substation",
    "SymrelError",
    "System",
    "Table",
    "Verdict",
    "approximate",
    "evaluate",
    "example",
    "export",
    "k_of_n",
    "lambdify",
    "load",
    "load_claims",
    "parallel",
    "plot",
    "save",
    "series",
    "symbols",
    "verify",
]

if TYPE_CHECKING:
    from symrel.algebra.approximation import approximate
    from symrel.algebra.evaluation import evaluate, lambdify
    from symrel.algebra.symbols import symbols
    from symrel.composite import PowerSystem
    from symrel.core.component import Component
    from symrel.core.derivation import Derivation
    from symrel.core.indices import Indices
    from symrel.core.system import System
    from symrel.core.table import Table
    from symrel.io.bundled import example
    from symrel.io.claims_reader import load_claims
    from symrel.io.loading import load
    from symrel.io.saving import save
    from symrel.markov import MarkovChain
    from symrel.network.blocks import k_of_n, parallel, series
    from symrel.network.fault_tree import FaultTree
    from symrel.network.graph import Network
    from symrel.report.exporting import export, plot
    from symrel.substation import Substation
    from symrel.verification import Verdict, verify
else:

    def __getattr__(name: str) -> object:
        if name in _SUBPACKAGES:
            return import_module(f"symrel.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'symrel' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"symrel.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return sorted([*__all__, *_SUBPACKAGES])
