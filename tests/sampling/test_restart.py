"""A dart above an unproved envelope of our own choosing raises it, and starts the run again."""

import math

import numpy as np
import pytest

import rejsamp_widgets as rs
from tests.black_boxes import opaque
from tests.fit import assert_rate

pytestmark = pytest.mark.filterwarnings("error")


class LateSpike:
    """Flat while it is searched; then 5 high within `width` of 0.3."""

    def __init__(self, width):
        self.width, self.height = width, 0.0

    def __call__(self, x):
        return 1 + self.height * (abs(x - 0.3) < self.width)


def missed_spike(**options):
    target = LateSpike(0.01)
    sampler = rs.Rejection(rs.density(opaque(target), support=(0, 1)), "Uniform(0, 1)", **options)
    target.height = 4.0
    return sampler


@pytest.mark.parametrize("workers", [None, 2])
def test_the_draws_returned_are_under_the_raised_c(workers):
    sampler = missed_spike()
    with pytest.warns(rs.RejsampWarning, match=r"f/g is 5 at 0\.(29|30).*started again"):
        run = sampler.run(20_000, seed=8, workers=workers)
    assert_rate(np.count_nonzero(abs(run.samples - 0.3) < 0.01), 20_000, 0.1 / 1.08)
    assert 5 <= run.sampler.c <= 5.1
    assert sampler.c == pytest.approx(1)
    assert run.sampler.bound.enclosure == (pytest.approx(math.log(5)), math.inf)
    assert np.array_equal(run.darts.x[run.darts.accepted], run.samples)
    assert np.array_equal(run.sampler.sample(20_000, seed=8), run.samples)


def test_a_c_that_the_user_chose_is_kept_with_a_warning():
    with pytest.warns(rs.RejsampWarning, match="exceeds c.*biased"):
        assert missed_spike(c=2).run(5000, seed=8).sampler.c == 2


def test_a_stream_cannot_take_its_darts_back_and_says_so():
    stream = missed_spike().stream(8)
    stream.propose(5000)
    assert "biased" in stream.cautions[0]


def test_a_spike_between_the_points_of_the_search():
    # It holds a thousandth of the mass, on a stretch that one dart in 20,000 finds.
    centre, sd = 0.6190339, 8e-6
    f = rs.density(
        opaque(lambda x: 1 + 50 * np.exp(-(((x - centre) / sd) ** 2) / 2)), support=(0, 1)
    )
    sampler = rs.Rejection(f, "Uniform(0, 1)")
    assert sampler.c < 2
    with pytest.warns(rs.RejsampWarning, match="started again"):
        run = sampler.run(100_000, seed=1)
    assert 51 <= run.sampler.c <= 52
    spike = 50 * sd * math.sqrt(2 * math.pi)
    near = np.count_nonzero(abs(run.samples - centre) < 6 * sd)
    assert_rate(near, 100_000, (spike + 12 * sd) / (1 + spike))


def test_a_ziggurat_is_built_again_round_what_it_missed():
    target = LateSpike(0.01)
    sampler = rs.Ziggurat(
        rs.density(opaque(lambda x: target(x) * (1 + x)), support=(0, 1)), boxes=8
    )
    target.height = 4.0
    with pytest.warns(rs.RejsampWarning, match="rises above the ziggurat.*started again"):
        draws = sampler.sample(100_000, seed=1)
    assert_rate(np.count_nonzero(abs(draws - 0.3) < 0.01), 100_000, 0.13 / (1.5 + 0.104))
