"""A panel in a page, worked as a user would work it. Every wait is on a condition."""

import re

from playwright.sync_api import expect

_DRAWN = """root => {
    const figures = [...root.querySelectorAll('.rs-card:not(.rs-unused) .bqplot')]
        .filter(figure => figure.checkVisibility({visibilityProperty: true}));
    return figures.length > 0 && figures.every(figure => {
        const ground = figure.querySelector('.plotarea_background');
        const area = figure.closest('.rs-area').getBoundingClientRect();
        const paths = [...figure.querySelectorAll('path.line')];
        const fillsArea = path => {
            const {a, d, e, f} = path.getScreenCTM();
            const [width, height] = ['width', 'height'].map(it => ground.getAttribute(it));
            return [e - area.x, f - area.y, a * width - area.width, d * height - area.height]
                .every(gap => Math.abs(gap) < 2);
        };
        return ground && figure.hasAttribute('data-stretched')
            && paths.every(path => path.getAttribute('d') && fillsArea(path));
    }) && root.querySelector('.bqplot path.line') && root.querySelector('.rs-tip')
        && root.ariaBusy !== 'true';
}"""

# Pairs of visible things that overlap, and things that stick out of the panel or are cut off.
_FAULTS = """root => {
    const faults = [];
    const name = e => `${e.tagName} ${(e.textContent || e.className).toString().slice(0, 30)}`;
    const items = [...root.querySelectorAll(
        'button, select, textarea, input, .slider-container, .rs-said, .rs-typeset, .rs-headline,'
        + '.rs-title, .rs-caption, .rs-key, .rs-table, .rs-rule, .rs-numbers, .rs-tally,'
        + '.rs-caution, .rs-edge, .rs-tick span, .rs-x-name, .rs-y-name'
    )].filter(e => e.checkVisibility({visibilityProperty: true}) && !e.closest('.rs-drawer'))
      .map(e => [e, e.getBoundingClientRect()]).filter(([, box]) => box.width > 0);
    for (const [i, [e, a]] of items.entries()) {
        const holder = e.closest('.rs-card, .rs-status, .rs-fields') ?? root;
        const frame = holder.getBoundingClientRect();
        const below = a.bottom - frame.bottom - (e.matches('.rs-up span') ? a.height / 2 : 0);
        if (a.left < frame.left - 2 || a.right > frame.right + 2 || below > 2)
            faults.push(`clipped: ${name(e)}`);
        for (const [f, b] of items.slice(i + 1)) {
            const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
            const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
            if (across > 2 && down > 4 && !e.contains(f))
                faults.push(`overlap: ${name(e)} and ${name(f)}`);
        }
    }
    return faults;
}"""


class PanelDriver:
    """The ``index``-th panel of a page."""

    def __init__(self, page, index=0):
        self.page = page
        self.root = page.locator(".rejsamp-panel").nth(index)
        self.headline = self.root.locator(".rs-headline")
        self.narration = self.root.locator(".rs-narration")
        self.tally = self.root.locator(".rs-tally")
        self.caution = self.root.locator(".rs-caution")
        self.titles = self.root.locator(".rs-card:not(.rs-unused) .rs-title")

    def wait_until_drawn(self):
        """Wait for every plot to have its size and its curves."""
        self.root.locator(".rs-plots").scroll_into_view_if_needed()
        self.page.wait_for_function(_DRAWN, arg=self.root.element_handle())
        # bqplot applies a change on its next tick, so let two frames go by.
        self.page.evaluate(
            "new Promise(r => requestAnimationFrame(() => requestAnimationFrame(r)))"
        )
        return self

    def layout_faults(self):
        return self.root.evaluate(_FAULTS)

    def expect_dimmed(self, dimmed=True):
        self.page.wait_for_function(
            "([plots, veil]) => getComputedStyle(plots, '::after').visibility === veil",
            arg=[
                self.root.locator(".rs-plots").element_handle(),
                "visible" if dimmed else "hidden",
            ],
        )

    def button(self, name):
        return self.root.locator("button:visible").filter(
            has_text=re.compile(rf"^\s*{re.escape(name)}\s*$")
        )

    def press(self, name):
        self.button(name).click()

    def field(self, name):
        return self.root.locator(f".rs-{name} textarea")

    def beside(self, name, what):
        """The "words", "typeset", "error" or "offer" beside the field "f" or "g"."""
        return self.root.locator(f".rs-{name} .rs-{what}")

    def upload(self, field, name, text):
        with self.page.expect_file_chooser() as chooser:
            self.root.locator(f".rs-{field} .widget-upload").click()
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})

    def pick(self, title):
        self.root.get_by_label("Example").select_option(label=title)

    def enter(self, label, text):
        box = self.root.get_by_label(label, exact=True)
        box.fill(text)
        box.press("Enter")

    def slider(self, label):
        group = self.root.locator(".rs-slider").filter(has=self.page.get_by_text(label, exact=True))
        return group.get_by_role("slider")

    def area(self, plot=0):
        return self.root.locator(".rs-card:not(.rs-unused) .rs-area").nth(plot)

    def ticks(self, plot=0):
        return self.area(plot).locator(".rs-tick").all_text_contents()

    def grab(self, handle):
        """Press the mouse on a handle or a slider, and give the place."""
        box = handle.bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        return x, y

    def marks(self, style, plot=None):
        """The SVG paths of a Style, such as "accepted", in all plots or in one."""
        cards = self.root.locator(".rs-card:not(.rs-unused)")
        scope = cards if plot is None else cards.nth(plot)
        return scope.locator(f'.bqplot path.line[style*="--rs-{style})"]')

    def counts(self):
        """How many were kept, and how many proposed."""
        found = re.match(r"([\d,]+) of ([\d,]+) kept", self.tally.inner_text())
        return tuple(int(number.replace(",", "")) for number in found.groups())

    def expect_proposed(self, count):
        expect(self.tally).to_contain_text(f" of {count:,} kept")

    def wait_for_more_than(self, proposed):
        self.page.wait_for_function(
            """([root, least]) => {
                const text = root.querySelector('.rs-tally').textContent.replaceAll(',', '');
                return Number(text.match(/(\\d+) (kept|proposals each)/)[1]) > least;
            }""",
            arg=[self.root.element_handle(), proposed],
        )


def check_typing_and_playing(panel):
    """On a panel whose f is the standard normal."""
    panel.field("g").fill("Laplace(0, 1)")
    expect(panel.tally).to_contain_text("theory 76.0%")
    panel.press("Play")
    panel.wait_for_more_than(50)
    panel.press("Pause")
    expect(panel.button("Play")).to_be_visible()
    assert panel.wait_until_drawn().layout_faults() == []
