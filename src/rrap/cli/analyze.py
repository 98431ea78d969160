"""`rrap analyze`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from rrap.cli.arguments import DESIGN, Json, Row, takes_system
from rrap.cli.terminal import print_json, table

if TYPE_CHECKING:
    from rrap.model import System

_MEASURES = {
    "subsystem_unreliability": "unreliability",
    "birnbaum": "Birnbaum",
    "fussell_vesely": "Fussell-Vesely",
    "risk_achievement_worth": "risk achievement",
    "risk_reduction_worth": "risk reduction",
    "structural_importance": "structural",
}


def _design(result: dict[str, Any]) -> Iterator[tuple[str, str]]:
    from rrap.write import words

    figures = [("reliability", words.reliability(result["reliability"], result["unreliability"]))]
    figures += [
        ("MTTF", result["mttf"]),
        ("B10 life", result["b10_life"]),
        ("redundancy efficiency", result["redundancy_efficiency"]),
    ]
    figures += [item for item in result["measures"].items() if item[0] not in ("reliability", "unreliability", "mttf")]
    yield "The design", table(None, figures)
    curve = result["reliability_curve"]
    times = [(t, words.reliability(r, q), q) for t, r, q in zip(*curve.values(), strict=True)]
    yield "Over time", table(list(curve), times[2::2])
    if doubt := result["uncertainty"]:
        rows = [(key[1:], f"{value:.10g}") for key, value in doubt["reliability"].items()]
        yield "With uncertain failure rates", table(["percentile", "reliability"], rows)
        yield (
            "Whose uncertainty matters",
            table(None, [(key, f"{share:.1%}") for key, share in doubt["importance"].items()], 10),
        )


def _structure(result: dict[str, Any]) -> Iterator[tuple[str, str]]:
    keys = [key for key in _MEASURES if key in result]
    ranking = result.get("fussell_vesely", result["structural_importance"])
    rows = [(name, *(result[key][name] for key in keys)) for name in sorted(ranking, key=ranking.get, reverse=True)]
    yield "Importance", table(["subsystem", *(_MEASURES[key] for key in keys)], rows)
    if joint := result["joint_structural_importance"]:
        pairs = [(a, b, value) for a, others in joint.items() for b, value in others.items() if a < b]
        if pairs:
            yield (
                "Joint structural importance, strongest first",
                table(None, sorted(pairs, key=lambda pair: -abs(pair[2])), 10),
            )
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
    sections = [*(_design(result) if design else ()), *_structure(result)]
    print(*(f"{title}\n{text}" for title, text in sections), *result["notes"], sep="\n\n")
