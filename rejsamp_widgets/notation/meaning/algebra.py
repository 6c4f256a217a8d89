"""SymPy arithmetic with guards: no step takes long, and no constant is undefined or vast."""

import math
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation

import sympy as sp

from ...errors import DensityError, LimitError
from ...symbolic import building
from ...symbolic.data import OverRows, RowProduct, RowSum
from ...symbolic.nodes import Abbreviation, LogGamma
from ..limits import MAX_CONSTANT_PRODUCTS, MAX_DIGITS, MAX_MAGNITUDE
from .logic import compare, piecewise

# Among the needs of a domain, this marks one that is a condition in itself.
HOLDS = "holds"

_MAX_BITS = int(MAX_DIGITS / math.log10(2))
NOT_REAL = (
    "A part of the formula is not a finite real number, as sqrt(-1), log(0) and 1/0 are not. "
    "Check its signs and constants."
)
_NO_VALUE = "A constant in the formula could not be worked out. Write it as a decimal."
_TOO_LONG = (
    f"A number here has over {MAX_DIGITS:,} digits. Round it, or leave it out if it is a "
    "constant factor: a density need not be normalised."
)
_TOO_LARGE = (
    f"A constant here is beyond 10^(±{MAX_MAGNITUDE:,}). Leave it out if it is a constant "
    "factor: a density need not be normalised."
)


def number(text: str) -> sp.Expr:
    """A decimal, exactly."""
    try:
        decimal = Decimal(text)
    except InvalidOperation:
        raise LimitError(_TOO_LONG) from None
    if not decimal.is_finite():
        return checked(sp.nan if decimal.is_nan() else sp.oo * (-1 if decimal < 0 else 1))
    if len(text) + abs(decimal.adjusted()) > 2 * MAX_DIGITS + 2:
        raise LimitError(_TOO_LONG)
    return checked(sp.Rational(*decimal.as_integer_ratio()))


def checked(value: sp.Expr) -> sp.Expr:
    """Pass a value on, unless it is a constant that is undefined, complex or out of range."""
    if value is sp.oo or value is sp.S.NegativeInfinity:
        return value
    for part in value.args[:1] if value.is_Add or value.is_Mul else (value,):
        if part.is_Rational and _bits(part) > _MAX_BITS:
            raise LimitError(_TOO_LONG)
    if value is sp.nan or value is sp.zoo:
        raise DensityError("A part of the formula is undefined, as 0/0 is. Check its constants.")
    if not value.is_Rational and value.is_number and abs(magnitude(value)) > MAX_MAGNITUDE:
        raise LimitError(_TOO_LARGE)
    return value


def magnitude(constant: sp.Expr) -> float:
    """About log10 of the size of a constant; 0 for 0."""
    if _product_depth(constant) > MAX_CONSTANT_PRODUCTS:
        raise LimitError(
            f"A constant may nest products {MAX_CONSTANT_PRODUCTS} deep. Write it as a decimal."
        )
    if constant.is_Rational:
        return math.log10(abs(constant.p)) - math.log10(constant.q) if constant.p else 0.0
    try:
        approximate = constant.evalf(15)
    except (ArithmeticError, ValueError):  # SymPy finds no digits, or mpmath no limit
        raise DensityError(_NO_VALUE) from None
    if approximate.is_zero:
        return 0.0
    if not approximate.is_Float:
        raise DensityError(NOT_REAL)
    _, mantissa, exponent, _ = approximate._mpf_
    return math.log10(mantissa) + math.log10(2) * max(-(10**300), min(exponent, 10**300))


def _product_depth(constant: sp.Expr) -> int:
    """SymPy evaluates each factor twice, so the cost doubles with this."""
    return int(constant.is_Mul) + max(map(_product_depth, constant.args), default=0)


def add(terms: Iterable[sp.Expr]) -> sp.Expr:
    terms = list(terms)
    numbers = (part.as_coeff_Mul()[0] for term in terms for part in sp.Add.make_args(term))
    if sum(q.bit_length() for q in {it.q for it in numbers if it.is_Rational}) > 10 * _MAX_BITS:
        raise LimitError(_TOO_LONG)
    return checked(sp.Add(*terms))


def multiply(factors: Iterable[sp.Expr]) -> sp.Expr:
    parts = [part for factor in factors for part in sp.Mul.make_args(factor)]
    if sum(_bits(part) for part in parts if part.is_Rational) > 10 * _MAX_BITS:
        raise LimitError(_TOO_LONG)
    # SymPy adds the exponents of exp(u) exp(u) or 6^r 2^r, and then evaluates with no guard.
    exponents = [part.exp for part in parts if isinstance(part, sp.exp)]
    if len(exponents) > 1:
        parts = [part for part in parts if not isinstance(part, sp.exp)]
        parts.extend(sp.Mul.make_args(exp(add(exponents))))
    return _product(parts)


def _product(factors: Iterable[sp.Expr]) -> sp.Expr:
    parts = (part for factor in factors for part in sp.Mul.make_args(factor))
    return checked(sp.Mul(*(it for part in parts for it in _prime_powers(part))))


