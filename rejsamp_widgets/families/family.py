"""What a family of distributions consists of."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from ..errors import DensityError


class Range(NamedTuple):
    """The values that a parameter may take (its ends may be infinite), and a typical one."""

    low: float
    high: float
    integer: bool
    typical: float


@dataclass(frozen=True)
class Parameter:
    """One parameter of a family.

    Attributes
    ----------
    name
        Its keyword, which is also what it is called in sentences.
    includes_low
        Whether it may equal ``low``. It may always equal a finite ``high``.
    default
        Its value when it is left out; None if it must be given.
    """

    name: str
    typical: float
    low: float = -math.inf
    high: float = math.inf
    includes_low: bool = True
    integer: bool = False
    default: int | None = None

    def condition(self, value: sp.Expr) -> sp.Basic:
        """The inequalities that ``value`` must satisfy."""
        parts = []
        if self.low > -math.inf:
            low = sp.Rational(self.low)
            parts.append(value >= low if self.includes_low else value > low)
        if self.high < math.inf:
            parts.append(value <= sp.Rational(self.high))
        return sp.And(*parts)

    @property
    def requirement(self) -> str:
        """The end of the sentence "It must be ..."."""
        if self.high < math.inf:
            start = "between 0 and" if self.includes_low else "above 0 and at most"
            return f"{start} {self.high:g}"
        if self.integer:
            return "a whole number, 0 or more" if self.low == 0 else "a whole number"
        return "positive" if self.low == 0 else "a finite real number"

    def allows(self, value: sp.Expr) -> bool:
        """Whether a number is a legal value."""
        approximate = value if value.is_Rational else value.evalf(30)
        if not (approximate.is_Rational or approximate.is_Float):
            return False
        if self.integer and approximate % 1:
            return False
        return bool(self.condition(approximate))


@dataclass(frozen=True, eq=False)
class Family:
    """A named family of densities or mass functions.

    Attributes
    ----------
    signature
        The parameters, in the order in which they are typed.
    formula
        ``(x, *parameters)`` to the log density, valid on the support.
    region
        ``(x, *parameters)`` to the inequalities that ``x`` satisfies.
    draw
        ``(rng, size, *floats)`` to an array of exact draws; integers if ``discrete``.
    code
        ``(rng, *parameters)`` to one draw, by arithmetic on a call of ``rng``: for Show code.
    ordered
        Whether the parameters are places on the line, and must not decrease.
    """

    name: str
    signature: tuple[Parameter, ...]
    formula: Callable[..., sp.Expr]
    region: Callable[..., sp.Basic]
    draw: Callable[..., NDArray[np.number]]
    code: Callable[..., float]
    discrete: bool = False
    ordered: bool = False

    @property
    def parameters(self) -> tuple[str, ...]:
        """The parameters' names."""
        return tuple(parameter.name for parameter in self.signature)

    @property
    def ranges(self) -> tuple[Range, ...]:
        """One Range for each parameter."""
        return tuple(Range(p.low, p.high, p.integer, p.typical) for p in self.signature)

    def log_density(self, x: sp.Expr | float, *values: sp.Expr | float) -> sp.Expr:
        """The normalised log density, valid on the support."""
        return self.formula(*_expressions((x, *values)))

    def support(self, x: sp.Expr | float, *values: sp.Expr | float) -> sp.Basic:
        """Where the density is positive; being an integer is implied by ``discrete``.

        A symbolic parameter adds its own range, which is what a likelihood needs.
        """
        x, *exact = _expressions((x, *values))
        ranges = [
            parameter.condition(value)
            for parameter, value in zip(self.signature, exact, strict=True)
            if not value.is_number
        ]
        return sp.And(self.region(x, *exact), *ranges)

    def check(self, *values: sp.Expr | float) -> None:
        """Raise DensityError for a bad numeric parameter. Symbolic ones pass."""
        exact = _expressions(values)
        for parameter, value in zip(self.signature, exact, strict=True):
            if value.is_number and not parameter.allows(value):
                raise DensityError(
                    f"In {self.name}({', '.join(self.parameters)}), {parameter.name} must be "
                    f"{parameter.requirement}, but it is {_short(value)}."
                )
        if self.ordered:
            self._check_order(exact)

    def _check_order(self, values: list[sp.Expr]) -> None:
        known = [(n, v) for n, v in zip(self.parameters, values, strict=True) if v.is_number]
        for position, (name, value) in enumerate(known):
            for later_name, later in known[position + 1 :]:
                strict = not self.discrete and (name, later_name) == ("low", "high")
                gap = (later - value).evalf(30)
                if gap < 0 or (strict and not gap > 0):
                    raise DensityError(
                        f"In {self.name}({', '.join(self.parameters)}), {name} must be "
                        f"{'below' if strict else 'at most'} {later_name}, but they are "
                        f"{_short(value)} and {_short(later)}."
                    )

    def __repr__(self) -> str:
        return f"<family {self.name}({', '.join(self.parameters)})>"


def _expressions(values: tuple[sp.Expr | float, ...]) -> list[sp.Expr]:
    return [sp.sympify(value, strict=True) for value in values]


def _short(number: sp.Expr) -> str:
    approximate = number.evalf(6)
    if approximate.is_Rational or approximate.is_Float:
        return f"{float(approximate):g}"
    return "not a finite real number"
