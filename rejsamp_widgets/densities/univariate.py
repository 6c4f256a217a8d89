"""Densities of one variable that are given by a formula or by a Python function."""

import math
from functools import cached_property

import numpy as np
import sympy as sp

from ..arrays import Floats
from ..enclosures.curves import curve_of
from ..enclosures.segments import Segment, evaluate, tails_of
from ..enclosures.sums import log_total
from ..families import FamilyCall, JointCall
from ..notation.reading import Formula
from ..symbolic.balls import to_float
from ..symbolic.logform import log_form, sign_form
from ..symbolic.nodes import Exp
from ..symbolic.readable import exponentiate, number_text, readable
from .branches import formula_at, segments_of
from .digits import beyond_floats
from .knots import dip_place, has_gap, is_positive_at_a_knot, with_splines_in_parts
from .law import Fault, Flaw, Law
from .mass import Mass
from .mixtures import weighted_families
from .moments import mean_and_sd
from .positivity import negative_place


def approach(x: sp.Symbol, end: sp.Expr) -> str:
    return f"{x} → {number_text(end)}"


class Univariate(Law):
    """`outline` is a formula with this density's support, and the `segments` hold its logarithm."""

    def __init__(self, outline: Formula) -> None:
        self.outline, self.x, self.discrete = outline, outline.variables[0], outline.discrete

    @cached_property
    def _cut(self) -> tuple[list[Segment], list[tuple[sp.Expr, sp.Expr]]]:
        return segments_of(with_splines_in_parts(self.outline))

    @property
    def segments(self) -> list[Segment]:
        return self._cut[0]

    @property
    def unreal(self) -> list[tuple[sp.Expr, sp.Expr]]:
        """Where the formula is not a real number."""
        return self._cut[1]

    @property
    def ends(self) -> tuple[float, float]:
        """Those of the whole support."""
        return self.segments[0].left, self.segments[-1].right

    @cached_property
    def mass(self) -> Mass:
        mass = Mass(self.segments)
        if mass.log_total > 1e300 or (mass.log_total == -math.inf and not self.may_vanish):
            raise beyond_floats()
        return mass

    @cached_property
    def _negative(self) -> str | None:
        """Words for a place where it is negative, if one is known."""
        return None

    @cached_property
    def fault(self) -> Fault | None:
        if not self.segments:
            return Fault(
                Flaw.NO_MASS,
                ": it is 0, or not real, everywhere. Check the formula and its support.",
            )
        example = f"for {self.x} = 1, 2, ..., 10" if self.discrete else f"for 0 < {self.x} < 1"
        if place := self._negative:
            return Fault(
                Flaw.NEGATIVE,
                f" {place}, and a density never is. State a support on which it is not "
                f"(as in '{example}'), or put it inside abs(...) or max(0, ...).",
            )
        ends = [tail.end for tail in tails_of(self.segments) if not tail.integrable]
        if ends:
            places = " and as ".join(approach(self.x, end) for end in dict.fromkeys(ends))
            return Fault(
                Flaw.INFINITE,
                f" {'sum' if self.discrete else 'integral'}: its mass grows without "
                f"limit as {places}. Correct the formula, or state a support that stops short "
                f"(as in '{example}').",
            )
        is_seen = any(map(is_positive_at_a_knot, self.segments))
        if self.may_vanish and not is_seen and self.mass.log_total == -math.inf:
            return Fault(
                Flaw.NO_MASS,
                ": it is 0 wherever it was evaluated. Check the formula and its support.",
            )
        return None

    @property
    def may_vanish(self) -> bool:
        """Whether it may be 0 on a part of one of its segments."""
        logs = (segment.curve.expr for segment in self.segments)
        switched = any(log is None or log.has(sp.Piecewise, sp.Max, sp.floor) for log in logs)
        return switched or any(map(has_gap, self.segments))

    @property
    def log_mass(self) -> float:
        return self.mass.log_total

    @cached_property
    def _moments(self) -> tuple[float, float]:
        return mean_and_sd(self.segments, self.mass)

    @property
    def mean(self) -> float:
        return self._moments[0]

    @property
    def sd(self) -> float:
        return self._moments[1]

    @cached_property
    def support(self) -> sp.Set:
        parts = []
        for segment in self.segments:
            low, high = readable(segment.low), readable(segment.high)
            if self.discrete:
                part = sp.Range(low, high + 1)
            else:
                opens = (
                    end.is_infinite or not self._includes(end)
                    for end in (segment.low, segment.high)
                )
                part = sp.Interval(low, high, *opens)
            if isinstance(segment.formula, sp.Piecewise) and segment.formula.args[1:] == (
                (0, True),
            ):
                part = sp.ConditionSet(self.x, readable(segment.formula.args[0].cond), part)
            parts.append(part)
        return sp.Union(*parts, evaluate=len(parts) < 30) if len(parts) != 1 else parts[0]

    def _includes(self, end: sp.Expr) -> bool:
        return formula_at(self.outline, end) != 0 and self._log_at(end) != math.inf

    def _log_at(self, end: sp.Expr) -> float:
        """The value at an end of a segment; NaN if it is to be had from the segment itself."""
        return math.nan if formula_at(self.outline, end) != 0 else -math.inf

    @cached_property
    def _exact_ends(self) -> dict[float, sp.Expr]:
        ends = (end for segment in self.segments for end in (segment.low, segment.high))
        return {to_float(end): end for end in ends if not end.is_infinite}

    def logpdf(self, x: Floats) -> Floats:
        values = evaluate(self.segments, x)
        if self.discrete:
            return np.where(x == np.floor(x), values, -np.inf)
        for place in np.unique(x[np.isin(x, list(self._exact_ends))]) if self._exact_ends else ():
            if not math.isnan(value := self._log_at(self._exact_ends[place])):
                values = np.where(x == place, value, values)
        return values

    def cdf(self, x: Floats) -> Floats:
        return self.mass.cdf(x)

    def quantile(self, p: Floats) -> Floats:
        places = np.where(p == 0, *self.ends)
        if (inner := (p > 0) & (p < 1)).any():
            places[inner] = self.mass.quantile(p[inner])
        return places

    def landmarks(self) -> Floats:
        return self.mass.landmarks()


