"""The panel in JupyterLab. One notebook serves all the tests; each opens its own panel in it."""

import re

import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy import stats

from tests.browser.driver import PanelDriver
from tests.browser.harness import SCREEN

PANEL_CELL, OTHER_CELL = 1, 2
NARRATION = re.compile(r"Proposal [\d,]+: .*(accepted|rejected)")


@pytest.fixture(scope="module")
def lab(open_notebook):
    notebook = open_notebook(["%load_ext rejsamp_widgets\nimport rejsamp_widgets as rs", "", ""])
    notebook.run(0)
    return notebook


@pytest.fixture
def show(lab):
    """Runs a cell and gives its panel. Afterwards, nothing of ours may have logged an error."""

    def run(source):
        lab.run(PANEL_CELL, source)
        return PanelDriver(lab.page).wait_until_drawn()

    lab.errors.clear()
    yield run
    expect(lab.page.locator('[data-mime-type="application/vnd.jupyter.stderr"]')).to_have_count(0)
    lab.run(OTHER_CELL, "pass")
    assert lab.errors == []


def expect_to_change(path, action):
    before = path.get_attribute("d")
    action()
    expect(path).not_to_have_attribute("d", before)


def play_and_step(panel):
    """Play moves the darts, the histogram and the counters; Step adds one proposal."""
    panel.press("Play")
    panel.wait_for_more_than(20)
    expect_to_change(panel.marks("rug"), lambda: None)
    expect_to_change(panel.marks("observed", plot=1), lambda: None)
    panel.press("Pause")
    expect(panel.button("Play")).to_be_visible()
    panel.press("Reset")
    panel.expect_proposed(0)
    panel.press("Step")
    panel.expect_proposed(1)
    expect(panel.narration).to_have_text(NARRATION)


def test_a_continuous_target_typed_by_hand(show):
    panel = show("%rejsamp --example normal-t")
    expect(panel.headline).to_contain_text("c = 1.2574")
    panel.field("f").select_text()
    panel.field("f").press_sequentially("exp(-x^2/2)\n")
    expect(panel.headline).to_contain_text("c = 3.15")
    expect(panel.field("f")).to_have_value("exp(-x^2/2)\n")
    expect(panel.field("f")).to_have_js_property("scrollTop", 0)
    expect(panel.beside("f", "typeset").locator("math")).to_have_count(1)
    play_and_step(panel)
    expect_to_change(panel.marks("observed", plot=2), lambda: panel.press("+1000"))
    panel.expect_proposed(1001)

    panel.field("g").fill("Cachy(0, 1)")
    expect(panel.beside("g", "error")).to_contain_text("Cauchy")
    panel.expect_proposed(1001)
    expect(panel.marks("accepted")).to_have_count(1)
    expect(panel.headline).to_contain_text("dimmed picture is of Rejection with f = exp(-x^2/2)")
    panel.expect_dimmed()
    panel.field("g").fill("Cauchy(0, 1)")
    expect(panel.beside("g", "error")).to_have_count(0)
    expect(panel.tally).to_contain_text("theory 65.8%")
    panel.expect_dimmed(False)


def test_a_discrete_target_pasted_as_a_table(show):
    panel = show("%%rejsamp --seed 3\nf = {1: 1, 2: 1}\ng = DiscreteUniform(1, 4)")
    panel.field("f").fill("k\tp\n1\t0.1\n2\t0.6\n2\t0.1\n4\t0.2")
    expect(panel.beside("f", "error")).to_be_visible()
    panel.field("f").fill("k\tp\n1\t0.1\n2\t0.6\n3\t0.1\n4\t0.2")
    expect(panel.headline).to_contain_text("c = 2.4 ")
    play_and_step(panel)
    expect(panel.root.locator(".rs-table tbody tr").nth(1)).to_contain_text("0.6000")


def test_an_uploaded_table_with_markup_in_it(show, lab):
    panel = show("%rejsamp --method ziggurat --proposals 10")
    with lab.page.expect_file_chooser() as chooser:
        panel.root.locator(".rs-f .widget-upload").click()
    content = b"name,n\n<img src=x>,1\n$a$ and $b$,2\n\\(c\\),3\n"
    chooser.value.set_files({"name": "<i>.csv", "mimeType": "text/csv", "buffer": content})
    names = panel.root.locator(".rs-table td:first-child")
    expect(names).to_have_text(["<img src=x>", "$a$ and $b$", "\\(c\\)"])
    panel.wait_until_drawn()
    expect(panel.root.locator("img, mjx-merror, .rs-table mjx-container")).to_have_count(0)


