"""Asymptotic expansions with proved remainders, and their arithmetic."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import sympy as sp

from ...symbolic.balls import sign
from ...symbolic.intervals import ZERO, Interval
from ..encloser import constant_interval
from .monomials import UNIT, Monomial, by_growth, compare_growth, monomial_range

Term = tuple[Monomial, sp.Expr]
Remainder = tuple[Monomial, Interval]
_MAX_GROWING_TERMS = 24


@dataclass(frozen=True, eq=False)
class Expansion:
    """For every t >= T, the value is the sum of `terms` plus something in `remainder`.

    Attributes
    ----------
    terms
        Monomials with exact coefficients, the fastest-growing first.
    remainder
        A monomial that outgrows no term, with an interval coefficient for each T of THRESHOLDS.
    order
        How many decaying terms arithmetic keeps.
    """

    terms: tuple[Term, ...]
    remainder: Remainder | None
    order: int

    @staticmethod
    def collect(
        terms: Iterable[Term], remainders: Iterable[Remainder | None], order: int
    ) -> Expansion:
        """Add up like terms, and fold the smallest into the remainder."""
        sums: dict[Monomial, sp.Expr] = {}
        for monomial, c in terms:
            sums[monomial] = sums[monomial] + c if monomial in sums else c
        ranked = sorted((m for m in sums if sign(sums[m]) != 0), key=by_growth, reverse=True)
        kept = order + min(sum(m.trend >= 0 for m in ranked), _MAX_GROWING_TERMS)
        small = [remainder for remainder in remainders if remainder]
        if not small and len(ranked) <= kept:
            return Expansion(tuple((m, sums[m]) for m in ranked), None, order)
        size = max([m for m, _ in small] + ranked[kept : kept + 1], key=by_growth)
        kept = sum(compare_growth(m, size) >= 0 for m in ranked[:kept])
        small += [(m, constant_interval(sums[m])) for m in ranked[kept:]]
        error = reduce(Interval.__add__, (c * monomial_range(m.over(size)) for m, c in small))
        return Expansion(tuple((m, sums[m]) for m in ranked[:kept]), (size, error), order)

    def constant(self, value: sp.Expr) -> Expansion:
        return self.exactly([(UNIT, sp.sympify(value))])

    def exactly(self, terms: Iterable[Term]) -> Expansion:
        return Expansion.collect(terms, (), self.order)

    def within(self, values: Interval, size: Monomial = UNIT) -> Expansion:
        """Something known only by its range, as a multiple of `size`."""
        return Expansion((), (size, values), self.order)

    def plus(self, *others: Expansion) -> Expansion:
        parts = (self, *others)
        terms = (term for part in parts for term in part.terms)
        return Expansion.collect(terms, (part.remainder for part in parts), self.order)

    def __add__(self, other: Expansion | sp.Expr) -> Expansion:
        return self.plus(other if isinstance(other, Expansion) else self.constant(other))

    def __neg__(self) -> Expansion:
        return self.times(UNIT, sp.S.NegativeOne)

    def __sub__(self, other: Expansion | sp.Expr) -> Expansion:
        return self + -other

    def times(self, monomial: Monomial, c: sp.Expr) -> Expansion:
        if monomial == UNIT and c == 1:
            return self
        terms = tuple((m.times(monomial), coefficient * c) for m, coefficient in self.terms)
        remainder = self.remainder and (
            self.remainder[0].times(monomial),
            self.remainder[1] * constant_interval(c),
        )
        return Expansion(terms, remainder, self.order)

    def __mul__(self, other: Expansion | sp.Expr) -> Expansion:
        if not isinstance(other, Expansion):
            return self.times(UNIT, sp.sympify(other))
        for factor, rest in (self, other), (other, self):
            if len(factor.terms) == 1 and not factor.remainder:
                return rest.times(*factor.terms[0])
        terms = [(m.times(n), a * b) for m, a in self.terms for n, b in other.terms]
        remainders = [
            (whole.size.times(remainder[0]), whole.scaled * remainder[1])
            for whole, remainder in (
                (self, other.remainder),
                (replace(other, remainder=None), self.remainder),
            )
            if remainder and not whole.is_zero
        ]
        return Expansion.collect(terms, remainders, self.order)

    def part(self, trend: int) -> Expansion:
        """The growing (1), constant (0) or decaying (-1) part."""
        remainder = self.remainder if self.remainder and self.remainder[0].trend == trend else None
        return Expansion(tuple(t for t in self.terms if t[0].trend == trend), remainder, self.order)

    @property
    def is_zero(self) -> bool:
        return not self.terms and not self.remainder

    @property
    def size(self) -> Monomial:
        """The leading monomial."""
        return self.terms[0][0] if self.terms else self.remainder[0] if self.remainder else UNIT

    @property
    def has_exact_lead(self) -> bool:
        return bool(self.terms) and not (self.remainder and self.remainder[0] == self.size)

    @cached_property
    def scaled(self) -> Interval:
        """The range of the value divided by `size`, nested as in Horner's rule to keep signs."""
        parts = [(m, constant_interval(c)) for m, c in self.terms]
        parts += [self.remainder] if self.remainder else []
        if not parts:
            return ZERO
        smaller, total = parts.pop()
        for monomial, c in reversed(parts):
            smaller, total = monomial, c + monomial_range(smaller.over(monomial)) * total
        return total

    @cached_property
    def range(self) -> Interval:
        if self.size == UNIT:
            return self.scaled
        # A large constant would hide the sign of a leading term that grows as slowly as log t.
        if (constant := dict(self.terms).get(UNIT)) is not None:
            varying = replace(self, terms=tuple(term for term in self.terms if term[0] != UNIT))
            return varying.range + constant_interval(constant)
        whole = self.scaled * monomial_range(self.size)
        if self.remainder and self.remainder[0] == UNIT:
            return whole.meet(replace(self, remainder=None).range + self.remainder[1])
        return whole
