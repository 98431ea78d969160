"""Prints the table of published, recomputed and our optima."""

from common import bundled

import rrap

ALONE = {"mixing": False}
KNOWN = [
    ("fyffe_mixed", "active, no mixing", ALONE | {"redundancy": "active"}, "0.9700", 0.9700480719),
    ("fyffe_mixed", "cold standby, no mixing", ALONE | {"redundancy": "cold_standby"}, "0.9863", 0.9863431726),
    ("fyffe_mixed", "either, no mixing", ALONE | {"redundancy": ["active", "cold_standby"]}, "0.9875", 0.9875197975),
    ("fyffe_mixed", "no mixing", ALONE, "0.99233", 0.9923378826),
    ("fyffe_mixed", "", {}, "0.99266", 0.9926581095),
    ("fyffe_active", "", {}, "", 0.9868110159),
    ("hybrid_p1", "", {}, "0.977724", 0.9610471093),
    ("hybrid_p2", "", {}, "0.981474", 0.9736097191),
    ("hybrid_p3", "", {}, "0.947769", 0.9242690140),
    ("hybrid_p4", "", {}, "0.962884", 0.9415168901),
    ("series_active", "", {}, "0.93168239", 0.9316823879),
    ("series_parallel_active", "", {}, "0.99997665", 0.9999766491),
    ("bridge_active", "", {}, "0.99988964", 0.9998896376),
    ("overspeed_active", "", {}, "0.99995467", 0.9999546747),
    ("series_cold_standby", "", {}, "0.96957758", 0.9695792698),
    ("series_parallel_cold_standby", "", {}, "0.999988249", 0.9999882761),
    ("bridge_cold_standby", "", {}, "0.99997413", 0.9999753774),
    ("eight_unit", "", {}, "0.9844", 0.9871701320),
]

if __name__ == "__main__":
    print("| Problem | Published | Recomputed | rrap | Proven |\n| --- | --- | --- | --- | --- |")
    for name, variant, defaults, published, recomputed in KNOWN:
        front = rrap.optimize(bundled(name, defaults=defaults), objectives=["reliability"])
        cells = f"`{name}` {variant}".strip(), published, f"{recomputed:.10f}", f"{front.reliability[0]:.10f}"
        print(f"| {' | '.join(cells)} | {'yes' if front.proven else 'no'} |")