def test_the_c_slider_from_the_keyboard(show):
    panel = show("%rejsamp --example normal-t --proposals 500")
    panel.slider("c").press("ArrowLeft")
    expect(panel.caution).to_contain_text("biased")
    expect(panel.marks("fault-region", plot=0)).to_have_count(1)
    panel.slider("c").press("ArrowRight")
    expect(panel.caution).to_have_count(0)
    expect(panel.marks("fault-region")).to_have_count(0)
    panel.enter("c value", "2")
    expect(panel.tally).to_contain_text("of 500 kept")
    expect(panel.tally).to_contain_text("theory 50.0%")
    expect_to_change(panel.marks("target", plot=0), panel.root.get_by_label("Log scale").check)
    expect(panel.root.locator(".rs-tick", has_text="10⁻³").first).to_be_visible()
    assert panel.wait_until_drawn().layout_faults() == []


def test_a_failing_ratio_and_its_remedy(show):
    panel = show("%rejsamp Normal(0, 1) from Normal(0, 1) --proposals 1000")
    panel.field("f").fill("Cauchy(0, 1)")
    expect(panel.beside("g", "error")).to_contain_text("tail")
    expect(panel.titles).to_have_text(["f and g, on the log scale", "f/g has no bound"])
    expect(panel.tally).to_have_count(0)
    expect(panel.marks("accepted")).to_have_count(0)
    expect(panel.button("+1000")).to_be_disabled()
    assert panel.wait_until_drawn().layout_faults() == []
    panel.beside("g", "offer").click()
    expect(panel.field("g")).not_to_have_value("Normal(0, 1)")
    expect(panel.headline).to_contain_text("c = ")
    panel.press("+1000")
    expect(panel.root.locator(".rs-edge")).to_have_text([re.compile(r"\d+ of 600")] * 2)
    expect(panel.marks("stray-rejected")).to_have_count(1)
    assert panel.wait_until_drawn().layout_faults() == []


def test_tune_and_the_working(show, lab):
    lab.run(OTHER_CELL, "b = 3")
    panel = show("%rejsamp Normal(0, 1) using Laplace(0, b)")
    expect(panel.beside("g", "words")).to_contain_text("b = 3 comes from the notebook")
    panel.button("Beat the tuner").press("Enter")
    contest = panel.root.locator(".rs-contest")
    expect(contest).to_contain_text("The tuner needs 1.32 proposals a draw. You need 2.53.")
    panel.press("Tune")
    expect(panel.tally).to_contain_text("theory 76.0%")
    expect(contest).to_contain_text("matched")
    expect(panel.root.locator(".rs-side .rs-label:visible")).to_have_text(["before", "after"])
    panel.press("Show working")
    expect(panel.root.locator(".rs-working math").nth(2)).to_be_visible()
    expect(panel.root.locator(".rs-step code")).to_have_count(0)


@pytest.mark.parametrize(
    ("example", "title", "style"),
    [
        ("Empirical sup: normal from t(2)", "Error of the estimate", "accepted"),
        ("Empirical sup: a mass function", "Time to c", "accepted"),
        ("Adaptive: normal", "The hull of log f", "accepted"),
        ("Ziggurat: two bumps", "Log scale", "sure"),
        ("Two dimensions: π from the disc", "Estimate of π", "estimate"),
        ("Many dimensions: acceptance collapses", "Ball in the cube", "measured"),
    ],
)
def test_each_method(show, example, title, style):
    panel = show("%rejsamp")
    panel.pick(example)
    expect(panel.titles.filter(has_text=title)).to_have_count(1)
    panel.press("Step")
    expect(panel.narration).to_have_text(NARRATION)
    panel.press("+1000")
    panel.expect_proposed(1001)
    panel.root.get_by_label("Speed").select_option(label="300/s")
    expect_to_change(panel.marks(style).first, lambda: panel.press("Play"))
    panel.press("Pause")
    expect(panel.button("Play")).to_be_visible()
    assert panel.wait_until_drawn().layout_faults() == []


