"""Bound a formula that sums over data on many boxes, in few passes over its rows.

Plain enclosures of n terms overshoot by about n times the box's width, and each costs a pass. So
neighbouring boxes share one second-order Taylor form,

    f(x) in f(c) + f'(c) (x - c) + f''(X) (x - c)^2 / 2,

on an interval X that holds them all. Boxes for which that is too loose get narrower ones. The
curvature, and values far from the mode, need less care, and come from groups of rows.
"""

from functools import cached_property, lru_cache

import numpy as np
import sympy as sp

from ..arrays import Floats, Indices
from ..symbolic.data import OverRows, RowLogSum, most_rows
from ..symbolic.intervals import LARGEST, WHOLE, ZERO, Interval
from .curves import JUMPS, Boxes, Curve, FormulaCurve, _tent, curve_of, new_boxes
from .encloser import Encloser
from .rows import MANY_ROWS

# How many neighbours share a form, at each try.
_SHARING = (256, 64, 16, 4, 1)
# With fewer boxes times rows, a try at sharing costs more than it could save.
_FEW_TERMS = 2**13
# A shared or rough bound will do if it is no wider than this many times the curve's own range.
_TIGHT = 1.5
# Below this width, cutting a box is cheaper than taking its curvature from every row.
_NARROW = 0.2


def _at(values: Interval, index: Indices, count: int) -> Interval:
    return Interval(*(np.broadcast_to(end, count)[index] for end in (values.lo, values.hi)))


def between_ends(lo: Floats, hi: Floats, slope: Interval, width: Floats) -> Interval:
    tents = -_tent(-lo[0], -lo[1], -slope, width), _tent(hi[0], hi[1], slope, width)
    return Interval(np.fmax(tents[0], -np.inf), np.fmin(tents[1], np.inf))


def _by_taylor(
    at_centres: Encloser, on_hulls: Encloser, ends: Floats, sharing: int, integers: bool
) -> tuple[Boxes, Interval, Floats]:
    """The boxes, the enclosures at their ends, and the width of that at each one's centre."""
    left, right = ends
    starts, owner = np.arange(0, len(left), sharing), np.arange(len(left)) // sharing
    hulls = Interval(left[starts], np.maximum.reduceat(right, starts))
    centres = hulls.lo / 2 + hulls.hi / 2
    centres = np.clip(np.floor(centres) if integers else centres, hulls.lo, hulls.hi)
    parts = (*at_centres.jet(Interval(centres))[:2], *on_hulls.jet(hulls, order=2))
    value, slope, natural, slopes, bend = (_at(it or WHOLE, owner, len(starts)) for it in parts)

    steps = Interval(ends) - centres[owner]
    at = natural.meet(value + (slope * steps + 0.5 * bend * steps**2).meet(slopes * steps))
    slopes = slopes.meet(slope + bend * Interval(steps.lo[0], steps.hi[1]))
    bounds = natural.meet(between_ends(at.lo, at.hi, slopes, right - left))
    boxes = new_boxes(left, right, bounds, ZERO.where(left == right, slopes))
    boxes["probe"], boxes["probe_lo"], boxes["probe_hi"] = centres[owner], value.lo, value.hi
    return boxes, at, value.width


class RowCurve(FormulaCurve):
    def __reduce__(self) -> tuple[object, ...]:
        return log_curve_of, (self.expr, self.x)

    @cached_property
    def _rows(self) -> int:
        return most_rows(self.expr)

    @cached_property
    def _tries(self) -> list[tuple[Encloser, Encloser, int]]:
        """From the cheapest up: what encloses at centres and on hulls, and how many boxes share."""
        fine = self.encloser
        assert fine is not None
        if self._rows < MANY_ROWS:
            return [(fine, fine, sharing) for sharing in _SHARING]
        rough = Encloser(self.expr, [self.x], rough=True)
        tries = [(fine, rough, sharing) for sharing in _SHARING]
        return [*tries[:2], (rough, rough, 1), *tries[2:], (fine, fine, 1)]

    def enclose(self, left: Floats, right: Floats, integers: bool) -> Boxes:
        if self.encloser is None:
            return super().enclose(left, right, integers)
        boxes, waiting = new_boxes(left, right, WHOLE), np.argsort(left, kind="stable")
        for at_centres, on_hulls, sharing in self._tries:
            if len(waiting) < sharing or (sharing > 1 and len(waiting) * self._rows < _FEW_TERMS):
                continue
            ends = np.stack([left[waiting], right[waiting]])
            found, at, blur = _by_taylor(at_centres, on_hulls, ends, sharing, integers)
            width = found["hi"] - found["lo"]
            done = (width <= _TIGHT * (at.lo.max(0) - at.hi.min(0))) & (width < np.inf)
            if at_centres is not self.encloser:
                done |= blur < (_TIGHT - 1) * np.minimum(width, LARGEST) / 2
            elif sharing == 1:
                done |= width < _NARROW
            if sharing > 1 or at_centres is not self.encloser:
                # The width of a probe's enclosure is taken for rounding, and here it is not.
                if sharing > 1:
                    found["probe"] = np.where(at.lo[1] > at.lo[0], ends[1], ends[0])
                    found["probe_lo"] = at.lo.max(0)
                found["probe_hi"] = found["probe_lo"]
            boxes[waiting] = found
            waiting = waiting[~(done | (found["hi"] < -LARGEST / 4))]
        return boxes


def box_cost(curve: Curve) -> int:
    """By what factor an envelope of it should have fewer boxes than that of a plain formula."""
    if curve.expr is None or most_rows(curve.expr) < MANY_ROWS:
        return 1
    # At kinks, and in mixtures over rows, boxes can seldom share a form.
    kinds = (sp.Abs, sp.Max, sp.Min, RowLogSum, *JUMPS)
    return 16 if any(node.has(*kinds) for node in curve.expr.atoms(OverRows)) else 4


@lru_cache(maxsize=32)
def _row_curve(expr: sp.Expr, x: sp.Symbol) -> RowCurve:
    return RowCurve(expr, x)


def log_curve_of(expr: sp.Expr, x: sp.Symbol) -> FormulaCurve:
    return _row_curve(expr, x) if expr.has(OverRows) else curve_of(expr, x)
