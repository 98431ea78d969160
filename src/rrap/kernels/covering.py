"""Whether a front covers a point, in three objectives or more."""

import numpy as np

from rrap.arrays import Bools, Floats, Ints
from rrap.kernels.jit import kernel


@kernel
def any_covers(points: Floats, front: Floats, reach: Ints) -> Bools:
    """For each point, whether one of the first `reach` rows of `front` is no larger in any column but the last."""
    result = np.zeros(len(points), np.bool_)
    for point in range(len(points)):
        # The rows nearest in the last column are the likeliest to be good enough in the others.
        for row in range(reach[point] - 1, -1, -1):
            covers = True
            for column in range(front.shape[1] - 1):
                covers &= front[row, column] <= points[point, column]
            if covers:
                result[point] = True
                break
    return result
