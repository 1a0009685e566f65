"""`load`: any supported file to a model."""

import os
from pathlib import Path
from typing import Any

from symrel.core.files import PathLike
from symrel.errors import ModelError, quoted
from symrel.io.model_reader import read_model_file


def load(path: PathLike) -> Any:
    """The model in a YAML or JSON model file.

    Raises `ModelError` with the file, line and cause. Nothing in a file is ever executed.
    """
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"load() takes a path, not {quoted(path)}")
    return read_model_file(Path(path))
