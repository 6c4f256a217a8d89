"""The four views of plain rejection sampling show the truth."""

import math
import re

import numpy as np
import pytest
from scipy import stats

import rejsamp_widgets as rs
from rejsamp_widgets.scenes import Style, picture_of, unbounded_ratio_plots
from rejsamp_widgets.scenes.scene import MAX_DARTS
from tests.cases import each
from tests.scenes.looking import assert_drawable, bars_of, find, marks_of, scene

pytestmark = pytest.mark.filterwarnings("error")

NORMAL_T = "Normal(0, 1)", "StudentT(2)"
NORMAL_T_C = 3 * math.sqrt(6) * math.exp(-0.5) / (2 * math.sqrt(math.pi))
FOUR = "{1: 0.1, 2: 0.6, 3: 0.1, 4: 0.2}", "DiscreteUniform(1, 4)"


def test_darts_land_in_their_regions():
    darts = scene(*NORMAL_T, proposals=500).picture().plots[0]
    kept, lost = find(darts, Style.ACCEPTED), find(darts, Style.REJECTED)
    assert len(kept.x) + len(lost.x) == 500
    assert np.all(kept.y <= stats.norm.pdf(kept.x))
    assert np.all(lost.y > stats.norm.pdf(lost.x))
    assert np.all(lost.y <= NORMAL_T_C * stats.t(2).pdf(lost.x))
    envelope = find(darts, Style.ENVELOPE)
    assert envelope.y == pytest.approx(NORMAL_T_C * stats.t(2).pdf(envelope.x))


def test_the_log_scale_holds_logarithms():
    target = find(scene(*NORMAL_T).picture(log=True).plots[0], Style.TARGET)
    central = (abs(target.x) < 3) & np.isfinite(target.y)
    assert central.sum() > 200
    assert target.y[central] == pytest.approx(np.log10(stats.norm.pdf(target.x[central])))


def test_the_histogram_counts_every_draw():
    played = scene(*NORMAL_T, proposals=20_000)
    draws, plot = played.stream.run().samples, played.picture().plots[1]
    left, right, top = bars_of(find(plot, Style.OBSERVED))
    centres, width = (left + right) / 2, left[1] - left[0]
    counts, _ = np.histogram(draws, np.r_[centres - width / 2, centres[-1] + width / 2])
    assert top == pytest.approx(counts / len(draws) / width)
    kde = find(plot, Style.ESTIMATE)
    assert kde.y == pytest.approx(stats.norm.pdf(kde.x), abs=0.02)


def test_the_target_is_normalised_for_the_histogram():
    played = scene("exp(1000 - x^2/2)", "Laplace(0, 1)", proposals=100)
    curve = find(played.picture().plots[1], Style.TARGET)
    assert curve.y == pytest.approx(stats.norm.pdf(curve.x), rel=1e-5)


def test_the_kde_does_not_sag_at_an_end_of_the_support():
    plot = scene("Uniform(0, 1)", "Exponential(1)", proposals=100_000).picture().plots[1]
    assert find(plot, Style.ESTIMATE).y == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize("options", [{}, {"c": 60}])
def test_waits_match_the_run_and_the_geometric_law(options):
    played = scene(*NORMAL_T, **options)
    for count in (1, 2, 70, 5000):
        played.advance(count)
    waits, plot = played.stream.run().waits, played.picture().plots[2]
    left, right, top = bars_of(find(plot, Style.OBSERVED))
    edges = round(left[1] - left[0]) * np.arange(len(left) + 1) + 0.5
    assert (left + right) / 2 == pytest.approx((edges[:-1] + edges[1:]) / 2)
    assert top == pytest.approx(np.histogram(waits, edges)[0] / len(waits))
    law = stats.geom(1 / options.get("c", NORMAL_T_C))
    assert find(plot, Style.THEORY).y == pytest.approx(np.diff(law.cdf(edges)), rel=1e-5)
    means = [float(text) for text in re.findall(r"[\d.]+\d", plot.caption)]
    assert means == pytest.approx([waits.mean(), law.mean()], rel=5e-3)


