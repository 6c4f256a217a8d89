"""Each draw of `sample_each` is passed through its own row's true CDF, which makes it uniform."""

import math
import re
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import rejsamp_widgets as rs
from rejsamp_widgets.methods.each import boxes, envelopes, interface, tangents
from rejsamp_widgets.methods.each.envelopes import Rows
from rejsamp_widgets.methods.template import templates_of
from tests import fit
from tests.black_boxes import opaque

pytestmark = pytest.mark.filterwarnings("error")

N = 4000
RNG = np.random.default_rng(0)
Y = RNG.normal(size=30)
BUMPS = "exp(-(x-m)^2/2) + 0.5 exp(-(x+m)^2/2)"
norm = stats.norm


def even(low, high):
    return RNG.uniform(low, high, N)


def wide(low, high):
    return np.exp(even(math.log(low), math.log(high)))


def whole(low, high):
    return RNG.integers(low, high, N)


def by_quadrature(log_f, low, high):
    def cdf(x, **values):
        steps, columns = (np.arange(200) + 0.5) / 200, {k: v[:, None] for k, v in values.items()}
        below, above = (
            special.logsumexp(log_f(end + (x[:, None] - end) * steps, **columns), axis=1)
            + np.log(abs(x - end))
            for end in (low, high)
        )
        return special.expit(below - above)

    return cdf


def bumps_cdf(x, m):
    return (norm.cdf(x - m) + 0.5 * norm.cdf(x + m)) / 1.5


def shares(draws, cdf, values):
    upper = cdf(draws, **values)
    if draws.dtype.kind == "f":
        return upper
    lower = cdf(draws - 1, **values)
    assert np.all(lower < upper)
    return lower + (upper - lower) * np.random.default_rng(1).random(len(draws))


def stepped(x, m, w):
    if x < m:
        return w * math.exp(x - m)
    return math.exp(m - x)


# fmt: off
CASES = {
    "concave": ("exp(7x - 20 log(1 + e^x) - (x - m)^2/2)", {"m": even(-3, 3)}, by_quadrature(
        lambda x, m: 7 * x - 20 * np.logaddexp(0, x) - (x - m) ** 2 / 2, -5, 4)),
    "any scale": ("Normal(m, s)", {"m": even(-1e6, 1e6), "s": wide(1e-3, 1e6)},
        lambda x, m, s: norm.cdf(x, m, s)),
    "cut": ("exp(-x^2/2) for x > a", {"a": even(-5, 40)},
        lambda x, a: stats.truncnorm.cdf(x, a, np.inf)),
    "cut twice": ("Cauchy(0, 1) for a < x < b", {"a": even(-9, 0), "b": wide(0.01, 99)},
        lambda x, a, b: (np.arctan(x) - np.arctan(a)) / (np.arctan(b) - np.arctan(a))),
    "cut on either side": ("exp(-abs(x)) for c x > 0", {"c": whole(0, 2) - 0.5},
        lambda x, c: np.where(c > 0, stats.expon.cdf(x), stats.expon.sf(-x))),
    "gap": ("exp(-x^2/2) for abs(x) > a", {"a": even(0, 5)},
        lambda x, a: np.where(x < 0, norm.cdf(x), 2 * norm.sf(a) - norm.sf(x)) / 2 / norm.sf(a)),
    "bumps": (BUMPS, {"m": even(0, 9)}, bumps_cdf),
    "far spike": ("w Normal(0, 1) + (1 - w) Normal(m, s)",
        {"w": even(0, 1), "m": even(-1e4, 1e4), "s": wide(1e-3, 1)},
        lambda x, w, m, s: w * norm.cdf(x) + (1 - w) * norm.cdf(x, m, s)),
    "heavy": ("StudentT(d)", {"d": wide(0.3, 99)}, lambda x, d: stats.t.cdf(x, d)),
    "pole": ("Gamma(a, b)", {"a": wide(0.02, 1e4), "b": wide(1e-4, 1e4)},
        lambda x, a, b: stats.gamma.cdf(x * b, a)),
    "two poles": ("Beta(a, b)", {"a": wide(0.3, 99), "b": wide(0.3, 99)},
        lambda x, a, b: stats.beta.cdf(x, a, b)),
    "moving pole": ("(c - x)^(a - 1) exp(x) for x < c", {"a": wide(0.4, 9), "c": even(-3, 3)},
        lambda x, a, c: stats.gamma.sf(c - x, a)),
    "poles in a mixture": ("0.5 Gamma(a, 1) + 0.5 Exponential(9)", {"a": wide(0.3, 9)},
        lambda x, a: (stats.gamma.cdf(x, a) + stats.expon.cdf(9 * x)) / 2),
    "no stated support": ("x^(a-1) exp(-x)", {"a": wide(0.1, 9)},
        lambda x, a: stats.gamma.cdf(x, a)),
    "an even power": ("x^a exp(-x^2/2) for x > -9", {"a": np.full(N, 2)},
        lambda x, a: (1 + np.sign(x) * stats.chi.cdf(abs(x), a + 1)) / 2),
    "0/0 at an end": ("x^2/(exp(x/t) - 1) for x > 0", {"t": even(1, 2)},
        by_quadrature(lambda x, t: np.log(x**2 / np.expm1(x / t)), 0, 40)),
    "touches 0": ("1 + a cos(x) for 0 < x < 2 pi", {"a": even(-1, 1).round(1)},
        lambda x, a: (x + a * np.sin(x)) / (2 * np.pi)),
    "gamma functions": ("(x/2)^(n x/2) exp(-n x) / gamma(x/2)^n for x > 0", {"n": whole(9, 50)},
        by_quadrature(lambda x, n: n * (x / 2 * np.log(x / 2) - x - special.gammaln(x / 2)), 0, 6)),
    "data": (rs.density("prod(dcauchy(y, x, s))", y=Y), {"s": wide(0.3, 3)}, by_quadrature(
        lambda x, s: -sum(np.log1p(((x - y) / s) ** 2) for y in Y), -3, 3)),
    "concave data": (rs.density("exp(-sum(exp(a + x y)))", y=Y), {"a": even(-1, 1)},
        by_quadrature(lambda x, a: -sum(np.exp(a + x * y) for y in Y), -2, 2)),
    "function": (stepped, {"m": even(-9, 9), "w": wide(0.1, 9)},
        lambda x, m, w: np.where(x < m, w * np.exp(x - m), w + 1 - np.exp(m - x)) / (w + 1)),
    "counts": ("Poisson(m)", {"m": wide(1e-3, 1e6)}, lambda x, m: stats.poisson.cdf(x, m)),
    "trials": ("Binomial(n, p)", {"n": whole(0, 200), "p": even(0, 0.9).round(1)},
        lambda x, n, p: stats.binom.cdf(x, n, p)),
    "waits": ("NegativeBinomial(r, p)", {"r": wide(0.1, 30), "p": even(0.01, 0.99)},
        lambda x, r, p: stats.nbinom.cdf(x, r, p)),
    "heavy counts": ("k^(-s) for k = 1, 2, ...", {"s": even(1.7, 4)},
        lambda x, s: 1 - special.zeta(s, x + 1) / special.zeta(s)),
    "cut counts": ("0.5^k for k = 0, 1, ... and k > a", {"a": whole(0, 20) / 2},
        lambda x, a: stats.geom.cdf(x - np.floor(a), 0.5)),
    "two bumps of counts": ("0.3 Poisson(2) + 0.7 Poisson(m)", {"m": wide(9, 300)},
        lambda x, m: 0.3 * stats.poisson.cdf(x, 2) + 0.7 * stats.poisson.cdf(x, m)),
}
# fmt: on


