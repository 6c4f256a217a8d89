"""The ziggurat of horizontal layers."""

import pickle

import numpy as np
import pytest
from scipy import stats

import rejsamp_widgets as rs
from tests.black_boxes import opaque
from tests.fit import LEVEL, assert_fits_law, assert_rate

pytestmark = pytest.mark.filterwarnings("error")

LAWS = {
    "exp(-x^2/2)": stats.norm(),
    "exp(x) for x < 0": stats.weibull_max(1),
    "1/(1 + x^2)": stats.cauchy(),
    "Pareto(1, 0.5)": stats.pareto(0.5),
    "Uniform(2, 5)": stats.uniform(2, 3),
    "min(1, x, 4 - x) for 0 < x < 4": stats.trapezoid(0.25, 0.75, 0, 4),
    "x^(-3/2) exp(-1/(2x)) for x > 0": stats.levy(),
    "exp(5000 - x^2/2e-20)": stats.norm(0, 1e-10),
    "exp(-x)/sqrt(x) for x > 0": stats.gamma(0.5),
    "Gamma(0.999, 1)": stats.gamma(0.999),
    "Beta(2, 0.5)": stats.beta(2, 0.5),
    "exp(-abs(x))/sqrt(abs(x))": stats.dgamma(0.5),
}


@pytest.mark.parametrize("count", [2, 8, 256])
@pytest.mark.parametrize("target", LAWS)
def test_the_draws_follow_the_law_far_into_its_tails(target, count):
    sampler = rs.Ziggurat(target, layers=count)
    run = sampler.run(100_000, seed=count)
    assert sampler.proved
    assert_fits_law(run.samples, LAWS[target])
    assert_rate(run.accepted, run.proposed, sampler.acceptance)


@pytest.mark.parametrize("target", ["exp(-x^2/2)", "exp(-x)/sqrt(x) for x > 0"])
def test_the_darts_tell_the_story_of_the_draws(target):
    sampler = rs.Ziggurat(target, layers=6)
    run = sampler.run(20_000, seed=1)
    darts = run.darts
    assert np.array_equal(darts.x[darts.accepted], run.samples)
    assert np.array_equal(darts.accepted, darts.height <= sampler.target.pdf(darts.x))
    assert darts.accepted[~darts.needed_f].all()
    assert stats.chisquare(np.bincount(darts.layer)).pvalue > LEVEL
    assert stats.kstest(darts.u, "uniform").pvalue > LEVEL
    again = pickle.loads(pickle.dumps(sampler)).sample(50_000, seed=1, workers=2)
    assert np.array_equal(again[:20_000], run.samples)


@pytest.mark.parametrize(
    ("target", "count", "edge", "area"),
    [
        ("exp(-x^2/2) for x > 0", 128, 3.442619855899, 9.91256303526217e-3),
        ("exp(-x) for x > 0", 256, 7.69711747013105, 3.949659822581572e-3),
    ],
)
def test_the_layers_are_those_of_marsaglia_and_tsang(target, count, edge, area):
    """Their r and v. Ours stand on proved bounds, and so are a little larger."""
    layers = rs.Ziggurat(target, layers=count).layers
    assert layers.stack.right[0] == pytest.approx(edge, rel=5e-3)
    assert area < np.exp(layers.log_area) / count < 1.002 * area


def test_a_black_box_has_layers_too_but_no_proof():
    f = rs.density(opaque(lambda x: np.exp(-x) / np.sqrt(x)), support=(0, np.inf))
    sampler = rs.Ziggurat(f, layers=8)
    assert not sampler.proved
    assert_fits_law(sampler.sample(50_000, seed=1), stats.gamma(0.5))


@pytest.mark.parametrize(
    ("target", "settings", "words"),
    [
        ("Normal(-2, 1) + Normal(2, 1)", {}, r"dips near x = -?0\b.*upright strips"),
        ("Beta(0.5, 0.5)", {}, r"dips near x = 0\.(5|49)"),
        ("1 for 0 < t < 1 or 2 < t < 3", {}, r"dips near t = 1\.5"),
        ("Normal(0, 1) + 1e-9*Normal(30, 1)", {}, "dips"),
        ("Poisson(3)", {}, "mass function"),
        ("Pareto(1, 0.05)", {}, "Use fewer"),
        ("Gamma(0.1, 1)", {"layers": 256}, "Use fewer"),
        ("Normal(0, 1)", {"layers": 1}, "layers must be"),
        ("Normal(0, 1)", {"layers": 2.5}, "layers must be"),
        ("Normal(0, 1)", {"layers": 5000}, "at most 4,096"),
        ("Normal(0, 1)", {"boxes": 8}, "not both"),
    ],
)
def test_what_has_no_layers_is_refused(target, settings, words):
    with pytest.raises(rs.RejsampError, match=words):
        rs.Ziggurat(target, **{"layers": 8} | settings)
