"""`rrap analyze`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from rrap.cli.arguments import DESIGN, Json, Row, takes_system
from rrap.cli.terminal import print_json, table

if TYPE_CHECKING:
    from rrap.model import System

_IMPORTANCE_TITLES = {
    "subsystem_unreliability": "unreliability",
    "birnbaum": "Birnbaum",
    "fussell_vesely": "Fussell-Vesely",
    "risk_achievement_worth": "risk achievement",
    "risk_reduction_worth": "risk reduction",
    "structural_importance": "structural",
}


def _design(system: "System", result: dict[str, Any]) -> str:
    from rrap.write import words

    figures = [
        ("reliability", words.reliability(result["reliability"], result["unreliability"])),
        (words.in_time_unit("MTTF", system), result["mttf"]),
        (words.in_time_unit("B10 life", system), result["b10_life"]),
        ("redundancy efficiency", result["redundancy_efficiency"]),
    ]
    for name, value in result["measures"].items():
        if name not in words.BUILT_IN:
            figures.append((name, words.near_one(name, system, result["measures"]) or value))
    return table(None, figures)


def _over_time(system: "System", curve: dict[str, list[float]]) -> str:
    from rrap.write import words

    rows = [(time, words.reliability(r, q), q) for time, r, q in zip(*curve.values(), strict=True)]
    return table([words.in_time_unit("time", system), "reliability", "unreliability"], rows[2::2])


def _design_sections(system: "System", result: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Each section's title and text."""
    yield "The design", _design(system, result)
    yield "Over time", _over_time(system, result["reliability_curve"])
    if uncertainty := result["uncertainty"]:
        percentiles = [(key.removeprefix("p"), f"{value:.10g}") for key, value in uncertainty["reliability"].items()]
        yield "With uncertain failure rates", table(["percentile", "reliability"], percentiles)
        shares = [(key, f"{share:.1%}") for key, share in uncertainty["importance"].items()]
        yield "Whose uncertainty matters", table(None, shares, 10)


def _importance(result: dict[str, Any]) -> str:
    keys = [key for key in _IMPORTANCE_TITLES if key in result]
    ranking = result.get("fussell_vesely", result["structural_importance"])
    rows = []
    for name in sorted(ranking, key=ranking.get, reverse=True):
        rows.append([name, *(result[key][name] for key in keys)])
    return table(["subsystem", *(_IMPORTANCE_TITLES[key] for key in keys)], rows)


def _strongest_pairs(joint: dict[str, dict[str, float]]) -> list[tuple[str, str, float]]:
    pairs = []
    for first, others in joint.items():
        pairs += [(first, second, value) for second, value in others.items() if first < second]
    return sorted(pairs, key=lambda pair: -abs(pair[2]))


def _structure_sections(result: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "Importance", _importance(result)
    if pairs := _strongest_pairs(result["joint_structural_importance"] or {}):
        yield "Joint structural importance, strongest first", table(None, pairs, 10)
    yield "Minimal cut sets", table(None, [[", ".join(cut)] for cut in result["minimal_cut_sets"]], 20)
    if signature := result["survival_signature"]:
        rows = [row for row in signature["rows"] if row[-1]]
        yield "Survival signature, where it is not zero", table([*signature["types"], "works"], rows, 30)


@takes_system
def analyze(
    system: "System",
    design: Annotated[str | None, Argument(metavar="[DESIGN]", help=DESIGN)] = None,
    row: Row = None,
    samples: Annotated[int, Option(min=1, max=10**7, metavar="N", help="Draws of uncertain failure rates.")] = 2000,
    seed: Annotated[int, Option(min=0, metavar="N", help="Of those draws.")] = 1,
    as_json: Json = False,
) -> None:
    """Report importance and cut sets; with a design, also life and uncertainty."""
    from rrap import api

    result = api.analyze(system, design, row=row, samples=samples, seed=seed)
    if as_json:
        print_json(result)
        return
    sections = list(_design_sections(system, result)) if "reliability" in result else []
    sections += _structure_sections(result)
    print(*(f"{title}\n{text}" for title, text in sections), *result["notes"], sep="\n\n")
