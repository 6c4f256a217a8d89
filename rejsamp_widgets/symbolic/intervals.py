"""Intervals on numpy arrays, rounded outwards, so that thousands of boxes cost one pass.

Callers switch numpy's floating-point warnings off: infinite ends are routine here.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import Bools, Floats, Reals

LARGEST = float(np.finfo(float).max)
_ULP = 2.0**-52
# Covers underflow, where an error is absolute and not relative.
_UNDERFLOW = 2.0**-1022
# numpy's elementary functions are documented to 4 units in the last place.
FUNCTION_ULPS = 8


class Interval:
    """The reals from `lo` to `hi`, element by element. What is unknown is the whole line."""

    __slots__ = ("hi", "lo")
    __array_ufunc__ = None

    def __init__(self, lo: Reals, hi: Reals | None = None) -> None:
        # Single numbers broadcast, so they are used as arrays are.
        self.lo: Floats = lo  # type: ignore[assignment]
        self.hi: Floats = lo if hi is None else hi  # type: ignore[assignment]

    def __repr__(self) -> str:
        return f"Interval({self.lo!r}, {self.hi!r})"

    def __neg__(self) -> Interval:
        return Interval(-self.hi, -self.lo)

    def __add__(self, other: Interval | Reals) -> Interval:
        other = _as_interval(other)
        return outward(self.lo + other.lo, self.hi + other.hi)

    __radd__ = __add__

    def __sub__(self, other: Interval | Reals) -> Interval:
        return self + -other

    def __rsub__(self, other: Reals) -> Interval:
        return -self + other

    def __mul__(self, other: Interval | Reals) -> Interval:
        other = _as_interval(other)
        if self is ONE or other is ONE:
            return other if self is ONE else self
        if _is_factor(self):
            self, other = other, self
        if _is_factor(other):
            lo, hi = (self.lo, self.hi) if other.lo > 0 else (self.hi, self.lo)
            return outward(lo * other.lo - _UNDERFLOW, hi * other.lo + _UNDERFLOW)
        a, b = self.lo * other.lo, self.lo * other.hi
        c, d = self.hi * other.lo, self.hi * other.hi
        # fmin and fmax pass over 0 * inf, whose neighbours already give the range.
        lo, hi = np.fmin(np.fmin(a, b), np.fmin(c, d)), np.fmax(np.fmax(a, b), np.fmax(c, d))
        return outward(lo - _UNDERFLOW, hi + _UNDERFLOW)

    __rmul__ = __mul__

    def __truediv__(self, other: Interval | Reals) -> Interval:
        return self * _as_interval(other).reciprocal()

    def __abs__(self) -> Interval:
        return Interval(np.maximum(np.maximum(self.lo, -self.hi), 0.0), self.magnitude)

    def __pow__(self, exponent: int) -> Interval:
        if exponent < 0:
            return self.reciprocal() ** -exponent
        if exponent < 2:
            return self if exponent else ONE
        if exponent % 2:
            return self.increasing(lambda u: np.power(u, float(exponent)))
        return abs(self).increasing(lambda u: np.power(u, float(exponent))).at_least(0.0)

    def reciprocal(self) -> Interval:
        spans_zero = (self.lo < 0) & (self.hi > 0)
        lo = np.where(spans_zero | (self.hi == 0), -np.inf, np.divide(1.0, self.hi))
        hi = np.where(spans_zero | (self.lo == 0), np.inf, np.divide(1.0, self.lo))
        return outward(lo, hi, 4)

    def increasing(
        self, function: Callable[[Floats], Floats], ulps: Reals = FUNCTION_ULPS
    ) -> Interval:
        return outward(function(self.lo) - _UNDERFLOW, function(self.hi) + _UNDERFLOW, ulps)

    def decreasing(
        self, function: Callable[[Floats], Floats], ulps: Reals = FUNCTION_ULPS
    ) -> Interval:
        return Interval(self.hi, self.lo).increasing(function, ulps)

    def exp(self) -> Interval:
        return self.increasing(np.exp).at_least(0.0)

    def log(self) -> Interval:
        return self.at_least(0.0).increasing(np.log)

    def at_least(self, floor: float) -> Interval:
        return Interval(np.maximum(self.lo, floor), np.maximum(self.hi, floor))

    def clip(self, floor: float, ceiling: float) -> Interval:
        return -(-self.at_least(floor)).at_least(-ceiling)

    def hull(self, other: Interval) -> Interval:
        return Interval(np.minimum(self.lo, other.lo), np.maximum(self.hi, other.hi))

    def meet(self, other: Interval) -> Interval:
        """What two enclosures of one quantity say together."""
        return Interval(np.maximum(self.lo, other.lo), np.minimum(self.hi, other.hi))

    def widen(self, margin: Reals) -> Interval:
        return self + Interval(-margin, margin)

    def where(self, condition: Bools | bool, other: Interval) -> Interval:
        """This interval where the condition holds, and the other elsewhere."""
        return Interval(
            np.where(condition, self.lo, other.lo), np.where(condition, self.hi, other.hi)
        )

    @property
    def magnitude(self) -> Floats:
        return np.maximum(np.abs(self.lo), np.abs(self.hi))

    @property
    def width(self) -> Floats:
        return self.hi - self.lo

    @property
    def holds_zero(self) -> Bools:
        return np.logical_and(self.lo <= 0, self.hi >= 0)


def outward(lo: Reals, hi: Reals, ulps: Reals = 1) -> Interval:
    """Widen computed ends by their rounding error. An overflow means only "beyond LARGEST"."""
    error = ulps * _ULP
    below, above = lo - np.abs(lo) * error, hi + np.abs(hi) * error
    # An overflow or an unknown end gives a NaN here. To look for one is quicker than to mend all.
    if np.count_nonzero(in_order := below <= above) == in_order.size:
        return Interval(below, above)
    lo, hi = np.minimum(lo, LARGEST), np.maximum(hi, -LARGEST)
    return Interval(np.fmax(lo - abs(lo) * error, -np.inf), np.fmin(hi + abs(hi) * error, np.inf))


def _is_factor(it: Interval) -> bool:
    """Whether it is one finite number, and not 0: then two products do the work of four."""
    return (
        isinstance(it.lo, float)
        and isinstance(it.hi, float)
        and it.lo == it.hi
        and 0 < abs(it.lo) < LARGEST
    )


def _as_interval(value: Interval | Reals) -> Interval:
    return value if isinstance(value, Interval) else Interval(value)


ZERO = Interval(np.float64(0.0))
ONE = Interval(np.float64(1.0))
WHOLE = Interval(-np.inf, np.inf)
