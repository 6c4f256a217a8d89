"""Every family against scipy.stats."""

import math
import pickle

import numpy as np
import pytest
import sympy as sp
from scipy import stats

from rejsamp_widgets.errors import DensityError
from rejsamp_widgets.families import FAMILIES, FamilyCall, family_call
from rejsamp_widgets.symbolic.building import power
from rejsamp_widgets.symbolic.nodes import LogGamma

x = sp.Symbol("x", real=True)

MEMBERS = [
    ("Normal", (1, 2.5), stats.norm(1, 2.5)),
    ("Exponential", (0.4,), stats.expon(scale=2.5)),
    ("Gamma", (2.5, 4), stats.gamma(2.5, scale=0.25)),
    ("Beta", (0.7, 3), stats.beta(0.7, 3)),
    ("ChiSquared", (5,), stats.chi2(5)),
    ("StudentT", (1, -1, 3), stats.t(1, -1, 3)),
    ("StudentT", (2, 1, 0.5), stats.t(2, 1, 0.5)),
    ("StudentT", (4.5, 1, 2), stats.t(4.5, 1, 2)),
    ("Cauchy", (-2, 3), stats.cauchy(-2, 3)),
    ("Laplace", (1, 0.3), stats.laplace(1, 0.3)),
    ("Logistic", (1, 2), stats.logistic(1, 2)),
    ("LogNormal", (1, 0.5), stats.lognorm(0.5, scale=math.e)),
    ("Weibull", (1.5, 3), stats.weibull_min(1.5, scale=3)),
    ("Pareto", (2, 3), stats.pareto(3, scale=2)),
    ("Triangular", (1, 2, 5), stats.triang(0.25, 1, 4)),
    ("Triangular", (1, 1, 5), stats.triang(0, 1, 4)),
    ("Triangular", (1, 5, 5), stats.triang(1, 1, 4)),
    ("Uniform", (2, 5), stats.uniform(2, 3)),
    ("Bernoulli", (0.3,), stats.bernoulli(0.3)),
    ("Binomial", (12, 0.3), stats.binom(12, 0.3)),
    ("Poisson", (3.5,), stats.poisson(3.5)),
    ("Geometric", (0.3, 1), stats.geom(0.3)),
    ("Geometric", (0.3, 0), stats.geom(0.3, loc=-1)),
    ("NegativeBinomial", (2.5, 0.4), stats.nbinom(2.5, 0.4)),
    ("DiscreteUniform", (-1, 4), stats.randint(-1, 5)),
]
each_member = pytest.mark.parametrize(
    ("name", "values", "law"), MEMBERS, ids=[f"{name}{values}" for name, values, _ in MEMBERS]
)


def exact(values):
    return [sp.Rational(str(value)) for value in values]


def fits(draws, law):
    """The Dvoretzky-Kiefer-Wolfowitz band, at level 1e-4."""
    points = law.ppf(np.linspace(0.001, 0.999, 200))
    observed = np.searchsorted(np.sort(draws), points, side="right") / len(draws)
    return np.abs(observed - law.cdf(points)).max() < math.sqrt(math.log(2e4) / (2 * len(draws)))


def test_every_family_has_a_member_here():
    assert {name for name, _, _ in MEMBERS} == set(FAMILIES)


@each_member
def test_density_and_support(name, values, law):
    discrete = FAMILIES[name].discrete
    low, high = law.support()
    outside = [end for end in (low - 1, high + 1) if math.isfinite(end)]
    for point in [*law.ppf([0.01, 0.4, 0.95]), *outside]:
        value = family_call(name, *exact([point, *values])).evalf()
        assert float(value) == pytest.approx(law.pmf(point) if discrete else law.pdf(point))


@each_member
def test_draws_and_their_source_follow_the_law(name, values, law):
    family, rng = FAMILIES[name], np.random.default_rng(1)
    assert fits(family.draw(rng, 50_000, *map(float, values)), law)
    assert fits(np.array([family.code(rng, *values) for _ in range(20_000)]), law)


def test_the_fit_fails_on_biased_draws():
    assert not fits(np.random.default_rng(1).normal(0.05, 1, 50_000), stats.norm())


@pytest.mark.parametrize(
    ("name", "values", "only"),
    [
        ("Binomial", (7, 1), 7),
        ("Binomial", (7, 0), 0),
        ("Bernoulli", (1,), 1),
        ("Geometric", (1, 1), 1),
        ("NegativeBinomial", (3, 1), 0),
    ],
)
def test_a_sure_outcome_has_all_the_mass(name, values, only):
    masses = [float(family_call(name, k, *values).evalf()) for k in range(9)]
    assert masses == pytest.approx([float(k == only) for k in range(9)])


def test_huge_parameters_make_no_huge_numbers():
    value = family_call("Gamma", 10**9, 10**9, 1).evalf()
    assert float(value) == pytest.approx(1 / math.sqrt(2 * math.pi * 1e9))
    assert len(str(FAMILIES["Weibull"].log_density(x, 10**9, 3))) < 200


def test_a_likelihood_is_supported_where_its_parameter_is_legal():
    assert FAMILIES["Binomial"].support(0, 10, x).as_set() == sp.Interval(0, 1)


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("Normal", (0, -1), "sd must be positive, but it is -1"),
        ("Normal", (sp.oo, 1), "mean must be a finite real number"),
        ("Binomial", (sp.Rational(5, 2), 1), "n must be a whole number"),
        ("Bernoulli", (2,), "between 0 and 1"),
        ("Geometric", (0, 1), "above 0"),
        ("Uniform", (1, 1), "low must be below high"),
        ("Triangular", (0, 3, 2), "mode must be at most high"),
    ],
)
def test_bad_parameters_are_named(name, values, message):
    with pytest.raises(DensityError, match=message):
        FAMILIES[name].check(*values)


def test_typical_values_are_legal_and_a_node_survives_pickling_and_substitution():
    for name, family in FAMILIES.items():
        typical = exact(span.typical for span in family.ranges)
        family.check(*typical)
        node = pickle.loads(pickle.dumps(family_call(name, x, *typical)))
        assert isinstance(node, FamilyCall)
        assert node.subs(x, x + 1) == family_call(name, x + 1, *typical)


def test_log_gamma():
    assert float(LogGamma(sp.Rational(-1, 2))) == pytest.approx(math.lgamma(-0.5))
    assert float(LogGamma(10**12)) == pytest.approx(math.lgamma(1e12))
    assert float(LogGamma(x).diff(x).subs(x, 1)) == pytest.approx(-np.euler_gamma)


@pytest.mark.parametrize("base", ["12", "0.75", "2.718281828459045"])
@pytest.mark.parametrize("exponent", ["0.617283945061728391", "-1.5", "20000"])
def test_awkward_powers_are_exact_and_quick(base, exponent):
    result = power(sp.Rational(base) * x, sp.Rational(exponent))
    expected = float(exponent) * math.log(float(base))
    assert float(sp.log(result.subs(x, 1).evalf(30))) == pytest.approx(expected)
