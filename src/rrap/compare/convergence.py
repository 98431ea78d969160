"""The convergence plot: the median over seeds, against evaluations."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rrap.arrays import Floats
from rrap.atomic import replacing
from rrap.compare.metrics import Yardstick
from rrap.compare.study import Study
from rrap.compare.task import Result
from rrap.write.plot import figure, grid_of, logarithmic, save

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D


def _curve(result: Result, yardstick: Yardstick, evaluations: Floats) -> Floats:
    """NaN until the run has a feasible design."""
    counts, fronts = zip(*result["trace"], strict=True)
    if len(yardstick.objectives) > 1:
        values = [yardstick.hypervolume(np.array(front)) for front in fronts]
    else:
        values = [float(yardstick.objectives[0].from_minimised(np.array(front).min())) for front in fronts]
    reached = np.searchsorted(np.maximum.accumulate(counts), evaluations, side="right")
    return np.array([np.nan, *values])[reached]


def _draw_problem(axes: Axes, study: Study, problem: str) -> dict[str, Line2D]:
    """Returns the line of each algorithm that found a front."""
    axes.set(title=problem, xlabel="evaluations")
    yardstick = study.yardstick(problem)
    if yardstick is None:
        return {}
    done = study.done(problem)
    counts = [count for _, result in done for count, _ in result["trace"]]
    evaluations = np.geomspace(min(counts), max(counts) * 1.1, 200)
    lines = {}
    for number, label in enumerate(study.algorithms):
        curves = [_curve(result, yardstick, evaluations) for task, result in done if task.algorithm == label]
        if curves:
            # matplotlib has ten colours.
            style = ("-", "--", ":")[number // 10 % 3]
            (lines[label],) = axes.plot(evaluations, np.median(curves, axis=0), color=f"C{number}", linestyle=style)
    logarithmic(axes, "x")
    first, *others = yardstick.objectives
    axes.set_ylabel("hypervolume" if others else first.shown)
    if first.is_probability and not others:
        logarithmic(axes, "y")
    return lines


def write_convergence(study: Study) -> None:
    """A panel for each problem, in the study's folder."""
    rows, columns = grid_of(len(study.systems))
    with figure(5 * columns + 1.8, 3.9 * rows) as picture:
        lines: dict[str, Line2D] = {}
        for number, problem in enumerate(study.systems, 1):
            lines |= _draw_problem(picture.add_subplot(rows, columns, number), study, problem)
        picture.legend(lines.values(), lines.keys(), loc="outside right upper", frameon=False)
        with replacing(study.folder / "convergence.png", binary=True) as file:
            save(picture, file, "png")
