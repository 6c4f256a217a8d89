"""A Python function becomes the formula that typing would give, or else an honest black box."""

import functools
import math
import pickle
import random
import re
from dataclasses import dataclass
from math import exp, pi, sqrt

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, interpolate, special, stats

import rejsamp_widgets as rs
from rejsamp_widgets.notation import Formula, Function
from rejsamp_widgets.symbolic.data import OverRows
from tests.black_boxes import opaque
from tests.fit import assert_fits_law

pytestmark = pytest.mark.filterwarnings("error")
INF = math.inf
RNG = np.random.default_rng(1)
X, Y = RNG.normal(size=300), RNG.normal(2, 1, 300)
COUNTS, HITS = RNG.poisson(3, 300), RNG.integers(0, 2, 300)
FRAME = pd.DataFrame({"height": Y, "dose": X})
WEIGHTS, CENTRES = np.array([0.2, 0.3, 0.5]), np.array([-2.0, 0, 3])
SPLINE, KDE = interpolate.CubicSpline([0, 1, 2, 3], [1, 2, 1, 2]), stats.gaussian_kde(Y)
PRIOR = rs.density("Gamma(3, 1)")


def power_laws(m):
    if m < 0.08 or m > 50:
        return 0
    if m < 0.5:
        return 2 * m**-1.3
    return math.pow(m, -2.3)


def masked(x):
    x = np.asarray(x, dtype=float)
    out, inside = np.zeros_like(x), (x > 0) & (x < 2)
    out[inside] = x[inside] ** 2
    return out


def only_for_arrays(x):
    out = np.empty(len(x))
    for i in range(len(x)):
        out[i] = x[i] if 0 < x[i] < 1 else 0
    return out


def importing(x):
    from scipy.stats import gamma

    return gamma.pdf(x, 2)


def refusing(x):
    if x < 0:
        raise ValueError("x is negative")
    return exp(-x)


def decorated(function):
    @functools.wraps(function)
    def wrapper(*args, **named):
        return function(*args, **named)

    return wrapper


@dataclass
class Well:
    temperature: float

    @property
    def coldness(self):
        return 1 / self.temperature

    def energy(self, x):
        return x**4

    def __call__(self, x):
        return math.exp(-self.coldness * self.energy(x))


class TiltedWell(Well):
    def energy(self, x):
        return super().energy(x) + math.sin(x)


class Shell:
    def pdf(self, x):
        return x**3 * np.exp(-x)

    def support(self):
        return 0, INF


class Halving:
    def logpmf(self, k):
        return k * math.log(0.5) if k >= 1 else -INF


@pytest.mark.parametrize(
    ("function", "text"),
    [
        (lambda x: exp(-(x**2) / 2) / sqrt(2 * pi), "exp(-x^2/2)/sqrt(2 pi)"),
        (lambda x: x ** (1 / 3) * np.e**-x, "x^(1/3) exp(-x)"),
        (lambda x: 0.3 * stats.norm.pdf(x) + stats.t(3).pdf(x), "0.3 Normal(0, 1) + StudentT(3)"),
        (
            lambda x: WEIGHTS @ stats.norm.pdf(x, CENTRES),
            "0.2 Normal(-2, 1) + 0.3 Normal(0, 1) + 0.5 Normal(3, 1)",
        ),
        (functools.partial(stats.gamma.pdf, a=2, scale=2), "Gamma(2, 0.5)"),
        (lambda x: max(0, 1 - abs(x)), "max(0, 1 - abs(x))"),
        (lambda x: (x > 0) * (x < 1) * x, "x for 0 < x < 1"),
        (lambda x: np.where(x > 0, special.i0(x) * np.exp(-x * x), 0), "i0(x) exp(-x^2) for x > 0"),
        (masked, "x^2 for 0 < x < 2"),
        (only_for_arrays, "x for 0 < x < 1"),
        (np.vectorize(lambda x: x if 0 < x < 1 else 0.0), "x for 0 < x < 1"),
        (importing, "Gamma(2, 1)"),
        (refusing, "exp(-x) for x >= 0"),
        (decorated(lambda x: math.exp(-abs(x))), "exp(-abs(x))"),
        (functools.cache(lambda x: math.exp(-abs(x))), "exp(-abs(x))"),
        (TiltedWell(2), "exp(-x^4/2 - sin(x)/2)"),
        (Shell(), "x^3 exp(-x) for x >= 0"),
        (lambda x: PRIOR.pdf(x) * x, "x Gamma(3, 1)"),
        (lambda k: 3**k / math.factorial(k), "3^k/k!"),
        (lambda k: special.comb(10, k) * 0.3**k, "choose(10, k) 0.3^k"),
        (lambda k: stats.poisson(2).pmf(k) * k, "pmf(k) = k Poisson(2)"),
        (lambda x, y: np.exp(-x * x - y * y - x * y), "exp(-x^2 - y^2 - x*y)"),
        # SymPy cancels these roots and logarithms, where Python has no value.
        (lambda x: np.sqrt(x) ** 2 * exp(-x), "x exp(-x) for x >= 0"),
        (lambda x: exp(2 * math.log(x) - x), "x^2 exp(-x) for x > 0"),
    ],
)
def test_a_function_is_read_as_its_text_is(function, text):
    assert rs.density(function) == rs.density(text)


