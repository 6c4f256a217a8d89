"""What a Density asks of its law: a formula in one variable or several, a table, a function."""

from abc import ABC, abstractmethod
from enum import Enum
from typing import NamedTuple

import numpy as np
import sympy as sp

from ..advice import Advice
from ..arrays import Floats, Reals
from ..errors import DensityError

_QUADRATURE_ERROR = 1e-6


class Flaw(Enum):
    """The ways not to be a density."""

    NEGATIVE = "is negative"
    NO_MASS = "has no mass"
    INFINITE = "has no finite"


class Fault(NamedTuple):
    """Why something is no density. `details` go on from the flaw's words, and say what to do."""

    flaw: Flaw
    details: str
    may_be_log: bool = False

    def error(self, name: str) -> DensityError:
        words = f"{name} {self.flaw.value}{self.details}"
        error = DensityError(f"{words} {Advice.LOGS}" if self.may_be_log else words)
        error.may_be_log = self.may_be_log
        return error


def negative_at(place: str) -> Fault:
    """The fault of a function that gave a negative value."""
    details = f" at {place}, and a density never is. Give a support on which it is not."
    return Fault(Flaw.NEGATIVE, details, may_be_log=True)


class Law(ABC):
    """The mathematics of one reading. Everything costly is worked out on first use, and kept."""

    @property
    @abstractmethod
    def expr(self) -> sp.Expr: ...

    @property
    @abstractmethod
    def support(self) -> sp.Set: ...

    @property
    @abstractmethod
    def fault(self) -> Fault | None: ...

    @property
    @abstractmethod
    def log_mass(self) -> float: ...

    @property
    def log_mass_error(self) -> float:
        """By default, that of quadrature under proved bounds."""
        return _QUADRATURE_ERROR

    @property
    @abstractmethod
    def mean(self) -> Reals:
        """Infinite if one tail is too heavy for it, and NaN if both are."""

    @property
    @abstractmethod
    def sd(self) -> Reals:
        """Infinite if a tail is too heavy for it, and NaN if the mean is."""

    @property
    def cautions(self) -> tuple[str, ...]:
        """Reasons to doubt that this is the density that was meant."""
        return ()

    @abstractmethod
    def logpdf(self, x: Floats) -> Floats: ...

    def pdf(self, x: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(self.logpdf(x))

    def cdf(self, x: Floats) -> Floats:
        raise DensityError("cdf needs a density of one variable.")

    def quantile(self, p: Floats) -> Floats:
        raise DensityError("quantile needs a density of one variable.")

    def landmarks(self) -> Floats:
        raise DensityError("landmarks needs a density of one variable.")
