"""Brute force for small problems, as a problem file states them. It imports nothing of rrap.

Probabilities are computed to 600 digits and resources as fractions. A subsystem's reliability is held as a sum of
terms c t^k exp(-a t), a form that every built-in redundancy type keeps when the lives are exponential or Erlang.
That gives its value at the mission time and its integral, the MTTF, in closed form.
"""

import itertools
import math
from collections import defaultdict
from fractions import Fraction

import mpmath

mp = mpmath.mp.clone()
mp.dps = 600


def real(fraction):
    return mp.mpf(fraction.numerator) / fraction.denominator


class Curve:
    """A function of time, in mission times: {(a, k): c} is the sum of c t^k exp(-a t). Rates are exact fractions."""

    def __init__(self, terms):
        self.terms = {key: value for key, value in terms.items() if value}

    @classmethod
    def of(cls, value):
        return value if isinstance(value, Curve) else cls({(Fraction(0), 0): mp.mpf(value)})

    @classmethod
    def decay(cls, rate):
        return cls({(Fraction(rate), 0): mp.mpf(1)})

    def __add__(self, other):
        terms = defaultdict(int, self.terms)
        for key, value in Curve.of(other).terms.items():
            terms[key] += value
        return Curve(terms)

    def __mul__(self, other):
        terms = defaultdict(int)
        for ((a, j), c), ((b, k), d) in itertools.product(self.terms.items(), Curve.of(other).terms.items()):
            terms[a + b, j + k] += c * d
        return Curve(terms)

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, other):
        return self * -1 + other

    def density(self):
        terms = defaultdict(int)
        for (a, k), c in self.terms.items():
            terms[a, k] += c * real(a)
            if k:
                terms[a, k - 1] -= c * k
        return Curve(terms)

    def convolve(self, other):
        """By partial fractions of the Laplace transforms."""
        terms = defaultdict(int)
        for ((a, j), c), ((b, k), d) in itertools.product(self.terms.items(), other.terms.items()):
            size = c * d * math.factorial(j) * math.factorial(k)
            if a == b:
                terms[a, j + k + 1] += size / math.factorial(j + k + 1)
                continue
            for own, m, rival, n in ((a, j, b, k), (b, k, a, j)):
                for i in range(m + 1):
                    share = (-1) ** i * math.comb(n + i, i) / real(rival - own) ** (n + i + 1)
                    terms[own, m - i] += size * share / math.factorial(m - i)
        return Curve(terms)

    def now(self):
        return sum((c * mp.exp(-real(a)) for (a, _), c in self.terms.items()), mp.mpf(0))

    def integral(self):
        return sum(c * math.factorial(k) / real(a) ** (k + 1) for (a, k), c in self.terms.items())


def exact(number):
    return Fraction(str(number))


def hazard_of(reliability):
    return Fraction(str(-mp.log(real(exact(reliability)))))


def unit_rate(component, time):
    if "reliability" in component:
        return hazard_of(component["reliability"])
    return exact(component["failure_rate"] if "failure_rate" in component else component["lifetime"]["rate"]) * time


def unit_curve(component, time):
    rate = unit_rate(component, time)
    shape = component.get("lifetime", {}).get("shape", 1)
    return Curve({(rate, k): real(rate) ** k / math.factorial(k) for k in range(shape)})


def at_least(k, curves):
    """Works for numbers as well as curves."""
    exactly = [1]
    for curve in curves:
        exactly = [a * (1 - curve) + b * curve for a, b in zip([*exactly, 0], [0, *exactly], strict=True)]
    return sum(exactly[k:])


def one_after_another(lives, switch):
    first, *spares = lives
    if not spares:
        return first
    if switch["type"] == "continuous_bound":
        works = Curve.decay(hazard_of(switch["reliability"]))
        return (1 - works) * first + works * one_after_another(lives, {"type": "perfect"})
    handover = first.density()
    if switch["type"] == "on_demand":
        handover *= real(exact(switch["reliability"]))
    if switch["type"] == "continuous":
        handover *= Curve.decay(hazard_of(switch["reliability"]))
    return first + handover.convolve(one_after_another(spares, switch))


def stages_of(rule, n):
    """The failure rate in each state of a staged type, in multiples of one unit's; None if n units are not allowed."""
    dormancy = exact(rule.get("dormancy", 0))
    if n == 1:
        return [1]
    if rule["type"] == "warm_standby":
        return [1 + spares * dormancy for spares in range(n)]
    if rule["type"] == "hybrid_standby":
        return [1 + dormancy] * (n - 1) + [1]
    return [3] * (n - 2) + [1 if rule["type"] == "tmr_simplex" else 2] if n >= 3 else None


