"""A step, line by line."""

import numpy as np
import pytest
from scipy import stats

import rejsamp_widgets as rs
from rejsamp_widgets.scenes import Style, beats
from tests.black_boxes import opaque
from tests.scenes.looking import bars_of, find, marks_of, scene


def step(played):
    before = played.picture()
    played.advance(1)
    return beats(before, played.picture())


def styles(plot):
    return {mark.style for mark in marks_of(plot) if len(mark.x)}


@pytest.mark.parametrize(
    ("f", "g", "rule"),
    [
        ("Poisson(2)", "Geometric(0.2, start=0)", "Keep k if u ≤ f(k) / (c g(k))"),
        ("exp(-u^2)", "Cauchy(0, 1)", "Keep x if u ≤ f(x) / (c g(x))"),
    ],
)
def test_the_lines_use_the_variable_of_f_unless_that_is_taken(f, g, rule):
    assert scene(f, g).picture().lines[2].rule == rule


def test_no_beat_tells_what_a_later_one_is_to_show():
    played = scene("Normal(0, 1)", "Cauchy(0, 1)", c=2)
    drawn, thrown, judged, landed = step(played)
    x, u = played.recent.x[0], played.recent.u[0]
    upright = find(drawn.plots[0], Style.UPRIGHT)
    assert (*upright.x, *upright.y) == pytest.approx((x, x, 0, 2 * stats.cauchy.pdf(x)))
    assert [bool(line.numbers) for line in drawn.lines] == [True, False, False]
    assert not {Style.THROWN, Style.KEPT} & styles(drawn.plots[0])
    assert find(thrown.plots[0], Style.THROWN).y == pytest.approx(u * 2 * stats.cauchy.pdf(x))
    assert (thrown.accepted, judged.accepted) == (None, True)
    assert [it.tally[:6] for it in (judged, landed)] == ["0 of 0", "1 of 1"]


def test_a_kept_dart_falls_into_its_bar_and_its_wait_into_another():
    played, wait, kept = scene("Normal(0, 1)", "Cauchy(0, 2)"), 0, []
    for _ in range(12):
        _, draws, waits, _ = step(played)[-1].plots
        wait, x = wait + 1, played.recent.x[-1]
        if not played.recent.accepted[-1]:
            assert draws.drops == waits.drops == ()
            continue
        kept.append(x)
        (left,), (right,), (top,) = bars_of(find(draws, Style.LANDING))
        gap = (right - left) * 0.04 / 0.92
        assert left - gap <= x <= right + gap
        assert top == pytest.approx(np.histogram(kept, [left - gap, right + gap])[0][0])
        assert (waits.drops[0].x, waits.labels[0].text) == (pytest.approx(wait), f"wait {wait}")
        wait = 0
    assert 3 < len(kept) < 12


def test_adaptive_shows_the_hull_before_and_after():
    played, changes = scene("exp(-x^2/2)", method="adaptive"), 0
    for _ in range(10):
        *_, judged, landed = (picture.plots[0] for picture in step(played))
        assert (Style.EARLIER in styles(landed)) != played.recent.squeezed[-1]
        if Style.EARLIER in styles(landed):
            old, ghost = find(judged, Style.ENVELOPE), find(landed, Style.EARLIER)
            assert np.interp(old.x, ghost.x, ghost.y) == pytest.approx(old.y, abs=1e-3)
            changes += 1
    assert changes


def test_a_black_box_has_a_hull_of_chords():
    f = rs.density(opaque(lambda x: np.exp(-(x**2) / 2)))
    picture = scene(f, method="adaptive", proposals=5).picture()
    labels = [mark.label for plot in picture.plots for mark in plot.legend]
    assert "chords" in picture.headline
    assert "tangent" not in " ".join([picture.headline, *labels])


@pytest.mark.parametrize("method", ["rejection", "esup", "adaptive", "ziggurat", "dimensions"])
def test_each_method_has_its_lines_and_each_dart_its_numbers(method):
    played = scene("Normal(0, 1)", "Cauchy(1, 2)", method, proposals=30)
    picture = step(played)[-1]
    assert all(line.rule and line.numbers for line in picture.lines)
    spots = picture.plots[0].spots
    texts = [spots.text(i) for i in range(len(spots.x))][-31:]
    assert ["rejected" not in text.split(". The true")[0] for text in texts] == list(
        played.recent.accepted
    )