@pytest.mark.parametrize(
    "function",
    [
        power_laws,
        lambda x: np.piecewise(x, [x < 1, x < 0], [1, np.exp, 0]),
        lambda x: np.select([x < 0, x < 1, x < 2], [0, x, 2 - x]),
        lambda x: np.clip(2 - abs(x), 0, 1),
        lambda x: stats.norm.pdf(x) * stats.norm.cdf(3 * x) * stats.gamma.sf(x, 3),
        lambda x: stats.genextreme.pdf(x, 0.1, 1, 2),
        lambda x: special.logsumexp(np.log(WEIGHTS) + x * CENTRES) ** 2 * exp(-x * x),
        lambda x: sum(x**i / (i + 1) for i in range(12)) ** 2 * exp(-x * x),
        lambda x: np.interp(x, [0, 1, 2], [0, 1, 0]) * exp(-x),
        lambda x: SPLINE(x) ** 2 * exp(-x * x),
        lambda x: KDE(x)[0] * stats.norm.pdf(x),
        lambda x: np.trapezoid(np.exp(-((x - np.sort(X)) ** 2)), np.sort(X)),
    ],
)
def test_a_formula_has_the_values_of_its_function(function):
    f, points = rs.density(function), np.array([-1.7, -0.4, 0.3, 0.9, 1.6, 2.8])
    assert isinstance(f.template, Formula)
    assert f.pdf(points) == pytest.approx([float(function(x)) for x in points], rel=1e-9)


def test_a_function_with_no_source_gets_an_exact_bound_and_a_proof():
    names = {}
    exec("import math\ndef g(x): return x * x / 2\ndef f(x): return math.exp(-g(x))", names)
    assert str(rs.bound(names["f"], "Laplace(0, 1)").exact) == "2*exp(1/2)"
    assert names["math"] is math
    assert rs.sampler(names["f"]).proved
    assert_fits_law(rs.Adaptive(names["f"]).sample(3000, seed=1), stats.norm())


def test_a_spike_that_no_search_would_find_is_drawn():
    x = rs.sample(lambda x: stats.norm.pdf(x) + stats.norm.pdf(x, 5.3, 1e-6), n=4000, seed=1)
    assert np.mean(x > 5.29) == pytest.approx(0.5, abs=0.04)


def test_an_object_with_a_log_mass_function():
    assert rs.density(Halving()).cdf([1, 2.5]) == pytest.approx([0.5, 0.75])


def looping(m):
    total = 0
    for y in Y:
        total -= math.log(1 + (y - m) ** 2)
    return total


def filling(m):
    squares = np.zeros(len(Y))
    for i in range(len(Y)):
        squares[i] = (Y[i] - m * X[i]) ** 2
    return -squares.sum()


def guarded(m):
    prior = 0.0 if 0 < m < 10 else -INF
    return prior + stats.norm(m).logpdf(Y).sum() if np.isfinite(prior) else -INF