def test_the_method_switch_and_the_boxes_slider(show):
    panel = show("%rejsamp")
    panel.press("Ziggurat")
    expect(panel.headline).to_contain_text("24 boxes")
    expect(panel.field("g")).to_be_hidden()
    panel.slider("boxes").press("ArrowRight")
    expect(panel.headline).to_contain_text("32 boxes")


def test_a_target_with_one_peak_gets_the_textbook_layers(show):
    panel = show("%rejsamp exp(-x^2/2) --layers 4 --proposals 50")
    expect(panel.headline).to_contain_text("4 layers of equal area")
    panel.press("Step")
    expect(panel.root.locator(".rs-numbers").first).to_have_text(re.compile(r"layer \d of 4"))
    layers = panel.marks("outline", plot=0).first
    expect_to_change(layers, lambda: panel.enter("layers value", "16"))
    expect(panel.headline).to_contain_text("16 layers")
    panel.expect_proposed(51)


def test_several_variables_need_no_proposal(show, lab):
    panel = show("%rejsamp --example ring --proposals 300")
    expect(panel.titles).to_have_text(["Darts", "Marginal of x", "Marginal of y", "Waits"])
    for style in ("contour", "box", "accepted", "rejected"):
        expect(panel.marks(style, plot=0)).to_have_count(1)
    ticks = panel.ticks()
    expect_to_change(panel.marks("box"), lambda: panel.slider("boxes").press("ArrowLeft"))
    panel.expect_proposed(300)
    assert panel.ticks() == ticks
    assert panel.wait_until_drawn().layout_faults() == []

    panel = show("%rejsamp --example orbital")
    expect(panel.titles.first).to_have_text("Each pair")
    panel.press("Step")
    panel.expect_proposed(1)
    # The first of the dart's three places is the highest, and as far left as any.
    box = panel.marks("kept").evaluate("path => path.getBoundingClientRect().toJSON()")
    lab.page.mouse.move(box["x"], box["y"])
    point = panel.root.locator(".rs-numbers").first.inner_text()
    expect(panel.root.locator(".rs-tip")).to_contain_text(point)
    panel.press("+1000")
    panel.expect_proposed(1001)
    assert panel.wait_until_drawn().layout_faults() == []


def test_cells_run_during_play_and_a_rerun_stops_it(show, lab):
    first = show("a = rs.explore(example='normal-t', seed=2)\nb = rs.explore(seed=3)")
    second = PanelDriver(lab.page, 1).wait_until_drawn()
    first.press("Play")
    first.wait_for_more_than(20)
    check = (
        "draws = a.run.samples\n"
        "print((draws == rs.sample('Normal(0, 1)', 'StudentT(2)', len(draws), seed=2)).all())"
    )
    expect(lab.run(OTHER_CELL, check)).to_have_text("True")
    first.wait_for_more_than(first.counts()[1])
    second.expect_proposed(0)

    show("%rejsamp")
    wait = (
        "import threading\n"
        "for thread in threading.enumerate():\n"
        "    if thread.name == 'rejsamp panel': thread.join(60); assert not thread.is_alive()\n"
        "print('stopped')"
    )
    expect(lab.run(OTHER_CELL, wait)).to_have_text("stopped")
    expect(lab.page.locator(".rejsamp-panel")).to_have_count(1)


def test_a_panel_in_a_box_is_shown_once_and_can_be_closed(show, lab):
    show("import ipywidgets\ninner = rs.explore(play=True)\nipywidgets.VBox([inner])")
    expect(lab.page.locator(".rejsamp-panel")).to_have_count(1)
    lab.run(OTHER_CELL, "inner.close()")
    expect(lab.page.locator(".rejsamp-panel")).to_have_count(0)


@pytest.mark.parametrize("example", ["normal-t", "six", "compare", "banana"])
def test_it_fits_the_screen_and_a_narrow_column(show, lab, example):
    panel = show(f"%rejsamp --example {example} --proposals 300")
    room = lab.page.locator(".jp-Notebook").bounding_box()
    assert panel.root.bounding_box()["height"] <= room["height"]
    assert panel.layout_faults() == []
    try:
        lab.page.set_viewport_size({"width": 860, "height": 1800})
        lab.page.wait_for_function(
            "root => root.clientWidth < 500", arg=panel.root.element_handle()
        )
        assert panel.wait_until_drawn().layout_faults() == []
        assert panel.root.evaluate("root => root.scrollWidth - root.clientWidth") <= 1
    finally:
        lab.page.set_viewport_size(SCREEN)