class UnivariateFormula(Univariate):
    @property
    def cautions(self) -> tuple[str, ...]:
        return self.outline.cautions

    @cached_property
    def members(self) -> list[tuple[float, FamilyCall]] | None:
        return weighted_families(self.outline)

    @cached_property
    def expr(self) -> sp.Expr:
        return written_out(self.outline.expr)

    @cached_property
    def _negative(self) -> str | None:
        places = (negative_place(segment) for segment in self.segments)
        return self._dip or next(filter(None, places), None)

    @cached_property
    def _dip(self) -> str | None:
        return next(filter(None, map(dip_place, self.segments)), None)

    @cached_property
    def fault(self) -> Fault | None:
        if not self.members and self._dip:
            return Fault(
                Flaw.NEGATIVE,
                f" {self._dip}, and a density never is. A spline may overshoot its "
                "points; SciPy's PchipInterpolator and rs.curve(x, y) never do. Use one of those, "
                "or cut the dips off: density(lambda x: max(spline(x), 0), support=(low, high)).",
            )
        return None if self.members else super().fault

    @property
    def log_mass(self) -> float:
        if self.members:
            return float(log_total([log_weight for log_weight, _ in self.members]))
        return super().log_mass

    def _log_at(self, end: sp.Expr) -> float:
        curve = curve_of(log_form(formula_at(self.outline, end)), self.x)
        return float(curve(np.array([to_float(end)]))[0])

    def _signs(self, x: Floats) -> Floats:
        signs = np.ones(x.shape)
        for segment in self.segments:
            inside = segment.holds(x)
            signs[inside] = curve_of(sign_form(segment.formula), self.x)(x[inside])
        for place in np.unique(x[np.isin(x, list(self._exact_ends))]):
            branch = sign_form(formula_at(self.outline, self._exact_ends[place]))
            signs[x == place] = curve_of(branch, self.x)(np.array([place]))
        return np.where(signs < 0, -1.0, 1.0)

    def logpdf(self, x: Floats) -> Floats:
        values = super().logpdf(x)
        return np.where(self._signs(x) < 0, np.nan, values) if self._negative else values

    def pdf(self, x: Floats) -> Floats:
        with np.errstate(over="ignore"):
            sizes = np.exp(super().logpdf(x))
        return sizes * self._signs(x) + 0.0 if self._negative else sizes


def written_out(expr: sp.Expr) -> sp.Expr:
    """Families as elementary formulas. One that multiplies everything leaves its range implied."""
    factors, values = sp.Mul.make_args(expr), {}
    for call in expr.atoms(FamilyCall):
        values[call] = exponentiate(call.family.log_density(*call.args))
        inside = call.family.support(*call.args)
        if call not in factors and inside is not sp.true:
            values[call] = sp.Piecewise((values[call], inside), (0, True), evaluate=False)
    for call in expr.atoms(JointCall):
        inside = sp.true if call in factors else call.support
        values[call] = sp.Piecewise((exponentiate(call.log_density), inside), (0, True))
    written = expr.xreplace(values)
    # Sums over data have been put in log form.
    return readable(written) if written.has(Exp) else written
