import pkgutil
from pathlib import Path

import numpy as np
import pytest
import yaml

import rrap
import rrap.testing
import rrap_operators
from rrap_operators import crossovers, mutations
from rrap_operators.albert import lower_bound
from rrap_operators.epsilon import Epsilon

for kind in ("crossover", "mutation", "selection", "sampling", "local_search", "constraint_handler"):
    suite = getattr(rrap.testing, f"{kind.title().replace('_', '')}Suite")
    for name, target in getattr(rrap_operators, f"rrap_{kind}")().items():
        globals()[f"Test_{kind}_{name}"] = type(name, (suite,), {"plugin": pkgutil.resolve_name(target)()})
del suite

SUBSYSTEMS = [
    {"name": f"s{i}", "max_units": 6, "components": [{"name": "A", "reliability": r, "cost": 1}]}
    for i, r in enumerate((0.7, 0.8, 0.9, 0.999))
]


@pytest.fixture
def context():
    return rrap.Context(rrap.Space(rrap.build(subsystems=SUBSYSTEMS)), np.random.default_rng(1))


def test_max_min_swaps_the_extreme_subsystems(context):
    one, other = crossovers.MaxMin(probability=1).cross(np.zeros((1, 4)), np.ones((1, 4)), context)
    assert (one.tolist(), other.tolist()) == ([[1, 0, 0, 1]], [[0, 1, 1, 0]])


def test_cycle_is_the_textbook_operator_on_permutations(context):
    one, other = crossovers.Cycle(probability=1).cross(np.array([[0.0, 1, 2, 3]]), np.array([[1.0, 0, 3, 2]]), context)
    assert (one.tolist(), other.tolist()) == ([[0, 1, 3, 2]], [[1, 0, 2, 3]])


@pytest.mark.parametrize(
    "crossover", [crossovers.Arithmetic(), crossovers.Intermediate(), crossovers.Power()], ids=repr
)
def test_blends_stay_between_the_parents(crossover, context):
    first, second = (context.space.random(50, context.rng) for _ in range(2))
    for child in crossover.cross(first, second, context):
        assert ((child - first) * (child - second) <= 1e-9).all()
        assert ((child != first) & (child != second)).any()


@pytest.mark.parametrize("mutation", [mutations.Inversion(), mutations.PairwiseExchange()], ids=repr)
def test_rearrangements_keep_the_total(mutation, context):
    genes = np.tile([1.0, 2, 3, 4], (50, 1))
    mutants = mutation.mutate(genes, context)
    assert mutants.sum(axis=1) == pytest.approx(np.full(50, 10))
    assert (mutants != genes).any()


def test_albert_raises_the_weak_subsystems_to_one_level(context):
    # 0.999 stays; the others need (0.99 / 0.999) ** (1 / 3), or an unreliability of 0.003.
    assert (lower_bound(context.space, 0.99) + 1).tolist() == [5, 4, 3, 1]


def test_epsilon_shrinks(context):
    early, late = (
        Epsilon().handle(np.zeros((1, 1)), np.array([[0.1]]), rrap.Context(context.space, context.rng, progress=p))[1]
        for p in (0, 0.6)
    )
    assert (early, late) == (0, 0.1)


def test_the_example_runs_from_yaml(tmp_path):
    example = (Path(__file__).parents[1] / "examples" / "noormohammadi.yaml").read_text()
    (tmp_path / "p.yaml").write_text(example + yaml.safe_dump({"subsystems": SUBSYSTEMS}))
    front = rrap.optimize(rrap.load(tmp_path / "p.yaml"), generations=20)
    assert front.algorithm == "nsga2"
    assert len(front) > 10
