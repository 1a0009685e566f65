"""Optional libraries, imported when first used."""

from importlib import import_module
from typing import Any

from symrel.errors import SymrelError


def optional(module: str, extra: str) -> Any:
    """The module, or an error that says how to install the extra that brings it."""
    try:
        return import_module(module)
    except ImportError:
        raise SymrelError(
            f"this needs {module.partition('.')[0]}; in the symrel folder, run: "
            f'pip install ".[{extra}]"'
        ) from None