def test_the_supremum_is_marked_on_the_ratio():
    peaks = find(scene(*NORMAL_T).picture().plots[3], Style.LANDMARK)
    assert sorted(peaks.x) == pytest.approx([-1, 1])
    assert peaks.y == pytest.approx(NORMAL_T_C)


def test_the_ratio_plot_reaches_a_supremum_far_in_a_tail():
    plot = scene("Normal(0, 1)", "Normal(0.5, 1.01)").picture().plots[3]
    assert plot.x.low < -0.5 / (1.01**2 - 1) < plot.x.high


def test_a_small_c_is_marked_warned_of_and_seen_in_the_histogram():
    picture = scene("Normal(0, 1)", "Cauchy(0, 3)", c=0.5, proposals=50_000).picture()
    assert "biased" in picture.cautions[0]
    assert find(picture.plots[0], Style.FAULT_REGION).label == "uncovered"
    assert bars_of(find(picture.plots[1], Style.OBSERVED))[2].max() < 0.7 * stats.norm.pdf(0)


def test_the_right_c_gives_no_warning():
    picture = scene(*NORMAL_T, proposals=100).picture()
    assert not picture.cautions
    assert Style.FAULT_REGION not in [mark.style for mark in marks_of(picture.plots[0])]


def test_each_step_is_narrated_with_its_numbers():
    played = scene(*NORMAL_T)
    checked = 0
    for step in range(1, 30):
        played.advance(1)
        pattern = rf"Proposal {step}: x = (\S+), u = (\S+) (.) f/\(c g\) = (\S+): (\w+)\."
        x, u, sign, limit, outcome = re.fullmatch(pattern, played.picture().narration).groups()
        x = float(x.replace("−", "-"))
        if abs(x) < 2.5:
            truth = stats.norm.pdf(x) / NORMAL_T_C / stats.t(2).pdf(x)
            assert float(limit) == pytest.approx(truth, abs=0.01)
            assert (sign, outcome) == (
                ("≤", "accepted") if float(u) < float(limit) else (">", "rejected")
            )
            checked += 1
    assert checked > 20


def test_a_mass_function_has_paired_bars_and_a_table():
    played = scene(*FOUR, proposals=3000)
    picture, draws = played.picture(), played.stream.run().samples
    shares = [np.mean(draws == k) for k in (1, 2, 3, 4)]
    assert bars_of(find(picture.plots[1], Style.EXPECTED))[2] == pytest.approx([0.1, 0.6, 0.1, 0.2])
    assert bars_of(find(picture.plots[1], Style.OBSERVED))[2] == pytest.approx(shares)
    assert picture.table.rows[1] == ("2", "0.6000", f"{shares[1]:.4f}")


def test_the_table_of_an_infinite_support_accounts_for_the_rest():
    rows = scene("Poisson(4)", "Geometric(0.2, start=0)", proposals=9000).picture().table.rows
    assert rows[-1][0] == "others"
    assert float(rows[3][1]) == pytest.approx(stats.poisson(4).pmf(3), abs=1e-4)
    assert sum(float(row[2]) for row in rows) == pytest.approx(1, abs=1e-3)


def test_many_outcomes_are_binned_without_false_teeth():
    picture = scene("DiscreteUniform(1, 1000)", "DiscreteUniform(1, 1000)", proposals=10).picture()
    steps = find(picture.plots[1], Style.TARGET).y[:-2]
    assert steps == pytest.approx([32 / 1000] * 62)


def test_a_long_jagged_table_is_outlined_by_its_tallest_bars():
    table = {k: 1 + k % 7 for k in range(10_000)}
    curve = find(scene(table, "DiscreteUniform(0, 9999)").picture().plots[0], Style.TARGET)
    assert len(curve.x) < 500
    assert curve.y[:-1] == pytest.approx(7)


def test_cauchy_outliers_do_not_flatten_the_picture():
    darts, draws, _, ratio = scene("Cauchy(0, 1)", "Cauchy(0, 2)", proposals=50_000).picture().plots
    for plot in (darts, draws, ratio):
        assert -25 < plot.x.low < -3
        assert 3 < plot.x.high < 25


