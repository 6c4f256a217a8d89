"""A posterior is tiny, far narrower than its prior, and costly to evaluate."""

import numpy as np
import pytest
from scipy import stats

import rejsamp_widgets as rs
from rejsamp_widgets.densities.caches import empty_caches
from rejsamp_widgets.scenes import METHODS, Style
from rejsamp_widgets.scenes.x_range import typical_points
from tests.black_boxes import opaque

Y = 3 + np.random.default_rng(1).standard_t(4, 2000)
PRIOR = rs.density("Normal(0, 10)")


@pytest.fixture(scope="module")
def posterior():
    return rs.density("prod(dt(y - x, 4)) * dnorm(x, 0, 10)", y=Y)


def test_the_plots_are_placed_by_its_quantiles(posterior):
    x = np.linspace(2.8, 3.2, 801)
    logs = stats.t.logpdf(Y[:, None] - x, 4).sum(axis=0) + stats.norm.logpdf(x, 0, 10)
    weights = np.exp(logs - logs.max())
    shares = np.interp(typical_points(posterior), x, weights.cumsum() / weights.sum())
    assert shares == pytest.approx(np.linspace(0.005, 0.995, 100), abs=0.01)


def test_so_are_those_of_a_few_rows():
    density = rs.density("sum(dnorm(x, y, 0.3))", y=Y[:20])
    shares = stats.norm.cdf(typical_points(density)[:, None], Y[:20], 0.3).mean(axis=1)
    assert shares == pytest.approx(np.linspace(0.005, 0.995, 100), abs=0.01)


def test_its_bound_does_not_depend_on_the_proposals_tried_before():
    def draws(*proposals):
        empty_caches()
        f = rs.density("prod(dcauchy(y, x, 2))", y=Y[:40])
        samplers = [rs.Rejection(f, g) for g in proposals]
        return samplers[-1].bound.enclosure, samplers[-1].sample(20, seed=1).tolist()

    assert draws("StudentT(2, 3, 1)", "Cauchy(0, 2)", "Cauchy(3, 1)") == draws("Cauchy(3, 1)")


def test_its_darts_are_the_samplers_and_those_in_view_stay(posterior):
    scene = METHODS["rejection"].start(posterior, PRIOR, {}, seed=2)
    for count in (1, 700, 9299):
        scene.advance(count)
    darts, picture = scene.sampler.stream(2).propose(10_000), scene.picture()
    assert np.array_equal(scene.recent.x, darts.x[-600:])
    assert np.array_equal(scene.stream.run().samples, darts.x[darts.accepted])
    [dots] = [it for it in picture.plots[0].marks if it.style is Style.EARLY_ACCEPTED]
    assert np.array_equal(dots.x, darts.x[darts.accepted])
    assert "×10⁻" in picture.plots[0].y.label
    assert "f/(c g) = 0:" not in picture.narration


def test_a_black_box_is_called_once_for_each_dart_as_it_is_thrown():
    calls = []

    def shape(x):
        calls.append(x)
        return float(x) * (1 - float(x))

    f = rs.density(opaque(shape), support=(0, 1))
    scene = METHODS["rejection"].start(f, rs.density("Uniform(0, 1)"), {}, seed=1)
    scene.advance(1275)
    calls.clear()
    scene.advance(10)  # into the third block, of 4,096
    assert len(calls) <= 10
    assert "not proved" in scene.picture().tally
