"""Data, Python functions and curves in a panel: named in a magic, given by keyword, or uploaded."""

import io
import math
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

import rejsamp_widgets as rs
from rejsamp_widgets.panel import magic_text, open_panel
from tests.black_boxes import opaque
from tests.fit import assert_fits_cdf, assert_fits_law
from tests.panel.hands import Hands

POSTERIOR, PRIOR = "prod(dcauchy(y, x)) * dnorm(x, 0, 10)", "Normal(0, 10)"
Y = np.array([-4.6, -4.1, -3.7, 3.2, 4.0, 4.9])
LONG = 3 + np.random.default_rng(1).standard_cauchy(400)
CURVE = "nm,power\n" + "".join(f"{400 + 2.5 * i},{1 + i % 7 / 3:.3f}\n" for i in range(40))


def log_posterior(x, y=Y):
    return stats.cauchy.logpdf(y, x).sum() + stats.norm.logpdf(x, 0, 10)


def bump(x, width=2.0):
    return np.exp(-((x / width) ** 2))


def log_post(theta, y):
    return -np.sum((y - theta) ** 2) / 2


@pytest.fixture
def magic(faults):
    """Call it with the text after the magic's name, and the notebook's variables."""
    panels = []

    def open_one(text, /, **namespace):
        line, _, cell = text.lstrip("%").removeprefix("rejsamp").partition("\n")
        panels.append(open_panel(magic_text.read(line, cell or None).knowing(namespace)))
        return Hands(panels[-1])

    yield open_one
    for panel in panels:
        panel.close()


def target(hands):
    assert "rs-error" not in hands.markup(), hands.text("rs-reading")
    return hands.panel.run.sampler.target


def as_csv(**columns):
    return pd.DataFrame(columns).to_csv(index=False).encode()


@pytest.mark.parametrize("kind", [np.array, list, tuple, pd.Series])
def test_a_magic_names_data_but_a_leftover_x_stays_the_variable(magic, kind):
    hands = magic(f"{POSTERIOR} using {PRIOR}", y=kind(Y), x=np.arange(6.0), np=np)
    assert target(hands).logpdf(1.5) == pytest.approx(log_posterior(1.5))
    assert "y (6 rows) comes from the notebook" in hands.text("rs-f")
    hands.control("Show working").value = True
    hands.settle()
    assert hands.text("rs-working").strip().startswith("g is the prior")


@pytest.mark.parametrize(
    ("text", "variable", "log_f"),
    [
        ("prod(dnorm(y, x, s))", "x", stats.norm.logpdf(Y, 0.5).sum()),
        ("prod(dnorm(x, m, 1))", "m", stats.norm.logpdf(np.arange(6), 0.5).sum()),
        ("f(a) = prod(dnorm(y, a*x, 1))", "a", stats.norm.logpdf(Y, np.arange(6) / 2).sum()),
        ("prod(dnorm(y, a*x, 1)) e^-a", "a", stats.norm.logpdf(Y, np.arange(6) / 2).sum() - 0.5),
        ("prod(dnorm(d$v, x, 1))", "x", stats.norm.logpdf(Y + 1, 0.5).sum()),
        ("prod(dnorm(y, M[, 2]*x, 1))", "x", stats.norm.logpdf(Y, Y / 2).sum()),
        ("lamp(x) prod(dnorm(y, x, 1))", "x", stats.norm.logpdf(Y, 0.5).sum() + math.log(2)),
        ("bump(x) exp(-x)", "x", -1 / 16 - 0.5),
        ("lamp", "x", math.log(2)),
        ("frozen", "x", stats.gamma(2).logpdf(0.5)),
    ],
)  # fmt: skip
def test_what_each_name_of_the_notebook_is_taken_for(magic, text, variable, log_f):
    hands = magic(
        text,
        x=np.arange(6),
        y=Y,
        d=pd.DataFrame({"v": Y + 1}),
        M=np.c_[Y * 0, Y],
        lamp=rs.curve([0, 1], [1, 3]),
        frozen=stats.gamma(2),
        bump=bump,
        exp=np.exp,
    )
    assert target(hands).variables == (variable,)
    assert target(hands).logpdf(0.5) == pytest.approx(log_f)


