"""The front as one HTML file that needs nothing else."""

from __future__ import annotations

import io
import os
import platform
from collections import Counter, defaultdict
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import jinja2
import numpy as np

from rrap.analysis.front import Breakdown, knee
from rrap.arrays import Floats, Ints
from rrap.atomic import replacing
from rrap.measures.catalogue import quantities_of
from rrap.model import Block, Front, Network, Structure
from rrap.model.fingerprint import fingerprint
from rrap.model.notation import describe
from rrap.model.probability import figure
from rrap.options.dominance import evenly
from rrap.plugins.registry import current
from rrap.structures.network import reachable
from rrap.write import words
from rrap.write.plot import front_figure, save

MAX_CELLS = 2_000_000
"""Designs x subsystems that can be selected."""


def _network(network: Network) -> dict[str, Any]:
    """Nodes in columns by their distance from the source, and a box halfway along each link."""
    depth = {network.source: 0}
    onward = defaultdict(list)
    for link in network.links:
        onward[link.start].append(link.end)
        onward[link.end].append(link.start)
    for node in reachable(Network(network.source, network.target, network.links), network.source):
        for other in onward[node]:
            depth.setdefault(other, depth[node] + 1)
    if list(depth.values()).count(max(depth.values())) > 1 or depth[network.target] < max(depth.values()):
        depth[network.target] = max(depth.values()) + 1
    columns = defaultdict(list)
    for node in onward:
        columns[depth.get(node, 0)].append(node)
    height = 170 * max(map(len, columns.values())) + 60
    at = {
        n: (80 + 250 * column, height / 2 + 170 * (i - (len(ns) - 1) / 2))
        for column, ns in columns.items()
        for i, n in enumerate(ns)
    }

    links, seen = [], Counter[frozenset[str]]()
    for link in network.links:
        (x1, y1), (x2, y2), ends = at[link.start], at[link.end], frozenset((link.start, link.end))
        # Links that would lie on another link or across a node bow out to one side.
        bow = seen[ends] + (abs(x2 - x1) > 250 or (x1 == x2 and abs(y2 - y1) > 170))
        seen[ends] += 1
        offset = 62 * ((bow + 1) // 2) * (-1) ** bow
        along = (
            0.5 if x1 == x2 or y1 == y2 or len(columns[(x1 - 80) // 250]) * len(columns[(x2 - 80) // 250]) < 4 else 0.33
        )
        x, y = (
            x1 + along * (x2 - x1) + (offset if x1 == x2 else 0),
            y1 + along * (y2 - y1) + (0 if x1 == x2 else offset),
        )
        links.append(
            {
                "points": f"{x1},{y1} {x},{y} {(x + x2) / 2},{(y + y2) / 2} {x2},{y2}",
                "x": x,
                "y": y,
                "subsystem": link.subsystem,
            }
        )
    nodes = [{"name": name, "x": x, "y": y, "subsystem": network.nodes.get(name)} for name, (x, y) in at.items()]
    size = {"width": 160 + 250 * max(columns), "height": height}
    return {"kind": "network", "directed": network.directed, "links": links, "nodes": nodes, **size}


def _layout(structure: Structure) -> dict[str, Any]:
    if isinstance(structure, Block):
        parts = [_layout(part) for part in structure.parts]
        return {
            "kind": "series" if structure.k == len(parts) else "parallel",
            "k": structure.k,
            "parts": parts,
        }
    return _network(structure) if isinstance(structure, Network) else {"kind": "subsystem", "subsystem": structure}


def _numbers(values: Floats, digits: int = 12) -> list[float | None]:
    return [float(f"{value:.{digits}g}") if np.isfinite(value) else None for value in values.tolist()]


def _limits(front: Front, rows: Ints) -> list[dict[str, Any]]:
    found = []
    quantities = quantities_of(front.system)
    for limit in front.system.limits:
        for side, sign, bound in (("at least", 1, limit.min), ("at most", -1, limit.max)):
            if bound is not None:
                values = front.values[limit.name][rows]
                above = quantities[limit.name].above(front.values, bound)[rows]
                slack = _numbers(np.maximum(sign * above, 0), 8)
                found.append(
                    {
                        "name": limit.name,
                        "limit": f"{side} {figure(bound)}",
                        "values": _numbers(values),
                        "slack": slack,
                    }
                )
    return found


def _data(front: Front, rows: Ints) -> dict[str, Any]:
    system = front.system
    parts = Breakdown.of(system, [front.designs[row] for row in rows.tolist()])
    weakest = np.argsort(-parts.share, axis=1, kind="stable")[:, :5]
    figures = words.figures(system, front.values)
    pairs = list(zip(front.reliability[rows].tolist(), front.unreliability[rows].tolist(), strict=True))

    def bill(option: Any) -> list[list[Any]]:
        names = dict.fromkeys([*option.active, *option.standby])
        return [[name, option.active.get(name, 0), option.standby.count(name)] for name in names]

    return {
        "rows": (rows + 1).tolist(),
        "knee": int(np.searchsorted(rows, knee(front))),
        "headline": [f"Reliability {words.reliability(r, q)}: {words.odds(q)}" for r, q in pairs],
        "figures": [
            ["unreliability", _numbers(front.unreliability[rows], 6)],
            *([k, _numbers(v[rows])] for k, v in figures.items()),
        ],
        "limits": _limits(front, rows),
        "subsystems": [
            {
                "name": subsystem.name,
                "options": [{"text": describe(subsystem, o), "type": o.redundancy, "bill": bill(o)} for o in options],
            }
            for subsystem, options in zip(system.subsystems, parts.options, strict=True)
        ],
        "choices": parts.choices.tolist(),
        "variables": [
            [variable.name, values.tolist()] for variable, values in zip(system.variables, parts.values.T, strict=True)
        ],
        "weakest": [
            list(zip(order.tolist(), _numbers(q[order], 4), _numbers(share[order], 3), strict=True))
            for order, q, share in zip(weakest, parts.unreliability, parts.share, strict=True)
        ],
    }


def _provenance(front: Front, command: str | None) -> list[tuple[str, str]]:
    system, versions = front.system, [f"Python {platform.python_version()}"]
    for package in (*current().packages, "numpy", "scipy", "numba", "pymoo"):
        try:
            versions.append(f"{package} {version(package)}")
        except PackageNotFoundError:
            versions.append(package)
    settings = "".join(f", {name}: {value}" for name, value in system.algorithm.parameters.items() if name != "seed")
    return [
        *([("Command", command)] if command else []),
        ("Algorithm", front.algorithm + settings),
        ("Seed", str(front.seed)),
        ("Objectives", ", ".join(system.objectives)),
        ("Mission time", words.amount(system.mission_time)),
        *([("Failure rates", "at their pessimistic end")] if system.pessimistic else []),
        ("Versions", ", ".join(versions)),
        *((f"SHA-256 of {os.path.basename(path)}", digest) for path, digest in system.sources),
        *([] if system.sources else [("SHA-256 of the system", fingerprint(system))]),
    ]


def write_report(front: Front, path: str | os.PathLike[str], command: str | None = None) -> None:
    most = max(min(MAX_CELLS // len(front.system.subsystems), 20_000), 10)
    rows = np.union1d(evenly(np.arange(len(front)), most), [knee(front)])
    data, picture_text = _data(front, rows), io.StringIO()
    with front_figure(front) as (picture, panels):
        picture.draw_without_rendering()
        picture.set_layout_engine("none")
        # Where each design is, in the SVG's own units: points, from the top left.
        places = [panel.axes.transData.transform(panel.points[rows]) * 72 / picture.dpi for panel in panels]
        data["places"] = [np.round(place * [1, -1] + [0, 72 * picture.get_figheight()], 2).tolist() for place in places]
        save(picture, picture_text, "svg")
    svg = picture_text.getvalue()

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("rrap.write"), autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    notes = [
        *front.notes,
        *([f"{len(rows):,} of the designs can be selected here."] if len(rows) < len(front) else []),
    ]
    page = environment.get_template("report.html").render(
        front=front,
        size=words.count(len(front), "design"),
        verdict=words.verdict(front),
        notes=notes,
        svg=svg[svg.index("<svg") :],
        layout=_layout(front.system.structure),
        provenance=_provenance(front, command),
        data=data,
    )
    with replacing(path) as file:
        file.write(page)
