"""Kinds of pair that a local optimiser gets wrong. Expected values are closed forms."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor
from math import e, exp, log, pi, sqrt

import numpy as np
import pytest
from scipy import stats

import rejsamp_widgets as rs
from rejsamp_widgets import budget
from tests.black_boxes import opaque

pytestmark = pytest.mark.filterwarnings("error")
EVERYWHERE = (-math.inf, math.inf)


def best_outcome(f, g, outcomes):
    return np.max(f.pmf(outcomes) / g.pmf(outcomes))


@pytest.mark.parametrize(
    ("target", "proposal", "c"),
    [
        ("Normal(0, 1e-9)", "Laplace(0, 1e-9)", sqrt(2 * e / pi)),
        ("Normal(1e20, 1)", "Cauchy(1e20, 1)", sqrt(2 * pi / e)),
        ("StudentT(3)", "StudentT(3, 0, 0.5)", 8),
        ("LogNormal(0, 1)", "1/(1+x)^2 for x > 0", 4 / sqrt(2 * pi)),
        ("-log(x) for 0 < x < 1", "Beta(0.7, 1)", 1 / (0.3 * e * 0.7)),
        ("sqrt(tan(x)) for 0 < x < pi/2", "(pi/2 - x)^(-1/2) for 0 < x < pi/2", 1),
        ("abs(x-1/3)^(-0.5) for 0<x<1", "abs(x-1/3)^(-0.6) for 0<x<1", (2 / 3) ** 0.1),
        ("1/(x log(x)^3) for x > 2", "1/(x log(x)^2) for x > 2", 1 / log(2)),
        ("sin(x)^2/x^2 for -1 < x < 1", "Uniform(-1, 1)", 2),
        ("sin(1/x)^2 for 0 < x < 1", "Uniform(0, 1)", 1),
        ("sin(1000 x)^2 for 0 < x < 1", "Uniform(0, 1)", 1),
        ("x^x for 0 < x < 1", "Uniform(0, 1)", 1),
        ("7 - x^x for 0 < x < 1", "Uniform(0, 1)", 7 - exp(-1 / e)),
        ("0^k + 0.5^k for k = 0, 1, ...", "Geometric(0.5, start=0)", 4),
        ("exp(-x^2 + atan(1/(cos(x) - x)))", "exp(-x^2)", exp(pi / 2)),
        ("exp(700)/(1 + x^2)^1.01", "Cauchy(0, 1)", exp(700) * pi),
        ("(2 + sin(x)) Logistic(0, 1)", "Laplace(0, 1)", 6),
        ("(3 + sin(x) + sin(sqrt(2) x)) Normal(0, 1)", "Normal(0, 1)", 5),
        ("(sin(x)^2 + cos(x)^2) exp(-abs(x))", "Laplace(0, 1)", 2),
        ("exp(-x^2/2) (1 + erf(3x))", "Normal(0, 1)", 2 * sqrt(2 * pi)),
        ("Normal(0, 1)", "0.5 Normal(0, 1) + 0.5 Normal(100, 1)", 2),
        ("exp(-x^2/2) for sin(x) > 0", "Normal(0, 2)", 2 * sqrt(2 * pi)),
        ("exp(-x^2) for sin(x) > 0", "exp(-x^2/2) for sin(x) > 0", 1),
        ("sqrt(cos(x) - x^2)", "Uniform(-1, 1)", 2),
        ("exp(-floor(x)) for x > 0", "Exponential(1)", e),
        ("floor(x) for 0 < x < 5", "Uniform(0, 5)", 20),
        ("Triangular(0, 1, 3)", "Triangular(0, 1.5, 3)", 1.5),
        ("dbinom(7, 10, p) dbeta(p, 2, 2)", "Beta(2, 2)", 120 * 0.7**7 * 0.3**3),
        ("0.5^k for k = 0, 2, 4, ...", "Geometric(0.3, start=0)", 1 / 0.3),
        ("k for k = 0, 1, ..., 5", "DiscreteUniform(1, 5)", 25),
        ("binomial(10, k) for k = 0, 1, ...", "Geometric(0.2, start=0)", 210 / 0.2 / 0.8**6),
        ("exp(-abs(k)) for k in Z", "1/(1 + k^2) for k in Z", 1),
        ("Binomial(2, 0.5)", "{0: 1, 1: 1, 2: 1}", 0.5),
        ("{red: 1, blue: 3}", "{blue: 1, green: 1, red: 2}", 3),
        (
            "Poisson(1000000)",
            "Geometric(0.000001, start=0)",
            best_outcome(stats.poisson(1e6), stats.geom(1e-6, -1), np.arange(999_990, 1_000_010)),
        ),
        (
            "NegativeBinomial(2.5, 0.3)",
            "Geometric(0.2, start=0)",
            best_outcome(stats.nbinom(2.5, 0.3), stats.geom(0.2, -1), np.arange(200)),
        ),
    ],
)
def test_proved_bounds(target, proposal, c):
    found = rs.bound(target, proposal)
    assert found.method != "numeric"
    assert -1e-8 <= found.log_c - log(c) <= 1e-6
    assert "c =" in found._repr_html_()


@pytest.mark.parametrize(
    ("target", "proposal", "error", "words"),
    [
        ("log(log(x))/x^2 for x > 3", "Pareto(3, 1)", rs.UnboundedRatioError, "log(log(x))"),
        ("x^0.001 exp(-x) for x > 0", "Exponential(1)", rs.UnboundedRatioError, "x^0.001"),
        ("LogNormal(0, 3)", "Weibull(0.1, 1)", rs.UnboundedRatioError, "right tail"),
        ("1/(x log(x)^2) for x > 2", "Pareto(2, 0.01)", rs.UnboundedRatioError, "falls at first"),
        ("Normal(0, 1)", "Normal(0.001, 1)", rs.UnboundedRatioError, "left tail"),
        ("-log(x) for 0 < x < 1", "Uniform(0, 1)", rs.UnboundedRatioError, "pole at x = 0"),
        ("Normal(0, 1)", "cos(x)^2 exp(-x^2/4)", rs.UnboundedRatioError, "1.5708"),
        ("exp(x sin(x) - 2 abs(x))", "Laplace(0, 0.6)", rs.UnboundedRatioError, "tails"),
        ("Normal(0, 1)", "exp(-x^2/4) for sin(x) > 0", rs.SupportError, "never proposes"),
        ("sqrt(cos(x) - x^2)", "Uniform(-0.5, 1)", rs.SupportError, "0.139 of its mass"),
        ("Normal(0, 1)", "Uniform(-1e9, 1e9)", rs.SupportError, "x > 1000000000"),
        ("Poisson(2)", "{0: 1, 1: 1, 2: 1}", rs.SupportError, "0.323 of its mass"),
        ("Binomial(5, 0.5)", "k for k = 0, 1, ..., 5", rs.SupportError, "the outcome 0"),
        ("{red: 1, blue: 3}", "{blue: 1}", rs.SupportError, "'red'"),
        ("(1000 - x) exp(-x) for x > 0", "Exponential(0.5)", rs.DensityError, "(1000, ∞)"),
        ("(cos(x) + x/4) exp(-x) for x > 0", "Exponential(0.5)", rs.DensityError, "negative at"),
        ("(-1)^k/k! for k = 0, 1, ...", "Poisson(2)", rs.DensityError, "negative at k = 1"),
        ("1/k^2 for k = 0, 1, ...", "Poisson(2)", rs.DensityError, "k = 0"),
        ("1/(x log(x)) for x > 2", "Pareto(2, 1)", rs.DensityError, "no finite integral"),
        ("asin(max(x, 5)) exp(-x^2)", "Cauchy(0, 1)", rs.DensityError, "no mass"),
        ("exp(tan(3x) - x^2)", "Cauchy(0, 1)", rs.RejsampError, "pole"),
        ("Normal(0, 1)", "1", rs.DensityError, "g has no finite integral"),
        ("Normal(0, s)", "Cauchy(0, 1)", rs.DensityError, "value for s"),
        ("Normal(0, 1e200)", "Cauchy(0, 1e200)", rs.LimitError, "scale"),
        ("Gamma(1e14, 1)", "Cauchy(1e14, 1e7)", rs.LimitError, "rounding"),
    ],
)
def test_refusals(target, proposal, error, words):
    with pytest.raises(error) as caught:
        rs.bound(target, proposal)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("target", "proposal", "mass"),
    [
        ("6x(1-x)", "Uniform(0, 1)", 1),
        ("exp(-x)", "Exponential(0.5)", 1),
        ("sin(x)", "Uniform(0, pi)", 2),
        ("k (10 - k)", "DiscreteUniform(0, 10)", 165),
        ("x^2", "{1: 1, 2: 1}", 5),
        ("1 for y <= x^2", "x ~ Uniform(0, 1), y ~ Uniform(0, 1)", 1 / 3),
        ("x + y", "x ~ Uniform(0, 1), y ~ Uniform(0, 1)", 1),
    ],
)
def test_a_formula_that_is_no_density_takes_the_support_of_g_and_says_so(target, proposal, mass):
    found = rs.bound(target, proposal)
    assert "support of g" in found.notes[0]
    assert exp(found.target.log_mass) == pytest.approx(mass, rel=1e-3)


@pytest.mark.parametrize(
    ("target", "proposal", "c", "mass"),
    [
        ("1 for x^2 + y^2 <= 1", "x ~ Normal(0, 1), y ~ Normal(0, 1)", 2 * pi * sqrt(e), pi),
        ("1 for (x-1)^2/4 + y^2 <= 1", "x ~ Uniform(-1, 3), y ~ Uniform(-1, 1)", 8, 2 * pi),
        ("x y for x>0 and y>0 and x+y<1", "x ~ Uniform(0, 1), y ~ Uniform(0, 1)", 1 / 4, 1 / 24),
        ("1/(1 + x^2 + y^2)^2", "x ~ Cauchy(0, 1), y ~ Cauchy(0, 1)", pi**2, pi),
        ("exp(-(x^2 + y^2)/2)", "y ~ Laplace(0, 1), x ~ Laplace(0, 1)", 4 * e, 2 * pi),
        ("1 for abs(x) + abs(y) <= 1", "x ~ Uniform(-1, 1), y ~ Uniform(-1, 1)", 4, 2),
        ("1 for 1 <= x^2 + y^2 <= 4", "x ~ Uniform(-2, 2), y ~ Uniform(-2, 2)", 16, 3 * pi),
        ("1 for x^2 + x y + y^2 <= 3", "x ~ Uniform(-2, 2), y ~ Uniform(-2, 2)", 16, 12**0.5 * pi),
    ],
)
def test_several_dimensions(target, proposal, c, mass):
    found = rs.bound(target, proposal)
    assert -1e-12 <= found.log_c - log(c) <= 1e-3
    assert exp(found.target.log_mass) == pytest.approx(mass, rel=2e-3)


@pytest.mark.parametrize(
    ("target", "proposal", "error"),
    [
        ("1 for x^2 + y^2 <= 1", "x ~ Uniform(-0.999, 1), y ~ Uniform(-1, 1)", rs.SupportError),
        ("1 for x^2 + y^2 <= 1", "Uniform(-1, 1)", rs.SupportError),
        ("1 for x^2 + y^2 <= 1", "x ~ Uniform(-1, 1), y ~ Uniform(-1, 0.9999)", rs.SupportError),
        ("1 for x^2 + y^2 <= 1", "x ~ Normal(0, 1), y ~ Exponential(1)", rs.SupportError),
        ("1 for x^2 + x y + y^2 <= 3", "x ~ Uniform(-2, 1.9), y ~ Uniform(-2, 2)", rs.SupportError),
        (
            "exp(-(x^2 - 1.8 x y + y^2))",
            "x ~ Normal(0, 1), y ~ Normal(0, 1)",
            rs.UnboundedRatioError,
        ),
        ("exp(-x^2 - (y-x^2)^2)", "x ~ Normal(0, 2), y ~ Normal(0, 2)", rs.UnboundedRatioError),
        ("exp(-(x - y)^2)", "x ~ Cauchy(0, 1), y ~ Cauchy(0, 1)", rs.DensityError),
        ("x for x^2 + y^2 <= 1", "x ~ Uniform(-1, 1), y ~ Uniform(-1, 1)", rs.DensityError),
    ],
)
def test_refusals_in_several_dimensions(target, proposal, error):
    with pytest.raises(error):
        rs.bound(target, proposal)


def test_a_level_ratio_is_attained_inside_the_region():
    square = "x ~ Uniform(-3, 3), y ~ Uniform(-3, 3)"
    assert rs.bound("1 for (x-1)^2 + (y+2)^2 <= 1", square).argmax == pytest.approx((1, -2))
    x, y = rs.bound("1 for 1 <= x^2 + y^2 <= 4", square).argmax
    assert 1 <= x**2 + y**2 <= 4


def test_the_highest_of_many_hills_in_eight_dimensions():
    # Under Laplace proposals log(f/g) is a concave quadratic in each orthant, so all can be tried.
    links = np.random.default_rng(3).uniform(-0.7, 0.7, 7).round(2)
    steps = " + ".join(f"(x{i + 2} - ({a})*x{i + 1})^2" for i, a in enumerate(links))
    proposal = ", ".join(f"x{i} ~ Laplace(0, 1)" for i in range(1, 9))
    root = np.eye(8) - np.diag(links, -1)
    signs = np.array(list(itertools.product((-1, 1), repeat=8)))
    highest = np.max(np.sum(signs @ np.linalg.inv(root.T @ root) * signs, axis=1)) / 2 + 8 * log(2)
    assert 0 <= rs.bound(f"exp(-(x1^2 + {steps})/2)", proposal).log_c - highest <= 1e-3


def test_a_python_function_gets_a_numeric_bound():
    found = rs.bound(
        rs.density(opaque(lambda x: math.exp(-x * x / 2)), support=EVERYWHERE), "Cauchy(0, 1)"
    )
    assert found.method == "numeric"
    assert 0 <= found.log_c - log(2 * pi / sqrt(e)) <= 1e-6
    with pytest.raises(rs.UnboundedRatioError):
        rs.bound(rs.density(opaque(lambda x: np.exp(-abs(x))), support=EVERYWHERE), "Normal(0, 1)")


def test_a_mixture_of_200_normals():
    rng = np.random.default_rng(0)
    means, sds = rng.uniform(-50, 50, 200).round(3), rng.uniform(0.05, 2, 200).round(3)
    text = " + ".join(f"Normal({m}, {s})" for m, s in zip(means, sds, strict=True))
    found = rs.bound(text, "Cauchy(0, 30)")
    x = np.append(np.linspace(-55, 55, 20_001), found.argmax)
    ratios = stats.norm.pdf(x[:, None], means, sds).sum(1) / stats.cauchy.pdf(x, 0, 30)
    assert found.method == "certified"
    assert 0 <= found.log_c - log(ratios.max()) <= 1e-6


def test_running_out_of_time_is_an_error_on_any_thread(monkeypatch):
    monkeypatch.setattr(budget, "SECONDS", 1e-6)
    with ThreadPoolExecutor(1) as pool, pytest.raises(rs.LimitError, match="seconds"):
        pool.submit(rs.bound, "exp(-x^2/7.125)", "Cauchy(0, 1)").result()


def test_a_new_value_for_g_does_not_analyse_f_again():
    g = rs.density("StudentT(nu)")
    first, second = (rs.bound("exp(-x^4)", g.given(nu=nu)) for nu in (2, 3))
    assert first.ratio.f is second.ratio.f
    assert rs.bound("exp(-x^4)", g.given(nu=2)).ratio is first.ratio


def test_the_working_of_an_exact_bound():
    steps = [step.latex for step in rs.bound("exp(-x^2/2)", "1/(1 + x^2)").steps]
    assert r"\left(1 + x^{2}\right) \, e^{- \frac{x^{2}}{2}}" in steps[0]
    assert r"x \, \left(1 + x\right) \, \left(x - 1\right)" in steps[1]
    assert steps[2] == r"x = -1,\; 0,\; 1"
    assert r"\lim_{x \to \infty} r(x) &= 0" in steps[3]
    assert steps[4].endswith(str(math.ceil(2e6 / sqrt(e)) / 1e6))


def test_a_gamma_function_far_below_zero_does_not_hang():
    with pytest.raises(rs.NotLogConcaveError):
        rs.Adaptive("dnorm(choose(0, x)) exp(-x^2)")


def test_the_working_shows_any_condition():
    found = rs.bound("dpois(2, dgamma(besseli(x, 2), 2)) for -2 < x < 3", "Uniform(-2, 3)")
    assert "f(x)" in found.steps[0].latex.replace(r"\left", "").replace(r"\right", "")


def test_labels_stay_text():
    html = rs.bound({"<b>$a$": 1, "c": 1}, {"<b>$a$": 1, "c": 2})._repr_html_()
    assert "<b>" not in html
    assert "$a$" not in html


CUBE = "x ~ Uniform(0, 3), y ~ Uniform(0, 3), z ~ Uniform(0, 3)"


@pytest.mark.parametrize(("height", "at"), [(5, (0.31, 0.77, 0.52)), (800, (2.9, 1.01, 0.07))])
def test_a_spike_on_a_ridge_in_three_variables_is_not_dropped(height, at):
    distance = " + ".join(f"({name} - {place})^2" for name, place in zip("xyz", at, strict=True))
    f = f"2 + sin(x y - z) - sin(x y - z)^2/2 + {height} exp(-10^8 ({distance}))"
    found = rs.bound(f"{f} for 0 < x < 3, 0 < y < 3, 0 < z < 3", CUBE)
    wave = math.sin(at[0] * at[1] - at[2])
    at_spike = log(27 * (2 + wave - wave**2 / 2 + height))
    assert found.method == "certified"
    assert found.enclosure[0] - 1e-6 <= at_spike <= found.log_c <= at_spike + 1e-3


def test_an_enclosure_is_open_above_unless_it_is_proved():
    function = rs.density(opaque(lambda x: math.exp(-x)), support=(0, 5))
    assert rs.bound(function, "Uniform(0, 5)").enclosure == (pytest.approx(log(5)), math.inf)
    funnel = rs.bound("exp(-y^2/18 - x^2 exp(-y)/2)", "x ~ Cauchy(0, 1), y ~ Cauchy(0, 1)")
    assert funnel.method == "numeric"
    assert funnel.enclosure[0] < funnel.log_c < funnel.enclosure[1] == math.inf


def test_a_fault_of_our_own_is_not_blamed_on_the_formula(monkeypatch):
    def broken(*args, **options):
        raise TypeError("ours")

    monkeypatch.setattr("rejsamp_widgets.bounds.univariate.maximise", broken)
    with pytest.raises(TypeError, match="ours"):
        rs.bound("exp(-x^2/7.375)", "Cauchy(0, 1)")


@pytest.mark.parametrize(
    "target",
    [
        "(x > 1/x) exp(-x^2) for x = 0, 1, ...",
        "(0 > gamma(x)) for x = -2, -1, ..., 5",
        "ceil(lgamma(x)^2) for x = -2, -1, ..., 5",
    ],
)
def test_what_sympy_finds_undefined_is_a_density_error(target):
    with pytest.raises(rs.DensityError, match="undefined"):
        rs.sample(target)


def test_f_is_level_in_a_further_variable_of_g_unless_that_would_cut_it():
    box = "x ~ Uniform(-1, 1), y ~ Uniform(-1, 1), z ~ Uniform(0, 1)"
    assert rs.bound("1 for x^2 + y^2 < 1", box).acceptance == pytest.approx(pi / 4, rel=1e-3)
    assert rs.bound("x for 0 < x < 1", box).c == pytest.approx(4)
    with pytest.raises(rs.SupportError, match="g proposes x, y and z") as refusal:
        rs.bound("exp(-x^2/2)", box)
    assert rs.bound("exp(-x^2/2)", refusal.value.suggestion).acceptance > 0.3
