"""Limits at the ends, against closed forms, and their bounds, against mpmath."""

import mpmath
import pytest
import sympy as sp
from scipy import stats
from sympy import cos, exp, log, oo, pi, sin, sqrt

import rejsamp_widgets as rs
from rejsamp_widgets.enclosures.curves import curve_of
from rejsamp_widgets.enclosures.roots import sign_changes
from rejsamp_widgets.enclosures.segments import Segment
from rejsamp_widgets.symbolic.balls import to_float
from rejsamp_widgets.symbolic.logform import log_form
from tests.fit import assert_fits_law

x = sp.Symbol("x", real=True)
LIMITS = [
    ((1 + 1 / x) ** x, 1, oo, 1, sp.E),
    (x / (exp(x) - 1), 0, 1, -1, 1),
    ((x - sin(x)) / x**3, 0, 1, -1, sp.Rational(1, 6)),
    ((1 - cos(x)) / x**2, 0, 1, -1, sp.S.Half),
    (sin(x) / (pi - x), 1, pi, 1, 1),
    (log(x) / (x - 1), 1, 2, -1, 1),
    (x * (sqrt(x**2 + 1) - x), 1, oo, 1, sp.S.Half),
    (sp.gamma(x + 1) * exp(x) / x ** (x + sp.S.Half), 1, oo, 1, sqrt(2 * pi)),
    (sp.erfc(x) * exp(x**2) * x, 1, oo, 1, 1 / sqrt(pi)),
    (x * (pi / 2 - sp.atan(x)), 1, oo, 1, 1),
    ((1 - exp(-exp(-x))) * exp(x), 1, oo, 1, 1),
    (sp.acos(x) / sqrt(1 - x), 0, 1, 1, sqrt(2)),
    (exp(x - exp(x)), -oo, oo, 1, 0),
    (x**100 * exp(-sqrt(x)), 1, oo, 1, 0),
    ((2 + sin(x)) / log(x), 2, oo, 1, 0),
    (exp(-1 / x) / x**9, 0, 1, -1, 0),
    (log(log(x)), 3, oo, 1, oo),
    (x ** sp.Rational(1, 10**6) / log(x) ** 50, 3, oo, 1, oo),
    (sp.besselk(0, x), 0, 1, -1, oo),
    # Sums of a leading term and one that is only bounded, as in the tail of a mixture.
    ((exp(-(x**2) / 2) + exp(-((x - 3) ** 2) / 2)) * exp((x - 3) ** 2 / 2), 1, oo, 1, 1),
    (exp(x / 100) / (exp(x / 100) - 1), 1, oo, 1, 1),
    (x / (x + sin(x)), 2, oo, 1, 1),
    ((sqrt(x) + 50 * cos(x) ** 2) / sqrt(x), 1, oo, 1, 1),
]
# The bounds on Bessel functions rest on these being monotone. A reciprocal tests the lower bound.
ORDERS = [sp.Rational(order) for order in ("0", "1/4", "3/4", "1", "7/2", "20")]
BESSEL_LIMITS = [
    (scaled**power, low, high, side, limit**power)
    for nu in ORDERS
    for scaled, low, high, side, limit in (
        (sqrt(x) * exp(-x) * sp.besseli(nu, x), 1, oo, 1, 1 / sqrt(2 * pi)),
        (sqrt(x) * exp(x) * sp.besselk(nu, x), 1, oo, 1, sqrt(pi / 2)),
        (x ** (nu + 1) * sp.besselk(nu + 1, x), 0, 1, -1, 2**nu * sp.gamma(nu + 1)),
    )
    for power in (1, -1)
]


def proved_tail(formula, low, high, side):
    segment = Segment(curve_of(log_form(formula), x), sp.S(low), sp.S(high), False)
    (tail,) = (tail for tail in segment.tails if tail.direction == side)
    assert tail.proved
    return tail


def assert_bounds(tail, formula, digits=200):
    function = sp.lambdify(x, formula, "mpmath")
    with mpmath.workdps(digits):
        end = mpmath.mpf(sp.N(tail.end, digits)) if not tail.infinite else 0
        for edge, upper in zip(tail.edges[:3], tail.upper, strict=False):
            for factor in (1, 1.3, 2, 7):
                point = mpmath.mpf(edge) * factor if tail.infinite else end + (edge - end) / factor
                assert mpmath.log(function(point)) <= upper + 1e-13


@pytest.mark.parametrize(("formula", "low", "high", "side", "limit"), LIMITS, ids=str)
def test_limit_and_bound(formula, low, high, side, limit):
    tail = proved_tail(formula, low, high, side)
    assert to_float(tail.limit) == pytest.approx(float(log(limit)) if limit else -float("inf"))
    assert_bounds(tail, formula)


@pytest.mark.parametrize(("formula", "low", "high", "side", "limit"), BESSEL_LIMITS, ids=str)
def test_a_bessel_bound_holds_and_closes_on_its_limit(formula, low, high, side, limit):
    tail = proved_tail(formula, low, high, side)
    assert -1e-13 <= min(tail.upper) - float(log(limit)) <= 1e-6
    assert_bounds(tail, formula, digits=25)


@pytest.mark.parametrize("kind", [sp.besselj, sp.bessely])
@pytest.mark.parametrize("order", ORDERS, ids=str)
def test_an_oscillating_bessel_tail_stays_under_its_bound(kind, order):
    formula = x * kind(order, x) ** 2
    tail = proved_tail(formula, 1, oo, 1)
    function = sp.lambdify(x, formula, "mpmath")
    for edge, upper in zip(tail.edges[:6], tail.upper, strict=False):
        crest = max(function(edge + step / 10) for step in range(64))
        assert mpmath.log(crest) <= upper


@pytest.mark.parametrize(
    ("formula", "low", "high", "expected"),
    [
        (x**2 - 2, -oo, oo, [-(2**0.5), 2**0.5]),
        (1 / x - 4, -oo, oo, [0, 0.25]),
        (x**3 - x - 1, -oo, oo, [1.324717957244746]),
        (exp(x) + exp(-x) - 3, 0, oo, [0.9624236501192069]),
        (x - 3 * sqrt(x) + 2, 0, oo, [1, 4]),
        (2 * sin(x) - 1, 0, 4, [0.5235987755982988, 2.6179938779914944]),
        (exp(-(x**2)) - exp(-x) / 2, -oo, oo, [-0.47115764969439555, 1.4711576496943956]),
    ],
    ids=str,
)
def test_sign_changes(formula, low, high, expected):
    points = sign_changes(formula, x, sp.S(low), sp.S(high))
    assert [to_float(point) for point in points] == pytest.approx(expected)


def test_an_equation_out_of_reach_is_not_guessed_at():
    assert sign_changes(cos(x) - x, x, -oo, oo) is None


def test_a_steep_tail_far_from_0_has_an_envelope():
    draws = rs.sample("exp(-((x - 143)/0.27)^4.05) for x > 143", n=20_000, seed=1)
    assert_fits_law(draws, stats.halfgennorm(4.05, 143, 0.27))
