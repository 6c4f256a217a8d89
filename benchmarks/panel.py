"""The panel in JupyterLab and Chromium: frame rate, redraw latency, memory and bytes per frame.

python benchmarks/panel.py [play] [redraw] [growth]
"""

import gc
import math
import os
import statistics
import sys
import time
import tracemalloc
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent))

from tests.browser.driver import PanelDriver
from tests.browser.harness import Notebook, chromium, serve

FRAME_RATE, FRAMES = 30, 150
MOVES = 7  # enough to take d to its last stop
HANDLE_MOVES = 3
WANTED_MS = 150
PLAYED = ("normal-t", "six", "esup", "adaptive", "ziggurat", "disc", "dimensions", "compare")
PLAYED += ("banana", "orbital")

# Seconds in which the counter shows so many new values, and how many of those were painted.
_TIME_FRAMES = """([root, frames]) => new Promise(resolve => {
    const status = root.querySelector('.rs-tally').parentElement;
    let shown = 0, painted = 0, start, last;
    const paint = () => {
        if (shown !== last) painted++;
        last = shown;
        if (shown <= frames) requestAnimationFrame(paint);
        else resolve([(performance.now() - start) / 1000, painted - 1]);
    };
    const observer = new MutationObserver(records => {
        if (!shown) { start = performance.now(); requestAnimationFrame(paint); }
        shown += records.length;
        if (shown > frames) observer.disconnect();
    });
    observer.observe(status, {childList: true, subtree: true});
})"""

# From the user's next action until the last of the plots' changes has been painted.
_ARM_STOPWATCH = """root => { window.redrawn = new Promise(resolve => {
    let start, end = Infinity;
    const finish = () => { observer.disconnect(); resolve(end - start); };
    let quiet = setTimeout(finish, 5000);
    const begin = () => { start ??= performance.now(); };
    for (const name of ['keydown', 'input'])
        root.addEventListener(name, begin, {once: true, capture: true});
    const observer = new MutationObserver(records => {
        if (!start || records.every(r => r.oldValue === r.target.getAttribute('d'))) return;
        requestAnimationFrame(() => { end = performance.now(); });
        clearTimeout(quiet);
        quiet = setTimeout(finish, 400);
    });
    observer.observe(root.querySelector('.rs-body'),
        {attributeFilter: ['d'], attributeOldValue: true, subtree: true});
}); }"""

# The pointer goes so far in a second. Gives the pictures drawn, and the wait for the last of them.
_DRAG = """(root, [x, y, across]) => new Promise(resolve => {
    const painted = [], start = performance.now();
    const observer = new MutationObserver(() =>
        requestAnimationFrame(() => painted.push(performance.now())));
    observer.observe(root.querySelector('.rs-stage'), {attributeFilter: ['d'], subtree: true});
    (function move() {
        const now = performance.now(), share = Math.min((now - start) / 1000, 1);
        const place = {clientX: x + across * share, clientY: y, buttons: 1};
        root.dispatchEvent(new PointerEvent('pointermove', place));
        if (share < 1) requestAnimationFrame(move);
        else setTimeout(() => {
            observer.disconnect();
            resolve([painted.length, Math.max(now, ...painted) - now]);
        }, 1000);
    })();
})"""


def open_example(notebook, flags):
    notebook.run(1, f"%rejsamp {flags}")
    return PanelDriver(notebook.page).wait_until_drawn()


def time_play(notebook):
    print(f"\nPlay, {FRAMES} frames from 100,000 proposals on, at 1,000 a second")
    print(f"{'example':<20}{'time / nominal':>16}{'frames painted':>16}")
    for key in PLAYED:
        panel = open_example(notebook, f"--example {key} --proposals 100000 --speed 1000")
        panel.press("Play")
        panel.wait_for_more_than(100_300)
        seconds, painted = notebook.page.evaluate(
            _TIME_FRAMES, [panel.root.element_handle(), FRAMES]
        )
        panel.press("Pause")
        print(f"{key:<20}{seconds * FRAME_RATE / FRAMES:>16.2f}{painted:>16}")


def redraw_ms(panel, action, pause=0.1):
    panel.root.evaluate(_ARM_STOPWATCH)
    time.sleep(pause)
    action()
    return panel.page.evaluate("window.redrawn")


