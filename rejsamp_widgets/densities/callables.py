"""A density that is a Python function: it can be sampled at points, but nothing can be proved."""

import math
from functools import cached_property

import numpy as np
import sympy as sp

from ..analysis import Curve, check_time
from ..arrays import Floats
from ..errors import DensityError
from ..notation.reading import Function
from .lines import Line
from .pieces import Piece

# Below this a float has lost digits to underflow.
_SMALLEST = 1e-300


class FunctionLine(Line):
    def __init__(self, function: Function) -> None:
        super().__init__(function.outline)
        self.function = function
        self._takes_arrays = True

    @cached_property
    def expr(self) -> sp.Expr:
        return sp.Function("f")(self.x)

    def curve_on(self, piece: Piece) -> Curve:
        return Curve(self._log_values)

    def _one_value(self, x: float) -> float:
        check_time()
        try:
            return float(self.function.call(int(x) if self.discrete and abs(x) < 1e4 else x))
        except (ArithmeticError, ValueError):
            return math.nan
        except Exception as error:
            raise DensityError(
                f"The function failed at {x:.6g} ({type(error).__name__}: {error}). "
                "It must take one number and return one number."
            ) from error

    def _values(self, x: Floats) -> Floats:
        if self._takes_arrays and len(x) > 1:
            try:
                values = np.asarray(self.function.call(x.copy()), dtype=float)
                if values.shape == x.shape:
                    return values
            except Exception:
                pass
            self._takes_arrays = False
        return np.array([self._one_value(point) for point in x.tolist()])

    def _log_values(self, x: Floats) -> Floats:
        # The function is never called outside the support that it was given.
        inside = np.zeros(x.shape, dtype=bool)
        for low, high, _ in self.stretches:
            inside |= (x >= low) & (x <= high) & np.isfinite(x)
        if self.discrete:
            x = np.rint(x)
        logs = np.full(x.shape, -np.inf)
        with np.errstate(all="ignore"):
            if self.function.log_call:
                logs[inside] = self.function.log_call(x[inside])
                return logs
            values = self._values(x[inside])
            if np.any(values < -1e-12 * np.max(values, initial=0.0, where=np.isfinite(values))):
                raise DensityError(
                    f"The function is negative at {x[inside][np.nanargmin(values)]:.6g}, and a "
                    "density never is. Give a support on which it is not."
                )
            logs[inside] = np.log(np.where(values < _SMALLEST, 0.0, values))
        return logs
