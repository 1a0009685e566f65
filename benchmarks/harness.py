"""What a benchmark is. Each module in cases/ has `cases(data: Path | None) -> list[Case]`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

#: Does the untimed set-up (imports, reading inputs) and returns the work to time. The work
#: returns the number that is cross-checked, or None. Each contender runs in its own process.
Contender = Callable[[], Callable[[], object]]


@dataclass(frozen=True)
class Case:
    name: str
    #: "symrel" first, then the peers, each at its best settings.
    contenders: Mapping[str, Contender]
    #: The relative difference allowed between a peer's number and symrel's.
    tolerance: float = 1e-9
    #: Seconds after which a contender is stopped.
    timeout: float = 60
