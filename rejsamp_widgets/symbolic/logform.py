"""Rewrite a formula as a sign times the exponential of something that does not overflow."""

from functools import cmp_to_key, lru_cache

import sympy as sp

from ..budget import check_time
from .balls import sign, to_float
from .building import rebuild
from .complements import without_complements
from .data import RowSum
from .functions import FUNCTIONS
from .nodes import (
    Abbreviation,
    Exp,
    LogAbs,
    LogSum,
    SumSign,
    is_constant,
)
from .polynomials import as_polynomial, centred, monic_factors

# Beyond this, a power or the log of a constant is kept out of plain float arithmetic.
_STEEP_POWER = 12
_STEEP_LOG = 200


def _has_exponential(expr: sp.Expr) -> bool:
    row = FUNCTIONS.get(expr.func)
    return isinstance(expr, Abbreviation) or bool(row and row.exponential)


def _as_exponential(expr: sp.Expr) -> sp.Expr:
    """A function that grows or decays fast, in terms of Exp; any other as it is."""
    if isinstance(expr, Abbreviation):
        return expr.as_exponential()
    row = FUNCTIONS.get(expr.func)
    return row.exponential(*expr.args) if row and row.exponential else expr


def _without_cancellation(total: sp.Expr) -> sp.Expr:
    """Rewrite a sum that loses its digits where it nears 0, as 1 - cos u and 1 - erf u do."""
    a, rest = total.as_coeff_Add()
    b, function = rest.as_coeff_Mul()
    match function:
        case sp.cos(args=(u,)) if abs(a) == abs(b):
            return 2 * a * (sp.cos(u / 2) if a == b else sp.sin(u / 2)) ** 2
        case sp.cosh(args=(u,)) if a == -b:
            return 2 * b * sp.sinh(u / 2) ** 2
        case sp.erfc(args=(u,)) if a == -b:
            return a * sp.erf(u)
        case sp.Pow(args=(sp.tanh(args=(u,)), 2)) if a == -b:
            return a * sp.cosh(u) ** -2
    return without_complements(total)


@lru_cache(maxsize=8192)
def _unfold(expr: sp.Expr) -> sp.Expr:
    return _without_cancellation(expr) if expr.is_Add else _as_exponential(expr)


@lru_cache(maxsize=8192)
def is_steep(expr: sp.Expr) -> bool:
    if is_constant(expr):
        return sign(expr) != 0 and abs(to_float(LogAbs(expr))) > _STEEP_LOG
    if expr.is_Pow and not (expr.exp.is_Rational and abs(expr.exp) <= _STEEP_POWER):
        return True
    if expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, sp.Abs | sp.Max | sp.Min):
        return any(map(is_steep, expr.args)) or (
            expr.is_Add and _unfold(expr) != expr and is_steep(_unfold(expr))
        )
    return isinstance(expr, sp.exp | Exp) or _has_exponential(expr)


def _scale(factor: sp.Expr, total: sp.Expr) -> sp.Expr:
    """Multiply term by term, so that like terms of f and g can meet and cancel."""
    return sp.Add(*(factor * term for term in sp.Add.make_args(total)))


@lru_cache(maxsize=8192)
def tidy(expr: sp.Basic) -> sp.Basic:
    """The same value, with every log inside it in log form, and only functions that we enclose."""
    if isinstance(expr, sp.log | LogAbs):
        return log_form(expr.args[0])
    if not expr.args or is_constant(expr):
        return expr
    if isinstance(expr, sp.Expr) and not isinstance(expr, sp.cosh | sp.sinh | sp.erfc):
        unfolded = _unfold(expr)
        if unfolded != expr:
            return tidy(unfolded)
    args = [tidy(arg) for arg in expr.args]
    if expr.is_Mul:
        varying = [arg for arg in args if not is_constant(arg)]
        if len(varying) == 1 and varying[0].is_Add:
            return _scale(sp.Mul(*filter(is_constant, args)), varying[0])
    return rebuild(expr, args)


