"""Expand a formula at an end of its support: a limit and a proved bound, at bounded cost."""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, reduce

import numpy as np
import sympy as sp

from ...arrays import Bools
from ...budget import check_time
from ...symbolic import building
from ...symbolic.balls import ball, sign, to_float
from ...symbolic.data import OverRows, columns_of
from ...symbolic.derivative import NoDerivative, nth_derivative
from ...symbolic.functions import ANYWHERE, FUNCTIONS, THETA
from ...symbolic.intervals import LARGEST, ONE, Interval
from ...symbolic.logform import log_form
from ...symbolic.nodes import Exp, LogAbs, LogSum, SumSign, is_constant
from ..encloser import Encloser, Unsupported, constant_interval
from ..maximum import periodic_range
from ..roots import period
from .bessel import BESSEL_EXPANSIONS
from .expansions import Expansion
from .monomials import THRESHOLDS, UNIT, as_monomial, defined_from, exponential, logarithm
from .rows import expand_rows, in_every_group

_Z = sp.Dummy("z", real=True)
# Powers of exp(constant) must not overflow as float coefficients.
_MAX_EXPONENT, _OVERFLOWS = 60, 700
_MINUS_INFINITY = Interval(-np.inf, -LARGEST)


@lru_cache(maxsize=512)
def _encloser(function: sp.Expr) -> Encloser:
    return Encloser(function, [_Z])


def _taylor_coefficient(function: sp.Expr, n: int) -> sp.Expr:
    return nth_derivative(function, _Z, n) / math.factorial(n)