def test_a_picture_does_not_grow_with_the_run():
    played = scene(*NORMAL_T, proposals=50_000)
    sizes = []
    for more in (0, 500_000):
        played.advance(more)
        sizes.append(sum(len(m.x) for plot in played.picture().plots for m in marks_of(plot)))
    assert len(played.recent) == MAX_DARTS
    assert sizes[1] == pytest.approx(sizes[0], rel=0.02)  # The stray darts vary in number.


def test_a_finished_run_has_the_picture_that_playing_gives():
    run = rs.Rejection(*NORMAL_T).run(300, seed=4)
    played = scene(*NORMAL_T, seed=4, proposals=run.proposed)
    assert picture_of(run).tally == played.picture().tally
    assert picture_of(run).narration == played.picture().narration


@each("pairs")
def test_every_reference_pair_is_drawable_and_in_view(case):
    played = scene(case["target"], case["proposal"], proposals=20_000)
    assert_drawable(played.picture(log=True))
    picture = played.picture()
    assert_drawable(picture)
    plot = picture.plots[1]
    left, right, top = bars_of(find(plot, Style.OBSERVED))
    in_view = top.sum() * (1 if played.sampler.target.discrete else left[1] - left[0])
    assert in_view > 0.75
    assert right[-1] - left[0] > 0.25 * plot.x.span  # The axis is the darts', so it shows g too.


def test_a_failing_ratio_is_seen_to_run_away():
    _, plot = unbounded_ratio_plots(rs.density("Cauchy(0, 1)"), rs.density("Normal(0, 1)"))
    ratio = find(plot, Style.FAULT)
    assert ratio.y[0] > plot.y.high < ratio.y[-1]
    near = abs(ratio.x) < 3
    assert near.sum() > 20
    x = ratio.x[near]
    assert ratio.y[near] == pytest.approx(np.log10(stats.cauchy.pdf(x) / stats.norm.pdf(x)))


def test_a_ratio_that_grows_slowly_is_followed_far_enough():
    _, plot = unbounded_ratio_plots(rs.density("Normal(0, 1)"), rs.density("Normal(0, 0.999)"))
    assert np.ptp(find(plot, Style.FAULT).y) > 1


def test_what_the_proposal_misses_is_shaded():
    _, plot = unbounded_ratio_plots(rs.density("Normal(0, 1)"), rs.density("Uniform(-4, 4)"))
    shaded = find(plot, Style.FAULT_REGION)
    assert np.all(abs(shaded.x[shaded.y >= plot.y.high]) >= 4)
    assert np.any(shaded.y >= plot.y.high)


@pytest.mark.parametrize(
    ("f", "g", "law"),
    [
        ("Normal(3, 1)", "StudentT(3, 2.5, 1.5)", stats.t(3, 2.5, 1.5)),
        ("Gamma(3, 5)", "Gamma(2, 3)", stats.gamma(2, scale=1 / 3)),
        ("Pareto(2, 4)", "Pareto(2, 3)", stats.pareto(3, scale=2)),
        ("Beta(2, 2)", "Uniform(-0.1, 1.1)", stats.uniform(-0.1, 1.2)),
    ],
)
def test_the_handles_sit_at_quantiles_of_g(f, g, law):
    played = scene(f, g)
    places = {handle.name: handle.x for handle in played.picture().plots[0].handles}
    assert places["scale"] == pytest.approx(law.ppf(0.8))
    assert places["c"] == pytest.approx(law.median(), abs=0.02)
    ends = played.main_plots.x_range.grid[[0, -1]]
    assert played.grips.share_in_view == pytest.approx(np.ptp(law.cdf(ends)))


def test_the_headline_has_a_minus_sign_and_not_a_hyphen():
    # f/g is e^(-(x + 2)^2 (1/2 - 1/8)) times 2, which is greatest at -2.
    assert scene("Normal(-2, 1)", "Normal(-2, 2)").picture().headline == "c = 2 at x = −2 (exact)"
