"""Build and rebuild formulas at a bounded cost.

SymPy works out ``3**10**9`` digit by digit, and on the way to ``12**0.123456789`` it builds an
integer that is larger still. It does both to the numeric factor of a base such as ``x/12``.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import sympy as sp

from ..errors import DensityError
from .data import Column, OverRows
from .nodes import Exp, Inert, LogGamma, is_constant

_MAX_DIGITS = 1000
_MAX_EASY_ROOT = 12


def digits(base: sp.Expr, exponent: sp.Expr) -> float:
    """About how many digits it takes to write a rational power of a rational exactly."""
    size = math.log10(max(abs(base.p), base.q))
    return size and size * float(abs(exponent))


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """``base**exponent``, in a form that stays cheap when SymPy rebuilds it."""
    if not exponent.is_Rational or (base.is_number and base.is_zero):
        return base**exponent
    numbers, others = [], []
    for factor in sp.Mul.make_args(base):
        number, inner = factor.as_base_exp()
        if factor.is_Rational:
            number, inner = abs(factor), sp.S.One
            others.append(sp.sign(factor))
        elif not (number.is_Rational and number > 0 and inner.is_Rational):
            others.append(factor)
            continue
        numbers.append(_rational_power(number, inner * exponent))
    return sp.Mul(*numbers, sp.Mul(*others) ** exponent)


def _rational_power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    size = digits(base, sp.S.One)
    if digits(base, exponent) > _MAX_DIGITS or (size > 100 and not exponent.is_Integer):
        # This is exp(exponent log(base)), which SymPy would turn back into the power.
        return sp.exp(exponent * (LogGamma(base + 1) - LogGamma(base)))
    if exponent.q <= _MAX_EASY_ROOT:
        return base**exponent
    primes = sp.factorrat(base, limit=2**15, use_rho=False, use_pm1=False)
    return sp.Mul(*(sp.Integer(prime) ** (count * exponent) for prime, count in primes.items()))


def absolute(u: sp.Expr) -> sp.Expr:
    """SymPy takes an inert node to be complex, and would bring in its conjugate."""
    return sp.Abs(u, evaluate=not u.has(Inert))


def exp(argument: sp.Expr) -> sp.Expr:
    if argument.has(sp.log, LogGamma, Inert):
        return Exp(argument)
    return sp.exp(argument, evaluate=may_simplify(argument))


def log(argument: sp.Expr) -> sp.Expr:
    return sp.log(argument, evaluate=may_simplify(argument))


def may_simplify(argument: sp.Expr) -> bool:
    """Whether its exp or its log might. SymPy takes milliseconds to find that out of a sum."""
    is_sum = isinstance(argument, sp.Add) and not is_constant(argument)
    return not is_sum or argument.has(sp.log, sp.Float, sp.I, sp.oo, -sp.oo, sp.zoo)


def rebuild(expr: sp.Basic, args: list[sp.Basic]) -> sp.Basic:
    """The same node on new arguments, without working out a huge number on the way."""
    if all(new is old for new, old in zip(args, expr.args, strict=True)):
        return expr
    if expr.is_Pow:
        return power(*args)
    if isinstance(expr, sp.exp):
        return exp(*args)
    if isinstance(expr, sp.Abs):
        return absolute(*args)
    settings = {}
    if isinstance(expr, sp.gamma | sp.factorial | sp.binomial | sp.beta | sp.polygamma):
        settings["evaluate"] = all(not arg.is_Rational or abs(arg) < 100 for arg in args)
    elif isinstance(expr, sp.Max | sp.Min | sp.Mod):
        settings["evaluate"] = all(arg.is_Rational and arg != 0 for arg in args)
    elif isinstance(expr, sp.besseli | sp.besselk):
        settings["evaluate"] = False
    with sympy_may_refuse():
        return expr.func(*args, **settings)


def replace(expr: sp.Basic, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """Like ``xreplace``, at bounded cost."""
    if expr in values:
        return values[expr]
    if isinstance(expr, OverRows):
        # Inside, a column is the node's own.
        values = {old: new for old, new in values.items() if not isinstance(old, Column)}
    return rebuild(expr, [replace(arg, values) for arg in expr.args])


@contextmanager
def sympy_may_refuse() -> Iterator[None]:
    """Goes round a single call that builds a node: SymPy will not compare what is undefined."""
    try:
        yield
    except (ArithmeticError, NotImplementedError, TypeError, ValueError) as error:
        raise undefined() from error


def undefined() -> DensityError:
    return DensityError(
        "This formula could not be analysed. Look for a part of it that is undefined or not "
        "real, and state a support that leaves that out."
    )
