"""What each control does, with no browser."""

import math

import numpy as np
import pytest
import sympy as sp
from scipy import stats

import rejsamp_widgets as rs
from rejsamp_widgets.examples import EXAMPLES
from rejsamp_widgets.panel import input_row
from rejsamp_widgets.panel.session import Session
from tests.black_boxes import opaque
from tests.panel.hands import wait_for

NORMAL_T = "Normal(0, 1)", "StudentT(2)"


@pytest.mark.parametrize(
    ("key", "c", "acceptance"),
    [
        ("normal-t", 3 * math.sqrt(6) * math.exp(-0.5) / (2 * math.sqrt(math.pi)), "79.5%"),
        ("uniform", math.e, "36.8%"),
        ("bumps-t", 10.234245, "36.7%"),
        ("bumps-normal", 5.934717, "63.4%"),
        ("chi-squared", 1, "100.0%"),
        ("loose-c", 2, "50.0%"),
        ("four", 2.4, "41.7%"),
        ("six", 0.05 / (0.4 * 0.6**5), "62.2%"),
        ("posterior", 0.6**6 * 0.4**4, "55.8%"),
    ],
)
def test_the_textbook_examples_come_out_right(explore, key, c, acceptance):
    hands = explore(example=key)
    assert hands.panel.run.sampler.c == pytest.approx(c, rel=1e-6)
    assert f"(theory {acceptance})" in hands.text("rs-status")


def test_every_example_can_be_picked_and_run(explore):
    hands = explore()
    for example in reversed(EXAMPLES):
        hands.set("Example", example.key)
        assert hands.control("Example").value == example.key
        assert hands.control("Method").value == example.method
        if example.key == "light-tails":
            assert "tail" in hands.text("rs-g")
            assert hands.control("Play").disabled
        else:
            hands.press("+1000")
            assert "rs-error" not in hands.markup(), example.key
            assert "of 1,000 kept" in hands.text()


@pytest.mark.parametrize("method", ["rejection", "esup", "adaptive", "ziggurat"])
def test_stepped_draws_are_those_of_sample(explore, method):
    hands = explore(*NORMAL_T, method=method, seed=7)
    for label in ("Step", "Step", "+1000", "Step"):
        hands.press(label)
    run = hands.panel.run
    assert run.proposed == 1003
    assert np.array_equal(run.samples, run.sampler.sample(len(run.samples), seed=7))


def test_reset_and_seed(explore):
    hands = explore(*NORMAL_T, proposals=50)
    first = hands.panel.run.samples
    hands.press("Reset")
    assert hands.panel.run.proposed == 0
    hands.panel.step(50)
    assert np.array_equal(hands.panel.run.samples, first)
    hands.set("Seed", "2")
    hands.panel.step(50)
    assert hands.panel.run.samples[0] == rs.sample(*NORMAL_T, n=1, seed=2)[0]
    hands.set("Seed", "two")
    assert "whole number" in hands.text()
    assert hands.panel.run.proposed == 50


def test_the_scale_and_the_speed_leave_the_run_alone(explore):
    hands = explore(*NORMAL_T, proposals=50)
    hands.set("Log scale", True)
    hands.set("Speed", 1000)
    hands.set("f", "Normal(0, 1)\n")
    assert hands.panel.run.proposed == 50


def test_the_c_slider_and_its_box(explore):
    hands = explore("ChiSquared(2)", "Exponential(0.5)", proposals=2000)
    least = hands.control("c").value
    hands.set("c value", "2")
    assert hands.control("c").value > least
    assert hands.panel.run.proposed == 2000
    assert hands.panel.run.acceptance_rate == pytest.approx(0.5, abs=0.04)
    hands.set("c", least - 5)
    assert float(hands.control("c value").value) < 1
    assert "biased" in hands.text("rs-status")
    hands.set("c", least)
    assert hands.control("c value").value == "1"
    assert "biased" not in hands.text()


def test_a_bad_c_can_be_put_right(explore):
    hands = explore(*NORMAL_T)
    hands.set("c value", "-1")
    assert "above 0" in hands.text()
    hands.set("c value", "")
    assert "above 0" not in hands.text()
    assert hands.control("c value").value == "1.2574"


def test_a_c_does_not_carry_over_to_another_target(explore):
    hands = explore(*NORMAL_T, c=1.3)
    hands.set("f", "10 Normal(0, 1)")
    assert hands.panel.run.sampler.c == pytest.approx(12.573, abs=1e-3)


def test_a_free_name_gets_a_slider_and_tune_sets_it(explore):
    hands = explore("Normal(0, 1)", "Laplace(0, b)", b=3)
    hands.set("b", hands.control("b").value + 1)
    b = float(hands.control("b value").value)
    assert b > 3
    assert hands.panel.run.sampler.c == pytest.approx(
        b * math.sqrt(2 / math.pi) * math.exp(0.5 / b**2)
    )
    hands.press("Tune")
    assert float(hands.control("b value").value) == pytest.approx(1, abs=1e-3)
    hands.set("g", "Laplace(0, 1)")
    assert not hands.has("b")
    hands.set("g", "exp(-|x|)")
    assert not hands.has("Tune")