@pytest.mark.parametrize(
    ("function", "names"),
    [
        (looping, "Y"),
        (filling, "X Y"),
        (guarded, "Y"),
        (lambda b: sum(-((y - b * x) ** 2) for x, y in zip(X, Y, strict=True)), "X Y"),
        (lambda m: math.fsum(stats.cauchy.logpdf(y, m) for y in Y), "Y"),
        (lambda rate: stats.poisson.logpmf(COUNTS, rate).sum(), "COUNTS"),
        (lambda p: np.log(np.prod(p**HITS * (1 - p) ** (1 - HITS))), "HITS"),
        (lambda b: -((FRAME.height - b * FRAME["dose"]) ** 2).mean(), "dose height"),
        (lambda m: -np.where(abs(Y - m) < 1, (Y - m) ** 2, 2 * abs(Y - m) - 1).sum(), "Y"),
        (lambda m: np.log(stats.norm.pdf(Y[:, None], CENTRES + m) @ WEIGHTS).sum(), "Y"),
        (lambda m: -(Y - m) @ (Y - m), "Y"),
    ],
)
def test_data_become_one_term_over_named_columns(function, names):
    f, points = rs.density(function, log=True), [0.3, 0.55, 0.8]
    (node,) = f.template.expr.atoms(OverRows)
    assert ([it.name for it in node.columns], node.rows) == (names.split(), 300)
    assert f.logpdf(points) == pytest.approx([function(it) for it in points], rel=1e-10)


def test_a_test_of_every_row_is_a_support():
    for function in (lambda t: np.all(t > Y) / t**9, lambda t: all(y < t for y in Y) / t**9):
        assert rs.density(function).quantile(0) == Y.max()


def test_the_formula_is_right_where_the_function_underflows_or_overflows():
    y = np.linspace(-2, 4, 900)
    x = rs.sample(lambda m: np.exp(-0.5 * np.sum((y - m) ** 2)), n=4000, seed=1)
    assert_fits_law(x, stats.norm(1, 1 / 30))
    assert rs.density(lambda k: 150.0**k / math.factorial(k)).log_mass == pytest.approx(150)


def test_bad_data_name_their_row():
    y = np.where(np.arange(300) == 17, np.nan, Y)
    with pytest.raises(rs.DensityError, match=r"y is not a finite number in row 18"):
        rs.density(lambda m: -np.sum((y - m) ** 2), log=True)
    with pytest.raises(rs.DensityError, match="row 300"):
        rs.density(lambda b: -np.sum((Y - b * X[1:]) ** 2), log=True)
    skipping = rs.density(lambda m: -((pd.Series(y) - m) ** 2).sum(), log=True, support=(0, 4))
    assert skipping.logpdf(2) == pytest.approx(-np.nansum((y - 2) ** 2))


@pytest.mark.parametrize("wrap", [lambda it: it, opaque])
def test_further_arguments_are_parameters(wrap):
    def shape(u, slope, height=1, kind="line"):
        return height + slope * u if kind == "line" else 1

    f = rs.density(wrap(shape), support=(-1, 1), slope=0.6, height=1)
    assert f.parameters == {"slope": 0.6, "height": 1}
    assert f.given(slope=-0.2, height=2).pdf(0.5) == pytest.approx(1.9)
    assert rs.density(wrap(shape), support=(-1, 1)).free_parameters == ("slope",)
    assert rs.density(wrap(shape), support=(-1, 1), slope=0.6, kind="flat").pdf(0.5) == 1
    with pytest.raises(rs.DensityError, match="Did you mean slope"):
        rs.density(wrap(shape), support=(-1, 1), slop=0.6)


def test_a_count_is_fixed_and_an_array_is_data():
    f = rs.density(lambda x, n, s=1.0: sum(exp(-((x - i) ** 2) / s) for i in range(n)), n=2)
    assert f.given(s=2) == rs.density("exp(-x^2/2) + exp(-(x - 1)^2/2)")
    assert "n is fixed at 2" in f.notes[0]
    f = rs.density(lambda y, m: -np.sum((y - m) ** 2) / 2, log=True, y=[1, 2, 6])
    assert (f.variables, f.quantile(0.5)) == (("m",), pytest.approx(3, abs=1e-5))


