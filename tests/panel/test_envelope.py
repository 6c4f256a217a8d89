"""Moving the envelope: by its handles, by Tune, and past the point where it covers f."""

import math
import re

import numpy as np
import pytest
from scipy import stats

import rejsamp_widgets as rs
from rejsamp_widgets.scenes import Style
from tests.scenes.looking import find


def drag_to(hands, name, x):
    hands.drag(name, x=hands.plots[0].x.share(x))


def numbers_in(text):
    return [float(it) for it in re.findall(r"-?[\d.]+", text)]


@pytest.mark.parametrize(
    ("f", "g", "law"),
    [
        ("Normal(0, 1)", "StudentT(2)", lambda df, loc, scale: stats.t(df, loc, scale)),
        ("Normal(0, 1)", "dlogis(x, 0, 1)", stats.logistic),
        ("Gamma(2, 1)", "Exponential(0.5)", lambda rate: stats.expon(0, 1 / rate)),
        ("Beta(2, 2)", "Uniform(0, 1)", lambda low, high: stats.uniform(low, high - low)),
    ],
)
def test_the_scale_follows_its_handle(explore, f, g, law):
    hands = explore(f, g, proposals=100)
    stage = hands.plots[0]
    to = next(it.x for it in stage.handles if it.name == "scale") + 0.1 * stage.x.span
    drag_to(hands, "scale", to)
    moved = law(*numbers_in(hands.control("g").value))
    assert moved.ppf(0.8) == pytest.approx(to, abs=0.01 * stage.x.span)
    assert hands.panel.run.sampler.proposal.pdf(0.5) == pytest.approx(moved.pdf(0.5))
    assert (hands.plots[0].x, hands.panel.run.proposed) == (stage.x, 100)


@pytest.mark.parametrize("share", [-0.02, 1.02], ids=["left", "right"])
@pytest.mark.parametrize(
    ("f", "g", "name"),
    [
        ("Normal(0, 1)", "Cauchy(1, 1.5)", "location"),
        ("Normal(0, 1)", "Normal(0, 2)", "scale"),
        ("Normal(1e6, 3)", "Cauchy(1e6, 3)", "scale"),
        ("Beta(2, 2)", "Uniform(0, 1)", "scale"),
        ("Gamma(2, 1)", "Exponential(0.5)", "scale"),
        ("Gamma(1e5, 1)", "Gamma(8e4, 0.8)", "scale"),
    ],
)
def test_a_handle_pushed_as_far_as_it_goes_can_be_brought_back(explore, f, g, name, share):
    def place():
        return {it.name: it.x for it in hands.plots[0].handles}[name]

    hands = explore(f, g)
    start, span = place(), hands.plots[0].x.span
    for _ in range(3):
        hands.drag(name, x=share)
    assert (place() - start) * share > 0
    drag_to(hands, name, start)
    assert place() == pytest.approx(start, abs=0.02 * span)


def test_a_g_too_narrow_for_floats_has_no_handle_for_its_scale(explore):
    hands = explore("Normal(1e6, 1)", "Cauchy(1e6, 1e-12)")
    assert [it.name for it in hands.plots[0].handles] == ["c", "location"]


def test_a_named_parameter_keeps_its_name(explore):
    hands = explore("Normal(0, 1)", "Laplace(0, b)", b=1)
    drag_to(hands, "scale", 2 * stats.laplace.ppf(0.8))
    drag_to(hands, "location", 0.5)
    assert hands.control("g").value == "Laplace(0.5, b)"
    assert hands.control("b value").value == "2"


def test_the_handle_for_c_snaps_to_the_supremum(explore):
    hands = explore("Normal(0, 1)", "Cauchy(0, 1)")
    axis, supremum = hands.plots[0].y, math.sqrt(2 * math.pi / math.e)
    for c, expected in ((1.7, 1.7), (1.0, 1.0), (1.02 * supremum, supremum)):
        hands.drag("c", y=axis.share(c / math.pi))
        assert hands.panel.run.sampler.c == pytest.approx(expected, rel=0.005)
        assert hands.plots[0].y == axis


