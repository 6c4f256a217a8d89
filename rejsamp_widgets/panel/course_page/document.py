"""The course page itself: what f and g are, the frames, the controls and the working."""

from collections.abc import Callable
from dataclasses import replace
from html import escape
from importlib.resources import files

from ...advice import in_a_panel
from ...errors import RejsampError
from ...markup import literal, typeset
from ...notation import latex
from ...scenes import METHODS, Picture, Show
from ...scenes.comparison import Comparison
from ...scenes.number_text import counted, shortened
from .. import html
from ..attempt import Attempt, Input
from ..session import Session
from ..settings import write_number
from ..theme import style_sheet
from .frames import Painter
from .packing import Drawn, packed
from .recording import Moment, counts_for, stops_of

MAX_BYTES = 2_900_000
_MAX_WORDS = 400
_ROLES = {"f": "target", "g": "proposal"}
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:"
_CONTROLS = """<div class="rs-box rs-row rs-controls" hidden>
<div class="rs-box rs-group">
<button id="play" class="jupyter-button rs-play" title="Space">Play</button>
<button id="back" class="jupyter-button" title="Left arrow">Back</button>
<button id="step" class="jupyter-button" title="Right arrow">Step</button>
<button id="reset" class="jupyter-button" title="Home">Reset</button>
</div>
<div class="rs-box rs-scrubber">
<input id="scrub" type="range" min="0" aria-label="Proposals"><span id="count"></span>
</div>
<select id="speed" aria-label="Speed">
<option value="0">Line by line</option><option value="1" selected>Steady</option>
<option value="4">Fast</option>
</select>
</div>"""


def course_page(
    session: Session,
    dark: bool = False,
    framing: Callable[[Picture], Picture] = lambda picture: picture,
    report: Callable[[int, int], None] = lambda done, total: None,
) -> str:
    """The page of what the session shows. A refusal has no run, so its page is a still."""
    with session.lock:
        shown = session.shown
        proposed = shown.scene.stream.proposed if shown.scene else 0
        counts = counts_for(shown.scene) if shown.scene else []

    def picture(scene: Show) -> Picture:
        whole = session.with_tuning(scene.picture(shown.settings.log), shown)
        return replace(framing(whole), lines=whole.lines)

    painter, stops, scene = Painter(), [], shown.start() if counts else None
    if scene:
        for stop in stops_of(scene, counts, picture):
            frames = tuple(map(painter.frame, (stop.at_rest, *stop.beats)))
            stops.append(Drawn(stop.proposals, frames))
            report(len(stops), len(counts))
    elif shown.refusal_plots:
        still = Moment(framing(Picture(shown.refusal_plots)))
        stops.append(Drawn(0, (painter.frame(still),)))
    else:
        raise RejsampError(" ".join(["There is nothing to put on a page.", *shown.errors]))

    last = stops[-1]
    about = (
        f"A recording of {counted(last.proposals, 'proposal')}, from seed {shown.settings.seed}."
    )
    if last.proposals < proposed:
        about += f" The run had {proposed:,}, which would have taken too long to replay."
    title = literal(_title(shown))
    # The last frame is written out, for a viewer that runs no script.
    start = f"""<!doctype html>
<html lang="en"{' class="theme-dark"' * dark}><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{escape(_title(shown))}</title><link rel="icon" href="data:,">
{style_sheet()}<style>{_resource("page.css")}</style></head>
<body><main class="rejsamp-panel"><div class="rs-box rs-sheet">
<header><h1>{title}</h1><button id="theme" class="jupyter-button" hidden>Dark</button>
{_inputs(shown)}</header>
{last.frames[0].html()}{_CONTROLS}</div>
<footer>{_working(scene)}{html.block("rs-words", about) * bool(scene)}</footer></main>
<script id="frames" type="text/plain" data-open="{min(proposed, last.proposals)}">"""
    end = f'</script>\n<script type="module">{_resource("page.js")}</script></body></html>\n'
    room = MAX_BYTES - len((start + end).encode(errors="replace"))
    return start + packed(stops, proposed, room) + end


def framed(page: str) -> str:
    """The page as an element of another, whose styles and scripts it cannot touch."""
    return (
        f'<iframe srcdoc="{escape(page)}" sandbox="allow-scripts" title="Rejection sampling"'
        ' style="width: 100%; height: 720px; border: 0"></iframe>'
    )


def _resource(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _title(shown: Attempt) -> str:
    example = shown.settings.example
    # With another c, "Too small a c" might be untrue.
    if example and example.options == shown.settings.options:
        return example.title
    kind = "a comparison" if shown.lanes else METHODS[shown.settings.method].title.lower()
    return "Rejection sampling" + f": {kind}" * (kind != "rejection")


def _inputs(shown: Attempt) -> str:
    # In a comparison, each plot is headed by its g.
    inputs = {name: it for name, it in shown.inputs.items() if name == "f" or not shown.lanes}
    values = ", ".join(f"{name} = {write_number(it)}" for name, it in shown.values.items())
    rows = "".join(_reading(name, given) for name, given in inputs.items())
    errors = "".join(html.block("rs-error", in_a_panel(text)) for text in shown.errors)
    return f'<div class="rs-inputs">{rows}{html.block("rs-values", values)}</div>{errors}'


def _reading(name: str, given: Input) -> str:
    formula = typeset(latex(given.reading)) if given.reading else ""
    return (
        f'<div class="rs-input"><b>{_ROLES[name]} <i>{name}</i></b>'
        f'<div class="rs-typeset">{formula}</div>'
        f"{html.block('rs-words', shortened(given.words, _MAX_WORDS))}</div>"
    )


def _working(scene: Show | None) -> str:
    named = scene.lanes if isinstance(scene, Comparison) else [("", scene)] if scene else []
    body = "".join(
        html.block("rs-title", name)
        + f"<ol>{''.join(html.step(step.words, step.latex) for step in bound.steps)}</ol>"
        for name, each in named
        if (bound := each.explained_bound)
    )
    summary = "<summary>The working: how c was found</summary>"
    return f'<details class="rs-working">{summary}{body}</details>' * bool(body)
