"""The convergence plot: the median over seeds, against evaluations."""

import numpy as np

from rrap.arrays import Floats
from rrap.atomic import replacing
from rrap.compare.metrics import Yardstick
from rrap.compare.study import Study
from rrap.compare.task import Result
from rrap.write.plot import figure, logarithmic, save


def _curve(result: Result, yardstick: Yardstick, evaluations: Floats) -> Floats:
    """NaN until the run has a feasible design."""
    counts, fronts = zip(*result["trace"], strict=True)
    if len(yardstick.objectives) > 1:
        values = [yardstick.hypervolume(np.array(front)) for front in fronts]
    else:
        values = [float(yardstick.objectives[0].from_minimised(np.array(front).min())) for front in fronts]
    return np.array([np.nan, *values])[np.searchsorted(np.maximum.accumulate(counts), evaluations, side="right")]


def write_convergence(study: Study) -> None:
    problems = list(study.systems)
    columns = min(len(problems), 3)
    rows = -(-len(problems) // columns)
    with figure(5 * columns + 1.8, 3.9 * rows) as picture:
        lines = {}
        for index, problem in enumerate(problems):
            axes, yardstick, done = (
                picture.add_subplot(rows, columns, index + 1),
                study.yardstick(problem),
                study.done(problem),
            )
            axes.set(title=problem, xlabel="evaluations")
            if yardstick is None:
                continue
            counts = [count for _, result in done for count, _ in result["trace"]]
            evaluations = np.geomspace(min(counts), max(counts) * 1.1, 200)
            for number, label in enumerate(study.algorithms):
                if curves := [
                    _curve(result, yardstick, evaluations) for task, result in done if task.algorithm == label
                ]:
                    style = ("-", "--", ":")[number // 10 % 3]
                    (lines[label],) = axes.plot(
                        evaluations, np.median(curves, axis=0), color=f"C{number}", linestyle=style
                    )
            logarithmic(axes, "x")
            first, *others = yardstick.objectives
            axes.set_ylabel("hypervolume" if others else first.shown)
            if first.is_probability and not others:
                logarithmic(axes, "y")
        picture.legend(lines.values(), lines.keys(), loc="outside right upper", frameon=False)
        with replacing(study.folder / "convergence.png", binary=True) as file:
            save(picture, file, "png")