def identical_units(rule, component, n, switch, time):
    """The running units and the curve, for the types that take one component type; None if n is not allowed."""
    rate = unit_rate(component, time)
    voter = Curve.decay(rate / exact(rule["voter_factor"])) if "voter_factor" in rule and n > 1 else 1
    if rule["type"] == "nmr":
        return (n, voter * at_least(n // 2 + 1, [unit_curve(component, time)] * n)) if n % 2 else None
    if rule["type"] == "cold_standby":
        k = rule["k"]
        return (k, one_after_another([Curve.decay(k * rate)] * (n - k + 1), switch)) if n >= k else None
    if (stages := stages_of(rule, n)) is None:
        return None
    curve = one_after_another([Curve.decay(stage * rate) for stage in stages], {"type": "perfect"})
    return 3 if n > 1 and rule["type"].startswith("tmr") else 1, voter * curve


def fillings(subsystem, rule, n, time):
    """Every way to hold n units: the running components, the spares, the curve, and whether the switch is paid for."""
    components, switch = subsystem["components"], subsystem.get("switch", {"type": "perfect"})
    kind, k = rule["type"], rule.get("k", 1)
    if kind not in ("active", "mixed") and (kind, k) != ("cold_standby", 1):
        for component in components:
            if found := identical_units(rule, component, n, switch, time):
                running, curve = found
                yield [component] * running, [component] * (n - running), curve, kind == "cold_standby"
        return
    for running in {"active": [n] * (n >= k), "mixed": range(1, n + 1), "cold_standby": [1]}[kind]:
        for active in itertools.combinations_with_replacement(components, running):
            for spares in itertools.product(components, repeat=n - running):
                if subsystem.get("mixing", True) or len({unit["name"] for unit in (*active, *spares)}) == 1:
                    group = at_least(k, [unit_curve(unit, time) for unit in active])
                    lives = [group, *(unit_curve(unit, time) for unit in spares)]
                    yield list(active), list(spares), one_after_another(lives, switch), True


FORMULAS = {
    "w * n * exp(n / 4)": lambda w, n: w * n * Fraction(str(mp.exp(mp.mpf(n) / 4))),
    "w * n ** 2": lambda w, n: w * n**2,
    "w * 1e6 ** n": lambda w, n: w * 10 ** (6 * n),
    "w / n": lambda w, n: w / n,
}


def options_of(subsystem, problem):
    """Each option's name, its curve, and the terms of each resource."""
    time = exact(problem.get("mission_time", 1))
    formula = FORMULAS.get(problem.get("resources", {}).get("weight"))
    sizes = range(subsystem.get("min_units", 1), subsystem["max_units"] + 1)
    for rule, n in itertools.product(subsystem["redundancy"], sizes):
        for active, spares, curve, switched in fillings(subsystem, rule, n, time):
            units = [*active, *spares]
            cost = [exact(unit["cost"]) for unit in active]
            cost += [exact(unit.get("standby", unit)["cost"]) for unit in spares]
            if switched and spares:
                cost.append(exact(subsystem.get("switch", {}).get("cost", 0)))
            if formula:
                weight = [formula(exact(c["w"]), units.count(c)) for c in subsystem["components"] if c in units]
            else:
                weight = [exact(unit["weight"]) for unit in units]
            name = rule["type"], tuple(unit["name"] for unit in active), tuple(unit["name"] for unit in spares)
            yield name, curve, {"cost": cost, "weight": weight}


def works(structure, up):
    if isinstance(structure, str):
        return structure in up
    ((kind, inner),) = structure.items()
    if kind == "paths":
        return any(set(path) <= up for path in inner)
    if kind == "k_of_n":
        return sum(works(part, up) for part in inner["of"]) >= inner["k"]
    if kind != "network":
        return (all if kind == "series" else any)(works(part, up) for part in inner)
    arcs = [link[:2] for link in inner["links"] if len(link) == 2 or link[2] in up]
    arcs += [] if inner.get("directed") else [arc[::-1] for arc in arcs]
    reached = set()
    for _ in range(len(arcs) + 1):
        nodes = {inner["source"]} | {end for start, end in arcs if start in reached}
        reached |= {node for node in nodes if node in up or not node.startswith("s")}
    return inner["target"] in reached


def _over_states(table, reliabilities):
    """The mean of a truth table, whose first subsystem changes slowest."""
    if len(set(table)) == 1:
        return int(table[0])
    half = len(table) // 2
    first, *rest = reliabilities
    return (1 - first) * _over_states(table[:half], rest) + first * _over_states(table[half:], rest)


def every_design(problem, with_mttf=False):
    """By the names of its options: each design's unreliability, MTTF and resources, and the size of their terms."""
    names = [subsystem["name"] for subsystem in problem["subsystems"]]
    structure = problem.get("structure", {"series": names})
    states = itertools.product((False, True), repeat=len(names))
    table = [works(structure, set(itertools.compress(names, state))) for state in states]
    tables = [
        [(name, curve, curve.now(), use) for name, curve, use in options_of(subsystem, problem)]
        for subsystem in problem["subsystems"]
    ]
    designs = {}
    for options in itertools.product(*tables):
        labels, curves, reliabilities, uses = zip(*options, strict=True)
        design = {"reliability": 1 - _over_states(table, reliabilities)}
        if with_mttf:
            design["mttf"] = _over_states(table, curves).integral() * real(exact(problem.get("mission_time", 1)))
        for resource in ("cost", "weight"):
            terms = [term for use in uses for term in use[resource]]
            design[resource] = sum(terms)
            design[f"{resource} terms"] = sum(map(abs, terms))
        designs[labels] = design
    return designs
