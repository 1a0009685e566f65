"""A report before it has a format, and the request that it answers."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from symrel.core.derivation import Derivation, Step
from symrel.core.table import Table


@dataclass(frozen=True)
class Request:
    """What the command line asked for. None means that an option was not given."""

    values: Mapping[str, str] = field(default_factory=dict)
    digits: int = 15
    index: str = "availability"
    executor: Executor | None = None
    # The rest apply only to the kinds that list them in OPTIONS.
    method: str | None = None
    variables: str | None = None
    key: str | None = None
    order: int | None = None
    time: str | None = None
    load_point: str | None = None
    policy: str | None = None
    tolerance: str | None = None
    time_limit: str | None = None
    seed: int | None = None


@dataclass(frozen=True)
class Note:
    """A plain sentence or two."""

    text: str


@dataclass(frozen=True)
class Equations:
    """In JSON, a list of name, formula and reason under `key`.

    With the `derivation` that the steps are, they can be written as code, named `function`.
    """

    key: str
    title: str
    steps: Sequence[Step]
    derivation: Derivation | None = None
    function: str = "formula"


@dataclass(frozen=True)
class Grid:
    """In JSON, a list of rows under `key`; with `by_name`, first column to second instead."""

    key: str
    title: str
    table: Table
    by_name: bool = False


@dataclass(frozen=True)
class Picture:
    """Drawn only by formats that show pictures. `draw` returns a matplotlib figure."""

    key: str
    title: str
    draw: Callable[[], Any]


Block: TypeAlias = Note | Equations | Grid | Picture


@dataclass(frozen=True)
class Document:
    """`facts` are plain values for JSON, such as the method. CSV holds the first table."""

    title: str
    blocks: Sequence[Block]
    facts: Mapping[str, Any] = field(default_factory=dict)

    @property
    def notes(self) -> list[str]:
        """Every note, those of the tables included."""
        notes: list[str] = []
        for block in self.blocks:
            notes += block.table.notes if isinstance(block, Grid) else ()
            notes += [block.text] if isinstance(block, Note) else ()
        return list(dict.fromkeys(notes))
