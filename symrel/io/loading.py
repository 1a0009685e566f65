"""`load`: any supported file to a model."""

from importlib import import_module
from pathlib import Path
from typing import Any

from symrel.io.model_reader import read_model_file


def load(path: Any, **options: Any) -> Any:
    """The model in a YAML or JSON model file, or in Open-PSA files.

    Raises `ModelError` with the file, line and cause. Nothing in a file is ever executed.
    """
    paths = [Path(each) for each in (path if isinstance(path, list | tuple) else [path])]
    if paths[0].suffix.lower() == ".xml":
        return import_module("symrel.io.open_psa").read_open_psa(paths, **options)
    return read_model_file(paths[0])