def time_redraws(notebook):
    from rejsamp_widgets.examples import EXAMPLES

    move_slider = partial(notebook.page.keyboard.press, "ArrowRight")
    print("\nRedraw in ms, with 1,000 proposals on show")
    print(f"{'example':<20}{'new formula':>12}  sliders and handles: median (worst)")
    medians = {"c": [], "g": [], "other": [], "formula": []}
    for index, example in enumerate(EXAMPLES):
        if example.key == "light-tails":
            continue
        panel = open_example(notebook, f"--example {example.key} --proposals 1000")
        moves = {}
        for group in panel.root.locator(".rs-slider").all():
            label = group.locator("label").first.inner_text()
            group.get_by_role("slider").focus()
            moves[label] = [redraw_ms(panel, move_slider) for _ in range(MOVES)]
        for handle in panel.root.locator(".rs-handle:visible").all():
            label = handle.get_attribute("class").rpartition("-")[2]
            handle.focus()
            # The slider has left c at the top of the plot.
            nudge = partial(
                notebook.page.keyboard.press, "ArrowDown" if label == "c" else "ArrowUp"
            )
            moves[f"{label} handle"] = [redraw_ms(panel, nudge) for _ in range(HANDLE_MOVES)]
        for label, times in moves.items():
            kind = "c" if label in ("c", "c handle") else "g" if "handle" in label else "other"
            medians[kind].append(statistics.median(redrawn(times)))
        typed = ""
        if example.target and not (example.curve or example.target in example.named):
            text = unseen(example.target, (1001 + index) / 1000)
            medians["formula"].append(redraw_ms(panel, partial(panel.field("f").fill, text)))
            typed = f"{medians['formula'][-1]:.0f}"
        moved = ", ".join(f"{label} {summary(times)}" for label, times in moves.items())
        print(f"{example.key:<20}{typed:>12}  {moved}")
    for kind, times in medians.items():
        print(f"{kind}: {statistics.median(times):.0f} ({min(times):.0f} to {max(times):.0f})")
    controls = [*medians["c"], *medians["g"], *medians["other"]]
    print(f"Within {WANTED_MS} ms: {sum(it <= WANTED_MS for it in controls)} of {len(controls)}")
    time_moves_after_a_rest(notebook)
    time_long_drags(notebook)


def time_moves_after_a_rest(notebook):
    """The picture for saved notebooks is drawn 1.5 s after a move; these moves land on that."""
    panel = open_example(notebook, "--example normal-t --proposals 1000")
    panel.slider("c").focus()
    move = partial(notebook.page.keyboard.press, "ArrowRight")
    times = [redraw_ms(panel, move, pause) for pause in np.linspace(0.9, 1.4, 21)]
    print(f"c, while the snapshot is drawn: {summary(times)}")


def time_long_drags(notebook):
    """To and fro with the handle of g's scale, so that each picture needs a new proof."""
    panel = open_example(notebook, "--proposals 1000")
    x, y = panel.grab(panel.root.locator(".rs-handle-scale"))
    stops = [x + (40 + sweep) * (sweep % 2) for sweep in range(22)]
    sweeps = [panel.root.evaluate(_DRAG, [a, y, b - a]) for a, b in pairwise(stops)]
    notebook.page.mouse.up()
    pictures, waits = zip(*sweeps, strict=True)
    print(f"A drag: {statistics.median(pictures)} pictures a second; the last, {summary(waits)}")


def redrawn(times):
    """A move past the end of a slider redraws nothing, and has no time."""
    return [it for it in times if it != math.inf] or [math.nan]


def summary(times):
    return f"{statistics.median(redrawn(times)):.0f} ({max(redrawn(times)):.0f})"


def unseen(target, factor):
    """The same shape in a text that no cache has met."""
    if target.startswith("{"):
        return target.replace("0.1,", f"{factor / 10},", 1)
    head, equals, rest = target.partition(") = ")
    formula, joint, condition = (rest or head).partition(" for ")
    return f"{head + equals if rest else ''}{factor} * ({formula}){joint}{condition}"


def measure_growth(notebook):
    print("\nGrowth with the length of a run")
    print(f"{'proposals':>12}{'bytes a frame':>16}{'kernel memory, kB':>20}")
    for proposals in (100_000, 1_000_000, 10_000_000):
        panel = open_example(notebook, f"--proposals {proposals} --speed 1000")
        panel.press("Play")
        panel.wait_for_more_than(proposals + 300)
        before = notebook.received
        notebook.page.evaluate(_TIME_FRAMES, [panel.root.element_handle(), 60])
        per_frame = (notebook.received - before) / 60
        panel.press("Pause")
        print(f"{proposals:>12,}{per_frame:>16,.0f}{held_bytes(proposals) / 1000:>20,.0f}")


def held_bytes(proposals):
    """What a panel holds after so many proposals, measured in this process."""
    import rejsamp_widgets as rs

    rs.explore(proposals=1).close()  # imports and caches are not the panel's
    tracemalloc.start()
    panel = rs.explore()
    panel.step(proposals)
    gc.collect()
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    panel.close()
    return held


def main(names):
    parts = {"play": time_play, "redraw": time_redraws, "growth": measure_growth}
    with serve("lab") as server, chromium() as browser:
        for name in names or parts:
            cells = ["%load_ext rejsamp_widgets", ""]
            notebook = Notebook(browser, server, cells, count_bytes=name == "growth")
            notebook.run(0)
            parts[name](notebook)
            print(f"Load over the last minute: {os.getloadavg()[0]:.1f}, on {os.cpu_count()} cores")
            notebook.close()


if __name__ == "__main__":
    main(sys.argv[1:])
