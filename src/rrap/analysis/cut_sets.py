"""Minimal cut sets, smallest first."""

from rrap.structures.diagram import FAILS, WORKS, Diagram

MAX_LISTED = 2000
_WORK = 20_000_000


def _up_to(diagram: Diagram, size: int, work: int) -> tuple[set[int] | None, bool, int]:
    """Those of at most `size` subsystems as bit masks (None if `work` ran out), whether that is all, and work left.

    A node's minimal cuts are those where its subsystem works, and, with the subsystem added, those that are
    cuts only where it fails.
    """
    variable = diagram.variable.tolist()
    low = diagram.low.tolist()
    high = diagram.high.tolist()
    last_use = {child: node for node in range(2, len(variable)) for child in (low[node], high[node])}
    cuts: dict[int, set[int]] = {FAILS: {0}, WORKS: set()}
    whole = True
    for node in range(2, len(variable)):
        needing = cuts[low[node]] - cuts[high[node]]
        grown = {cut | 1 << variable[node] for cut in needing if cut.bit_count() < size}
        whole &= len(grown) == len(needing)
        cuts[node] = cuts[high[node]] | grown
        work -= len(cuts[node]) + 10
        if work < 0:
            return None, False, work
        for child in {low[node], high[node]}:
            if last_use[child] == node:
                del cuts[child]
    return cuts[diagram.root], whole, work


def minimal_cut_sets(diagram: Diagram) -> tuple[list[list[int]], bool]:
    """At most `MAX_LISTED`, and whether they are all."""
    if diagram.is_series:
        return [[index] for index in sorted(diagram.order)[:MAX_LISTED]], len(diagram.order) <= MAX_LISTED
    masks: set[int] = set()
    whole = False
    work = _WORK
    size = 0
    while not whole and len(masks) <= MAX_LISTED:
        size += 1 + size // 8
        found, whole, work = _up_to(diagram, size, work)
        if found is None:
            break
        masks = found
    smallest = sorted(masks, key=lambda mask: (mask.bit_count(), mask))[:MAX_LISTED]
    cuts = [[index for index in range(mask.bit_length()) if mask >> index & 1] for mask in smallest]
    return sorted(cuts, key=lambda cut: (len(cut), cut)), whole and len(masks) <= MAX_LISTED