def _split(term: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """(a, l) with term = a exp(l), and a of moderate size."""
    multiplier, log = sp.S.One, sp.S.Zero
    for factor in sp.Mul.make_args(term):
        if is_constant(factor) or is_steep(factor):
            multiplier, log = multiplier * sign_form(factor), log + log_form(factor)
        else:
            multiplier *= tidy(factor)
    return multiplier, log


def _scaled_terms(total: sp.Expr) -> tuple[list[sp.Expr], sp.Expr]:
    """The arguments of a LogSum, and a constant taken out so that proportional sums are equal."""
    terms = []
    for multiplier, log in filter(lambda term: term[0] != 0, map(_split, total.args)):
        constant = sp.Add(*filter(is_constant, sp.Add.make_args(log)))
        terms.append((log - constant, multiplier, constant))
    terms.sort(key=lambda term: tuple(map(cmp_to_key(sp.Basic.compare), term[:2])))
    if not terms:
        return [sp.S.Zero, sp.S.Zero], -sp.oo
    shared = terms[0][2]
    return [part for log, a, constant in terms for part in (a, log + constant - shared)], shared


def _log_of_moderate_sum(total: sp.Expr) -> sp.Expr:
    symbols = total.free_symbols
    x = next(iter(symbols))
    polynomial = as_polynomial(total, x) if len(symbols) == 1 else None
    if polynomial is None:
        return LogAbs(tidy(total))
    if not polynomial:
        return -sp.oo
    factors = monic_factors(polynomial)
    if len(polynomial) > 3 and len(factors) == 1 and factors[0][1] == 1:
        return LogAbs(total)
    return log_form(polynomial[-1]) + sp.Add(*(n * LogAbs(centred(p, x)) for p, n in factors))


def gate(condition: sp.Basic) -> sp.Expr:
    """The log of an indicator."""
    return sp.Piecewise((0, condition), (-sp.oo, True))


@lru_cache(maxsize=8192)
def log_form(expr: sp.Expr) -> sp.Expr:
    """log |expr|, as a sum of terms. Every symbol in it counts as a variable."""
    check_time()
    if expr.is_Rational:
        return sp.log(abs(expr)) if expr else -sp.oo
    if isinstance(expr, sp.exp | Exp):
        return tidy(expr.args[0])
    if expr.is_Mul:
        return sp.Add(*map(log_form, expr.args))
    if expr.is_Pow:
        return tidy(_scale(tidy(expr.exp), log_form(expr.base)))
    if isinstance(expr, sp.Abs):
        return log_form(expr.args[0])
    if (unfolded := _unfold(expr)) != expr:
        return log_form(unfolded)
    if is_constant(expr):
        return sp.log(expr) if expr is sp.pi else LogAbs(expr) if sign(expr) != 0 else -sp.oo
    if isinstance(expr, sp.Piecewise):
        if len(expr.args) == 2 and expr.args[1].args == (0, True):
            return log_form(expr.args[0].expr) + gate(tidy(expr.args[0].cond))
        return sp.Piecewise(*((log_form(value), tidy(cond)) for value, cond in expr.args))
    if isinstance(expr, sp.Max | sp.Min) and all(sign_form(arg) == 1 for arg in expr.args):
        return expr.func(*map(log_form, expr.args), evaluate=False)
    if not expr.is_Add:
        return LogAbs(tidy(expr))
    if not is_steep(expr):
        return _log_of_moderate_sum(expr)
    args, shared = _scaled_terms(expr)
    return LogSum(*args) + shared


@lru_cache(maxsize=8192)
def sign_form(expr: sp.Expr) -> sp.Expr:
    """The sign of `expr` wherever that is not 0: simply 1 if its form shows it to be positive."""
    if is_constant(expr):
        return sp.sympify(sign(expr) or 0)
    if isinstance(expr, sp.exp | Exp | sp.Abs | Abbreviation):
        return sp.S.One
    if isinstance(expr, RowSum) and sign_form(expr.term) == 1:
        return sp.S.One
    if expr.is_Mul:
        return sp.Mul(*map(sign_form, expr.args))
    if expr.is_Pow:
        return sign_form(expr.base) if expr.exp.is_Integer and expr.exp.is_odd else sp.S.One
    if (unfolded := _unfold(expr)) != expr:
        return sign_form(unfolded)
    if isinstance(expr, sp.Piecewise):
        branches = [(sign_form(value), tidy(cond)) for value, cond in expr.args]
        return sp.S.One if {s for s, _ in branches} <= {0, 1} else sp.Piecewise(*branches)
    if expr.is_Add or isinstance(expr, sp.Max | sp.Min):
        signs = set(map(sign_form, expr.args))
        if signs <= {0, 1} or (isinstance(expr, sp.Max) and signs & {0, 1}):
            return sp.S.One
        if expr.is_Add and is_steep(expr):
            return SumSign(*_scaled_terms(expr)[0])
    return sp.sign(tidy(expr), evaluate=False)


def _quadratic_part(log: sp.Expr, x: sp.Symbol) -> tuple[list[sp.Expr], sp.Expr]:
    """The terms that are polynomials of degree 1 or 2, and the sum of the others."""
    terms = [term for term in sp.Add.make_args(log) if 2 <= len(as_polynomial(term, x) or ()) <= 3]
    return terms, log - sp.Add(*terms)


def combine(log: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Cancel what can be cancelled in a sum of log forms, so that its enclosures are tight."""
    terms, rest = _quadratic_part(log, x)
    sums = [term for term in sp.Add.make_args(rest) if term.as_coeff_Mul()[1].func is LogSum]
    if terms and len(sums) == 1 and abs(sums[0].as_coeff_Mul()[0]) == 1:
        # A mixture over one density is a mixture of ratios.
        direction, mixture = sums[0].as_coeff_Mul()
        shift = direction * sp.Add(*terms)
        args = [part for a, inner in mixture.terms for part in (a, combine(inner + shift, x))]
        return rest - sums[0] + direction * LogSum(*args)
    merged = as_polynomial(sp.Add(*terms), x) if len(terms) > 1 else None
    if merged is None:
        return log
    if len(merged) == 3 and abs(to_float(merged[1] ** 2 / merged[2])) > 1e6 and _is_slight(merged):
        return rest + sp.Add(*(c * x**n for n, c in enumerate(merged)))
    return rest + centred(merged, x)


def _is_slight(quadratic: list[sp.Expr]) -> bool:
    """Whether it is of moderate size at 0, so that a distant vertex would only cost digits."""
    return abs(to_float(quadratic[0])) < 1e4
