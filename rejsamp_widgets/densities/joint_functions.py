"""Densities of several variables that have no formula: a black box, and a grid of heights."""

import math
from functools import cached_property

import numpy as np
import sympy as sp

from ..advice import Advice
from ..arrays import Floats
from ..errors import DensityError
from ..notation.reading import TAKEN_AS_ZERO, Function
from ..objects.grids import Grid
from .alias import AliasTable
from .caller import Caller, showing_progress
from .joint_envelope import JointEnvelope, Thrown
from .law import Fault, negative_at
from .multivariate import LEAST_BATCH, Multivariate, point_text

_TRIALS = 8
# Failures matter if they take this share of the darts of an envelope that was fitted to the rest.
_MANY_FAILURES = 0.02


class MultivariateFunction(Multivariate):
    """It is 0 wherever the function raises or gives no finite number."""

    def __init__(self, function: Function) -> None:
        if function.discrete:
            raise DensityError(
                f"A mass function of several variables must be a formula, and {function.name} "
                "is none. Number the outcomes, and give them as a table."
            )
        self.function, self.formula, self.variables = function, function.outline, function.variables
        self.blocks, self._parts = [self.formula], []
        # No form is known, so none of the ways that need one is open.
        self._round = self.marginal = self._rounding_check = self._provable = self._mixture = None

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.function,)

    @cached_property
    def expr(self) -> sp.Expr:
        return sp.Function("f")(*self.variables)

    @cached_property
    def _caller(self) -> Caller:
        start = self.region.point_within(*self.box)
        if start is None:
            raise DensityError(f"The support of {self.function.name} is empty. Check it.")
        spread = np.fmin(self.box[1] - self.box[0], 1) / 10
        near = start + spread * np.random.default_rng(0).normal(size=(50 * _TRIALS, len(start)))
        return Caller(
            self.function, np.array([start, start, *near[self.region.holds(near)]])[-_TRIALS:]
        )

    @cached_property
    def batch(self) -> int:
        return super().batch if self._caller.cheap else 2 * LEAST_BATCH

    def _values(self, x: Floats) -> Floats:
        with showing_progress():
            return self._caller(x)

    def _rough_logpdf(self, x: Floats) -> Floats:
        # The function is never called outside the support that it was given.
        inside, logs = self.region.holds(x) & np.isfinite(x).all(1), np.full(len(x), -np.inf)
        values = self._values(x[inside])
        if not self.function.log:
            if len(negative := x[inside][values < -1e-9 * np.fmax.reduce(values, initial=1e-290)]):
                where = point_text(self.variables, min(negative, key=np.linalg.norm))
                raise negative_at(where).error("The function")
            with np.errstate(all="ignore"):
                values = np.log(values)
        logs[inside] = np.where(values < np.inf, values, -np.inf)
        return logs

    @cached_property
    def fault(self) -> Fault | None:
        with showing_progress():
            fault = super().fault
        return fault and fault._replace(may_be_log=not self.function.log)

    @cached_property
    def envelope(self) -> JointEnvelope:
        with showing_progress():
            return super().envelope

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        cautions, x = (
            list(self.function.cautions),
            self.envelope.weighted(self.logpdf, LEAST_BATCH)[0],
        )
        values = self._values(x := x[self.region.holds(x) & np.isfinite(x).all(1)])
        if (
            failed := ~(values < np.inf)
        ).mean() > _MANY_FAILURES and self.function.condition is not None:
            where = point_text(self.variables, x[failed][0])
            cautions.append(f"The function gives no number at {where}. {TAKEN_AS_ZERO}")
        if not self.function.log and np.fmax.reduce(values) < 1e-290:
            cautions.append(f"The function is so small that part of it underflows. {Advice.LOGS}")
        return tuple(cautions)


class _Cells(JointEnvelope):
    """Over each cell of a grid, the highest of its corners."""

    proved = True

    def __init__(self, grid: Grid) -> None:
        tops = np.maximum.reduce(grid.corners)
        self._grid, self._held = grid, np.flatnonzero(tops)
        self._log_tops = np.log(tops.ravel()[self._held])
        areas = (tops / tops.max() * np.outer(np.diff(grid.x), np.diff(grid.y))).ravel()[self._held]
        self._choice, self.log_area = (
            AliasTable(areas),
            math.log(areas.sum()) + self._log_tops.max(),
        )

    @property
    def size(self) -> str:
        return f"{len(self._held):,} cells"

    def throw(self, rng: np.random.Generator, size: int) -> Thrown:
        index, sides = self._choice.draw(rng, size), (self._grid.x, self._grid.y)
        cells = zip(sides, np.divmod(self._held[index], len(sides[1]) - 1), strict=True)
        x = [edges[i] + rng.random(size) * (edges[i + 1] - edges[i]) for edges, i in cells]
        return Thrown(np.array(x).T, self._log_tops[index])


class GridLaw(MultivariateFunction):
    fault, cautions, batch = None, (), 8 * LEAST_BATCH

    @property
    def _grid(self) -> Grid:
        assert isinstance(self.function.call, Grid)
        return self.function.call

    def _values(self, x: Floats) -> Floats:
        return self._grid(*x.T)

    def _fails_to_decay(self, power: int = 0, axis: int = 0, side: int = 0) -> bool:
        return False

    @cached_property
    def envelope(self) -> JointEnvelope:
        return _Cells(self._grid)

    @cached_property
    def log_mass(self) -> float:
        grid, top = self._grid, self._grid.heights.max()
        means = sum(corner / top for corner in grid.corners) / 4
        return math.log(np.diff(grid.x) @ means @ np.diff(grid.y)) + math.log(top)

    @property
    def log_mass_error(self) -> float:
        return 1e-12
