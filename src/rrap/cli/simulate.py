"""`rrap simulate`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from rrap.cli.arguments import DESIGN, Json, Row, takes_system
from rrap.cli.terminal import print_json, progress

if TYPE_CHECKING:
    from rrap.model import System


@takes_system
def simulate(
    system: "System",
    design: Annotated[str | None, Argument(metavar="[DESIGN]", help=DESIGN)] = None,
    row: Row = None,
    samples: Annotated[int, Option(min=1, metavar="N", help="Missions to simulate.")] = 200_000,
    seed: Annotated[int, Option(min=0, metavar="N", help="Of the random draws.")] = 1,
    as_json: Json = False,
) -> None:
    """Check a design's reliability by Monte Carlo."""
    from rrap import api
    from rrap.write import words

    chosen = api.read_design(system, design, row)
    with progress("simulating"):
        result = api.simulate(system, chosen, samples=samples, seed=seed)
    computed = api.evaluate(system, chosen)
    if as_json:
        print_json({**asdict(result), "computed_reliability": computed.reliability, "time_unit": system.time_unit})
        return
    print(f"{words.count(result.failures, 'failure')} in {words.count(samples, 'mission')}.")
    print(
        f"Simulated reliability: {result.reliability:.8g}, "
        f"and from {result.low:.8g} to {result.high:.8g} with 95% confidence."
    )
    inside = result.low <= computed.reliability <= result.high
    where = "inside that interval" if inside else "outside that interval, as happens by chance for one seed in 20"
    print(
        f"Computed reliability: {words.reliability(computed.reliability, computed.unreliability)}, {where}.",
        *words.mission_lines(system),
        *result.notes,
        sep="\n",
    )