class Expander:
    """Expands formulas in x, where x = direction * t, or x = end - direction / t at a finite end.

    `valid` marks the THRESHOLDS for which every step so far holds. A step that holds for none
    raises Unsupported.
    """

    def __init__(
        self, x: sp.Symbol, end: sp.Expr, direction: int, order: int, integers: bool = False
    ) -> None:
        self.x, self.integers, self.infinite = x, integers, bool(end.is_infinite)
        self._setting = x, end, direction, order, integers
        self.valid = np.ones(len(THRESHOLDS), dtype=bool)
        t, step = logarithm(0), sp.Integer(direction)
        terms = [(t, step)] if self.infinite else [(UNIT, end), (UNIT.over(t), -step)]
        self.variable = Expansion.collect(terms, (), order)
        self._known: dict[sp.Basic, Expansion] = {x: self.variable}
        # A mixture whose small terms nothing cancels or magnifies, so that only their size matters.
        self.plain_mixture: LogSum | None = None

    def require(self, condition: Bools) -> None:
        self.valid &= in_every_group(condition)
        if not self.valid.any():
            raise Unsupported

    def __call__(self, expr: sp.Expr) -> Expansion:
        if expr not in self._known:
            check_time()
            self._known[expr] = self._expand(expr)
        return self._known[expr]

    def _expand(self, expr: sp.Expr) -> Expansion:
        if is_constant(expr):
            if not ball(expr).is_finite():
                raise Unsupported
            return self.variable.constant(expr)
        if self.infinite and not columns_of(expr) and (turn := period(expr, self.x)):
            return self.variable.within(periodic_range(expr, self.x, turn, self.integers))
        match expr:
            case OverRows():
                expansion, valid = _expanded_over_rows(expr, *self._setting)
                self.require(valid)
                return expansion
            case sp.Add():
                return Expansion.plus(*self._operands(expr))
            case sp.Mul():
                return reduce(Expansion.__mul__, self._operands(expr))
            case sp.Pow(args=(base, exponent)) if is_constant(exponent):
                return self.power(self(base), exponent)
            case sp.Pow(args=(base, exponent)):
                return self.exp(self(exponent) * self.log(self(base)))
            case sp.exp() | Exp():
                return self.exp(self(expr.args[0]))
            case sp.log() | LogAbs():
                return self.log(self(expr.args[0]))
            case LogSum():
                total, top = self._scaled_sum(expr)
                return self.log(total) + top
            case SumSign():
                return self._sign(self._scaled_sum(expr)[0])
            case sp.sign():
                return self._sign(self(expr.args[0]))
            case sp.Abs():
                return self.abs(self(expr.args[0]))
            case sp.Max():
                return reduce(self._larger, map(self, expr.args))
            case sp.Min():
                return -reduce(self._larger, (-self(arg) for arg in expr.args))
            case sp.Piecewise():
                return self._piecewise(expr.args)
            case sp.Mod(args=(u, modulus)):
                return self(u - modulus * sp.floor(u / modulus, evaluate=False))
            case sp.floor():
                return self._floor(self(expr.args[0]))
            case sp.ceiling():
                return -self._floor(-self(expr.args[0]))
        return self._function(expr)

    def _function(self, expr: sp.Expr) -> Expansion:
        *orders, argument = expr.args
        if expr.func not in FUNCTIONS or not all(map(is_constant, orders)):
            raise Unsupported
        row, u = FUNCTIONS[expr.func], self(argument)
        if (bessel := BESSEL_EXPANSIONS.get(expr.func)) and (found := bessel(self, u, *orders)):
            return found
        formula = row.expansion.get(ANYWHERE)
        if not formula and (row.expansion or row.exponential):
            limit = self.limit_of(u)
            formula = row.expansion.get(limit) or (row.exponential if limit else None)
        if not formula:
            return self.apply(lambda z: expr.func(*orders, z), u)
        return self.given({_Z: u, THETA: u.within(Interval(0.0, 1.0))})(formula(*orders, _Z))

    def given(self, known: Mapping[sp.Basic, Expansion]) -> "Expander":
        """A copy that shares `valid`, and forgets what it has expanded."""
        other = copy.copy(self)
        other._known = {self.x: self.variable, **known}
        return other

    def limit_of(self, u: Expansion) -> sp.Expr | None:
        """-oo, 0 or oo, if u tends to one of them."""
        if u.size.trend < 0:
            return sp.S.Zero
        direction = self.eventual_sign(u) if u.size.trend > 0 else None
        return direction * sp.oo if direction else None

    def _floor(self, u: Expansion) -> Expansion:
        if u.part(1).is_zero and not u.part(0).remainder:
            nearest = round(to_float(sp.Add(*(c for _, c in u.part(0).terms))))
            if (side := self.eventual_sign(u - nearest)) is not None:
                self.require((u - nearest).range.magnitude < 1)
                return u.constant(nearest - (side < 0))
        return u + u.within(Interval(-1.0, 0.0))

    def _operands(self, expr: sp.Expr) -> list[Expansion]:
        """Periodic operands go together, since their joint range is tighter than their own."""
        waves = [arg for arg in expr.args if self.infinite and period(arg, self.x)]
        if len(waves) < 2 or len(waves) == len(expr.args):
            return [self(arg) for arg in expr.args]
        return [self(arg) for arg in (expr.func(*waves), *(a for a in expr.args if a not in waves))]

    def eventual_sign(self, u: Expansion) -> int | None:
        """The sign that u keeps from some T on, which is then required; None if it keeps none."""
        if u.is_zero:
            return 0
        scaled = u.scaled
        for direction, holds in ((1, scaled.lo > 0), (-1, scaled.hi < 0)):
            if np.any(in_every_group(holds) & self.valid):
                self.require(holds)
                return direction
        return None

    def apply(self, function: Callable[[sp.Expr], sp.Expr], u: Expansion) -> Expansion:
        """Taylor's theorem where u has a limit and the function is smooth; else just its range."""
        formula = function(_Z)
        if u.part(1).is_zero and not u.part(0).remainder:
            centre = sp.Add(*(c for _, c in u.part(0).terms))
            if (taylor := self._taylor(formula, centre, u.part(-1))) is not None:
                return taylor
        return u.within(_encloser(formula)(u.range))

    def _taylor(self, function: sp.Expr, centre: sp.Expr, step: Expansion) -> Expansion | None:
        order = step.order
        try:
            highest = _encloser(_taylor_coefficient(function, order))
        except (Unsupported, NoDerivative):
            return None
        bound = highest(constant_interval(centre) + step.range.hull(Interval(0.0)))
        smooth = in_every_group(np.isfinite(bound.magnitude))
        if not np.any(smooth & self.valid):
            return None
        self.require(smooth)
        parts, raised = [], step.constant(1)
        for n in range(order):
            coefficient = building.replace(_taylor_coefficient(function, n), {_Z: centre})
            parts.append(raised * coefficient if sign(coefficient) != 0 else step.constant(0))
            raised = raised * step if n + 1 < order else raised
        if not step.is_zero:
            size = step.size.power(sp.Integer(order))
            parts.append(step.within(bound * step.scaled**order, size))
        return Expansion.plus(*parts)

    def log(self, u: Expansion) -> Expansion:
        """log |u|."""
        if u.is_zero:
            return u.within(_MINUS_INFINITY)
        growth = u.exactly((as_monomial(atom), c) for atom, c in u.size.log)
        for monomial in (u.size, *dict(growth.terms)):
            self.require(defined_from(monomial))
        if not u.has_exact_lead:
            return growth + u.within(abs(u.scaled).log())
        c = u.terms[0][1]
        lead = growth + log_form(c)
        if len(u.terms) == 1 and not u.remainder:
            return lead
        near_one = u.times(UNIT.over(u.size), 1 / c)
        if len(u.terms) > 1:
            return lead + self.apply(sp.log, near_one)
        assert near_one.remainder
        # By the mean value theorem, log(1 + r) is r over something between 1 and 1 + r.
        size, r = near_one.remainder
        return lead + u.within(r / near_one.range.hull(ONE), size)

    def power(self, u: Expansion, exponent: sp.Expr) -> Expansion:
        if exponent.is_Integer and 0 < exponent <= 8:
            return reduce(Expansion.__mul__, [u] * int(exponent))
        if u.is_zero:
            raise Unsupported
        self.require(defined_from(u.size))
        size = u.size.power(exponent)
        if not u.has_exact_lead:
            return u.within(_encloser(_Z**exponent)(u.scaled), size)
        c = u.terms[0][1]
        near_one = u.times(UNIT.over(u.size), 1 / c)
        if sign(c) != 1 and not exponent.is_Integer:
            raise Unsupported
        return self.apply(lambda z: z**exponent, near_one).times(size, building.power(c, exponent))

    def exp(self, u: Expansion) -> Expansion:
        growing = u.part(1)
        if growing.remainder:
            # If it decays or grows, at an uncertain rate, give it half of the slowest.
            ceiling, floor = np.atleast_2d(u.scaled.hi).max(0), np.atleast_2d(u.scaled.lo).min(0)
            rate = min(ceiling.min(), 0.0) or max(floor.max(), 0.0)
            if not (rate and math.isfinite(rate)):
                return u.within(u.range.exp())
            return self._exp_at_most(u, u.exactly([(u.size, sp.Rational(float(rate)) / 2)]))
        constant = sp.Add(*(c for _, c in u.part(0).terms))
        decays = bool(growing.terms) and sign(growing.terms[0][1]) == -1
        if growing.terms and abs(to_float(constant)) > (_MAX_EXPONENT if decays else _OVERFLOWS):
            return self._exp_at_most(u, growing * sp.S.Half)
        rest = replace(u.part(-1), remainder=u.remainder)
        near_one = u.constant(1) if rest.is_zero else self.apply(sp.exp, rest)
        return near_one.times(exponential(growing.terms), building.exp(constant))

    def _exp_at_most(self, u: Expansion, yardstick: Expansion) -> Expansion:
        return u.within((u - yardstick).range.exp(), exponential(yardstick.terms))

    def abs(self, u: Expansion) -> Expansion:
        direction = self.eventual_sign(u)
        if direction is None:
            return u.within(abs(u.scaled), u.size)
        return -u if direction < 0 else u

    def _sign(self, u: Expansion) -> Expansion:
        direction = self.eventual_sign(u)
        return u.within(Interval(-1.0, 1.0)) if direction is None else u.constant(direction)

    def _larger(self, a: Expansion, b: Expansion) -> Expansion:
        direction = self.eventual_sign(a - b)
        if direction is None:
            return b + a.within((a - b).scaled.at_least(0.0), (a - b).size)
        return a if direction > 0 else b

    def _scaled_sum(self, expr: LogSum | SumSign) -> tuple[Expansion, Expansion]:
        """The sum divided by exp(top), and top: the exact part of its largest exponent."""
        logs = [self(log) for _, log in expr.terms]
        if columns_of(expr) and (largest := self._largest(expr.args[1::2])) is not None:
            # With data in it, the largest exponent has no exact part that would serve.
            terms = [self(a) * self.exp(self(log - largest)) for a, log in expr.terms]
            return Expansion.plus(*terms), self(largest)
        top = replace(logs[0], remainder=None)
        for log in logs[1:]:
            lead = (replace(log, remainder=None) - top).terms[:1]
            if lead and sign(lead[0][1]) == 1:
                top = replace(log, remainder=None)
        top = top.part(1) + top.part(0)
        exp = self._exp_roughly if len(logs) > 8 or expr == self.plain_mixture else self.exp
        terms = [self(a) * exp(log - top) for (a, _), log in zip(expr.terms, logs, strict=True)]
        return Expansion.plus(*terms), top

    def _largest(self, logs: Sequence[sp.Expr]) -> sp.Expr | None:
        """One that no other outgrows, if that is plain."""
        top = logs[0]
        for log in logs[1:]:
            gap = self(log - top)
            if gap.size.trend > 0:
                if (direction := self.eventual_sign(gap)) is None:
                    return None
                top = log if direction > 0 else top
        return top

    def _exp_roughly(self, u: Expansion) -> Expansion:
        """In a mixture, one yardstick serves every term that decays faster than a power."""
        if u.has_exact_lead and sign(u.terms[0][1]) == -1 and u.size.over(logarithm(1)).trend > 0:
            return self._exp_at_most(u, u.exactly([(logarithm(1), sp.Integer(-u.order))]))
        return self.exp(u)

    def _decide(self, condition: sp.Basic) -> bool | None:
        if condition in (sp.true, sp.false):
            return bool(condition)
        if condition.is_Relational:
            gap = self(condition.lhs - condition.rhs)
            direction = self.eventual_sign(gap)
            return None if direction is None else bool(condition.func(direction, 0))
        verdicts = [self._decide(arg) for arg in condition.args]
        if isinstance(condition, sp.Not):
            return None if verdicts[0] is None else not verdicts[0]
        decisive = isinstance(condition, sp.Or)
        return decisive if decisive in verdicts else None if None in verdicts else not decisive

    def _piecewise(self, branches: Sequence[tuple[sp.Expr, sp.Basic]]) -> Expansion:
        possible = []
        for value, condition in branches:
            verdict = self._decide(condition)
            if verdict is not False:
                possible.append(value)
            if verdict:
                break
        values = [self(value) for value in possible if value != -sp.oo]
        if not values:
            return self.variable.within(_MINUS_INFINITY)
        result = values[0]
        for other in values[1:]:
            result += (other - result) * result.within(Interval(0.0, 1.0))
        return result + result.within(Interval(-np.inf, 0.0)) if -sp.oo in possible else result


