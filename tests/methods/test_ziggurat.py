import numpy as np
import pytest
from scipy import special, stats

import rejsamp_widgets as rs
from tests import fit
from tests.black_boxes import opaque
from tests.cases import each

pytestmark = pytest.mark.filterwarnings("error")


@each("targets")
def test_ten_million_draws_match_the_reference(case):
    sampler = rs.Ziggurat(case["target"])
    run = sampler.run(10**7, seed=1)
    fit.assert_fits_cdf(run.samples, case["cdf"])
    fit.assert_rate(run.accepted, run.proposed, sampler.acceptance)
    assert run.acceptance_rate > 0.95


LAWS = {
    "exp(-x^2/2) for x > 40": stats.truncnorm(40, np.inf),
    "exp(-x^2/2) for -9 < x < -8": stats.truncnorm(-9, -8),
    "Normal(10^6, 0.001)": stats.norm(1e6, 1e-3),
    "Normal(0, 10^-9)": stats.norm(0, 1e-9),
    "x^6000*(1-x)^4000 for 0 < x < 1": stats.beta(6001, 4001),
    "1/sqrt(x*(1-x)) for 0 < x < 1": stats.beta(0.5, 0.5),
    "x^(-0.95)*exp(-x) for x > 0": stats.gamma(0.05),
    "exp(-abs(x))/sqrt(abs(x))": stats.dgamma(0.5),
    "x^(-1.1) for x > 1": stats.pareto(0.1),
    "StudentT(0.5)": stats.t(0.5),
    "LogNormal(0, 4)": stats.lognorm(4),
    "exp(-1/(2*x))/x^1.5 for x > 0": stats.levy(),
    "exp(-x - exp(-x))": stats.gumbel_r(),
    "exp(3*cos(x)) for -pi < x < pi": stats.vonmises(3),
    "max(0, 1 - abs(x - 1))": stats.triang(0.5, 0, 2),
    "-log(x) for 0 < x < 1": None,
    "Poisson(0.01)": stats.poisson(0.01),
    "Poisson(4)": stats.poisson(4),
    "Poisson(10^6)": stats.poisson(1e6),
    "Binomial(1000, 0.3)": stats.binom(1000, 0.3),
    "Geometric(0.0001)": stats.geom(1e-4),
    "DiscreteUniform(-3, 3)": stats.randint(-3, 4),
    "Bernoulli(0.3)": stats.bernoulli(0.3),
}


@pytest.mark.parametrize("target", LAWS)
def test_poles_tails_scales_and_mass_functions(target):
    sampler = rs.Ziggurat(target)
    run = sampler.run(10**6, seed=2)
    if LAWS[target] is None:
        fit.assert_fits_law(-np.log(run.samples), stats.gamma(2))
    else:
        fit.assert_fits_law(run.samples, LAWS[target])
    assert run.samples.dtype == (np.int64 if sampler.target.discrete else np.float64)
    assert run.acceptance_rate > 0.95


@pytest.mark.parametrize("boxes", [2, 3, 16, 100])
@pytest.mark.parametrize("target", ["StudentT(0.5)", "1/sqrt(x*(1-x)) for 0 < x < 1", "Poisson(4)"])
def test_few_boxes_are_slower_but_as_exact(target, boxes):
    sampler = rs.Ziggurat(target, boxes=boxes)
    assert len(sampler.boxes.left) == boxes
    run = sampler.run(100_000, seed=3)
    fit.assert_fits_law(run.samples, LAWS[target])
    fit.assert_rate(run.accepted, run.proposed, sampler.acceptance)


def test_the_boxes_shown_are_equal_and_darts_fill_them_evenly():
    sampler = rs.Ziggurat("x*(1-x)^2 for 0 < x < 1", boxes=16)
    boxes, darts = sampler.boxes, sampler.stream(4).propose(100_000)
    areas = (boxes.right - boxes.left) * np.exp(boxes.log_upper)
    np.testing.assert_allclose(areas, areas[0], equal_nan=False)
    box = np.searchsorted(boxes.right, darts.x)
    fit.assert_fits_weights(box, dict.fromkeys(range(16), 1))
    fit.assert_fits_law(darts.u, stats.uniform())
    np.testing.assert_array_equal(darts.needed_f, darts.height > np.exp(boxes.log_lower[box]))


