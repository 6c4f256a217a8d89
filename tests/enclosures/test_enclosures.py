"""Interval results must hold the true values, which mpmath and Arb give independently."""

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import special

from rejsamp_widgets.enclosures.curves import curve_of
from rejsamp_widgets.enclosures.encloser import Encloser
from rejsamp_widgets.symbolic.intervals import LARGEST, Interval, outward
from rejsamp_widgets.symbolic.logform import log_form

x = sp.Symbol("x", real=True)
HALF = sp.S.Half
FORMULAS = [
    (sp.exp(-(x**2) / 2) + sp.exp(-((x - 3) ** 2) / 2) / 2, -20, 20),
    (x**6000 * (1 - x) ** 4000, 0, 1),
    (x**3 / (sp.exp(x) - 1), 0, 900),
    ((1 - sp.cos(2 * sp.pi * sp.cos(x))) / sp.sin(x), 0, 3),
    (sp.sin(6 * x) ** 2 + 3 * sp.cos(x) ** 2 + sp.tan(x / 7) ** 2, -1000, 1000),
    (sp.exp(-x) * sp.sin(x) + sp.exp(-x / 2) * x**2, -5, 50),
    (x**x / sp.gamma(x + 1), 0, 1e5),
    (sp.erfc(x) * (1 + sp.erf(x / 3)), -40, 40),
    (sp.atan(x) * sp.cosh(x) * sp.tanh(x) * sp.asinh(x), -30, 30),
    (sp.asin(x) * sp.acos(x) * sp.atanh(x) * sp.acosh(x + 1), 0, 1),
    (sp.sqrt(x) * sp.log(1 + x) ** sp.sqrt(2), 0, 10),
    (sp.besseli(0, x) * sp.besselk(HALF * 3, x), 0, 60),
    (sp.besselj(1, x) * sp.bessely(0, x), 0, 60),
]


def random_boxes(low, high, count=6):
    rng = np.random.default_rng(1)
    left = rng.uniform(low, high, count)
    right = left + (high - left) * 10 ** rng.uniform(-9, 0, count)
    return left, right, rng.uniform(left, right)


@pytest.mark.parametrize(("formula", "low", "high"), FORMULAS, ids=str)
def test_value_and_derivatives_lie_in_their_enclosures(formula, low, high):
    left, right, inside = random_boxes(low, high)
    jet = Encloser(log_form(formula), [x]).jet(Interval(left, right), order=2)
    with np.errstate(all="ignore"):
        boxes = curve_of(log_form(formula), x).enclose(left, right, False)
    function = sp.lambdify(x, formula, "mpmath")
    with mpmath.workdps(60):
        for i, point in enumerate(inside):
            truth = list(mpmath.diffs(lambda t: mpmath.log(abs(function(t))), mpmath.mpf(point), 2))
            assert boxes["lo"][i] <= truth[0] <= boxes["hi"][i]
            for enclosure, value in zip(jet, truth, strict=True):
                assert enclosure.lo[i] <= value <= enclosure.hi[i]


@pytest.mark.parametrize(("formula", "low", "high"), FORMULAS, ids=str)
def test_an_enclosure_of_a_point_is_narrow_and_holds_the_numpy_value(formula, low, high):
    points = random_boxes(low, high)[2]
    enclosure = Encloser(log_form(formula), [x])(Interval(points))
    values = curve_of(log_form(formula), x)(points)
    assert np.all(enclosure.width < 1e-7)
    np.testing.assert_allclose(values, enclosure.hi, atol=1e-7, equal_nan=False)


def test_kinks_and_jumps_keep_the_mean_value_theorem_true():
    box = Interval(np.array([-0.5]), np.array([0.5]))
    assert Encloser(sp.Abs(x), [x]).curvature(box).hi == np.inf
    assert Encloser(sp.Min(x, -x), [x]).curvature(box).lo == -np.inf
    assert Encloser(sp.floor(x), [x]).jet(box).slope.hi == np.inf


@pytest.mark.parametrize(
    "formula", [sp.tan(x + 1.5), sp.atan(1 / x), 1 / sp.sin(x), x**-3], ids=str
)
def test_a_function_is_not_taken_for_monotone_across_a_pole(formula):
    with np.errstate(all="ignore"):
        (box,) = curve_of(formula, x).enclose(np.array([-0.5]), np.array([0.4]), False)
    values = sp.lambdify(x, formula)(np.linspace(-0.5, 0.4, 1001))
    assert box["lo"] <= values.min()
    assert values.max() <= box["hi"]


def test_an_overflow_is_only_known_to_be_large():
    value = Encloser(sp.exp(x) / sp.exp(x / 2 + sp.sin(x)), [x])(Interval(np.array([1000.0])))
    assert value.lo <= 1e218 and value.hi >= 1e216  # noqa: PT018


@pytest.mark.parametrize(
    ("ends", "least", "most"),
    [
        ((np.nan, np.nan), -np.inf, np.inf),
        ((np.inf, np.inf), LARGEST, np.inf),
        ((-np.inf, -np.inf), -np.inf, -LARGEST),
        ((-np.inf, 3.0), -np.inf, 3.0),
    ],
)
def test_one_awkward_end_is_mended_and_its_neighbours_are_not_touched(ends, least, most):
    with np.errstate(all="ignore"):
        both = outward(*np.column_stack([ends, (1.0, 2.0)]))
    assert (both.lo[0], both.hi[0]) == pytest.approx((least, most), rel=1e-15)
    assert (both.lo[1], both.hi[1]) == (1 - 2.0**-52, 2 + 2.0**-51)


@pytest.mark.parametrize(
    ("ours", "theirs", "low", "high", "ulps", "absolute"),
    [
        (np.exp, flint.arb.exp, -700, 700, 4, 0),
        (np.log, flint.arb.log, 0, 1e9, 4, 0),
        (np.sin, flint.arb.sin, -1e9, 1e9, 4, 0),
        (np.cos, flint.arb.cos, -1e9, 1e9, 4, 0),
        (np.tan, flint.arb.tan, -1e9, 1e9, 4, 0),
        (np.tanh, flint.arb.tanh, -30, 30, 4, 0),
        (special.gammaln, flint.arb.lgamma, 0, 1e9, 8, 2e-15),
        (special.digamma, flint.arb.digamma, 0, 1e9, 8, 2e-15),
        (special.erf, flint.arb.erf, -6, 6, 8, 0),
        (special.erfc, flint.arb.erfc, -6, 26, 2048, 0),
    ],
)
def test_library_functions_stay_within_half_of_our_margins(ours, theirs, low, high, ulps, absolute):
    rng = np.random.default_rng(2)
    points = rng.uniform(low, high, 1000) * 10 ** rng.uniform(-10, 0, 1000)
    with flint.ctx.workprec(200):
        for point, value in zip(points.tolist(), ours(points).tolist(), strict=True):
            error = abs(theirs(flint.arb(point)) - value)
            assert error <= ulps * 2.0**-52 * abs(value) + absolute