@lru_cache(maxsize=64)
def _expanded_over_rows(
    node: OverRows, x: sp.Symbol, end: sp.Expr, direction: int, order: int, integers: bool
) -> tuple[Expansion, Bools]:
    """A likelihood is a term of log f, and then of log f/g for each g that is tried."""
    expander = Expander(x, end, direction, order, integers)
    return expand_rows(expander, node), expander.valid


def _plain_mixture(expr: sp.Expr) -> LogSum | None:
    """The log of a sum of positive terms, if `expr` is that and a constant."""
    match [term for term in sp.Add.make_args(expr) if not is_constant(term)]:
        case [LogSum() as mixture] if set(mixture.args[::2]) == {1}:
            return mixture
    return None


def expand_at(
    expr: sp.Expr, x: sp.Symbol, end: sp.Expr, direction: int, integers: bool = False
) -> tuple[Expansion, Bools]:
    """The expansion of `expr` at an end, and the THRESHOLDS for which it holds."""
    best = None
    for order in (3, 7):
        expander = Expander(x, end, direction, order, integers)
        expander.plain_mixture = _plain_mixture(expr) if order == 3 else None
        try:
            with np.errstate(all="ignore"):
                expansion = expander(expr)
        except Unsupported:
            continue
        best = expansion, expander.valid
        remainder = expansion.remainder
        # Leading terms may have cancelled; more of them help unless the formula oscillates.
        if (
            not remainder
            or remainder[0].trend < 0
            or (expander.infinite and expr.has(sp.sin, sp.cos))
        ):
            break
    if best is None:
        raise Unsupported
    return best
