"""Two or three proposals or methods, side by side."""

import csv
import math
from functools import partial

import numpy as np
import pytest
from scipy import stats

import rejsamp_widgets as rs
from rejsamp_widgets.panel import magic_text, open_panel


@pytest.fixture
def compare(explore):
    return partial(explore, by=rs.compare)


@pytest.mark.parametrize("log", [False, True])
def test_each_has_its_own_draws_and_cost_on_the_same_axes(compare, log):
    rivals = stats.cauchy(0, 1), "Laplace(0, b)", "adaptive"
    hands = compare("Normal(0, 1)", *rivals, b=1, seed=4, proposals=2000, log=log)
    samplers = [rs.Rejection("Normal(0, 1)", g) for g in ("Cauchy(0, 1)", "Laplace(0, 1)")]
    for run, sampler in zip(
        hands.panel.runs, [*samplers, rs.Adaptive("Normal(0, 1)")], strict=True
    ):
        assert run.proposed == 2000
        assert np.array_equal(run.samples, sampler.sample(run.accepted, seed=4))
    stages = hands.plots[::2]
    for row in (stages, hands.plots[1::2]):
        assert len({(plot.x, plot.y) for plot in row}) == 1
    assert f"theory {math.sqrt(2 * math.pi / math.e):.2f}" in stages[0].caption
    assert f"theory {math.sqrt(2 * math.e / math.pi):.2f}" in stages[1].caption
    assert stages[0].caption.startswith(f"{2000 / hands.panel.run.accepted:.3g} proposals a draw")


@pytest.mark.parametrize(("variables", "plots"), [("xy", 4), ("xyz", 2)])
def test_several_variables_share_their_axes_too(compare, variables, plots):
    f = "exp(x y/2" + "".join(f" - {it}^2" for it in variables) + ")"
    g = ", ".join(f"{it} ~ Normal(0, 3)" for it in variables)
    shown = compare(f, g, "ziggurat", proposals=300).plots
    first, second = shown[0], shown[plots // 2]
    assert len(shown) == plots
    assert (first.y, first.labels) == (second.y, second.labels)
    assert len({plot.x for plot in shown}) == 1


def test_the_magic_recreates_it_and_the_csv_names_each_row(compare, tmp_path):
    hands = compare("{1: 1, 2: 3}", "DiscreteUniform(1, 4)", "ziggurat", proposals=50)
    again = open_panel(magic_text.read(hands.panel.magic().removeprefix("%rejsamp")))
    assert repr(again) == repr(hands.panel)
    again.close()
    with hands.panel.save(tmp_path / "draws.csv").open() as file:
        rows = list(csv.DictReader(file))
    for name, run in zip(("DiscreteUniform(1, 4)", "Ziggurat"), hands.panel.runs, strict=True):
        drawn = [int(next(iter(row.values()))) for row in rows if row["drawn by"] == name]
        assert drawn == run.samples.tolist()


def test_the_buttons_add_rivals_and_take_them_away(explore):
    hands = explore("Gamma(3, 1)", "Exponential(1/3)")
    for count in (2, 3):
        hands.press("Compare")
        assert len(hands.panel.runs) == count
    assert not hands.has("Compare")
    hands.press("Stop comparing")
    assert hands.control("g").value == "Exponential(1/3)"


@pytest.mark.parametrize(
    ("f", "g"),
    [
        ("Poisson(4)", "Geometric(0.2, start=0) vs ziggurat"),
        ("Cauchy(0, 1)", "StudentT(0.5) vs ziggurat"),
        ("1 for x^2 + y^2 <= 1", "x ~ Uniform(-1, 1), y ~ Uniform(-1, 1) vs ziggurat"),
    ],
)
def test_a_rival_that_would_not_work_is_not_added(explore, f, g):
    hands = explore(f, g, proposals=50)
    hands.press("Compare")
    assert hands.control("g").value == g
    assert [run.proposed for run in hands.panel.runs] == [50, 50]
    assert "No other way" in hands.text()


@pytest.mark.parametrize(
    ("keywords", "added"),
    [
        ({"example": "curve"}, "Normal("),
        ({"target": "{'a':1,'b':3}", "proposal": "{'a':1,'b':1}"}, "ziggurat"),
    ],
)
def test_a_uniform_is_not_compared_with_itself_in_other_words(explore, keywords, added):
    hands = explore(**keywords)
    hands.press("Compare")
    assert hands.control("g").value.partition(" vs ")[2].startswith(added)


@pytest.mark.parametrize(
    ("f", "g", "said"),
    [
        ("Cauchy(0, 1)", "Cauchy(0, 2) vs Normal(0, 1)", "Normal(0, 1): f/g is unbounded"),
        ("Cauchy(0, 1)", "Cauchy(0, 2) vs adaptive", "Adaptive: f is not log-concave"),
        ("Normal(0, 1)", "Cauchy(0, 2) vs Lapalce(0, 1)", "Laplace"),
        ("Normal(0, 1)", "Cauchy(0, 2) vs", "two or three"),
        ("Normal(0, 1)", " vs ".join(["Cauchy(0, 2)"] * 4), "two or three"),
        ("x", "Uniform(0, 1) vs Uniform(0, 2)", "theirs differ"),
    ],
)
def test_what_is_wrong_is_said_of_the_one_at_fault(explore, f, g, said):
    hands = explore(f, g)
    assert said in hands.text("rs-fields")
    assert hands.control("Play").disabled


def test_a_label_may_hold_the_word(explore):
    table = '{"a vs b": 1, "c": 2}'
    assert len(explore(table, table).panel.runs) == 1


def test_compare_needs_two_or_three():
    with pytest.raises(rs.RejsampError, match="two or three"):
        rs.compare("Normal(0, 1)", "Cauchy(0, 1)")