def test_a_drag_during_play_ends_on_its_last_value(show, lab):
    panel = show("%rejsamp --example tune --play")
    (x, y), mouse = panel.grab(panel.slider("b")), lab.page.mouse
    mouse.move(x - 40, y, steps=6)
    mouse.move(x + 200, y, steps=6)
    mouse.up()
    expect(panel.root.get_by_label("b value")).to_have_value("20")
    expect(panel.tally).to_contain_text("theory 6.3%")
    panel.wait_for_more_than(panel.counts()[1])


def test_the_dark_theme_reaches_the_export_of_one_plot_alone(show, lab):
    panel = show("%rejsamp --proposals 100")
    curve = panel.marks("target", plot=0)
    expect(curve).to_have_css("stroke", "rgb(27, 31, 36)")
    try:
        lab.use_theme("JupyterLab Dark")
        expect(curve).to_have_css("stroke", "rgb(240, 242, 244)")
        expect(panel.tally).to_have_css("color", "rgb(255, 255, 255)")
        panel.button("Enlarge").nth(2).press("Enter")
        expect(panel.titles.first).to_have_text("Waits")
        panel.press("Export")
        with lab.page.expect_download() as png:
            panel.press("PNG")
        assert Image.open(png.value.path()).getpixel((0, 0))[:3] == (17, 17, 17)
        with lab.page.expect_download() as svg:
            panel.press("SVG")
        drawn = svg.value.path().read_text(encoding="utf-8")
        assert "Waits" in drawn
        assert "Darts" not in drawn
    finally:
        lab.use_theme("JupyterLab Light")


@pytest.mark.parametrize(
    "line", ["", "--example function", "--example small-c", "Cauchy(0, 1) using Normal(0, 1) --c 2"]
)
def test_the_darts_are_the_stage_and_nothing_is_below_the_fold(show, lab, line):
    panel = show(f"%rejsamp {line}")
    darts, draws, waits = (panel.area(plot).bounding_box() for plot in range(3))
    assert darts["width"] * darts["height"] > 2 * 390 * 160
    assert (draws["x"], draws["width"]) == (darts["x"], darts["width"])
    assert draws["y"] > darts["y"] + darts["height"]
    assert waits["x"] > darts["x"] + darts["width"]
    expect(panel.area(2)).to_be_visible()
    room = lab.page.locator(".jp-Notebook").bounding_box()["height"] - 66  # a cell of two lines
    assert panel.root.bounding_box()["height"] <= room
    assert panel.layout_faults() == []


def test_a_step_lights_each_line_in_turn_and_a_dart_gives_its_numbers(show, lab):
    panel = show("%rejsamp --example normal-t")
    panel.root.evaluate(
        """root => {
            window.lit = new Set();
            new MutationObserver(() => window.lit.add(root.querySelector('.rs-lit')?.textContent))
                .observe(root.querySelector('.rs-algorithm'), {childList: true, subtree: true});
        }"""
    )
    panel.button("Step").press("Enter")
    expect(panel.root.locator(".rs-drop")).to_have_count(3)
    expect(panel.root.locator(".rs-label")).to_have_text(["accepted", "wait 1"])
    first, second, third = filter(None, lab.page.evaluate("[...window.lit]"))
    x = float(first.removeprefix("Draw x from gx = ").replace("−", "-"))
    u = float(second.removeprefix("Draw u from 0 to 1u = "))
    assert third.endswith("accepted")

    dot = panel.marks("kept").evaluate("path => path.getBoundingClientRect().toJSON()")
    lab.page.mouse.move(dot["x"] + dot["width"] / 2 + 3, dot["y"] + dot["height"] / 2)
    tip = panel.root.locator(".rs-tip")
    expect(tip).to_contain_text(f"u = {u} ≤")
    limit = float(re.search(r"= ([\d.]+): accepted", tip.inner_text())[1])
    assert limit == pytest.approx(stats.norm.pdf(x) / 1.2573 / stats.t(2).pdf(x), abs=0.005)