@pytest.mark.parametrize("name", CASES)
def test_each_draw_follows_its_own_row(name, monkeypatch):
    target, values, cdf = CASES[name]
    if name != "an even power":
        monkeypatch.setattr(interface, "sampler", None)  # No row may need an analysis of its own.
    draws = rs.sample_each(target, **values, seed=1)
    fit.assert_fits_law(shares(draws, cdf, values), stats.uniform())


@pytest.mark.parametrize(("target", "cdf"), [(BUMPS, bumps_cdf), ("Normal(m, 1)", None)])
def test_the_check_fails_if_an_envelope_is_too_low(target, cdf, monkeypatch):
    draw, m = envelopes.Envelopes.draw, np.linspace(0, 9, 50_000)
    cdf = cdf or (lambda x, m: norm.cdf(x - m))
    assert fit.law_p_value(cdf(rs.sample_each(target, m=m, seed=1), m), stats.uniform()) > 1e-3
    monkeypatch.setattr(
        envelopes.Envelopes, "draw", lambda *args: np.subtract(draw(*args), [[0], [0.5]])
    )
    assert fit.law_p_value(cdf(rs.sample_each(target, m=m, seed=1), m), stats.uniform()) < 1e-9


@pytest.mark.parametrize("way", [tangents.by_tangents, boxes.by_cells, boxes.by_rows])
@pytest.mark.parametrize(
    ("target", "log_f"),
    [
        ("exp(m x - exp(x))", lambda x, m: m * x - np.exp(x)),
        ("m^k / k!", lambda k, m: k * np.log(m) - special.gammaln(k + 1)),
    ],
)
def test_every_envelope_lies_above_f(way, target, log_f):
    (template,) = templates_of(rs.density(target, m=1).template)
    m, seen = np.linspace(0.5, 9, 1000), 0
    with np.errstate(all="ignore"):
        ends = (np.broadcast_to(it, m.shape) for it in template.ends([m])[:2])
        for rows, owners, found in way(template, Rows(np.arange(1000), [m], *ends)):
            x, upper = found.draw(owners.repeat(200), *RNG.random((2, 200 * len(owners))))
            assert np.all(log_f(x, rows.values[0].repeat(200)) <= upper + 1e-12)
            seen += len(owners)
    assert seen > 900


