"""Protection found from the topology: what each active failure takes out of service.

A fault draws current from every node that can pass power to it. The nearest closed breakers with a
source behind them trip, and everything inside them is dead until the fault is switched out. When
one of them is stuck, the zone grows to the breakers behind it (Sharma 1986, section 4.2).
"""

from __future__ import annotations

from dataclasses import dataclass

from symrel.substation.diagram import Diagram, bits


@dataclass(frozen=True)
class Clearing:
    """How one active failure is cleared.

    `zone` holds the nodes that are dead until switching, the faulted element among them. `trips`
    are the breakers that open. `sources_lost` are the sources that no breaker parts from the fault:
    it is cleared at their far end. `stuck` names the breaker that failed to open, if one did.
    """

    element: str
    stuck: str | None
    zone: tuple[str, ...]
    trips: tuple[str, ...]
    sources_lost: tuple[str, ...]


def clearings(
    diagram: Diagram, element: str, breakers: int, trip_list: int | None = None
) -> list[Clearing]:
    """The normal clearing of a fault, then one for each tripped breaker being stuck.

    With a `trip_list` exactly those open, and the fault spreads through any other breaker.
    """
    fault = diagram.bit[element]
    barriers = (breakers if trip_list is None else trip_list) & ~fault
    zone = diagram.upstream(fault, barriers | diagram.normally_open)
    trips = _feeding(diagram, zone) if trip_list is None else barriers
    found = [_clearing(diagram, element, None, zone, trips)]
    for breaker in bits(trips & breakers & _feeding(diagram, zone)):
        wider = zone | diagram.upstream(breaker, breakers | barriers | zone | diagram.normally_open)
        backup = (trips | _feeding(diagram, wider)) & ~wider
        found.append(_clearing(diagram, element, diagram.names(breaker)[0], wider, backup))
    return found


def _feeding(diagram: Diagram, zone: int) -> int:
    """The closed breakers on the edge of a zone that have a source behind them."""
    return diagram.feeders(zone) & diagram.energised(zone | diagram.normally_open)


def _clearing(diagram: Diagram, element: str, stuck: str | None, zone: int, trips: int) -> Clearing:
    lost = zone & diagram.sources & ~diagram.bit[element]
    return Clearing(element, stuck, diagram.names(zone), diagram.names(trips), diagram.names(lost))