def test_dragging_the_envelope_moves_g_and_c_while_the_axes_hold(show, lab):
    panel, mouse = show("%rejsamp --proposals 500"), lab.page.mouse
    ticks, theory = panel.ticks(), "theory 44.6%"
    expect(panel.tally).to_contain_text(theory)
    x, y = panel.grab(panel.root.locator(".rs-handle-location"))
    mouse.move(x - 40, y, steps=4)
    expect(panel.field("g")).to_have_value(re.compile(r"Cauchy\((0|0\.1), 1\.5\)"))
    expect(panel.tally).not_to_contain_text(theory)
    panel.expect_proposed(500)
    assert panel.ticks() == ticks
    mouse.move(x, y, steps=4)
    mouse.up()
    expect(panel.field("g")).to_have_value("Cauchy(1, 1.5)")
    expect(panel.tally).to_contain_text(theory)

    x, y = panel.grab(panel.slider("c"))
    mouse.move(x + 30, y, steps=4)
    expect(panel.headline).to_contain_text("above the supremum")
    assert panel.ticks() == ticks
    mouse.move(x + 4, y, steps=4)
    expect(panel.headline).to_contain_text("c = 8.4384 at")
    mouse.up()

    panel.root.locator(".rs-handle-c").press("ArrowDown")
    expect(panel.caution).to_contain_text("biased")
    expect(panel.root.locator(".rs-handle-c")).to_be_focused()
    panel.root.locator(".rs-handle-scale").press("ArrowRight")
    expect(panel.field("g")).to_have_value(re.compile(r"Cauchy\(1, 1\.[67]\d*\)"))


def test_a_comparison_has_one_play_and_the_same_axes(show):
    panel = show("%rejsamp Normal(0, 1) using Laplace(0, 1)")
    panel.press("Compare")
    expect(panel.field("g")).to_have_value("Laplace(0, 1) vs Cauchy(0, 1)")
    panel.press("Play")
    costs = panel.root.locator(".rs-stage .rs-caption")
    expect(costs).to_have_text([re.compile(rf"1\.\d+ .*theory {c}") for c in ("1.32", "1.52")])
    panel.press("Pause")
    expect(panel.button("Play")).to_be_visible()
    assert panel.ticks(0) == panel.ticks(2)
    assert panel.wait_until_drawn().layout_faults() == []


def test_a_refused_pair_is_run_anyway(show):
    panel = show("%rejsamp --example light-tails")
    expect(panel.beside("g", "offer")).not_to_contain_text("Cauchy")
    panel.press("Run anyway")
    expect(panel.caution).to_contain_text("biased")
    expect(panel.marks("fault", plot=1)).to_have_count(1)
    expect(panel.root.locator(".rs-draws .rs-caption")).to_contain_text("distance from f")
    panel.wait_for_more_than(5)
    panel.press("Pause")


_SMALLEST_TYPE = """root => Math.min(...[...root.querySelectorAll('*')]
    .filter(e => e.checkVisibility({visibilityProperty: true}) && !e.matches('.rs-enlarge')
        && [...e.childNodes].some(node => node.nodeType === 3 && node.data.trim()))
    .map(e => parseFloat(getComputedStyle(e).fontSize)))"""


@pytest.mark.parametrize("flag", ["", "--present"])
def test_presenting_from_the_keyboard(show, lab, flag):
    panel, keyboard = show(f"%rejsamp {flag}"), lab.page.keyboard
    if not flag:
        panel.button("Present").press("Enter")
    expect(panel.root).to_be_focused()
    assert panel.wait_until_drawn().root.bounding_box() == {"x": 0, "y": 0, **SCREEN}
    assert panel.root.evaluate(_SMALLEST_TYPE) >= 20
    assert panel.layout_faults() == []
    expect(panel.field("f")).to_be_hidden()
    keyboard.press("ArrowRight")
    panel.expect_proposed(1)
    keyboard.press("Space")
    panel.wait_for_more_than(5)
    keyboard.press("Space")
    expect(panel.button("Play")).to_be_visible()
    keyboard.press("Escape")
    expect(panel.field("f")).to_be_visible()
    expect(panel.button("Present")).to_be_focused()


