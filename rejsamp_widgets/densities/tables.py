"""A mass function that is listed outcome by outcome."""

import math
from functools import cached_property

import numpy as np
import sympy as sp

from ..arrays import Floats, Indices
from ..errors import DensityError
from ..notation.reading import Table
from .law import Fault, Flaw, Law
from .moments import weighted_mean, weighted_sd

OUTCOME = sp.Symbol("k", real=True)


def exact_outcome(outcome: float) -> sp.Expr:
    return sp.Rational(repr(float(outcome)))


class Tabulated(Law):
    def __init__(self, table: Table) -> None:
        self.table = table
        self.outcomes = table.outcomes[table.weights > 0]

    @cached_property
    def expr(self) -> sp.Expr:
        rows = (
            (self.table.exact_weight(i), sp.Eq(OUTCOME, exact_outcome(outcome), evaluate=False))
            for i, outcome in enumerate(self.table.outcomes)
        )
        return sp.Piecewise(*rows, (0, True), evaluate=False)

    @cached_property
    def support(self) -> sp.Set:
        outcomes = self.outcomes
        if len(outcomes) > 100 and outcomes[0] % 1 == 0 and np.all(np.diff(outcomes) == 1):
            return sp.Range(int(outcomes[0]), int(outcomes[-1]) + 1)
        return sp.FiniteSet(*map(exact_outcome, outcomes))

    @property
    def fault(self) -> Fault | None:
        if len(self.outcomes):
            return None
        return Fault(
            Flaw.NO_MASS, ": every weight is 0. Give at least one outcome a positive weight."
        )

    @cached_property
    def log_mass(self) -> float:
        largest = self.table.weights.max()
        if 1e-200 < largest < 1e200:
            return math.log(math.fsum(self.table.weights))
        return math.log(largest) + math.log(math.fsum(self.table.weights / largest))

    @property
    def _numbers(self) -> tuple[Floats, Floats]:
        if self.table.labels:
            raise DensityError(
                "The outcomes of this table are words, so it has no mean or sd. Give each a number."
            )
        return self.outcomes, self.table.weights[self.table.weights > 0]

    @cached_property
    def mean(self) -> float:
        return float(weighted_mean(*self._numbers))

    @cached_property
    def sd(self) -> float:
        return float(weighted_sd(*self._numbers))

    def position(self, x: Floats | float) -> Indices:
        return np.minimum(np.searchsorted(self.table.outcomes, x), len(self.table.outcomes) - 1)

    def pdf(self, x: Floats) -> Floats:
        position = self.position(x)
        return np.where(self.table.outcomes[position] == x, self.table.weights[position], 0.0)

    def logpdf(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self.pdf(x))

    @cached_property
    def _cumulative(self) -> Floats:
        running = np.cumsum(self.table.weights[self.table.weights > 0] / self.table.weights.max())
        return running / running[-1]

    def cdf(self, x: Floats) -> Floats:
        return np.append(0.0, self._cumulative)[np.searchsorted(self.outcomes, x, side="right")]

    def quantile(self, p: Floats) -> Floats:
        return self.outcomes[np.searchsorted(self._cumulative, p - 1e-15)]

    def landmarks(self) -> Floats:
        return self.table.outcomes