@pytest.mark.parametrize(
    ("text", "namespace", "message"),
    [
        (POSTERIOR, {}, "upload a table with a column y, make y an array in the notebook"),
        (POSTERIOR, {"y": [1, 2, np.nan]}, "row 3"),
        ("prod(dnorm(y, m, 1)) for 0 < x < 1", {"y": Y, "m": Y[:4]}, "row 5"),
        ("prod(dnorm(y, m, 1)) using Uniform(0, 1)", {"y": Y, "m": Y}, "with f(m) = "),
    ],
)
def test_bad_or_missing_data_are_explained(magic, text, namespace, message):
    assert message in magic(text, **namespace).text("rs-f")


def test_data_keep_their_first_value_and_sliders_work(magic):
    y = Y.copy()
    hands = magic(f"prod(dcauchy(y, x, s)) * dnorm(x, 0, 10) using {PRIOR}", y=y)
    y += 100
    hands.set("s value", "2")
    expected = stats.cauchy.logpdf(Y, 1, 2).sum() + stats.norm.logpdf(1, 0, 10)
    assert target(hands).logpdf(1) == pytest.approx(expected)


def test_data_by_keyword_or_in_a_density_outlast_an_edit(explore):
    for hands in explore(POSTERIOR, PRIOR, y=LONG), explore(rs.density(POSTERIOR, y=LONG), PRIOR):
        assert len(hands.control("f").value) < 80
        hands.set("f", hands.control("f").value + " * 2")
        assert target(hands).logpdf(3) == pytest.approx(log_posterior(3, LONG) + math.log(2))
    with pytest.raises(rs.RejsampError, match="y is given as data"):
        explore("exp(-x^2)", y=Y)


def test_an_upload_gives_the_typed_formula_its_data(explore):
    hands = explore(POSTERIOR, PRIOR)
    hands.upload("f", "wrong.csv", as_csv(time=Y, site=Y))
    assert "wrong.csv are named time, site" in hands.text("rs-f")
    hands.upload("f", "gap.csv", b"n,y\n1,0.5\n2,\n3,0.7\n")
    assert "row 2" in hands.text("rs-f")
    hands.upload("f", "first.csv", as_csv(n=range(6), y=Y))
    assert target(hands).logpdf(1) == pytest.approx(log_posterior(1))
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in ["y (mm)", *(2 * Y).tolist()]:
        book.active.append([row])
    book.save(content)
    hands.upload("f", "second.xlsx", content.getvalue())
    assert target(hands).logpdf(1) == pytest.approx(log_posterior(1, 2 * Y))
    assert "y (6 rows) comes from second.xlsx" in hands.text("rs-f")
    assert hands.control("f").value == POSTERIOR


def test_data_may_be_uploaded_before_the_formula_is_typed(explore):
    hands = explore("exp(-x^2)", PRIOR)
    hands.upload("f", "data.csv", as_csv(y=Y))
    assert "data.csv holds y, which f does not name" in hands.text()
    hands.set("f", POSTERIOR)
    assert target(hands).logpdf(1) == pytest.approx(log_posterior(1))


def test_a_function_is_typeset_and_its_arguments_get_sliders(explore, magic):
    for hands in explore(bump, "Cauchy(0, 1)"), magic("bump using Cauchy(0, 1)", bump=bump):
        assert "width" in hands.markup("rs-typeset")
        assert "the Python function bump" in hands.text("rs-f")
        hands.set("width value", "1")
        assert hands.panel.run.sampler.c == pytest.approx(math.pi)
        hands.set("Method", "adaptive")
        hands.press("+1000")
        assert_fits_law(hands.panel.run.samples, stats.norm(0, math.sqrt(0.5)))


@pytest.mark.parametrize(
    "text", ["exp(log_post)", "log f = log_post", "log f(t) = log_post(t, y) for theta > -9"]
)
def test_ways_to_say_that_a_function_is_a_log_density(magic, text):
    hands = magic(text, log_post=log_post, y=Y)
    assert target(hands).logpdf(1) == pytest.approx(log_post(1, Y))


def test_a_function_that_may_be_a_logarithm_is_offered_as_one(explore, magic):
    for hands in magic("log_post", log_post=log_post, y=Y), explore(lambda x: -(x**2) / 2):
        assert hands.control("Play").disabled
        hands.with_class("rs-offer")[0].click()
        hands.settle()
        assert target(hands).sd == pytest.approx(6**-0.5 if "log_post" in hands.text() else 1)
    assert target(explore(log_post, y=Y, log=True)).mean == pytest.approx(Y.mean())