def test_tune_leaves_the_target_alone_and_rescues_an_unbounded_ratio(explore):
    hands = explore("Gamma(a, 1)", "Exponential(r)", a=2, r=3)
    assert "f/g has no bound" in hands.text("rs-plots")
    hands.press("Tune")
    assert hands.control("a value").value == "2"
    assert float(hands.control("r value").value) == pytest.approx(1 / 2, abs=1e-3)
    assert "rs-error" not in hands.markup()


def test_the_working_unfolds(explore):
    hands = explore(*NORMAL_T)
    assert hands.markup("rs-working") == ""
    hands.set("Show working", True)
    assert hands.markup("rs-working").count("<math") >= 3


@pytest.mark.parametrize(
    ("field", "text", "said"),
    [
        ("f", "Nromal(0, 1)", "Normal"),
        ("f", "", "Type a target"),
        ("f", "sin(x) for 0 < x < 6", "negative"),
        ("f", "__import__('os')", "Column 1"),
        ("g", "Normal(0, -1)", "sd"),
        ("g", "1/x for x > 1", "no finite integral"),
        ("g", "Uniform(0, 1)", "never proposes"),
        ("g", "Normal(0, 0.5)", "tail"),
    ],
)
def test_a_mistake_is_named_by_its_field_and_loses_nothing(explore, field, text, said):
    hands = explore(*NORMAL_T, proposals=40)
    before = hands.control(field).value
    hands.set(field, text)
    assert "rs-error" in hands.markup(f"rs-{field}")
    assert said in hands.text(f"rs-{field}")
    assert "rs-error" not in hands.markup("rs-g" if field == "f" else "rs-f")
    assert hands.control(field).value == text
    hands.set(field, before)
    assert "rs-error" not in hands.markup()
    assert hands.panel.run.proposed == 40


def test_a_target_that_is_not_log_concave_is_blamed(explore):
    hands = explore("Cauchy(0, 1)", "Cauchy(0, 2)")
    hands.set("Method", "adaptive")
    assert "concave" in hands.text("rs-f")
    assert not hands.has("g")


def test_a_panel_with_no_run_says_why(explore):
    with pytest.raises(rs.RejsampError, match=r"no run yet\. g: .*tail"):
        _ = explore("Cauchy(0, 1)", "Normal(0, 1)").panel.run


def test_the_proposal_names_the_coordinates(explore):
    hands = explore("exp(-a^2 - b^2)", "a ~ Normal(0, 1), b ~ Normal(0, 1)", proposals=100)
    assert hands.panel.run.samples.shape[1] == 2
    assert hands.control("Log scale").disabled


def test_a_missing_proposal_is_offered(explore):
    hands = explore("exp(-x^2/2)")
    hands.set("Method", "rejection")
    assert "needs a proposal" in hands.text("rs-g")
    [offer] = hands.with_class("rs-offer")
    hands.press(offer.description)
    assert hands.panel.run.sampler.bound.acceptance > 0.3


def test_an_assumed_support_is_said(explore):
    assert "support" in explore("6x(1-x)", "Uniform(0, 1)").text("rs-f")


def test_objects_are_shown_as_text_that_can_be_edited(explore):
    x, a = sp.symbols("x a")
    hands = explore(sp.exp(-a * x**2), stats.cauchy(0, 2), a=2)
    assert rs.density(hands.control("g").value).pdf(1) == pytest.approx(stats.cauchy(0, 2).pdf(1))
    hands.set("a value", "1/2")
    assert hands.panel.run.sampler.target.pdf(1) == pytest.approx(math.exp(-0.5))


def test_a_density_keeps_the_values_it_was_given(explore):
    hands = explore(rs.density("x^(a-1) exp(-x) for x > 0", a=4))
    assert hands.control("a value").value == "4"
    hands.set("a value", "2")
    assert hands.panel.run.sampler.target.pdf(3) == pytest.approx(3 * math.exp(-3))


def test_a_python_function_is_a_target(explore):
    f = rs.density(opaque(lambda x: x * (1 - x)), support="0 < x < 1")
    hands = explore(f, "Uniform(0, 1)", proposals=100)
    assert "numeric" in hands.text("rs-summary")
    assert hands.panel.run.sampler.c == pytest.approx(0.25, rel=1e-3)


def test_an_uploaded_table(explore):
    hands = explore(method="ziggurat")
    hands.upload("f", "dice.csv", "face;weight\n1;0,25\n2;0,75\n".encode("utf-16"))
    assert hands.panel.run.sampler.target.pdf(2) == 0.75
    assert rs.density(hands.control("f").value).pdf(2) == 0.75
    hands.upload("f", "<b>bad</b>.csv", b"1,2\n1,3\n")
    assert "rs-error" in hands.markup("rs-f")
    assert "<b>bad</b>.csv" in hands.control("f").placeholder
    with pytest.warns(rs.RejsampWarning, match="f = dice.csv"):
        assert hands.panel.run.sampler.target.pdf(2) == 0.75