def _prime_powers(factor: sp.Expr) -> list[sp.Expr]:
    if factor.is_Pow and factor.base.is_Integer and factor.exp.is_Rational and factor.exp.q > 12:
        primes = sp.factorint(factor.base, limit=2**15, use_rho=False, use_pm1=False)
        return [sp.Integer(prime) ** (count * factor.exp) for prime, count in primes.items()]
    return [factor]


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if base is sp.E:
        return exp(exponent)
    if isinstance(base, sp.exp):
        return exp(multiply([base.exp, exponent]))
    if isinstance(base, sp.Piecewise):
        return piecewise((power(it.expr, exponent), it.cond) for it in base.args)
    if base.is_Mul and exponent.is_Integer:
        return multiply(power(factor, exponent) for factor in base.args)
    if base.is_Pow and base.base.is_Rational and base.base > 0:
        return power(base.base, multiply([base.exp, exponent]))
    if exponent.is_number:
        if exponent.is_infinite or magnitude(exponent) > 300:
            raise LimitError("An exponent here is beyond 10^300. Use a smaller one.")
        if exponent.is_negative and base.is_zero:
            raise DensityError("The formula divides by zero. Check its denominators.")
        if base.is_number and not base.is_infinite:
            if abs(magnitude(base) * float(exponent)) > MAX_MAGNITUDE:
                raise LimitError(_TOO_LARGE)
            if not exponent.is_Integer and base.evalf(15) < 0:
                raise DensityError(NOT_REAL)
    return checked(building.power(base, exponent))


def reciprocal(value: sp.Expr) -> sp.Expr:
    return power(value, sp.S.NegativeOne)


def exp(argument: sp.Expr) -> sp.Expr:
    """The exponential. Logarithms in the sum become factors, and branches stay branches."""
    if argument in (sp.oo, -sp.oo):
        return sp.exp(argument)
    factors, rest = [], []
    for term in sp.Add.make_args(argument):
        coefficient, body = term.as_coeff_Mul()
        logs = [it for it in sp.Mul.make_args(term) if isinstance(it, sp.log)]
        if isinstance(body, sp.Piecewise) and any(
            it.expr.has(sp.log, sp.oo, -sp.oo) for it in body.args
        ):
            branches = ((exp(multiply([coefficient, it.expr])), it.cond) for it in body.args)
            factors.append(piecewise(branches))
        elif isinstance(body, RowSum) and body.has(sp.oo, -sp.oo):
            factors.append(RowProduct(exp(multiply([coefficient, body.term]))))
        elif len(logs) == 1 and (weight := term / logs[0]).is_number:
            factors.append(power(logs[0].args[0], weight))
        else:
            rest.append(_with_inert_logs(term))
    remainder = sp.Add(*rest)
    check_exponent(remainder)
    return _product([*factors, sp.exp(remainder, evaluate=building.may_simplify(remainder))])


def check_exponent(exponent: sp.Expr) -> None:
    """Refuse a constant whose exponential is too large even to estimate."""
    if exponent.is_number and not exponent.is_infinite and magnitude(exponent) > 9:
        raise LimitError(_TOO_LARGE)


def _with_inert_logs(expr: sp.Expr) -> sp.Expr:
    """Hide each r log(12) that exp would try to combine into an unaffordable 12^r."""
    replacements = {}
    for product in expr.atoms(sp.Mul) if expr.has(sp.log) else ():
        weight = product.as_coeff_Mul()[0]
        if weight.is_Rational and (weight.q > 1000 or abs(weight) > 1000):
            for factor in product.args:
                if isinstance(factor, sp.log):
                    scale, inner = factor.args[0].as_coeff_Mul()
                    if scale.is_Rational and abs(scale) != 1:
                        held = LogGamma(abs(scale) + 1) - LogGamma(abs(scale))
                        replacements[factor] = held + sp.log(sp.sign(scale) * inner)
    return expr.xreplace(replacements)


def log(argument: sp.Expr) -> sp.Expr:
    if argument.is_zero:
        return -sp.oo
    if isinstance(argument, sp.Piecewise):
        return piecewise((log(it.expr), it.cond) for it in argument.args)
    return checked(sp.log(argument))


def domain_of(expr: sp.Expr) -> dict[sp.Expr, str]:
    """What the logarithms and roots outside any branch or sum ask: ``{u: ">"}`` means u > 0."""
    needs: dict[sp.Expr, str] = {}
    stack = [expr]
    while stack:
        node = stack.pop()
        if not isinstance(node, sp.Piecewise | OverRows):
            needs |= own_domain(node)
            stack.extend(node.args)
    return needs


def own_domain(node: sp.Expr) -> dict[sp.Expr, str]:
    """As ``domain_of``, for the outermost operation alone."""
    root = node.is_Pow and node.exp.is_number and not node.exp.is_Integer
    if not (root or isinstance(node, sp.log)) or node.args[0].is_number:
        return {}
    inner = node.args[0]
    if inner.has(Abbreviation, sp.Piecewise) or inner.is_nonnegative:
        return {}
    return {unscaled(inner): ">=" if root else ">"}


def within(value: sp.Expr, needs: dict[sp.Expr, str]) -> sp.Expr:
    """``value``, made 0 wherever one of ``needs`` fails that it no longer shows itself."""
    shown = domain_of(value) if needs else {}
    lost = [
        it if sign == HOLDS else compare(it, sign, sp.S.Zero)
        for it, sign in needs.items()
        if it not in shown
    ]
    return piecewise([(value, sp.And(*lost))])


def _bits(value: sp.Expr) -> int:
    return max(value.p.bit_length(), value.q.bit_length())


def unscaled(expr: sp.Expr) -> sp.Expr:
    scale, rest = expr.as_coeff_Mul()
    return rest if scale > 0 else -rest