def test_the_axis_gives_way_to_an_envelope_that_has_left_it(explore):
    hands = explore("Beta(2, 2)", "Uniform(0, 1)")
    hands.set("c value", "30")
    assert hands.plots[0].y.high > 30


def test_a_g_that_is_dragged_too_narrow_runs_on_as_biased(explore):
    hands = explore("Normal(0, 1)", "Normal(0, 2)", proposals=100)
    drag_to(hands, "scale", 0.5 * stats.norm.ppf(0.8))
    assert hands.control("g").value == "Normal(0, 0.5)"
    assert "biased" in hands.text("rs-status")
    drag_to(hands, "scale", 2 * stats.norm.ppf(0.8))
    assert "biased" not in hands.text("rs-status")
    assert hands.panel.run.sampler.c == pytest.approx(2)


@pytest.mark.parametrize(
    ("f", "g"),
    [
        ("Cauchy(0, 1)", "Normal(0, 1)"),
        ("Normal(0, 1)", "Exponential(1)"),
        ("Geometric(0.2, start=0)", "Poisson(3)"),
    ],
)
def test_a_refused_pair_is_run_only_on_request_and_always_marked(explore, f, g):
    hands = explore(f, g)
    assert hands.control("Play").disabled
    hands.press("Run anyway")
    hands.panel.pause()
    hands.set("c value", "2")
    hands.panel.step(300)
    assert "biased" in hands.text("rs-status")
    assert "--c 2" in hands.panel.magic()
    with pytest.warns(rs.RejsampWarning, match="biased"):
        assert len(hands.panel.run.samples) > 30
    assert not hands.panel.run.sampler.proved
    with pytest.raises(rs.RejsampError, match="no script"):
        hands.panel.script()
    hands.set("g", f"2 {g}")
    assert hands.control("Play").disabled


@pytest.mark.parametrize("f", ["Cauchy(0, 1)", "1/(4 + (x - 3)^2)"])
def test_a_cauchy_is_not_offered_for_a_cauchy(f):
    with pytest.raises(rs.UnboundedRatioError) as refusal:
        rs.bound(f, "Normal(0, 1)")
    assert refusal.value.suggestion.startswith("StudentT(0.5")


def test_tune_shows_the_cost_of_each_value(explore):
    def cost(b):
        return math.sqrt(2 / math.pi) * b * np.exp(0.5 / b**2)

    hands = explore(example="tune")
    hands.press("Tune")
    plot = hands.plots[2]
    curve, before, after = (find(plot, it) for it in (Style.ESTIMATE, Style.THEORY, Style.LANDMARK))
    assert curve.y == pytest.approx(cost(curve.x), rel=1e-4)
    assert (*before.x, *before.y, *after.x, *after.y) == pytest.approx((2.5, cost(2.5), 1, cost(1)))
    hands.set("f", "Normal(0, 2)")
    assert hands.plots[2].title == "Waits"


def test_tune_moves_a_family_that_has_only_numbers(explore):
    hands = explore("Normal(3, 2)", "Cauchy(0, 1)")
    hands.press("Tune")
    assert numbers_in(hands.control("g").value) == pytest.approx([3, 2], abs=1e-3)


def test_beating_the_tuner(explore):
    hands = explore(example="tune")
    hands.set("Beat the tuner", True)
    assert "tuner needs 1.32 proposals a draw. You need 2.16" in hands.text("rs-status")
    assert hands.control("b value").value == "2.5"
    for control, value, said in [
        ("b value", "1", "matched"),
        ("c value", "1", "Only an envelope that covers f counts"),
        ("g", "StudentT(5)", "beaten"),
    ]:
        hands.set(control, value)
        assert said in hands.text("rs-status")
    hands.set("f", "Normal(0, 2)")
    assert not hands.control("Beat the tuner").value
