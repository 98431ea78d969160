"""Third-party problems, which are not part of this repository.

Usage: python benchmarks/published.py NETWORKS.jsonl CAO2013.csv
"""

import json
import sys
from pathlib import Path

from common import finish, report

import rrap


def network(record):
    def component(subsystem, kind):
        use = {f"u{k}": table[subsystem][kind] for k, table in enumerate(record["use"])}
        return {"name": f"c{kind}", "reliability": record["reliability"][subsystem][kind], **use}

    return rrap.build(
        objectives=["reliability"],
        constraints={f"u{k}": {"max": limit} for k, limit in enumerate(record["limits"])},
        subsystems=[
            {"name": s + 1, "components": [component(s, k) for k in range(len(kinds))]}
            for s, kinds in enumerate(record["reliability"])
        ],
        structure={"paths": record["minimal_paths"]},
    )


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    records = list(map(json.loads, Path(sys.argv[1]).read_text().splitlines()))
    fronts = [rrap.optimize(network(record)) for record in records]
    right = sum(f.proven and abs(f.reliability[0] - r["optimum"]) < 1e-9 for f, r in zip(fronts, records, strict=True))
    report(
        "networks",
        f"{right} of {len(records)} proven and matching in {sum(f.seconds for f in fronts):.1f} s",
        right == len(records),
    )
    for mixing, points in ((True, 6112), (False, 577)):
        system = rrap.load(
            sys.argv[2],
            defaults={"max_units": 7, "mixing": mixing},
            objectives=["reliability", "cost", "weight"],
        )
        front = rrap.optimize(system)
        report(
            f"Cao et al., mixing {mixing}",
            f"{len(front):,} points in {front.seconds:.3f} s",
            front.proven and len(front) == points,
        )
    finish()
