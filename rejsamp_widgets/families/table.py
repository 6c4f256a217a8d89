"""The table of families. Adding an entry makes a family work everywhere."""

import numpy as np
import sympy as sp
from sympy import pi

from ..symbolic.building import log, power
from ..symbolic.nodes import LogGamma
from . import draws
from .draws import moved
from .family import Family, Parameter


def _real(name: str, typical: float = 0, default: int | None = None) -> Parameter:
    return Parameter(name, typical, default=default)


def _positive(name: str, typical: float = 1, default: int | None = None) -> Parameter:
    return Parameter(name, typical, low=0, includes_low=False, default=default)


_LOC, _SCALE = _real("loc", default=0), _positive("scale", default=1)
_CHANCE = Parameter("p", 0.5, low=0, high=1)
_POSITIVE_CHANCE = Parameter("p", 0.5, low=0, high=1, includes_low=False)


def _everywhere(*_: sp.Expr) -> sp.Basic:
    return sp.true


def _between(x: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Basic:
    return sp.And(x >= low, x <= high)


def _above_zero(x: sp.Expr, shape: sp.Expr) -> sp.Basic:
    """Where x^(shape - 1) is positive and finite."""
    return x >= 0 if shape == 1 else x > 0


def _count_log(count: sp.Expr, chance: sp.Expr) -> sp.Expr:
    """count log(chance). If the chance is 0, the support makes the count 0."""
    return sp.S.Zero if chance.is_zero else count * log(chance)


def _gamma(x: sp.Expr, shape: sp.Expr, rate: sp.Expr) -> sp.Expr:
    return shape * log(rate) - LogGamma(shape) + _count_log(shape - 1, x) - rate * x


def _beta(x: sp.Expr, a: sp.Expr, b: sp.Expr) -> sp.Expr:
    constant = LogGamma(a + b) - LogGamma(a) - LogGamma(b)
    return constant + _count_log(a - 1, x) + _count_log(b - 1, 1 - x)


def _normal(x: sp.Expr, mean: sp.Expr, sd: sp.Expr) -> sp.Expr:
    return -((x - mean) ** 2 / sd**2) / 2 - log(sd) - log(2 * pi) / 2


def _student(x: sp.Expr, df: sp.Expr, loc: sp.Expr, scale: sp.Expr) -> sp.Expr:
    constant = LogGamma((df + 1) / 2) - LogGamma(df / 2) - log(df * pi) / 2 - log(scale)
    return constant - (df + 1) / 2 * log(1 + (x - loc) ** 2 / (df * scale**2))


def _logistic(x: sp.Expr, loc: sp.Expr, scale: sp.Expr) -> sp.Expr:
    z = (x - loc) / scale
    return -z - 2 * log(1 + sp.exp(-z)) - log(scale)


def _weibull(x: sp.Expr, shape: sp.Expr, scale: sp.Expr) -> sp.Expr:
    return log(shape) - shape * log(scale) + _count_log(shape - 1, x) - power(x / scale, shape)


def _triangular(x: sp.Expr, low: sp.Expr, mode: sp.Expr, high: sp.Expr) -> sp.Expr:
    peak = log(2) - log(high - low)
    if mode == low:
        return peak + log(high - x) - log(high - mode)
    rising = peak + log(x - low) - log(mode - low)
    if mode == high:
        return rising
    return sp.Piecewise((rising, x < mode), (peak + log(high - x) - log(high - mode), True))


def _triangular_region(x: sp.Expr, low: sp.Expr, mode: sp.Expr, high: sp.Expr) -> sp.Basic:
    return sp.And(x >= low if mode == low else x > low, x <= high if mode == high else x < high)


def _binomial(k: sp.Expr, n: sp.Expr, p: sp.Expr) -> sp.Expr:
    ways = LogGamma(n + 1) - LogGamma(k + 1) - LogGamma(n - k + 1)
    return ways + _count_log(k, p) + _count_log(n - k, 1 - p)


def _successes(k: sp.Expr, n: sp.Expr, p: sp.Expr) -> sp.Basic:
    return _between(k, n if p == 1 else sp.S.Zero, sp.S.Zero if p.is_zero else n)


def _negative_binomial(k: sp.Expr, r: sp.Expr, p: sp.Expr) -> sp.Expr:
    return LogGamma(k + r) - LogGamma(r) - LogGamma(k + 1) + r * log(p) + _count_log(k, 1 - p)


def _waiting(k: sp.Expr, p: sp.Expr, start: sp.Expr) -> sp.Basic:
    return _between(k, start, start) if p == 1 else k >= start


_TABLE = (
    Family(
        "Normal",
        (_real("mean", default=0), _positive("sd", default=1)),
        _normal,
        _everywhere,
        lambda rng, size, mean, sd: moved(rng.standard_normal(size), mean, sd),
        lambda rng, mean, sd: rng.normal(mean, sd),
    ),
    Family(
        "Exponential",
        (_positive("rate", default=1),),
        lambda x, rate: log(rate) - rate * x,
        lambda x, rate: x >= 0,
        lambda rng, size, rate: moved(rng.standard_exponential(size), 0, 1 / rate),
        lambda rng, rate: rng.exponential(1 / rate),
    ),
    Family(
        "Gamma",
        (_positive("shape", 2), _positive("rate", default=1)),
        _gamma,
        lambda x, shape, rate: _above_zero(x, shape),
        lambda rng, size, shape, rate: moved(rng.standard_gamma(shape, size), 0, 1 / rate),
        lambda rng, shape, rate: rng.gamma(shape, 1 / rate),
    ),
    Family(
        "Beta",
        (_positive("a", 2), _positive("b", 2)),
        _beta,
        lambda x, a, b: sp.And(_above_zero(x, a), x <= 1 if b == 1 else x < 1),
        lambda rng, size, a, b: rng.beta(a, b, size),
        lambda rng, a, b: rng.beta(a, b),
    ),
    Family(
        "ChiSquared",
        (_positive("df", 3),),
        lambda x, df: _gamma(x, df / 2, sp.S.Half),
        lambda x, df: _above_zero(x, df / 2),
        lambda rng, size, df: moved(rng.standard_gamma(df / 2, size), 0, 2),
        lambda rng, df: rng.chisquare(df),
    ),
    Family(
        "StudentT",
        (_positive("df", 2), _LOC, _SCALE),
        _student,
        _everywhere,
        lambda rng, size, df, loc, scale: moved(draws.standard_t(rng, size, df), loc, scale),
        lambda rng, df, loc, scale: loc + scale * rng.standard_t(df),
    ),
    Family(
        "Cauchy",
        (_LOC, _SCALE),
        lambda x, loc, scale: -log(pi) - log(scale) - log(1 + (x - loc) ** 2 / scale**2),
        _everywhere,
        lambda rng, size, loc, scale: moved(draws.standard_cauchy(rng, size), loc, scale),
        lambda rng, loc, scale: loc + scale * rng.standard_cauchy(),
    ),
    Family(
        "Laplace",
        (_LOC, _SCALE),
        lambda x, loc, scale: -sp.Abs(x - loc) / scale - log(2 * scale),
        _everywhere,
        lambda rng, size, loc, scale: moved(draws.standard_laplace(rng, size), loc, scale),
        lambda rng, loc, scale: rng.laplace(loc, scale),
    ),
    Family(
        "Logistic",
        (_LOC, _SCALE),
        _logistic,
        _everywhere,
        lambda rng, size, loc, scale: moved(draws.standard_logistic(rng, size), loc, scale),
        lambda rng, loc, scale: rng.logistic(loc, scale),
    ),
    Family(
        "LogNormal",
        (_real("meanlog", default=0), _positive("sdlog", default=1)),
        lambda x, mean, sd: _normal(log(x), mean, sd) - log(x),
        lambda x, mean, sd: x > 0,
        lambda rng, size, mean, sd: np.exp(moved(rng.standard_normal(size), mean, sd)),
        lambda rng, mean, sd: rng.lognormal(mean, sd),
    ),
    Family(
        "Weibull",
        (_positive("shape", 1.5), _SCALE),
        _weibull,
        lambda x, shape, scale: _above_zero(x, shape),
        lambda rng, size, shape, scale: scale * rng.standard_exponential(size) ** (1 / shape),
        lambda rng, shape, scale: scale * rng.weibull(shape),
    ),
    Family(
        "Pareto",
        (_SCALE, _positive("shape", 2)),
        lambda x, scale, shape: log(shape) + shape * log(scale) - (shape + 1) * log(x),
        lambda x, scale, shape: x >= scale,
        lambda rng, size, scale, shape: scale * np.exp(rng.standard_exponential(size) / shape),
        lambda rng, scale, shape: scale * (1 + rng.pareto(shape)),
    ),
    Family(
        "Triangular",
        (_real("low"), _real("mode", 0.5), _real("high", 1)),
        _triangular,
        _triangular_region,
        lambda rng, size, low, mode, high: rng.triangular(low, mode, high, size),
        lambda rng, low, mode, high: rng.triangular(low, mode, high),
        ordered=True,
    ),
    Family(
        "Uniform",
        (_real("low", default=0), _real("high", 1, default=1)),
        lambda x, low, high: -log(high - low),
        _between,
        lambda rng, size, low, high: moved(rng.random(size), low, high - low),
        lambda rng, low, high: rng.uniform(low, high),
        ordered=True,
    ),
    Family(
        "Bernoulli",
        (_CHANCE,),
        lambda k, p: _count_log(k, p) + _count_log(1 - k, 1 - p),
        lambda k, p: _successes(k, sp.S.One, p),
        lambda rng, size, p: (rng.random(size) < p).astype(np.int64),
        lambda rng, p: rng.binomial(1, p),
        discrete=True,
    ),
    Family(
        "Binomial",
        (Parameter("n", 10, low=0, integer=True), _CHANCE),
        _binomial,
        _successes,
        lambda rng, size, n, p: rng.binomial(int(n), p, size),
        lambda rng, n, p: rng.binomial(n, p),
        discrete=True,
    ),
    Family(
        "Poisson",
        (_positive("rate", 3),),
        lambda k, rate: k * log(rate) - rate - LogGamma(k + 1),
        lambda k, rate: k >= 0,
        lambda rng, size, rate: rng.poisson(rate, size),
        lambda rng, rate: rng.poisson(rate),
        discrete=True,
    ),
    Family(
        "Geometric",
        (_POSITIVE_CHANCE, Parameter("start", 1, integer=True, default=1)),
        lambda k, p, start: log(p) + _count_log(k - start, 1 - p),
        _waiting,
        lambda rng, size, p, start: rng.geometric(p, size) + (int(start) - 1),
        lambda rng, p, start: rng.geometric(p) - 1 + start,
        discrete=True,
    ),
    Family(
        "NegativeBinomial",
        (_positive("r", 3), _POSITIVE_CHANCE),
        _negative_binomial,
        lambda k, r, p: _waiting(k, p, sp.S.Zero),
        lambda rng, size, r, p: rng.negative_binomial(r, p, size),
        lambda rng, r, p: rng.negative_binomial(r, p),
        discrete=True,
    ),
    Family(
        "DiscreteUniform",
        (Parameter("low", 1, integer=True), Parameter("high", 6, integer=True)),
        lambda k, low, high: -log(high - low + 1),
        _between,
        lambda rng, size, low, high: rng.integers(int(low), int(high), size, endpoint=True),
        lambda rng, low, high: rng.integers(low, high + 1),
        discrete=True,
        ordered=True,
    ),
)

FAMILIES: dict[str, Family] = {family.name: family for family in _TABLE}
