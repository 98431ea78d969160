"""The exact solvers against brute force."""

import itertools
from fractions import Fraction

import pytest
from helpers import every_design, structures
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracle import works

import rrap

KEYS = ("reliability", "cost", "weight")
ONE = [["reliability"], ["cost"], ["weight"]]
SEVERAL = [["reliability", "cost"], ["weight", "reliability"], ["cost", "weight"], list(KEYS)]
TIE = 1 + Fraction(1, 10**12)


@st.composite
def problems(draw, objectives, series):
    """Few distinct values, so that ties are common; limits that some design meets exactly."""
    reliabilities = draw(st.sampled_from([[0.5, 0.8, 0.9], [0.99999999, 0.999999999, 0.9999999995], [0, 0.7, 0.99, 1]]))
    amounts = st.sampled_from(
        draw(
            st.sampled_from(
                [[0, 1, 2, 3], [0, 0.1, 0.2, 0.3, 0.7], [-1, 2.5, 1000], [0.1234567891234, 2.7182818284591]]
            )
        )
    )
    names, subsystems, size = [f"s{i}" for i in range(draw(st.integers(1 if series else 3, 5)))], [], 1
    for name in names:
        types = "AB"[: draw(st.integers(1, 2 if size < 40 else 1))]
        components = [
            {
                "name": t,
                "reliability": draw(st.sampled_from(reliabilities)),
                "cost": draw(amounts),
                "weight": draw(amounts),
            }
            for t in types
        ]
        most = draw(st.integers(1, 3 if size < 15 else 2))
        size *= most if len(types) == 1 else most * (most + 3) // 2
        subsystems.append(
            {
                "name": name,
                "components": components,
                "max_units": most,
                "min_units": draw(st.sampled_from([1, 1, most])),
            }
        )
    problem = {"subsystems": subsystems, "objectives": draw(st.sampled_from(objectives)), "constraints": {}}
    if not series:
        problem["structure"] = draw(structures(names))
        assume(not works(problem["structure"], set()))
    designs = list(every_design(problem))
    for key in ("cost", "weight"):
        for side in draw(st.sampled_from([[], ["max"], ["max"], ["min"], ["min", "max"]])):
            problem["constraints"].setdefault(key, {})[side] = float(draw(st.sampled_from(designs))[key])
        limit = problem["constraints"].get(key, {})
        assume(limit.get("min", -1e9) <= limit.get("max", 1e9))
    if draw(st.booleans()):
        problem["constraints"]["reliability"] = {"min": draw(st.sampled_from([0.4, 0.72, 0.9, 0.99, 0.99999999, 1]))}
    return problem, designs


def feasible(design, limits):
    values = {**design, "reliability": 1 - design["reliability"]}
    # A limit copied from a design is exact as a decimal of 15 digits.
    return all(
        (values[key] - Fraction(f"{bound:.15g}")) * (1 if side == "max" else -1) <= 0
        for key, sides in limits.items()
        for side, bound in sides.items()
    )


def check(problem, designs, algorithm):
    allowed = [design for design in designs if feasible(design, problem["constraints"])]
    if "reliability" in problem["constraints"]:
        # A design that misses the limit by less than a tie may go either way.
        edge = 1 - Fraction(str(problem["constraints"]["reliability"]["min"]))
        assume(not any(edge < design["reliability"] < edge * TIE for design in designs))
    try:
        front = rrap.optimize(rrap.build(problem), algorithm)
    except rrap.InfeasibleError as error:
        assert not allowed
        assert "no design meets the limits" in str(error)
        return
    assert front.proven
    assert front.gap == 0
    columns = zip(front.unreliability, front.resources["cost"], front.resources["weight"], strict=True)
    found = [
        {"reliability": Fraction(q), "cost": Fraction(f"{c:.14g}"), "weight": Fraction(f"{w:.14g}")}
        for q, c, w in columns
    ]

    def covers(a, b, keys=problem["objectives"], tie=TIE**2):
        return all(a[key] <= (b[key] * tie if key == "reliability" else b[key] + Fraction(1, 10**11)) for key in keys)

    for ours in found:
        assert any(covers(ours, d, KEYS) and covers(d, ours, KEYS) for d in allowed), "not a feasible design"
    for design in allowed:
        assert any(covers(ours, design, tie=TIE**4) for ours in found), "a design is missing"
    for a, b in itertools.permutations(found, 2):
        assert not covers(a, b, tie=1 + (TIE - 1) * Fraction(99, 100)), "a row is dominated"
    if len(problem["objectives"]) == 1:
        (ours,) = found
        equals = [design for design in allowed if covers(design, ours, tie=1)]
        assert all(covers(ours, design, ["reliability"], TIE**4) for design in equals), "not the most reliable"
        equals = [design for design in equals if covers(design, ours, ["reliability"], 1 + Fraction(1, 10**14))]
        assert all(covers(ours, design, ["cost"]) for design in equals), "not the one that uses least"


@pytest.mark.parametrize("objectives", [ONE, SEVERAL], ids=["optimum", "front"])
@pytest.mark.parametrize("series", [True, False], ids=["series", "any structure"])
@settings(max_examples=2 * settings().max_examples)
@given(data=st.data())
def test_exact(data, objectives, series):
    check(*data.draw(problems(objectives, series)), "exact")


@given(problems(ONE, series=True))
def test_milp(case):
    check(*case, "milp")
