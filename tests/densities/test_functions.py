"""Python functions and SciPy subclasses are taken as they are, and their failures are told."""

import math
from functools import partial

import numpy as np
import pytest
from scipy import interpolate, stats

import rejsamp_widgets as rs
from tests.black_boxes import opaque
from tests.fit import assert_fits_law, assert_fits_weights

pytestmark = pytest.mark.filterwarnings("error")
INF = math.inf


class Ramp(stats.rv_continuous):
    def __init__(self, power=1.0, **options):
        super().__init__(**options)
        self.power = power

    def _pdf(self, x):
        return (self.power + 1) * x**self.power


class Loaded(stats.rv_discrete):
    def _pmf(self, k):
        return np.where(k == self.favourite, 0.5, 0.1)


class Wide(type(stats.norm)):
    def _pdf(self, x):
        return stats.norm.pdf(x, 0, 3)


def test_a_subclass_keeps_its_state():
    ramp = Ramp(power=6.0, a=0, b=1)
    for source in (ramp, ramp.pdf, ramp.logpdf, rs.density(ramp.pdf, support=(0, 1))):
        assert_fits_law(rs.sample(source, n=5000, seed=1), stats.beta(7, 1))
    die = Loaded(a=1, b=6)
    die.favourite = 4
    assert_fits_weights(
        rs.sample(die, n=5000, seed=1), {k: 5 if k == 4 else 1 for k in range(1, 7)}
    )


def test_a_subclass_is_not_sampled_by_the_log_density_of_its_parent():
    assert_fits_law(rs.sample(Wide(name="norm"), n=5000, seed=1), stats.norm(0, 3))


def log_post(rate):
    return 350 * np.log(rate) - 50 * rate


def test_a_log_density_is_read_when_it_is_declared():
    for function in (log_post, lambda rate: 350 * math.log(rate) - 50 * rate + 5000):
        f = rs.density(function, support=(0, INF), log=True)
        assert_fits_law(rs.sample(f, n=5000, seed=1), stats.gamma(351, scale=1 / 50))
    assert rs.density(log_post, support=(4, 11), log=False).pdf(7) == pytest.approx(log_post(7))
    assert rs.density("exp(-log*x) for x > 0", log=2) == rs.density("exp(-2x) for x > 0")
    with pytest.raises(rs.ParseError, match=r"log f\(x\) ="):
        rs.density("-x^2", log=True)


def test_the_logpdf_of_a_scipy_distribution_stands_for_the_distribution():
    assert rs.density(stats.norm(0, 0.01).logpdf) == rs.density("Normal(0, 0.01)")


def named(name):
    def function(x):
        return x

    function.__name__ = name
    return function


@pytest.mark.parametrize(
    "function",
    [
        *map(named, ["log_post", "logLik", "lnprob", "logp", "my_logpdf", "log_target2", "ll"]),
        *map(named, ["log_likelihood", "logPosterior", "log_beta_posterior", "target_log"]),
        partial(log_post),
        lambda x: log_post(x) + 1,
    ],
)
def test_a_name_that_suggests_a_logarithm_gets_a_warning(function):
    with pytest.warns(rs.RejsampWarning, match="log=True"):
        rs.sample(rs.density(function, support=(4, 11)), n=10)


@pytest.mark.parametrize(
    "function",
    [
        *map(named, ["lognormal", "log_normal_pdf", "loglogistic", "logistic", "log_uniform"]),
        *map(named, ["lognorm_pdf", "analog_density", "bell", "logit_normal", "log_pareto"]),
        np.log,
        lambda x: np.exp(log_post(x) - 331),
    ],
)
def test_other_names_are_densities(function):
    assert rs.Ziggurat(rs.density(function, support=(4, 11))).cautions == ()


@pytest.mark.parametrize(
    ("function", "support", "words"),
    [
        (interpolate.interp1d([0, 0.25, 0.5], [1, 2, 1]), (0, 1), r"ValueError at 0\.5.*above"),
        (lambda x: math.sqrt(abs(x - 0.5) - 0.01), (0, 1), r"ValueError at 0\.(49|5)"),
        (lambda x: math.exp(x) * math.exp(-x) * x, (700, 720), r"OverflowError at 709\.7"),
        (lambda k: 150.0**k / math.factorial(int(k)), "k = 0, 1, ...", "OverflowError at 142"),
        (lambda k: 1 / int(k), range(5), "ZeroDivisionError at 0"),
        (lambda x: np.sqrt(x - 0.5), (0, 1), r"gave nan at 0\.(5|49)"),
        (lambda x: 1e-296 * np.exp(-x), (0, 50), "underflows"),
    ],
)
def test_a_failure_next_to_mass_is_told_with_its_place_and_cause(function, support, words):
    f = rs.density(opaque(function), support=support)
    with pytest.warns(rs.RejsampWarning, match=words):
        assert math.isfinite(f.log_mass)
    assert len(rs.Ziggurat(f).cautions) == 1


@pytest.mark.parametrize(
    ("function", "support", "mass"),
    [
        (lambda x: x**3 / (math.exp(x) - 1), (0, INF), math.pi**4 / 15),
        (lambda x: math.exp(2 * math.log(x) - x), (0, INF), 2),
        (lambda x: math.sin(x) / x, (-1, 1), 1.892166140734366),
        (lambda x: 1 / math.cosh(x), (-INF, INF), math.pi),
        (lambda x: x**4 * np.exp(-(x**2)), (-INF, INF), 0.75 * math.sqrt(math.pi)),
        (lambda k: 3**k / math.factorial(k), "k = 0, 1, ...", math.exp(3)),
    ],
)
def test_a_failure_at_a_point_or_in_a_dead_tail_raises_no_alarm(function, support, mass):
    f = rs.density(opaque(function), support=support)
    assert f.log_mass == pytest.approx(math.log(mass), abs=1e-6)
    assert len(rs.sample(f, n=2000, seed=1)) == 2000


def test_a_function_that_always_fails_says_how():
    with pytest.raises(rs.DensityError, match=r"no mass.*ValueError"):
        rs.sample(rs.density(lambda x: math.log(-x), support=(1, 2)))