def test_a_huge_table_is_not_sent_back_to_the_browser(explore):
    rows = "".join(f"{k},{1 + k % 7}\n" for k in range(100_000))
    hands = explore("DiscreteUniform(0, 9)", "DiscreteUniform(0, 99999)")
    hands.upload("f", "big.csv", rows.encode())
    hands.press("+1000")
    assert hands.panel.run.sampler.c == pytest.approx(700_000)
    assert hands.control("f").value == ""
    assert len(hands.markup()) < 10_000


def test_a_mixture_of_200_normals(explore):
    mixture = " + ".join(f"Normal({k}, 0.4)" for k in range(200))
    hands = explore(mixture, "Cauchy(100, 70)", proposals=1000)
    assert "of 1,000 kept" in hands.text("rs-status")
    assert len(hands.markup()) < 10_000


def test_markup_in_labels_stays_text(explore):
    table = {"<img src=x>": 1, "$a$ \\(b\\)": 3}
    hands = explore(table, dict.fromkeys(table, 1), proposals=20)
    assert "<img" not in hands.markup()
    assert "<img src=x>" in hands.text("rs-table")
    assert "$a$" not in hands.markup("rs-table")


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({"method": "gibbs"}, "no method"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"sed": 1}, "Did you mean seed"),
        ({"boxes": 8}, "option of the method rejection"),
        ({"c": "two"}, "c must be a finite number"),
        ({"example": "four"}, "not both"),
    ],
)
def test_a_bad_keyword_is_raised(keywords, said):
    with pytest.raises(rs.RejsampError, match=said):
        rs.explore(*NORMAL_T, **keywords)


def test_the_first_steps_of_the_first_examples_have_something_to_show(explore):
    assert explore(proposals=4).panel.run.accepted in (1, 2, 3)
    for example in (it for it in EXAMPLES if it.method == "esup"):
        assert len(explore(example=example.key, proposals=100).panel.run.disagreements) >= 3


def test_no_error_is_shown_while_a_formula_is_being_typed(explore, monkeypatch):
    monkeypatch.setattr(input_row, "TYPING_PAUSE", 0)
    monkeypatch.setattr(input_row, "_PATIENCE_IF_UNFINISHED", 600)
    hands, tried = explore("exp(-x^2)", "Cauchy(0, 1)", proposals=10), []
    apply = Session.apply
    monkeypatch.setattr(Session, "apply", lambda *how: tried.append(apply(*how)) or tried[-1])
    hands.control("f").value += "/"
    wait_for(lambda: tried)
    assert "rs-error" not in hands.markup()
    assert not hands.with_class("rs-dimmed")
    hands.control("f").value += "\n"
    wait_for(lambda: "rs-error" in hands.markup("rs-f"))


@pytest.mark.parametrize("f", ["Cauchy(0, 1)", "Poisson(3)", "exp(-x^2 - y^2)"])
def test_an_error_speaks_of_buttons(explore, f):
    assert "Press Ziggurat" in explore(f, method="adaptive").text("rs-f")


def test_help_inserts_any_family(explore):
    hands = explore(method="ziggurat")
    hands.set("Help", True)
    for label, text in hands.control("Families").options:
        assert rs.density(text).discrete == label.endswith("discrete")
    hands.set("f", "0.5 Normal(3, 1) + 0.5 ")
    hands.press("Insert as target")
    assert hands.control("f").value == "0.5 Normal(3, 1) + 0.5 Normal(0, 1)"
    hands.set("Families", "Cauchy(0, 1)")
    hands.press("Insert as proposal")
    assert hands.panel.run.sampler.proposal.pdf(0) == pytest.approx(1 / math.pi)


def test_slow_play_goes_line_by_line(explore):
    hands, lit = explore(speed=3), []
    [algorithm] = hands.with_class("rs-algorithm")
    algorithm.observe(lambda it: lit.append(it.new.partition("rs-lit")[0].count("<li")), "value")
    hands.panel.play()
    wait_for(lambda: [1, 2, 3] in (lit[i : i + 3] for i in range(len(lit))))


def test_one_plot_is_saved_alone(explore, tmp_path):
    panel = explore(proposals=50).panel
    drawn = panel.save(tmp_path / "one.svg", plot="accepted draws").read_text(encoding="utf-8")
    assert "Accepted draws" in drawn
    assert "Darts" not in drawn
    with pytest.raises(rs.RejsampError, match=r"no plot 'dart'.*'Darts'"):
        panel.save(tmp_path / "one.svg", plot="dart")


def test_the_script_comes_in_either_language(explore):
    hands = explore(*NORMAL_T)
    hands.set("Export", True)
    hands.set("Show code", True)
    assert "def f(x)" in hands.text("rs-code")
    hands.set("Language", "r")
    assert "f <- function(x)" in hands.text("rs-code")