def test_arrays_broadcast_and_come_as_people_have_them():
    m, s = pd.Series([10, 20, 30], index=[7, 8, 9]), [[1e-3], [2e-3]]
    assert rs.sample_each("Normal(m, s)", m=m, s=s).round().tolist() == [[10, 20, 30]] * 2
    assert rs.sample_each("Normal(m, 1)", m=3).shape == ()
    assert rs.sample_each("Normal(m, 1)", m=np.empty((0, 2))).shape == (0, 2)
    counts = rs.sample_each("Binomial(n, p)", n=range(3), p=[True])
    assert (counts.tolist(), counts.dtype) == ([0, 1, 2], np.int64)
    given = rs.density("Normal(m, s)", m=-5, s=1e-3)
    assert rs.sample_each(given, m=[1, 2]).round().tolist() == [1, 2]


def test_a_log_density_with_a_support_and_a_closure():
    def draws(rate):
        def log_f(x, a):
            return (a - 1) * np.log(x) - rate * x

        return rs.sample_each(log_f, a=a, log=True, support=(0, np.inf), seed=1)

    a = wide(0.2, 9)
    for rate in 2.0, 50.0:
        fit.assert_fits_law(stats.gamma.cdf(rate * draws(rate), a), stats.uniform())


def test_a_parameter_that_a_function_needs_as_a_plain_number():
    def log_peak(x, n):
        return -sum(1e4 * (x - i) ** 2 for i in range(n))

    assert rs.sample_each(log_peak, n=[1, 3, 5], log=True).round().tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("target", "good", "bad", "cause"),
    [
        ("Normal(0, a)", 1, -1, "must be positive"),
        ("Normal(0, 1) + Normal(3, a)", 1, -1, "must be positive"),
        ("Normal(a, 1)", 1, np.nan, "finite number"),
        ("Binomial(a, 0.5)", 4, 4.5, "whole number"),
        ("Triangular(0, a, 1)", 0.5, 2, "at most"),
        ("exp(-a x) for x > 0", 1, 0, "no finite integral"),
        ("x^(-a) for x > 1", 2, 1, "no finite integral"),
        ("x^(a-1) exp(-x) for x > 0", 1, 0, "no finite integral"),
        ("k^(-a) for k = 1, 2, ...", 3, 1, "no finite sum"),
        ("1 + a cos(x) for 0 < x < 6", 1, 1.001, "negative"),
        ("(x - a) exp(-x) for x > 0", 0, 1e-3, "negative"),
        ("a exp(-x^2)", 1, -1, "negative"),
        ("a exp(-x^2)", 1, 0, "0 everywhere|no mass"),
        ("x^a exp(-x^2)", 0.5, 1, "negative"),
        ("exp(-(x^2 - 2 a x + a^2)/2)", 0, 1e8, "cancel"),
        ("1 for a < x < 1", 0, 2, "empty|no mass|never"),
    ],
)
def test_a_bad_row_is_named(target, good, bad, cause):
    a = np.full(3000, float(good))
    a[2500] = bad
    place = re.escape(f"row 2,501 (index 2500), where a = {bad:g}:")
    with pytest.raises(rs.RejsampError, match=f"{place}.*({cause})"):
        rs.sample_each(target, a=a, seed=1)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"m": [1, 2], "s": [1, 2, 3]}, r"m is \(2,\), s is \(3,\)"),
        ({"m": [0], "s": ["wide"]}, "s must be a number or an array"),
        ({"m": [[0], [1]], "s": [1, -1]}, r"index \(0, 1\), where m = 0, s = -1"),
        ({"m": np.ma.array([1, 2], mask=[0, 1]), "s": 1}, "row 2"),
        ({"m": [None, 1], "s": 1}, "row 1"),
        ({"m": [1, 2]}, "needs a value for s"),
        ({"m": [1, 2], "s": 1, "t": 1}, "no parameter named t"),
    ],
)
def test_bad_arguments(values, words):
    with pytest.raises(rs.DensityError, match=words):
        rs.sample_each("Normal(m, s)", **values)


def test_a_black_box_is_said_to_be_unproved():
    with pytest.warns(rs.RejsampWarning, match="not proved"):
        draws = rs.sample_each(opaque(norm.pdf), loc=np.tile([0, 9], 500), seed=1)
    fit.assert_fits_law(draws - np.tile([0, 9], 500), norm())


def test_workers_change_no_draw():
    m = np.linspace(0, 4, 40_000)
    draws = rs.sample_each(BUMPS, m=m, seed=1)
    assert not np.any(rs.sample_each(BUMPS, m=m, seed=2) == draws)
    assert len(np.unique(rs.sample_each(BUMPS, m=0 * m, seed=1))) == len(m)
    with ProcessPoolExecutor(1) as pool:
        for workers in 3, pool:
            assert np.array_equal(rs.sample_each(BUMPS, m=m, seed=1, workers=workers), draws)
    (closed := ThreadPoolExecutor(1)).shutdown()
    with pytest.warns(rs.RejsampWarning, match="workers failed"):
        assert np.array_equal(rs.sample_each(BUMPS, m=m, seed=1, workers=closed), draws)
