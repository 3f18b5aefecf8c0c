"""Linear quantile regression, compiled.

For each level it finds the coefficients that minimise the sum of

    level * max(residual, 0) + (1 - level) * max(-residual, 0).

That is a linear programme. It is solved by a primal-dual interior-point method, which, unlike a
simplex, does not stall on the ties of rounded data such as the unemployment rate.
"""

import numpy as np

from macrorisk.arrays import Floats, Numbers
from macrorisk.errors import Unavailable
from macrorisk.machine.compiling import compiled

#: The search stops when the loss is within this of the least possible, in mean absolute
#: residuals of least squares a row.
_GAP = 1e-11
_MOST_STEPS = 200


def quantile_regression(design: Floats, target: Floats, levels: Numbers) -> Floats:
    """The coefficients, with a row for each level and a column for each column of `design`.

    `design` has a row for each observation, and holds its own constant. Where several solutions
    have the same loss, the result lies between them. Raises `Unavailable` for collinear columns.
    """
    levels = np.atleast_1d(np.asarray(levels, dtype=float))
    if not (np.isfinite(design).all() and np.isfinite(target).all()):
        raise ValueError("a quantile regression needs finite data")
    if not np.all((levels > 0) & (levels < 1)):
        raise ValueError("the levels of a quantile regression must lie between 0 and 1")
    if len(design) < design.shape[1]:
        raise Unavailable("a quantile regression has fewer observations than predictors")
    # Orthonormal columns and residuals of size one make the search the same in any units.
    basis, triangle = np.linalg.qr(design)
    if np.any(np.abs(np.diag(triangle)) <= 1e-10 * np.linalg.norm(design, axis=0)):
        raise Unavailable("a predictor of the quantile regression adds nothing to the others")
    least_squares = basis.T @ target
    residuals = target - basis @ least_squares
    size = np.abs(residuals).mean() or 1.0
    basis, found = np.ascontiguousarray(basis), np.zeros((len(levels), design.shape[1]))
    for level, coefficients in zip(levels, found, strict=True):
        if not _search(basis, residuals / size, level, coefficients):
            raise ArithmeticError(f"the quantile regression at {level:g} did not converge")
    return np.linalg.solve(triangle, (least_squares + size * found).T).T.astype(np.float64)


@compiled()
def _search(design: Floats, target: Floats, level: float, coefficients: Floats) -> bool:
    """Move `coefficients` from zero to the solution, and say whether they reached it.

    Each residual is `above - below`, both positive. Its dual `rank` lies between 0 and 1, and
    `room` is the rest. At the solution `rank * below` and `room * above` are zero. Each step
    first aims straight there, and then at a point kept from the bounds by as much as that missed.
    """
    rows, columns = design.shape
    work = np.empty((9, rows))
    rank, room, above, below, weight = work[0], work[1], work[2], work[3], work[4]
    to_rank, to_above, to_below, pull = work[5], work[6], work[7], work[8]
    system = np.empty((columns, columns + 1))
    for i in range(rows):
        rank[i], room[i] = 1 - level, level
        above[i], below[i] = max(target[i], 0.0) + 0.5, max(-target[i], 0.0) + 0.5
    for _ in range(_MOST_STEPS):
        gap = 0.0
        for i in range(rows):
            gap += rank[i] * below[i] + room[i] * above[i]
            weight[i] = 1 / (above[i] / room[i] + below[i] / rank[i])
            to_rank[i] = to_above[i] = to_below[i] = 0.0
        if gap < _GAP * rows:
            return True
        aim = dual_step = step = 0.0
        for _ in range(2):
            for i in range(rows):
                to_below[i] = (aim - to_rank[i] * to_below[i]) / rank[i] - below[i]
                to_above[i] = (aim + to_rank[i] * to_above[i]) / room[i] - above[i]
                pull[i] = to_below[i] - to_above[i]
            _weighted_least_squares(design, pull, weight, system)
            dual_reach = reach = 1.0
            for i in range(rows):
                for j in range(columns):
                    pull[i] -= design[i, j] * system[j, columns]
                to_rank[i] = weight[i] * pull[i]
                to_below[i] -= below[i] * to_rank[i] / rank[i]
                to_above[i] += above[i] * to_rank[i] / room[i]
                dual_reach = max(dual_reach, max(-to_rank[i] / rank[i], to_rank[i] / room[i]))
                reach = max(reach, max(-to_below[i] / below[i], -to_above[i] / above[i]))
            dual_step, step, left = 0.99 / dual_reach, 0.99 / reach, 0.0
            for i in range(rows):
                left += (rank[i] + dual_step * to_rank[i]) * (below[i] + step * to_below[i])
                left += (room[i] - dual_step * to_rank[i]) * (above[i] + step * to_above[i])
            aim = (left / gap) ** 2 * left / (2 * rows)
        for i in range(rows):
            rank[i] += dual_step * to_rank[i]
            room[i] -= dual_step * to_rank[i]
            above[i] += step * to_above[i]
            below[i] += step * to_below[i]
        for j in range(columns):
            coefficients[j] += step * system[j, columns]
    return False


@compiled()
def _weighted_least_squares(design: Floats, target: Floats, weight: Floats, system: Floats) -> None:
    """Leave the coefficients in the last column of `system`, by Gauss-Jordan elimination."""
    rows, columns = design.shape
    for j in range(columns):
        for k in range(j, columns + 1):
            total = 0.0
            for i in range(rows):
                total += weight[i] * design[i, j] * (design[i, k] if k < columns else target[i])
            system[j, k] = total
            if k < columns:
                system[k, j] = total
        # Where the solution is not unique, the system tends to a singular one.
        system[j, j] *= 1 + 1e-14
    for j in range(columns):
        for k in range(columns, j - 1, -1):
            system[j, k] /= system[j, j]
        for other in range(columns):
            if other != j:
                for k in range(columns, j - 1, -1):
                    system[other, k] -= system[other, j] * system[j, k]
