"""Functions of several variables that can only be called."""

import math

import numpy as np
import pytest
from scipy import stats

import rejsamp_widgets as rs
from tests.black_boxes import opaque

PLANE = [(-math.inf, math.inf)] * 2


def follows(values, law):
    return stats.kstest(values, law.cdf).pvalue > 1e-3


def log_chain(point):
    np.ascontiguousarray(point[0])
    a, b, c = point
    return -a * a / 2 - abs(b - a) - (c - b) ** 2 / 2


@pytest.mark.parametrize("exp", [np.exp, math.exp])
def test_vectorised_or_not(exp):
    f = rs.density(opaque(lambda x, y: exp(-x * x / 2 - abs(y - x))))
    sampler = rs.sampler(f)
    x, y = sampler.sample(5000, seed=1).T
    assert not sampler.proved
    assert "nothing is proved" in f.notes[0]
    assert follows(x, stats.norm)
    assert follows(y - x, stats.laplace)
    assert abs(f.log_mass - math.log(2 * math.sqrt(2 * math.pi))) < f.log_mass_error < 0.05


def test_the_length_of_a_vector_is_found():
    a, b, c = rs.sample(rs.density(log_chain, log=True), n=5000, seed=1).T
    assert follows(b - a, stats.laplace)
    assert follows(c - b, stats.norm)


def test_it_is_zero_where_it_has_no_value():
    f = opaque(lambda m, s: 2 * math.log(s) - s - (m - 1000) ** 2 / 2)
    m, s = rs.sample(rs.density(f, log=True), n=5000, seed=1).T
    assert follows(m, stats.norm(1000))
    assert follows(s, stats.gamma(3))


def test_it_is_never_called_outside_its_support():
    @opaque
    def product(x, y):
        assert np.all((x >= 0) & (y >= 0) & (x + y <= 1))
        return x * y

    draws = rs.sample(rs.density(product, support="x > 0, y > 0, x + y < 1"), n=5000, seed=1)
    assert follows(draws[:, 0], stats.beta(2, 3))


def with_a_spike(centre, sd, mass):
    def log_f(x, y):
        squares = (x - centre[0]) ** 2 + (y - centre[1]) ** 2
        return np.logaddexp(-(x * x + y * y) / 2, math.log(mass / sd**2) - squares / (2 * sd**2))

    return rs.density(opaque(log_f), log=True, support=PLANE)


@pytest.mark.parametrize("centre", [(9, 9), (-20, 4), (0.5, -6)])
def test_a_far_narrow_mode_is_found(centre):
    draws = rs.sample(with_a_spike(centre, 0.05, 1), n=5000, seed=1)
    assert np.mean(np.hypot(*(draws - centre).T) < 0.5) == pytest.approx(0.5, abs=0.03)


def test_a_peak_that_the_search_missed_starts_the_run_again():
    sampler = rs.sampler(with_a_spike((1, -0.5), 5e-4, 0.25))
    with pytest.warns(rs.RejsampWarning, match="started again"):
        run = sampler.run(1_000_000, seed=1)
    assert np.mean(np.hypot(*(run.samples - (1, -0.5)).T) < 3e-3) == pytest.approx(0.2, abs=0.003)
    assert run.acceptance_rate > 0.3


@pytest.mark.parametrize(
    ("function", "support", "words"),
    [
        (lambda x, y: x - y, [(0, 1), (0, 1)], r"negative at \(x, y\).*log=True"),
        (lambda x, y: 1.0, None, "no finite integral"),
        (lambda x, y: {}[x], None, "KeyError.*take 2 numbers"),
    ],
)
def test_what_is_no_density_is_refused(function, support, words):
    with pytest.raises(rs.DensityError, match=words):
        rs.sample(rs.density(opaque(function), support=support))


def test_a_proposal_is_declined_with_the_fix():
    with pytest.raises(rs.DensityError, match="Leave g out"):
        rs.sample(opaque(lambda x, y: np.exp(-x * x - y * y)), "x ~ Cauchy(0, 1), y ~ Cauchy(0, 1)")
