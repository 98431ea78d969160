"""The front as a picture."""

from __future__ import annotations

import logging
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from rrap.arrays import Floats
from rrap.atomic import replacing
from rrap.errors import InputError
from rrap.measures.catalogue import objectives_of
from rrap.measures.quantities import Quantity
from rrap.model import Front
from rrap.write import words

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")
_BLUE, _ORANGE = "#1f5fa8", "#d9480f"
_STYLE: Any = {
    "text.parse_math": False,  # A name with dollar signs is text.
    "svg.fonttype": "none",
    "svg.hashsalt": "rrap",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.alpha": 0.25,
    "figure.constrained_layout.use": True,
}


def plot_format(path: str | os.PathLike[str]) -> str:
    suffix = os.path.splitext(path)[1].lower()[1:]
    if suffix not in FORMATS:
        raise InputError(f"cannot tell the format of '{os.fspath(path)}'. End the name in .png, .svg or .pdf.")
    return suffix


@contextmanager
def figure(width: float, height: float) -> Iterator[Figure]:
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # Missing glyphs and degenerate ranges spoil no figure enough to matter.
        warnings.simplefilter("ignore", UserWarning)
        yield Figure((width, height))


def save(picture: Figure, file: IO[Any], kind: str) -> None:
    undated = {"svg": dict.fromkeys(("Date", "Creator", "Format", "Type")), "pdf": {"CreationDate": None}}
    picture.savefig(file, format=kind, dpi=150, metadata=undated.get(kind))


def logarithmic(axes: Axes, which: str) -> None:
    """With plain labels, since matplotlib's own are mathematics, which is switched off."""
    from matplotlib.ticker import FuncFormatter

    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis

    def minor(value: float, _: object) -> str:
        decades = np.ptp(np.log10(axis.get_view_interval()))
        return f"{value:.4g}" if decades < 0.6 or (decades < 2.5 and f"{value:e}"[0] in "25") else ""

    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(FuncFormatter(minor))


@dataclass(frozen=True)
class Panel:
    axes: Axes
    points: Floats
    """(designs, 2), in the units of the axes."""


def _drawn(front: Front, quantity: Quantity) -> tuple[str, Floats]:
    """The title of its axis, and values that the axis has a place for."""
    values = front.values[quantity.shown]
    if quantity.is_probability:
        # On a log axis, a design that cannot fail is drawn a decade below the rest.
        return quantity.shown, np.maximum(values, values[values > 0].min(initial=1.0) / 10)
    return quantity.label, np.minimum(values, 2 * np.abs(values[np.isfinite(values)]).max(initial=1.0))


def _needs_log_axis(quantity: Quantity, values: Floats) -> bool:
    return quantity.is_probability or bool(quantity.logarithmic and 0 < 100 * values.min() < values.max())


def panel_count(front: Front) -> int:
    return max(len(front.system.objectives) - 1, 1)


def draw_front(picture: Figure, front: Front) -> list[Panel]:
    """A measure against each other objective; with three, the one left over is the colour."""
    from rrap.analysis.front import knee

    objectives, count = objectives_of(front.system), panel_count(front)
    upright = max(objectives[::-1], key=lambda quantity: (quantity.is_probability, quantity.is_measure))
    others, bend, panels = [name for name in objectives if name != upright], knee(front), []
    label, y = _drawn(front, upright)
    dots: dict[str, Any] = {
        "s": 26 if len(front) < 200 else 7,
        "linewidths": 0,
        "rasterized": len(front) > 10_000,
    }
    for index, name in enumerate(others):
        axes = picture.add_subplot(-(-count // 3), min(count, 3), index + 1)
        title, x = _drawn(front, name)
        if count == 2:
            shade, tones = _drawn(front, others[1 - index])
            picture.colorbar(axes.scatter(x, y, c=tones, cmap="viridis", **dots), label=shade)
        else:
            axes.scatter(x, y, color=_BLUE, **dots)
        axes.plot(x[bend], y[bend], "o", ms=11, mfc="none", mec=_ORANGE, mew=2, label=f"knee (row {bend + 1})")
        axes.set(xlabel=title, ylabel=label)
        for which, quantity, values in (("x", name, x), ("y", upright, y)):
            if _needs_log_axis(quantity, values):
                logarithmic(axes, which)
        panels.append(Panel(axes, np.column_stack([x, y])))
    panels[0].axes.legend(frameon=False)
    return panels


def draw_design(picture: Figure, front: Front) -> None:
    """One objective gives one design, so the picture shows where it is weak."""
    from rrap.analysis.front import Breakdown

    q, axes = Breakdown.of(front.system, [front.designs[0]]).unreliability[0], picture.add_subplot()
    shown = np.argsort(-q, kind="stable")[:25][::-1]
    axes.barh(
        range(len(shown)),
        q[shown],
        color=_BLUE,
        label="subsystem" if len(q) <= 25 else "the 25 least reliable subsystems",
    )
    axes.axvline(front.unreliability[0], color=_ORANGE, label=f"system: {front.unreliability[0]:.3g}")
    axes.set_yticks(range(len(shown)), [front.system.subsystems[index].name[:30] for index in shown])
    axes.set_xlabel("unreliability")
    if q.any():
        logarithmic(axes, "x")
    picture.legend(frameon=False, loc="outside lower center", ncols=2)


@contextmanager
def front_figure(front: Front) -> Iterator[tuple[Figure, list[Panel]]]:
    count = panel_count(front)
    with figure(7.5 if count == 1 else 11.5, 4.6 * -(-count // 3)) as picture:
        if len(front.system.objectives) == 1:
            draw_design(picture, front)
        yield picture, draw_front(picture, front) if len(front.system.objectives) > 1 else []


def write_plot(front: Front, path: str | os.PathLike[str]) -> None:
    with front_figure(front) as (picture, _), replacing(path, binary=True) as file:
        title = f"{words.count(len(front), 'design')}, {'proven' if front.proven else 'not proven'}"
        picture.suptitle(f"{front.system.name[:70]}: {title}" if front.system.name else title)
        save(picture, file, plot_format(path))