def test_several_variables():
    def regression(theta):
        a, b, sd = theta
        return stats.norm.logpdf(Y, a + b * X, sd).sum()

    design = np.c_[np.ones(300), X, Y]

    def logistic(b):
        return np.sum(HITS * (design @ b) - np.log1p(np.exp(design @ b))) - b @ b / 50

    for function in (regression, logistic):
        f = rs.density(function, log=True, support=[(-INF, INF)] * 2 + [(0, INF)])
        assert f.logpdf([0.2, -0.1, 0.9]) == pytest.approx(function(np.array([0.2, -0.1, 0.9])))
    assert rs.density(lambda t: -(t[0] ** 2) - t[1] ** 2, log=True).variables == ("t_0", "t_1")
    f = rs.density(lambda u, v: u * (u + v), support=[(0, 1), (0, 1)])
    draws = rs.Rejection(f, "u ~ Uniform(0, 1), v ~ Uniform(0, 1)").sample(20_000, seed=1)
    assert draws.mean(axis=0) == pytest.approx([5 / 7, 4 / 7], abs=0.01)
    f = rs.density(lambda u, v: special.hyp1f1(1, 2, u * v), support=[(0, 1), (0, 1)])
    assert "hyp1f1" in f.notes[0]
    # It is (exp(u v) - 1) / (u v), whose series can be integrated term by term.
    mass = sum(1 / (math.factorial(k) * k * k) for k in range(1, 20))
    assert abs(f.log_mass - math.log(mass)) < f.log_mass_error < 0.02


def catching(x):
    try:
        return math.sqrt(x - 1)
    except ValueError:
        return 0.5


def swallowing(x):
    try:
        return 1 + integrate.quad(math.exp, 0, x)[0]
    except BaseException:
        return 1


def narrowly_swallowing(x):
    try:
        return {1: 1}.get(x, 1e6) if 1.3 < x < 1.300001 else 1
    except TypeError:
        return 1


def halving(x):
    while x > 0.1:
        x /= 2
    return x


def doubling_in_size(x):
    for _ in range(50):
        x = abs(x * (1 - x)) / 2
    return 1 + x


class Drifting:
    calls = 0

    def __call__(self, x):
        self.calls += 1
        return x + self.calls / 1000


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (catching, "differs from it at"),
        (swallowing, "needs a plain number"),
        (narrowly_swallowing, "differs from it at x = 1.3"),
        (halving, "more than 64 ways"),
        (doubling_in_size, "too long"),
        (Drifting(), "differs"),
        (lambda x: x + random.random() / 1e9, "random"),
        (lambda x: x + RNG.random() / 1e9, "random"),
        (lambda x: [1, 2, 3][int(x)], "index"),
        (lambda x: 1 if type(x) is float else x, "type"),
        (lambda x: np.nan_to_num(np.sqrt(x - 1), nan=1), "differs"),
        (lambda x: (x > 0.5) + (x > 1), "adds two conditions"),
        (lambda x: abs(np.exp(1j * x) + 2), "complex"),
        (lambda x: Y[x < Y].sum(), "plain array|index"),
        (lambda x: (Y - x)[x < Y].sum(), "picks rows"),
        (lambda x: special.hyp1f1(1, 2, x), "hyp1f1 has no formula"),
    ],
)
def test_what_cannot_be_trusted_is_a_black_box_that_says_why(function, cause):
    f = rs.density(function, support=(0, 2))
    assert isinstance(f.template, Function)
    assert re.search(cause, f.notes[0])


def test_a_failure_inside_a_stated_support_has_no_mass():
    f = rs.density(lambda x: math.sqrt(1 - x * x), support=(-2, 2))
    assert "raises ValueError" in rs.sampler(f).cautions[0]
    assert f.log_mass == pytest.approx(math.log(pi / 2))


def test_a_log_density_that_is_not_declared_is_told_how():
    with pytest.raises(rs.DensityError, match="log=True"):
        rs.sample(lambda x: -(x**2) / 2)


