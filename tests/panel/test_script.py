"""The script and the magic of "Show code" are both run. R is run where it is installed."""

import math
import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import interpolate, special, stats

import rejsamp_widgets as rs
from rejsamp_widgets.examples import EXAMPLES
from rejsamp_widgets.families import FAMILIES
from rejsamp_widgets.magics import RejsampMagics
from rejsamp_widgets.panel.script import script_of
from tests.black_boxes import opaque
from tests.fit import LEVEL, assert_fits_cdf, assert_fits_law, assert_fits_weights, law_p_value

in_both = pytest.mark.parametrize(
    "language",
    [
        "python",
        pytest.param("r", marks=pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")),
    ],
)


def draws_of(sampler, language, n=1000):
    script = script_of(sampler, 1, language)
    if language == "python":
        exec(script[: script.rindex("draws = sample(")], names := {})
        return names["sample"](np.random.default_rng(7), n)
    script = script.replace("print(head(draws))", "")
    last = f"write.table(rejection_sample({n}), row.names = FALSE, col.names = FALSE)"
    command = ["Rscript", "--default-packages=stats,utils", "-"]
    done = subprocess.run(command, input=script + last, capture_output=True, text=True, check=False)
    assert not done.stderr
    return np.loadtxt(done.stdout.splitlines())


def law_on_a_grid(log_f, low, high):
    edges = np.linspace(low, high, 2001)
    logs = np.array([log_f(x) for x in (edges[1:] + edges[:-1]) / 2])
    return stats.rv_histogram((np.exp(logs - logs.max()), edges))


def flat_top(x, rate=2.0):
    if x < 0:
        return math.exp(rate * x)
    return 1.0 if x < 1 else math.exp(1 - x)


_rng = np.random.default_rng(0)
Y, DOSE = _rng.normal(2, 1, 600).round(2), _rng.normal(size=40).round(2)
DIED, COUNTS = _rng.binomial(1, special.expit(DOSE)), _rng.poisson(3, 20)
SPLINE = interpolate.PchipInterpolator([0, 1, 2, 4], [0, 2, 1, 0.5])

# f, g, the law of the draws, and whether floats need the log scale.
CASES = {
    "a prior": ("x^6 (1-x)^4 Beta(3, 3)", "Beta(3, 3)", stats.beta(9, 7), False),
    "underflow": (
        "x^6000 (1-x)^4000 for 0 < x < 1",
        "Cauchy(0.6, 0.005)",
        stats.beta(6001, 4001),
        True,
    ),
    "overflow": ("exp(1000 - t^2/2)", "Laplace(-1, 1) + 3 Normal(0, 1)", stats.norm(), True),
    "inf over inf": ("exp(x)/(1 + exp(x))^2", "Cauchy(0, 2)", stats.logistic(), True),
    "branches": (
        "x for 0 < x <= 1\n2 - x for 1 < x < 2",
        "Triangular(-1, 1, 3)",
        stats.triang(0.5, 0, 2),
        False,
    ),
    "not real": ("sqrt(1 - x^2)", "Uniform(-2, 2)", stats.semicircular(), False),
    "g is no family": ("x exp(-2x) for x > 0", "exp(-x) for x > 0", stats.gamma(2, 0, 0.5), False),
    "a normal tail": (
        "exp(-x^2/2) for x > 4",
        "exp(-4 (x - 4)) for x > 4",
        stats.truncnorm(4, np.inf),
        False,
    ),
    "erf": ("exp(-x^2/2) (1 + erf(3x/sqrt(2)))", "Laplace(0.5, 1)", stats.skewnorm(3), False),
    "Bessel": ("x exp(-x^2/2) besseli(0, 2x) for x > 0", "Gamma(2, 0.8)", stats.rice(2), False),
    "factorial": ("4^k/k! for k = 0, 1, ...", "Geometric(0.2, start=0)", stats.poisson(4), True),
    "g is a table": ("Binomial(2, 0.3)", "{0: 2, 1: 2, 2: 1, 3: 1}", stats.binom(2, 0.3), False),
    "R rounds choose": (
        "choose(2, x) for 0 < x < 2 and x in R",
        "Uniform(0, 2)",
        law_on_a_grid(lambda x: np.log(special.binom(2, x)), 0, 2),
        False,
    ),
    "long data": (
        rs.density("prod(dnorm(y, x, 1))", y=Y),
        "StudentT(3, 2, 0.05)",
        stats.norm(Y.mean(), len(Y) ** -0.5),
        True,
    ),
    "reserved names": (
        rs.density("prod(dpois(c, lambda)) dgamma(lambda, np, 1)", c=COUNTS, np=2),
        "Gamma(30, 10)",
        stats.gamma(2 + COUNTS.sum(), 0, 1 / 21),
        False,
    ),
    "a choice by row": (
        rs.density("prod(ifelse(d == 1, plogis(x*t), plogis(-x*t)))", d=DIED, t=DOSE),
        "Cauchy(1, 0.6)",
        law_on_a_grid(lambda x: special.log_expit((2 * DIED - 1) * x * DOSE).sum(), -3, 7),
        False,
    ),
    "a function": (
        flat_top,
        "Cauchy(0.5, 1)",
        law_on_a_grid(lambda x: math.log(flat_top(x)), -10, 20),
        False,
    ),
    "a spline": (SPLINE, "Uniform(0, 4)", law_on_a_grid(lambda x: np.log(SPLINE(x)), 0, 4), False),
    "a histogram": (
        rs.curve([0, 1, 3, 4], [2, 0, 1]),
        "Normal(1, 2)",
        stats.rv_histogram(([2, 0, 1], [0, 1, 3, 4]), density=True),
        False,
    ),
    "g is a curve": ("Beta(2, 2)", rs.curve([0, 0.3, 1], [0.1, 2, 1]), stats.beta(2, 2), False),
}


@in_both
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", CASES)
def test_the_script_draws_from_the_target_without_this_package(case, language):
    f, g, law, needs_logs = CASES[case]
    sampler = rs.Rejection(f, g)
    script = script_of(sampler, 1, language)
    assert "rejsamp" not in script
    assert ("log_f" in script) == needs_logs
    assert_fits_law(draws_of(sampler, language), law)


@in_both
@pytest.mark.parametrize("key", [each.key for each in EXAMPLES if each.key != "light-tails"])
def test_every_example_has_a_script_on_the_plain_scale(explore, key, language):
    sampler = explore(example=key).panel.run.sampler
    assert "log_c" not in script_of(sampler, 1, language)
    ours, theirs = draws_of(sampler, language, 200), sampler.sample(5000, seed=2)
    assert np.all(stats.ks_2samp(ours, theirs, method="asymp").pvalue > LEVEL)


_COV = "[[2, 0.5], [0.5, 3]]"
_BOWL = "exp(-(x - 1)^2 - y^2 + x y/2)"


@in_both
@pytest.mark.parametrize(
    ("f", "g"),
    [
        (_BOWL, f"(y, x) ~ MultivariateNormal([0, 1], {_COV})"),
        (f"exp(900) {_BOWL}", f"(x, y) ~ MultivariateNormal([1, 0], {_COV})"),
        (f"exp(900) {_BOWL}", f"(x, y) ~ MultivariateT(3, [1, 0], {_COV})"),
        (_BOWL, f"MultivariateNormal([0, 0], {_COV}) + 2 MultivariateT(3, [2, 1], {_COV})"),
        ("x y^2 for x > 0 and y > 0 and x + y < 1", "Dirichlet([1.5, 2, 1])"),
        (
            "exp(-(x - 1)^2 - y^2 - (z + 1)^2)",
            f"(x, z) ~ MultivariateNormal([1, -1], {_COV}), y ~ Normal(0, 1)",
        ),
    ],
)
def test_a_joint_family_can_be_the_proposal(f, g, language):
    sampler = rs.Rejection(f, g)
    assert "rearranged" not in script_of(sampler, 1, language)
    ours, theirs = draws_of(sampler, language, 400), sampler.sample(5000, seed=2)
    assert np.all(stats.ks_2samp(ours, theirs, method="asymp").pvalue > LEVEL)


def member_of(family):
    """With no parameter at its default, so that a slip in any of them shows."""
    values = (it.typical + 1 if it.integer else 0.8 * it.typical + 0.3 for it in family.ranges)
    return f"{family.name}({', '.join(f'{it:g}' for it in values)})"


@in_both
@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_any_family_can_be_the_proposal(family, language):
    sampler = rs.Rejection(member_of(family), member_of(family))
    ours, theirs = draws_of(sampler, language), sampler.sample(50_000, seed=2)
    assert stats.ks_2samp(ours, theirs, method="asymp").pvalue > LEVEL


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_each_family_has_its_density_in_both_languages(family):
    """The R is read by the package's own reader of R, so this needs no R."""
    f = rs.density(member_of(family))
    sampler, x = rs.Rejection(f, f), f.quantile([0.1, 0.4, 0.9])
    script = script_of(sampler, 1)
    exec(script[: script.rindex("draws = sample(")], names := {})
    assert [names["f"](it) for it in x] == pytest.approx(f.pdf(x))
    in_r = re.search(r"^f <- function.*?^}", script_of(sampler, 1, "R"), re.M | re.S)[0]
    assert rs.density(in_r).pdf(x) == pytest.approx(f.pdf(x))


def test_the_scripts_read_as_a_textbook_does():
    sampler = rs.Rejection(rs.density("x^(a-1) exp(-x) for x > 0", a=2), "Exponential(0.5)")
    python, r = (script_of(sampler, 1, language) for language in ("python", "r"))
    assert "def f(x, a=2.0):\n    if x <= 0:\n        return 0\n" in python
    assert "    return x**(a - 1)*np.exp(-x)\n" in python
    assert "\nc = 1.471518  # the supremum of f/g\n" in python  # 4/e
    assert "        if u <= f(x) / (c * g(x)):\n" in python
    assert "f <- function(x, a = 2) {\n  if (x <= 0) return(0)\n  x^(a - 1)*exp(-x)\n}" in r
    assert "draw_from_g <- function() {\n  rexp(1, 0.5)\n}" in r
    assert "    x <- draw_from_g()\n    u <- runif(1)\n    if (u <= f(x) / (c * g(x))) " in r


@pytest.mark.parametrize(
    ("f", "g", "law", "sign", "why_not_r"),
    [
        ("Uniform(1, 2)", "1/sqrt(x - 1) for 1 < x < 3", stats.uniform(1), "rs.sample", "exact"),
        (
            "(1 - cos(x))/x^2 for 0 < x < 1e-6",
            "Uniform(0, 1e-6)",
            stats.uniform(0, 1e-6),
            "log_ratio",
            "lose its digits",
        ),
        (
            "erfcx(x) exp(-x^2) for x > 0",
            "Exponential(1)",
            law_on_a_grid(lambda x: np.log(special.erfc(x)), 0, 6),
            "special.erfcx",
            "R has no function erfcx",
        ),
    ],
)
def test_what_only_python_can_do(f, g, law, sign, why_not_r):
    sampler = rs.Rejection(f, g)
    assert sign in script_of(sampler, 1)
    assert_fits_law(draws_of(sampler, "python", 300), law)
    with pytest.raises(rs.RejsampError, match=why_not_r):
        script_of(sampler, 1, "r")


def test_what_has_no_script():
    with pytest.raises(rs.RejsampError, match="round onto a pole"):
        script_of(rs.Rejection("Beta(0.05, 0.05)", "Beta(0.04, 0.04)"), 1)
    with pytest.raises(rs.RejsampError, match='Choose "python" or "r"'):
        script_of(rs.Rejection("Normal(0, 1)", "StudentT(2)"), 1, "julia")


@in_both
def test_several_dimensions(language):
    sampler = rs.Rejection(
        "exp(-x^2/2 - y) for y > 0", "x ~ Laplace(0, 1), y ~ exp(-y/2) for y > 0"
    )
    x, y = draws_of(sampler, language).T
    assert_fits_law(x, stats.norm())
    assert_fits_law(y, stats.expon())


def test_labels_are_drawn_and_never_run():
    weights = {'"""\nraise SystemExit': 1, "a\\": 2, "é $x$": 3}
    sampler = rs.Rejection(weights, dict.fromkeys([*weights, "spare"], 1))
    draws = draws_of(sampler, "python")
    assert_fits_weights(draws, dict(zip(sampler.target.labels, [1, 2, 3], strict=False)))
    code = [it for it in script_of(sampler, 1, "r").splitlines() if not it.startswith("#")]
    assert "raise" not in re.sub(r'"[^"]*"', "", "\n".join(code))


def test_the_script_has_the_panels_c_and_warns_of_its_bias(explore):
    panel = explore("Normal(0, 1)", "StudentT(2)", c=0.3).panel
    assert "# CAUTION: c = 0.3 is below the supremum" in panel.script()
    assert law_p_value(draws_of(panel.run.sampler, "python"), stats.norm()) < LEVEL


def test_the_empirical_supremum_learns_and_drops_its_burn_in():
    sampler = rs.EmpiricalSup("Normal(0, 1)", "Cauchy(0, 3)", c0=0.01, burn_in=50)
    exec(script := script_of(sampler, 1), names := {})
    assert "1050" in script
    assert len(names["draws"]) == 1000
    assert_fits_cdf(names["draws"], [[x, stats.norm.cdf(x)] for x in (-2, -1, 0, 1, 2)])


def test_the_script_runs_as_a_file(explore, tmp_path):
    path = tmp_path / "sampler.py"
    path.write_text(explore(example="six").panel.script(), encoding="utf-8")
    printed = subprocess.run([sys.executable, path], capture_output=True, text=True, check=True)
    assert set(printed.stdout.strip("[]\n").split()) <= set("012345")
    assert len(printed.stdout.split()) == 5


def test_a_python_function_has_no_script(explore):
    panel = explore(rs.density(opaque(lambda x: x), support=(0, 1)), "Uniform(0, 1)").panel
    with pytest.raises(rs.RejsampError, match="Type it as a formula"):
        panel.script()


@pytest.mark.parametrize("key", [each.key for each in EXAMPLES if each.key != "light-tails"])
def test_the_magic_recreates_the_run(explore, key):
    panel = explore(example=key, seed=4, proposals=60).panel
    line, _, cell = panel.magic().lstrip("%").removeprefix("rejsamp").partition("\n")
    magics = RejsampMagics()
    magics.shell = SimpleNamespace(kernel=True, user_ns={})
    again = magics.rejsamp(line, cell or None)
    assert again.run.proposed == 60
    assert np.array_equal(again.run.samples, panel.run.samples)
    again.close()
