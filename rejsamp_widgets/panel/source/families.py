"""The families as scipy.stats and R name them. One that has no name is written out."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp

from ...families import Family, FamilyCall, JointCall
from ...notation.printing.layout import decimal_text
from .languages import PYTHON, Language, Listed, call


class Member(NamedTuple):
    """The law of loc + scale X, where X is from the library's family with these arguments."""

    name: str
    arguments: tuple[sp.Expr, ...] = ()
    loc: sp.Expr = sp.S.Zero
    scale: sp.Expr = sp.S.One


def _as_typed(u: sp.Expr) -> sp.Expr:
    """A decimal that arithmetic leaves alone: SymPy would make 1/0.43 into 100/43."""
    text = decimal_text(abs(u)) if u.is_Rational and not u.is_Integer else None
    return sp.sign(u) * call(text) if text else u


def _over(u: sp.Expr) -> sp.Expr:
    return 1 / _as_typed(u)


_IN_SCIPY: dict[str, Callable[..., Member]] = {
    "Normal": lambda mean, sd: Member("norm", (), mean, sd),
    "Exponential": lambda rate: Member("expon", scale=_over(rate)),
    "Gamma": lambda shape, rate: Member("gamma", (shape,), scale=_over(rate)),
    "Beta": lambda a, b: Member("beta", (a, b)),
    "ChiSquared": lambda df: Member("chi2", (df,)),
    "StudentT": lambda df, loc, scale: Member("t", (df,), loc, scale),
    "Cauchy": lambda loc, scale: Member("cauchy", (), loc, scale),
    "Laplace": lambda loc, scale: Member("laplace", (), loc, scale),
    "Logistic": lambda loc, scale: Member("logistic", (), loc, scale),
    "LogNormal": lambda mean, sd: Member("lognorm", (sd,), scale=sp.exp(mean)),
    "Weibull": lambda shape, scale: Member("weibull_min", (shape,), scale=scale),
    "Pareto": lambda scale, shape: Member("pareto", (shape,), scale=scale),
    "Uniform": lambda low, high: Member("uniform", (), low, high - low),
    "Bernoulli": lambda p: Member("bernoulli", (p,)),
    "Binomial": lambda n, p: Member("binom", (n, p)),
    "Poisson": lambda rate: Member("poisson", (rate,)),
    "Geometric": lambda p, start: Member("geom", (p,), start - 1),
    "NegativeBinomial": lambda r, p: Member("nbinom", (r, p)),
    "DiscreteUniform": lambda low, high: Member("randint", (low, high + 1)),
}


def _same(name: str) -> Callable[..., Member]:
    return lambda *parameters: Member(name, parameters)


_IN_R: dict[str, Callable[..., Member]] = {
    "Normal": _same("norm"),
    "Exponential": _same("exp"),
    "Gamma": _same("gamma"),
    "Beta": _same("beta"),
    "ChiSquared": _same("chisq"),
    "StudentT": lambda df, loc, scale: Member("t", (df,), loc, scale),
    "Cauchy": _same("cauchy"),
    "Logistic": _same("logis"),
    "LogNormal": _same("lnorm"),
    "Weibull": _same("weibull"),
    "Uniform": _same("unif"),
    "Bernoulli": lambda p: Member("binom", (sp.S.One, p)),
    "Binomial": _same("binom"),
    "Poisson": _same("pois"),
    "Geometric": lambda p, start: Member("geom", (p,), start),
    "NegativeBinomial": _same("nbinom"),
}
# R has no function that draws from these.
_DRAWS_IN_R: dict[str, Callable[..., sp.Expr]] = {
    "Laplace": lambda loc, scale: loc + scale * call("diff", call("rexp", 2)),
    "Pareto": lambda scale, shape: scale * sp.exp(call("rexp", 1, shape)),
    "Triangular": lambda low, mode, high: (
        low + call("sum", call("c", high - mode, mode - low) * call("sort", call("runif", 2)))
    ),
    "DiscreteUniform": lambda low, high: low - 1 + call("sample", high - low + 1, 1),
}


def named_density(node: FamilyCall, language: Language, log: bool) -> sp.Expr | None:
    """A call of the library's own density, or of its log; None if the library has none."""
    if not (spell := (_IN_SCIPY if language is PYTHON else _IN_R).get(node.family.name)):
        return None
    name, arguments, loc, scale = spell(*node.parameters)
    if language is PYTHON:
        method = "log" * log + ("pmf" if node.family.discrete else "pdf")
        moves = ({"loc": loc} if loc != 0 else {}) | ({"scale": scale} if scale != 1 else {})
        return call(f"stats.{name}.{method}", node.point, *arguments, **moves)
    point = node.point - loc
    point = point if scale == 1 else sp.Mul(point, _over(scale), evaluate=not point.is_Add)
    if log:
        log_scale = 0 if scale == 1 else call("log", scale)
        return call(f"d{name}", point, *arguments, log=call("TRUE")) - log_scale
    return call(f"d{name}", point, *arguments) * _over(scale)


def listed(value: np.ndarray | sp.Expr) -> sp.Expr:
    return Listed(*map(listed, value)) if isinstance(value, np.ndarray) else value


def named_joint_density(node: JointCall, language: Language, log: bool) -> sp.Expr | None:
    """The same for a normal or a t in several variables. R has only the distance in them."""
    if node.family.on_simplex:
        return None  # SciPy's raises an error off the simplex.
    point, *df, centre, matrix = map(listed, node.family.split(node.args))
    if language is PYTHON:
        name = "multivariate_t" if df else "multivariate_normal"
        return call(f"stats.{name}.{'log' * log}pdf", point, centre, matrix, *df)
    distance, half = call("mahalanobis", point, centre, matrix), sp.Rational(len(point.args), 2)
    determinant = call("det", matrix)
    if not df:
        if log:
            return -distance / 2 - half * call("log", 2 * sp.pi) - call("log", determinant) / 2
        return call("exp", -distance / 2) / call("sqrt", (2 * sp.pi) ** (2 * half) * determinant)
    power, rest = df[0] / 2 + half, 1 + distance / df[0]
    logs = call("lgamma", power) - call("lgamma", df[0] / 2) - half * call("log", df[0] * sp.pi)
    logs -= call("log", determinant) / 2
    return logs - power * call("log", rest) if log else call("exp", logs) / rest**power


class _Rng:
    """Stands in for numpy's generator, and gives the call in place of a draw."""

    def __getattr__(self, method: str) -> Callable[..., sp.Expr]:
        # A call with no arguments is printed as a bare name.
        return lambda *args: call(f"rng.{method}" if args else f"rng.{method}()", *args)


def draw_in_python(family: Family, values: Sequence[sp.Expr]) -> sp.Expr:
    return family.code(_Rng(), *map(_as_typed, values))


def draw_in_r(family: Family, values: Sequence[sp.Expr]) -> sp.Expr | None:
    if family.name in _IN_R:
        name, arguments, loc, scale = _IN_R[family.name](*values)
        return loc + scale * call(f"r{name}", 1, *arguments)
    return _DRAWS_IN_R[family.name](*values) if family.name in _DRAWS_IN_R else None
