"""Seeded random stations, and their cuts by brute force on a networkx graph."""

import random
from fractions import Fraction
from itertools import combinations, pairwise, product

import networkx as nx

import symrel as sr


def random_arguments(seed, ties=3, sturdy=False):
    """Two lines and two feeders on a random meshed switchyard. Every rate is a multiple of k.

    A sturdy station has more breakers and nodes, so that it seldom has a cut of first order.
    """
    rng = random.Random(seed)

    def data(**extra):
        rate = Fraction(rng.randint(1, 9), 10)
        return {
            "failure_rate": f"{rate}*k",
            "repair_time": f"{rng.randint(4, 40)} h",
            "maintenance_rate": f"{rng.choice([0, 1, 2])}*k/2",
            "maintenance_time": f"{rng.randint(2, 30)} h",
            "active_rate": f"{rate * rng.randint(0, 4) / 4}*k",
            "switching_time": f"{rng.randint(1, 4)} h",
            **extra,
        }

    types = {"line": data(), "switch": data(), "bus": data()}
    types["breaker"] = data(interrupts=True, stuck_probability=Fraction(rng.randint(1, 9), 100))
    elements = {"line": ["L0", "L1"], "breaker": [], "switch": [], "bus": []}
    nodes = [f"n{i}" for i in range(rng.randint(3, 5) + 3 * sturdy)]
    elements["bus"] = [node for node in nodes if rng.random() < 0.3]
    ring = list(pairwise([*nodes, nodes[0]]))
    links = ring + [tuple(rng.sample(nodes, 2)) for _ in range(rng.randint(0, ties - 1))]
    connections, opened, one_way = [], [], []
    for index, (start, end) in enumerate(links):
        name = f"x{index}"
        elements["breaker" if sturdy or rng.random() < 0.8 else "switch"].append(name)
        connections.append([start, name, end])
        if index >= len(ring) - 1 and rng.random() < 0.4:
            rng.choice([opened, opened, one_way]).append(name)
    for index, node in enumerate(rng.sample(nodes, 2)):
        guard = [f"g{index}"] * (rng.random() < 0.6)
        elements["breaker"] += guard
        connections.append([f"L{index}", *guard, node])
    for index, node in enumerate(rng.sample(nodes, 2)):
        elements[rng.choice(["breaker", "switch"])].append(f"f{index}")
        connections.append([node, f"f{index}", f"end{index}"])
    everything = [name for names in elements.values() for name in names]
    group = {"elements": rng.sample(everything, 2), "failure_rate": "k/7", "repair_time": "6 h"}
    return {
        "types": types,
        "elements": elements,
        "connections": connections,
        "sources": ["L0", "L1"],
        "loads": {"load": {"any" if sturdy or rng.random() < 0.75 else "all": ["end0", "end1"]}},
        "normally_open": opened,
        "transfer_time": "3 h",
        "one_way": one_way,
        "common_mode": [group] * (rng.random() < 0.4),
        "parameters": {"k": 1},
    }


def random_station(seed, sturdy=False):
    return sr.Substation(**random_arguments(seed, sturdy=sturdy))


class BruteForce:
    """Appendix B by trying every combination, with none of the package's graph code."""

    def __init__(self, station):
        self.station, self.opened = station, set(station.normally_open)
        self.graph = nx.DiGraph()
        for chain in station.connections:
            for a, b in pairwise(chain):
                self.graph.add_edge(a, b)
                if not {a, b} & set(station.one_way):
                    self.graph.add_edge(b, a)
        self.breakers = {name for name, each in station.elements.items() if each.interrupts}
        self.successors = nx.to_dict_of_lists(self.graph)

    def live(self, out):
        found = [source for source in self.station.sources if source not in out]
        for node in found:
            found += [x for x in self.successors[node] if x not in out and x not in found]
        return set(found)

    def down(self, out, closed=False):
        live, load = self.live(out if closed else out | self.opened), self.station.loads["load"]
        return not {"any": any, "all": all}[load.require](x in live for x in load.terminals)

    def zone(self, name, stuck=None):
        barriers = (self.breakers | self.opened) - {name, stuck}
        return {name} | nx.ancestors(nx.restricted_view(self.graph, barriers, []), name)

    def ladders(self):
        """For each element or group: (label, nodes removed, nodes removed by the next milder)."""
        for name, element in self.station.elements.items():
            modes = [(name, {name}, set())]
            if element["active_rate"] != 0 and name in self.live(self.opened):
                zone = self.zone(name)
                modes.append((f"{name} active", zone, {name}))
                for breaker in self.breakers - zone - self.opened:
                    label = f"{name} active with {breaker} stuck"
                    modes += [(label, self.zone(name, breaker), zone)]
            yield [mode for mode in modes if mode[1] != mode[2]]
        for group in self.station.common_mode:
            yield [(f"{group.name} common mode", set(group.elements), set())]

    def cuts(self, max_order):
        """Each minimal cut with at most one active failure, and whether a transfer ends it."""
        found, ladders = {}, list(self.ladders())
        for order in range(1, max_order + 1):
            for subjects in combinations(ladders, order):
                for modes in product(*subjects):
                    if sum("active" in mode[0] for mode in modes) > 1:
                        continue
                    out = set().union(*(mode[1] for mode in modes))
                    milder = (
                        mode[2].union(*(other[1] for other in modes if other is not mode))
                        for mode in modes
                    )
                    if self.down(out) and not any(map(self.down, milder)):
                        labels = frozenset(mode[0] for mode in modes)
                        found[labels] = not self.down(out, closed=True)
        return found