def test_tracing_leaves_no_stand_in_behind():
    seen = []
    rs.density(lambda x: seen.append(x) or exp(-x * x))
    assert all(isinstance(it, float) for it in seen)


@pytest.mark.parametrize("wrap", [lambda it: it, opaque])
def test_later_changes_do_not_reach_a_density(wrap):
    names = {"np": np, "y": np.arange(20.0), "slope": 2}
    exec("def f(x): return slope * x + np.sum(y * x)", names)
    f = rs.density(wrap(names["f"]), support=(0, 1))
    names["y"] += 1
    names["slope"] = 5
    assert f.pdf(0.5) == pytest.approx(96)


def test_a_black_box_can_still_count_its_calls():
    calls, count = [], 0

    def appending(x):
        calls.append(x)
        return x

    def counting(x):
        nonlocal count
        count += 1
        return x

    for function in (appending, counting):
        assert rs.density(opaque(function), support=(0, 1)).pdf(0.5) == pytest.approx(0.5)
    assert calls
    assert count


def test_both_readings_pickle():
    for function in (power_laws, swallowing):
        f = rs.density(function, support=(0, 2))
        assert pickle.loads(pickle.dumps(f)).pdf(1.5) == pytest.approx(function(1.5))


def test_vast_counts_are_checked_to_within_their_rounding():
    def log_likelihood(n):
        return special.gammaln(n + 1e8) - special.gammaln(1e8) - 18.5 * n

    f = rs.density(lambda n: log_likelihood(n) if 0 < n < 50 else -INF, log=True)
    assert isinstance(f.template, Formula)


def test_a_free_parameter_may_be_a_count():
    assert rs.density(lambda k, n: math.comb(n, k)).given(n=4).log_mass == pytest.approx(
        math.log(16)
    )


def test_ends_that_differ_only_by_rounding_are_the_same():
    assert rs.bound(lambda x: 0 < x < np.pi, stats.uniform(0, np.pi)).c == pytest.approx(pi)
    f = rs.density(lambda x: 2 - x * x, support=(-sqrt(2), sqrt(2)))
    assert f.log_mass == pytest.approx(math.log(8 * sqrt(2) / 3))


def test_a_log_gamma_of_a_vast_count_is_expanded_without_a_harmonic_sum():
    f = rs.density(lambda x: special.gammaln(x + 1e6) - 15 * x, log=True, support=(0, 50))
    assert f.quantile(0.5) == pytest.approx(math.log(2) / (15 - math.log(1e6)), rel=1e-3)


def test_a_function_that_fails_on_part_of_its_support_says_so():
    table = interpolate.interp1d([0, 0.25, 0.5], [1, 2, 1])
    for source in (table, lambda x: table(x), lambda x: math.sqrt(0.5 - x)):
        sampler = rs.sampler(rs.density(source, support=(0, 1)))
        assert sampler.proved
        with pytest.warns(rs.RejsampWarning, match="taken to be 0"):
            assert sampler.sample(1000, seed=1).max() <= 0.5
        assert not rs.sampler(rs.density(source, support=(0, 0.5))).cautions
    assert not rs.sampler(rs.density(lambda x: -x * math.log(x), support=(0, 1))).cautions


def test_orthogonal_polynomials_are_traced():
    f = rs.density(lambda x, n: special.eval_hermite(n, x) ** 2 * np.exp(-x * x), n=4)
    assert rs.sampler(f).proved
    assert f.log_mass == pytest.approx(math.log(2**4 * 24 * sqrt(pi)))
    shell = rs.density(lambda r: special.eval_genlaguerre(2, 1, r) ** 2 * r * np.exp(-r) * (r > 0))
    assert shell.log_mass == pytest.approx(math.log(3))


def test_text_calls_a_curve():
    f = rs.density("s(x) exp(-x)", s=rs.curve([0, 1, 2], [0, 1, 0]))
    assert f.log_mass == pytest.approx(2 * math.log(-math.expm1(-1)))
    with pytest.raises(rs.DensityError, match="can call only"):
        rs.density("s(x) exp(-x)", s=rs.density({0: 1, 1: 2}))