@pytest.mark.parametrize("boxes", [None, 16])
@pytest.mark.parametrize(
    "target", ["StudentT(0.5)", "Poisson(4)", "exp(3*cos(x)) for -pi < x < pi"]
)
def test_the_fast_path_gives_the_verdicts_of_the_plain_test(target, boxes):
    sampler, law = rs.Ziggurat(target, boxes=boxes), LAWS[target]
    run = sampler.run(400_000, seed=12)
    darts = run.darts
    log_f = law.logpmf(darts.x) if sampler.target.discrete else law.logpdf(darts.x)
    if "cos" in target:
        log_f += np.log(2 * np.pi * special.i0(3))
    np.testing.assert_array_equal(darts.accepted, np.log(darts.u) + darts.log_envelope <= log_f)
    np.testing.assert_array_equal(darts.x[darts.accepted], run.samples)
    fit.assert_fits_law(darts.u, stats.uniform())


def test_f_is_seldom_needed():
    assert rs.Ziggurat("exp(-x^2/2)").stream(5).propose(100_000).needed_f.mean() < 0.01


def test_a_spike_and_a_gap():
    draws = rs.sample("Normal(0, 1) + 0.001*Normal(7.3, 0.00001) for abs(x) > 1", n=10**6, seed=6)
    assert np.abs(draws).min() >= 1
    spike = draws[np.abs(draws - 7.3) < 1e-3]
    fit.assert_rate(len(spike), len(draws), 0.001 / (0.001 + 2 * stats.norm.sf(1)))
    fit.assert_fits_law(spike, stats.norm(7.3, 1e-5))


def test_hundreds_of_modes():
    run = rs.Ziggurat("sin(x)^2 for 0 < x < 300*pi").run(10**6, seed=7)
    assert run.acceptance_rate > 0.95
    turns = np.linspace(0, np.pi, 30)[1:-1]
    fit.assert_fits_cdf(run.samples % np.pi, np.c_[turns, (turns - np.sin(2 * turns) / 2) / np.pi])


def test_a_heavy_discrete_tail_is_not_cut_off_or_wrapped_round():
    with pytest.warns(rs.RejsampWarning, match="beyond 2\\^53"):
        draws = rs.sample("k^(-1.1) for k = 1, 2, ...", n=10**6, seed=8)
    edges = np.array([1, 2, 10, 1e3, 1e6, 1e12, 1e18, 1e20, 1e40])
    below = 1 - special.zeta(1.1, edges + 1) / special.zeta(1.1)
    fit.assert_fits_cdf(draws, np.c_[edges, below])
    assert draws.min() == 1


def test_a_stride():
    draws = rs.sample("2^(-k/2) for k = 0, 2, 4, ...", n=100_000, seed=9)
    assert not np.any(draws % 2)
    fit.assert_fits_law(draws // 2 + 1, stats.geom(0.5))


@pytest.mark.parametrize(
    ("weights", "kind"),
    [
        ({1: 0.1, 2: 0.6, 3: 0, 40: 0.3}, "i"),
        ({-0.5: 1, 2.0: 3}, "f"),
        ({"red": 2, "dark green": 1}, "U"),
        ({7: 1}, "i"),
    ],
)
def test_tables(weights, kind):
    run = rs.Ziggurat(weights).run(600_000, seed=10)
    fit.assert_fits_weights(run.samples, weights)
    assert (run.samples.dtype.kind, run.acceptance_rate) == (kind, 1)


def test_a_python_function():
    f = rs.density(opaque(lambda x: x * (1 - x) ** 2), support=(0, 1))
    fit.assert_fits_law(rs.sample(f, n=200_000, seed=11), stats.beta(2, 3))


@pytest.mark.parametrize(
    ("target", "settings", "error"),
    [
        ("1/x for x > 1", {}, rs.DensityError),
        ("sin(x) for 0 < x < 6", {}, rs.DensityError),
        ("exp(-x^2 - y^2)", {}, rs.DensityError),
        ("Normal(mu, 1)", {}, rs.RejsampError),
        ("Normal(0, 1)", {"boxes": 1}, rs.RejsampError),
        ("Normal(0, 1)", {"boxes": 10**7}, rs.LimitError),
    ],
)
def test_refusals(target, settings, error):
    with pytest.raises(error):
        rs.Ziggurat(target, **settings)
