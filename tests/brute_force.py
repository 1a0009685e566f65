"""Answers from listing every state, in fractions: the reference for the structure engines."""

import itertools
import math
from fractions import Fraction
from random import Random

import networkx as nx
from hypothesis import strategies as st

import symrel as sr


class Enumerated:
    """`works(up)` says if the system is up; `rates` maps names to (failure, repair) rates."""

    def __init__(self, works, rates):
        self.rates = rates
        subsets = (itertools.combinations(rates, size) for size in range(len(rates) + 1))
        self.works = {up: works(up) for up in map(frozenset, itertools.chain(*subsets))}

    def probability(self, up, names=None):
        return math.prod(
            Fraction(repair if name in up else failure, failure + repair)
            for name, (failure, repair) in self.rates.items()
            if names is None or name in names
        )

    def availability(self):
        return sum(self.probability(up) for up, works in self.works.items() if works)

    def frequency(self):
        return sum(
            self.probability(up) * self.rates[name][0]
            for up, works in self.works.items()
            for name in up
            if works and not self.works[up - {name}]
        )

    def birnbaum(self, name):
        others = set(self.rates) - {name}
        return sum(
            self.probability(up, others) * (works - self.works[up - {name}])
            for up, works in self.works.items()
            if name in up
        )

    def tie_sets(self):
        return {
            up
            for up, works in self.works.items()
            if works and not any(self.works[up - {name}] for name in up)
        }

    def cut_sets(self):
        every = frozenset(self.rates)
        return {
            every - up
            for up, works in self.works.items()
            if not works and all(self.works[up | {name}] for name in every - up)
        }


class Pool:
    """Makes components with random rates; with `repeats`, sometimes hands out an old one."""

    def __init__(self, random, repeats, limit):
        self.random, self.repeats, self.limit = random, repeats, limit
        self.rates = {}

    def component(self):
        if self.rates and self.repeats and self.random.random() < 0.25:
            name = self.random.choice(list(self.rates))
        elif len(self.rates) < self.limit:
            name = f"c{len(self.rates)}"
            self.rates[name] = (self.random.randint(1, 9), self.random.randint(1, 30))
        else:
            return None
        return sr.Component(name, failure_rate=self.rates[name][0], repair_rate=self.rates[name][1])


def random_blocks(pool, depth):
    random = pool.random
    if depth == 0 or random.random() < 0.25:
        part = pool.component()
        if part is None:
            failure, repair = pool.rates[name := random.choice(list(pool.rates))]
            part = sr.Component(name, failure_rate=failure, repair_rate=repair)
        return part, lambda up: part.name in up
    parts, rules = zip(
        *(random_blocks(pool, depth - 1) for _ in range(random.randint(1, 4))), strict=True
    )
    k = random.randint(1, len(parts))
    return sr.k_of_n(k, *parts), lambda up: sum(rule(up) for rule in rules) >= k


def random_network(pool, directed=None):
    random = pool.random
    size = random.randint(2, 7)
    directed = random.random() < 0.5 if directed is None else directed
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    node_share = random.choice([0, 0, 0.3, 0.9])
    perfect_share = random.choice([0, 0.15, node_share])
    for node in range(size):
        graph.add_node(node, component=pool.component() if random.random() < node_share else None)
    for _ in range(random.randint(size - 1, 2 * size + 1)):
        ends = random.sample(range(size), 2) if random.random() < 0.97 else [0, 0]
        component = None if random.random() < perfect_share else pool.component()
        if component is not None or random.random() < max(perfect_share, 0.2):
            graph.add_edge(*ends, component=component)
            if directed and random.random() < 0.4:
                graph.add_edge(*ends[::-1], component=component)
    sources = random.sample(range(size), random.choice([1, 1, 1, 2]))
    others = [n for n in range(size) if n not in sources or random.random() < 0.1] or sources
    sinks = random.sample(others, min(len(others), random.choice([1, 1, 2, 3])))
    require = random.choice(["all", "all", "any"])
    return sr.Network(graph, sources, sinks, require), connects(graph, sources, sinks, require)


def connects(graph, sources, sinks, require):
    nodes = dict(graph.nodes(data="component"))
    arcs = list(graph.to_directed(as_view=True).edges(data="component"))

    def works(up):
        def alive(part):
            return part is None or part.name in up

        reached = {each for each in sources if alive(nodes[each])}
        while new := {
            head
            for tail, head, part in arcs
            if tail in reached and head not in reached and alive(part) and alive(nodes[head])
        }:
            reached |= new
        return (all if require == "all" else any)(sink in reached for sink in sinks)

    return works


@st.composite
def structures(draw, sort):
    """A random system of this sort, and its enumeration."""
    pool = Pool(Random(draw(st.integers(0, 10**9))), draw(st.booleans()), limit=9)
    if sort == "blocks":
        system, works = random_blocks(pool, depth=3)
        system = sr.series(system)
    elif sort == "nested":
        pool.limit = 7
        network, network_works = random_network(pool)
        pool.limit = 9
        blocks, blocks_work = random_blocks(pool, depth=2)
        k = pool.random.randint(1, 2)
        system = sr.k_of_n(k, network, blocks)

        def works(up):
            return network_works(up) + blocks_work(up) >= k
    else:
        system, works = random_network(pool, directed=sort == "directed")
    return system, Enumerated(works, {n: pool.rates[n] for n in system.components})


def fraction(value):
    return Fraction(int(value.p), int(value.q))
