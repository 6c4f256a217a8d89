"""Several variables with no proposal: boxes over a picture of f, and the corner plot."""

import re

import numpy as np
import pytest
from scipy import stats

import rejsamp_widgets as rs
from rejsamp_widgets.examples import example_named
from rejsamp_widgets.scenes import Style, beats
from tests.scenes.looking import assert_drawable, bars_of, find, scene

pytestmark = pytest.mark.filterwarnings("error")

BANANA, ORBITAL = example_named("banana").target, example_named("orbital").target


def joint(target, **options):
    return scene(target, method="ziggurat", **options)


@pytest.mark.parametrize("key", ["banana", "ring", "bioassay", "orbital"])
def test_each_example_is_proved_and_its_run_is_plotted_alike(key):
    example = example_named(key)
    played = joint(rs.density(example.target, **example.named), proposals=500)
    picture = played.picture()
    assert_drawable(picture)
    assert picture.headline.endswith("boxes (proved)")
    titles = [plot.title for plot in picture.plots]
    assert titles[1:] == [
        *(f"Marginal of {it}" for it in played.sampler.target.variables[:2]),
        "Waits",
    ]
    assert [axes.get_label() for axes in played.stream.run().plot().axes] == titles


def test_the_banana_has_its_marginal_its_waits_and_its_contours():
    played = joint(BANANA, proposals=40_000)
    darts, of_x, _, waits = played.picture().plots
    curve = find(of_x, Style.TARGET)
    assert curve.y == pytest.approx(stats.norm.pdf(curve.x), abs=0.01)
    left, right, top = bars_of(find(of_x, Style.OBSERVED))
    assert top == pytest.approx(stats.norm.pdf((left + right) / 2), abs=0.02)
    assert bars_of(find(waits, Style.OBSERVED))[2] == pytest.approx(
        find(waits, Style.THEORY).y, abs=0.015
    )
    # f is a standard normal in x and 2 (y - x^2), so the contour round a share p is at 1 - p.
    contours = find(darts, Style.CONTOUR)
    heights = np.exp(-(contours.x**2) / 2 - 2 * (contours.y - contours.x**2) ** 2)
    gaps = abs(heights[np.isfinite(heights), None] - [0.75, 0.5, 0.25, 0.05])
    assert gaps.min(axis=1).max() < 0.02


def test_the_latest_dart_lies_in_the_box_that_is_picked_out():
    played = joint("exp(-x^2 - y^4 + x y)", boxes=30)
    for _ in range(10):
        played.advance(1)
        box = find(played.picture().plots[0], Style.GUIDE)
        corners = np.column_stack([box.x, box.y])[:4]
        sides = np.column_stack([corners[1] - corners[0], corners[3] - corners[0]])
        shares = np.linalg.solve(sides, played.recent.x[-1] - corners[0])
        assert np.all((shares >= 0) & (shares <= 1))


def test_more_boxes_waste_fewer_darts_on_the_same_axes():
    few, many = joint(BANANA, boxes=30, proposals=1), joint(BANANA, boxes=400)
    many.hold_axes(few, firmly=False)
    assert few.sampler.acceptance < many.sampler.acceptance
    assert [it.x for it in few.picture().plots[:3]] == [it.x for it in many.picture().plots[:3]]
    with pytest.raises(rs.RejsampError, match="Layers are for one variable"):
        joint(BANANA, layers=8)


@pytest.mark.parametrize("count", [60, 150, 1000])
def test_there_are_about_as_many_boxes_as_are_asked_for(count):
    [envelope] = joint(BANANA, boxes=count).sampler.envelopes
    shares = np.exp(envelope.boxes["log_area"] - envelope.log_area)
    assert np.count_nonzero(shares > 1e-5) == pytest.approx(count, rel=0.25)


def test_a_kept_dart_adds_one_to_a_bar_of_each_marginal():
    played = joint(BANANA)
    while not played.stream.accepted:
        before = played.picture()
        played.advance(1)
    landed = beats(before, played.picture())[-1]
    for plot, value in zip(landed.plots[1:3], played.recent.x[-1], strict=True):
        [left], [right], [top] = bars_of(find(plot, Style.LANDING))
        assert abs(value - (left + right) / 2) < 0.55 * (right - left)
        assert (plot.y.label, top) == ("draws", pytest.approx(1))


def test_a_corner_plot_has_each_dart_in_each_pair_on_the_stated_ranges():
    played = joint(ORBITAL, proposals=5)
    before = played.picture()
    played.advance(1)
    picture = played.picture()
    corner, point = picture.plots[0], played.recent.x[-1]
    texts = (label.text.replace("−", "-") for label in corner.labels)
    low, high = np.array(
        [re.fullmatch(r"\w: (\S+) to (\S+)", it).groups() for it in texts], float
    ).T
    x, y, z = 0.04 + 0.92 * (point - low) / (high - low)
    latest = corner.marks[-1]
    assert latest.x == pytest.approx([x, x, 1 + y], abs=0.02)
    assert latest.y == pytest.approx([1 + y, z, z], abs=0.02)
    assert len(corner.spots.x) == 3 * 6
    assert {corner.spots.text(i) for i in (15, 16, 17)} == {picture.narration.partition(": ")[2]}
    assert [beat.lit for beat in beats(before, picture)] == [1, 2, 3, 3]


def test_a_corner_plot_stops_at_five_variables():
    names = [f"x{i}" for i in range(1, 9)]
    corner = (
        joint(f"exp(-{' - '.join(f'{it}^2' for it in names)})", proposals=50).picture().plots[0]
    )
    assert corner.caption == "5 of 8 variables"
    assert [text for _, text in corner.x.ticks] == names[:5]
