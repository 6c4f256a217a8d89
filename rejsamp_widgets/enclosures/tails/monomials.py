"""Orders of growth as t goes to infinity: t^a (log t)^b exp(c t^2), and so on."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import cmp_to_key, lru_cache
from typing import NamedTuple, TypeVar

import numpy as np
import sympy as sp

from ...arrays import Bools, Floats, Reals
from ...symbolic.balls import sign, to_float
from ...symbolic.intervals import ONE, WHOLE, ZERO, Interval
from ..encloser import constant_interval

_T = TypeVar("_T")


class Monomial(NamedTuple):
    """exp(c1 a1 + c2 a2 + ...), held as the set of pairs (atom, c).

    An atom tends to infinity. It is a Monomial, or a whole number k for log(t) taken k times.
    """

    log: frozenset[tuple[Atom, sp.Expr]]

    def times(self, other: Monomial) -> Monomial:
        return _product(self, other)

    def over(self, other: Monomial) -> Monomial:
        return _product(self, _inverse(other))

    def power(self, exponent: sp.Expr) -> Monomial:
        return Monomial(frozenset((atom, c * exponent) for atom, c in self.log))

    @property
    def trend(self) -> int:
        """1 if it grows, -1 if it decays, 0 if it is constant."""
        return (sign(leading_atom(self)[1]) or 0) if self.log else 0

    def log_at(self, log_t: Floats) -> Reals:
        return sum(to_float(c) * _atom_at(atom, log_t) for atom, c in self.log)

    def on(self, t: Interval) -> Interval:
        log = ZERO
        for atom, c in self.log:
            size = _iterate(Interval.log, atom, t) if isinstance(atom, int) else atom.on(t)
            log = log + constant_interval(c) * size
        return log.exp()

    def as_expr(self, t: sp.Expr) -> sp.Expr:
        factors = []
        for atom, c in self.log:
            if isinstance(atom, int):
                factors.append(sp.Pow(_iterate(sp.log, atom - 1, t), c))
            else:
                factors.append(sp.exp(c * atom.as_expr(t), evaluate=False))
        return sp.Mul(*factors)


Atom = int | Monomial
UNIT = Monomial(frozenset())


def logarithm(depth: int) -> Monomial:
    """t for depth 0, log t for depth 1, log log t for depth 2."""
    return Monomial(frozenset({(depth + 1, sp.S.One)}))


def as_monomial(atom: Atom) -> Monomial:
    return logarithm(atom) if isinstance(atom, int) else atom


def exponential(terms: Iterable[tuple[Monomial, sp.Expr]]) -> Monomial:
    """exp of a sum of growing terms."""

    def as_atom(monomial: Monomial) -> Atom:
        (atom, c), *others = monomial.log
        return (
            atom - 1 if isinstance(atom, int) and atom > 1 and c == 1 and not others else monomial
        )

    return Monomial(frozenset((as_atom(monomial), c) for monomial, c in terms))


def _iterate(function: Callable[[_T], _T], times: int, value: _T) -> _T:
    return _iterate(function, times - 1, function(value)) if times else value


def _atom_at(atom: Atom, log_t: Floats) -> Reals:
    if isinstance(atom, int):
        return _iterate(np.log, atom - 1, log_t)
    return np.exp(atom.log_at(log_t))


@lru_cache(maxsize=16384)
def _product(a: Monomial, b: Monomial) -> Monomial:
    total = dict(a.log)
    for atom, c in b.log:
        total[atom] = total.get(atom, 0) + c
    return Monomial(frozenset((atom, c) for atom, c in total.items() if sign(c)))


@lru_cache(maxsize=4096)
def _inverse(monomial: Monomial) -> Monomial:
    return monomial.power(sp.S.NegativeOne)


@lru_cache(maxsize=16384)
def compare_growth(a: Atom, b: Atom) -> int:
    if isinstance(a, int) and isinstance(b, int):
        return b - a
    return as_monomial(a).over(as_monomial(b)).trend


by_growth = cmp_to_key(compare_growth)


@lru_cache(maxsize=16384)
def leading_atom(monomial: Monomial) -> tuple[Atom, sp.Expr]:
    return max(monomial.log, key=lambda pair: by_growth(pair[0]))


# The values of T for which statements about all t >= T are made, all in one pass.
THRESHOLDS = 2.0 ** np.r_[1:48, 48:128:4, 128:1001:32]


@lru_cache(maxsize=64)
def _log_at_threshold(depth: int) -> Interval:
    return _iterate(Interval.log, depth, Interval(THRESHOLDS))


def _atom_range(atom: Atom) -> Interval:
    if not isinstance(atom, int):
        return monomial_range(atom)
    start = _log_at_threshold(atom)
    return Interval(start.lo, np.inf).where(start.lo > 0, WHOLE)


def _atom_ratio(small: Atom, large: Atom) -> Interval:
    if not (isinstance(small, int) and isinstance(large, int)):
        return monomial_range(as_monomial(small).over(as_monomial(large)))
    ratio = ONE
    for depth in range(large, small):
        # log(y) / y falls once y is past e.
        y = Interval(np.maximum(_log_at_threshold(depth).lo, math.e))
        step = Interval(0.0, (y.log() / y).hi)
        ratio = ratio * step.where(_log_at_threshold(depth).lo > 1, WHOLE)
    return ratio


@lru_cache(maxsize=4096)
def monomial_range(monomial: Monomial) -> Interval:
    """Its values for t >= T, for each T of THRESHOLDS; unknown where a log is not yet positive."""
    if not monomial.log:
        return ONE
    lead, lead_coefficient = leading_atom(monomial)
    factor = constant_interval(lead_coefficient)
    for atom, c in monomial.log:
        if atom != lead:
            factor = factor + constant_interval(c) * _atom_ratio(atom, lead)
    return (_atom_range(lead) * factor).exp()


def defined_from(monomial: Monomial) -> Bools:
    """The thresholds past which every logarithm in it is positive."""
    defined = np.ones(len(THRESHOLDS), dtype=bool)
    for atom, _ in monomial.log:
        defined &= (
            _log_at_threshold(atom - 1).lo > 0 if isinstance(atom, int) else defined_from(atom)
        )
    return defined
