import io
import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from scipy import stats

import rejsamp_widgets as rs
from rejsamp_widgets.examples import EXAMPLES
from rejsamp_widgets.figures import figure_of, image_of, preamble_of
from rejsamp_widgets.panel.session import Session
from rejsamp_widgets.panel.settings import request_for
from rejsamp_widgets.scenes import picture_of
from tests.black_boxes import opaque

pytestmark = pytest.mark.filterwarnings("error")


def texts(figure):
    found = list(figure.texts)
    for axes in figure.axes:
        found += [*axes.get_xticklabels(), *axes.get_yticklabels()]
        found += [axes.xaxis.label, axes.yaxis.label]
        found += axes.get_legend().get_texts() if axes.get_legend() else []
    return [text for text in found if text.get_text()]


def layout_faults(figure):
    """Texts that leave the figure, meet each other, or cover a plotting area."""
    figure.canvas.draw()
    boxes = [(text.get_text(), text.get_window_extent().padded(-1)) for text in texts(figure)]
    faults = [
        f"clipped: {name}"
        for name, box in boxes
        if not all(figure.bbox.contains(*corner) for corner in box.corners())
    ]
    boxes += [(axes.get_label(), axes.bbox) for axes in figure.axes]
    pairs = itertools.combinations(boxes, 2)
    return faults + [f"overlap: {a} and {b}" for (a, one), (b, two) in pairs if one.overlaps(two)]


def labelled(axes, label):
    [artist] = [each for each in (*axes.lines, *axes.collections) if each.get_label() == label]
    return artist


@pytest.fixture(scope="module")
def run():
    return rs.Rejection("Normal(0, 1)", "StudentT(2)").run(300, seed=1)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.key)
def test_every_example_is_drawn_with_nothing_clipped_or_covered(example):
    session = Session(request_for(example=example.key))
    session.advance(2000)
    picture = session.picture()
    preamble = preamble_of(session.scene.sampler) if session.scene else session.latest.errors
    figure = figure_of(picture, preamble)
    assert [axes.get_label() for axes in figure.axes] == [plot.title for plot in picture.plots]
    assert layout_faults(figure) == []


def test_the_layout_check_sees_a_fault(run):
    figure = run.plot()
    figure.text(0.98, 0.5, "off the edge")
    figure.text(0.2, 0.7, "on the data")
    faults = layout_faults(figure)
    assert "clipped: off the edge" in faults
    assert "overlap: on the data and Darts" in faults


def test_a_run_is_plotted_with_its_own_darts_under_the_true_curve(run):
    figure = run.plot()
    assert isinstance(figure, Figure)
    darts = figure.axes[0]
    x, y = labelled(darts, "f").get_data()
    assert y == pytest.approx(stats.norm.pdf(x))
    x, y = labelled(darts, "accepted").get_data()
    assert x == pytest.approx(run.samples)
    assert np.all(y <= stats.norm.pdf(x))
    assert labelled(darts, "accepted").get_marker() != labelled(darts, "rejected").get_marker()
    assert f"300 of {run.proposed} kept" in figure.texts[2].get_text()


def test_bars_have_the_heights_of_the_observed_shares():
    run = rs.Rejection("{1: 1, 2: 6, 3: 3}", "DiscreteUniform(1, 3)").run(500, seed=1)
    bars = labelled(run.plot().axes[1], "observed").get_paths()
    assert [bar.vertices[:, 1].max() for bar in bars] == pytest.approx(
        np.bincount(run.samples)[1:] / 500
    )


def test_the_log_scale_and_the_dark_colours(run):
    figure = run.plot(log=True, dark=True)
    x, y = labelled(figure.axes[0], "f").get_data()
    body = ~np.isnan(y) & (abs(x) < 3)
    assert body.sum() > 100
    assert y[body] == pytest.approx(stats.norm.logpdf(x[body]) / np.log(10))
    assert max(Image.open(io.BytesIO(image_of(figure, "png", 30))).getpixel((0, 0))[:3]) < 40


@pytest.mark.parametrize(("n", "log"), [(0, False), (50, True)])
@pytest.mark.parametrize(
    "make",
    [
        lambda: rs.EmpiricalSup("Normal(0, 1)", "StudentT(2)"),
        lambda: rs.Adaptive("exp(-x^2/2)"),
        lambda: rs.Ziggurat("Poisson(4)"),
        lambda: rs.Ziggurat(rs.density(opaque(lambda x: x * (1 - x)), support=(0, 1))),
        lambda: rs.Rejection("x^6000 (1-x)^4000 for 0 < x < 1", "Cauchy(0.6, 0.005)"),
    ],
    ids=["esup", "adaptive", "ziggurat", "function", "tiny"],
)
def test_every_kind_of_run_has_a_plot(make, n, log):
    figure = make().run(n, seed=1).plot(log=log)
    assert len(figure.axes) >= 2
    assert layout_faults(figure) == []


def test_markup_in_labels_stays_literal():
    labels = [r"$\nope{$", "<b>&</b>", "_a--b"]
    table = dict.fromkeys(labels, 1)
    figure = rs.Rejection(table, table).run(50, seed=1).plot()
    with mpl.rc_context({"svg.fonttype": "none"}):
        svg = ElementTree.fromstring(image_of(figure, "svg"))
    assert set(labels) <= set(svg.itertext())
    assert image_of(figure, "pdf").startswith(b"%PDF")


def test_a_character_that_no_font_has_is_written_as_its_number(run):
    figure = figure_of(replace(picture_of(run), headline="a\x01b \U0010fffd θ"))
    assert figure.texts[0].get_text() == "a<U+0001>b <U+10FFFD> θ"
    ElementTree.fromstring(image_of(figure, "svg"))


@pytest.mark.parametrize("count", [5, 40])
def test_long_labels_and_long_tables_stay_in_their_place(count):
    table = {f"WWW outcome number {k} of a long list": k + 1 for k in range(count)}
    assert layout_faults(rs.Ziggurat(table).run(500, seed=1).plot()) == []


def test_the_users_matplotlib_settings_neither_matter_nor_change(run):
    plain = image_of(run.plot(), "png", 40)
    settings = {"text.usetex": True, "axes.facecolor": "red", "figure.autolayout": True}
    with mpl.rc_context(settings):
        before = list(dict.items(mpl.rcParams))
        assert image_of(run.plot(), "png", 40) == plain
        assert list(dict.items(mpl.rcParams)) == before


def test_threads_draw_the_same_picture(run):
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(lambda _: image_of(run.plot(), "png", 40), range(3)))) == 1


def test_sampling_loads_no_matplotlib_and_plotting_no_pyplot():
    code = """
import sys, rejsamp_widgets as rs
run = rs.Ziggurat("exp(-x^2)").run(10, seed=1)
assert "matplotlib" not in sys.modules
assert run.plot()._repr_png_()[0].startswith(b"\\x89PNG")
assert "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)