# With no pause and no end to its patience, the panel tries every keystroke whatever the load.
_EAGER_AND_PATIENT = """from unittest import mock
mock.patch.multiple("rejsamp_widgets.panel.input_row",
    TYPING_PAUSE=0, _PATIENCE=600, _PATIENCE_IF_UNFINISHED=600).start()"""


def test_no_error_flashes_while_a_formula_is_typed(show, lab):
    panel = show("%rejsamp --example normal-t")
    panel.root.evaluate(
        """root => {
            window.flashed = false;
            new MutationObserver(() => window.flashed ||= !!root.querySelector('.rs-error'))
                .observe(root, {childList: true, subtree: true});
        }"""
    )
    lab.run(OTHER_CELL, _EAGER_AND_PATIENT)
    try:
        panel.field("g").select_text()
        panel.field("g").press_sequentially("Laplace(0, 1)")
        expect(panel.tally).to_contain_text("theory 76.0%")
        assert not lab.page.evaluate("window.flashed")
        panel.field("g").press_sequentially("/\n")
        expect(panel.beside("g", "error")).to_be_visible()
        assert lab.page.evaluate("window.flashed")
    finally:
        lab.run(OTHER_CELL, "mock.patch.stopall()")


def test_the_first_example_of_empirical_sup_has_disputed_verdicts(show):
    panel = show("%rejsamp --example esup-bumps --proposals 30")
    expect(panel.tally).to_contain_text("verdicts disputed")
    expect(panel.marks("disputed", plot=0)).to_have_count(1)


def test_the_code_is_readable_in_either_language_from_the_keyboard(show):
    panel = show("%rejsamp exp(-x^2/2) using Cauchy(0, 1)")
    for name in ("Export", "Show code"):
        panel.button(name).press("Enter")
    script = panel.root.locator(".rs-script")
    for line in ("return np.exp(-x**2/2)", "if u <= f(x) / (c * g(x)):"):
        expect(script).to_contain_text(line)
    panel.button("R").press("Enter")
    for line in ("f <- function(x)", "rcauchy(1, 0, 1)"):
        expect(script).to_contain_text(line)
    expect(script).not_to_contain_text("log(")


def test_terms_explain_themselves_and_help_inserts_a_family(show):
    panel = show("%rejsamp --proposals 200")
    tip = panel.root.locator(".rs-tip")
    panel.root.locator(".rs-term", has_text="KDE").hover()
    expect(tip).to_contain_text("kernel density estimate")
    panel.field("g").press("Shift+Tab")
    expect(tip).to_contain_text("easy to draw from")
    panel.press("Help")
    families = panel.root.get_by_label("Families")
    families.select_option(label="Cauchy(loc, scale)")
    families.press("ArrowDown")
    panel.press("Insert as proposal")
    expect(panel.field("g")).to_have_value("Laplace(0, 1)")
    panel.press("Show working")
    expect(families).to_be_hidden()
    working, darts = panel.root.locator(".rs-working"), panel.area().bounding_box()
    assert working.bounding_box()["x"] > darts["x"] + darts["width"]


@pytest.mark.parametrize("key", ["disc", "banana", "compare"])
def test_a_square_stage_or_one_in_lanes_is_as_large(show, key):
    areas = show(f"%rejsamp --example {key}").root.locator(".rs-stage:not(.rs-unused) .rs-area")
    boxes = [area.bounding_box() for area in areas.all()]
    assert sum(box["width"] * box["height"] for box in boxes) > 2 * 390 * 160


def test_the_old_picture_is_veiled_while_a_slow_input_is_read(show, lab):
    panel = show(
        "import threading, numpy as np\nready = threading.Event()\nready.set()\n"
        "def slow(x):\n    ready.wait(60)\n    return np.exp(-np.ascontiguousarray(x)**2 / 2)\n"
        "%rejsamp slow using StudentT(2)"
    )
    spinner = panel.root.locator(".rs-spinner")
    lab.run(OTHER_CELL, "ready.clear()")
    expect(spinner).to_be_hidden()
    panel.field("g").fill("Laplace(0, 1)")
    expect(spinner).to_be_visible()
    panel.expect_dimmed()
    lab.run(OTHER_CELL, "ready.set()")
    expect(spinner).to_be_hidden()
    panel.expect_dimmed(False)
