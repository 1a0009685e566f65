"""Random fault trees, and their answers from listing every state."""

from random import Random

from brute_force import Enumerated
from hypothesis import strategies as st

import symrel as sr

COHERENT = ("and", "or", "and", "or", "at_least")
ANY = (*COHERENT, "not", "xor")


def occurs(formula, gates, true_events):
    if isinstance(formula, str):
        return (
            occurs(gates[formula], gates, true_events)
            if formula in gates
            else formula in true_events
        )
    ((connective, body),) = formula.items()
    if connective == "not":
        return not occurs(body, gates, true_events)
    inputs = body["of"] if connective == "at_least" else body
    count = sum(occurs(each, gates, true_events) for each in inputs)
    if connective == "at_least":
        return count >= body["k"]
    return {"and": count == len(inputs), "or": count > 0, "xor": count % 2 == 1}[connective]


def random_gates(random, events, count, connectives):
    """Gates over `events` and each other; the last uses all that no other does."""
    gates, unused = {}, list(events)
    for number in range(count):
        connective, known = random.choice(connectives), [*events, *gates]
        size = 1 if connective == "not" else random.randint(2, 4)
        pool = unused if random.random() < 0.6 and len(unused) >= size else known
        inputs = random.sample(pool, min(size, len(pool)))
        unused = [each for each in unused if each not in inputs] + [f"g{number}"]
        voting = {"k": random.randint(1, len(inputs)), "of": inputs}
        gates[f"g{number}"] = {
            connective: {"not": inputs[0], "at_least": voting}.get(connective, inputs)
        }
    return {**gates, "top": {random.choice(["and", "or"]): unused}}


class States(Enumerated):
    """Nothing here assumes that a failure cannot help."""

    def frequency(self):
        return sum(
            self.probability(up) * rates[name not in up]
            for up, works in self.works.items()
            for name, rates in self.rates.items()
            if works and not self.works[up ^ {name}]
        )

    def tie_sets(self):
        return minimal(up for up, works in self.works.items() if works)

    def cut_sets(self):
        return minimal(frozenset(self.rates) - up for up, works in self.works.items() if not works)


def minimal(sets):
    found = set()
    for each in sorted(sets, key=len):
        if not any(other <= each for other in found):
            found.add(each)
    return found


def random_tree(random, connectives):
    rates = {
        f"e{i}": (random.randint(1, 9), random.randint(1, 30)) for i in range(random.randint(2, 7))
    }
    houses = {"h": random.random() < 0.5} if random.random() < 0.2 else {}
    gates = random_gates(random, [*rates, *houses], random.randint(1, 9), connectives)
    events = [sr.Component(n, failure_rate=a, repair_rate=b) for n, (a, b) in rates.items()]
    always = {name for name, value in houses.items() if value}
    states = States(lambda up: not occurs("top", gates, rates.keys() - up | always), rates)
    return sr.FaultTree(gates, events, house_events=houses), states


def trees(connectives):
    return st.integers(0, 10**9).map(lambda seed: random_tree(Random(seed), connectives))