def test_typing_the_name_of_a_function_does_not_call_it(magic):
    calls = []
    hands = magic("exp(-x^2)", launch=calls.append)
    for text in "launch", "launch(x) exp(-x^2)":
        hands.set("f", text)
        assert "%rejsamp launch" in hands.text("rs-f")
    assert calls == []


def test_a_black_box_says_that_it_is_not_proved(magic):
    hands = magic("shape for 0 < x < 1 using Uniform(0, 1)", shape=opaque(lambda x: x * (1 - x)))
    assert hands.panel.run.sampler.c == pytest.approx(0.25, rel=0.02)
    assert "nothing is proved" in hands.text("rs-f")


@pytest.mark.parametrize("uploaded", [False, True])
def test_a_table_that_looks_like_a_curve_can_be_switched(explore, uploaded):
    hands = explore("exp(-x^2)")
    assert not hands.has("Read as a curve")
    hands.upload("f", "lamp.csv", CURVE.encode()) if uploaded else hands.set("f", CURVE)
    assert "looks like a curve" in hands.text("rs-f")
    hands.press("Read as a curve")
    assert target(hands).pdf(401.25) == pytest.approx((1 + 1.333) / 2)
    hands.press("Read as outcomes")
    assert target(hands).pdf(401.25) == 0
    hands.press("Read as a curve")
    hands.set("f", "{1: 0.5, 2: 0.5}")
    assert target(hands).discrete


@pytest.mark.parametrize(
    ("f", "g", "keywords"),
    [
        ("prod(dcauchy(y, x, s))", "Cauchy(0, 5)", {"y": Y, "s": 2}),
        (rs.density(POSTERIOR, y=LONG[:50].round(2)), PRIOR, {}),
        (bump, "Cauchy(0, 1)", {"width": 3}),
        (CURVE, CURVE, {"curve": "fg"}),
        (rs.curve([0, 1, 3], [1, 3, 0]), "Uniform(0, 3)", {}),
        ("exp(-x) for 0 < x < 2", rs.curve([0, 1, 3], [1, 3, 0]), {}),
    ],
)
def test_the_magic_and_the_script_need_nothing_else(explore, magic, f, g, keywords):
    panel = explore(f, g, proposals=300, **keywords).panel
    assert np.array_equal(magic(panel.magic()).panel.run.samples, panel.run.samples)
    exec(panel.script(), names := {})
    shares = np.linspace(0.1, 0.9, 9)
    assert_fits_cdf(names["draws"], np.c_[panel.run.sampler.target.quantile(shares), shares])


def test_long_data_go_into_a_magic_by_name(explore, magic, tmp_path, monkeypatch):
    first = magic(f"--proposals 300 {POSTERIOR} using {PRIOR}", y=LONG).panel
    assert len(first.magic()) < 200
    assert np.array_equal(magic(first.magic(), y=LONG).panel.run.samples, first.run.samples)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my data.csv").write_bytes(as_csv(y=LONG))
    hands = explore(POSTERIOR, PRIOR)
    hands.upload("f", "my data.csv", as_csv(y=LONG))
    hands.panel.step(300)
    assert '--upload "my data.csv"' in hands.panel.magic()
    assert np.array_equal(magic(hands.panel.magic()).panel.run.samples, first.run.samples)


@pytest.mark.parametrize("given", ["keyword", "density", "named density"])
@pytest.mark.parametrize("name", ["y", "heights", None])
def test_a_magic_finds_long_data_in_the_notebook(explore, magic, monkeypatch, given, name):
    posterior = rs.density(POSTERIOR, y=LONG)
    notebook = {name or "other": LONG if name else [[1], [2, 3]]}
    notebook |= {"post": posterior} if given == "named density" else {}
    shell = SimpleNamespace(user_ns=notebook)
    monkeypatch.setattr("rejsamp_widgets.panel.recreation.get_ipython", lambda: shell)
    f, data = (POSTERIOR, {"y": LONG}) if given == "keyword" else (posterior, {})
    panel = explore(f, PRIOR, proposals=300, **data).panel
    text = panel.magic()
    assert len(text) < 200
    if "First define y" in text:
        assert name is None
        notebook["y"] = LONG
    assert np.array_equal(magic(text, **notebook).panel.run.samples, panel.run.samples)
