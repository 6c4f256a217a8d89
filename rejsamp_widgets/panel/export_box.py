"""The Export button, and the box that it unfolds: downloads, and the panel as code."""

import base64
import secrets
from collections.abc import Callable
from functools import partial

import ipywidgets as widgets

from ..errors import LimitError, RejsampError
from ..markup import literal
from . import html
from .background import Task, after
from .export import KINDS, Framing, export
from .parts import box, button, hide
from .player import Player, reported
from .script import LANGUAGES

MAX_DOWNLOADED_DRAWS = 500_000
_MAX_CODE = 50_000
# A widget cannot run a script, but an image's load handler does run. This one follows a link once.
_FOLLOW = (
    '<img alt="" src="data:image/gif;base64,R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw=="'
    " onload=\"const link = document.getElementById('{}');"
    ' if (link && !link.dataset.followed) {{ link.dataset.followed = 1; link.click(); }}">'
)
_COPY = (
    '<button class="jupyter-button rs-copy"'
    ' onclick="getSelection().selectAllChildren(this.nextSibling);'
    " document.execCommand('copy')\">Copy</button>"
)


class ExportBox(widgets.VBox):
    """Makes each file on a thread of its own, so that Play and other cells go on meanwhile.

    ``toggle`` is the button that unfolds it.
    """

    def __init__(self, player: Player, framing: Callable[[], Framing]) -> None:
        self._player, self._session, self._framing = player, player.session, framing
        self.toggle = widgets.ToggleButton(description="Export", tooltip="Files, and code")
        self.toggle.observe(self._unfolded, "value")
        self._buttons = [
            button(kind.upper(), meaning, partial(self._start, kind), "download")
            for kind, (_, meaning) in KINDS.items()
        ]
        self._show_code = widgets.ToggleButton(
            description="Show code", tooltip="Magic, and a script"
        )
        self._show_code.observe(lambda _: player.tell(""), "value")
        languages = [(name, key) for key, name in LANGUAGES.items()]
        self._language = widgets.ToggleButtons(description="Language", options=languages)
        self._language.observe(lambda _: player.tell(""), "value")
        self._note, self._trigger = widgets.HTML().add_class("rs-download"), widgets.HTML()
        self._code = widgets.HTML().add_class("rs-code")
        row = box(
            "rs-row", box("rs-group", *self._buttons), self._show_code, self._language, self._note
        )
        hint = widgets.HTML(html.block("rs-words", "To export one plot alone, enlarge it first."))
        super().__init__([row, hint, self._code, self._trigger])
        self.add_class("rs-export")
        for part in (self, self._code, self._language, self._trigger):
            hide(part, True)

    @property
    def shows_code(self) -> bool:
        return bool(self.toggle.value and self._show_code.value)

    def show(self) -> None:
        """Keep the code, if it is on show, in step with the session."""
        wanted = self.shows_code
        for part in (self._code, self._language):
            hide(part, not wanted)
        self._code.value = self._code_blocks() if wanted else ""

    def _code_blocks(self) -> str:
        session = self._session
        earlier = session.shown is not session.latest
        whose = f"This code is for the dimmed picture, of {session.shown.label}." if earlier else ""
        which = "The first sampler" if session.shown.lanes else "This sampler"
        return (
            html.block("rs-caution", whose)
            + _code_block("The magic that opens this panel again", "magic", session.magic)
            + _code_block(
                f"{which} as a script", "script", partial(session.script, self._language.value)
            )
        )

    def _unfolded(self, _change: object) -> None:
        hide(self, not self.toggle.value)
        # The link holds a whole file, which need not stay in the page.
        self._note.value = ""

    def _start(self, kind: str) -> None:
        self._set_busy(True)
        self._note.value = literal(f"Making the {kind.upper()}…")
        Task(after(0, partial(self._make, kind)), "rejsamp export", self._player.loop)

    def _make(self, kind: str) -> None:
        try:
            self._player.settle()
            runs = self._session.runs_of(self._session.shown) if kind == "csv" else []
            if (count := sum(run.accepted for _, run in runs)) > MAX_DOWNLOADED_DRAWS:
                raise LimitError(
                    f"At most {MAX_DOWNLOADED_DRAWS:,} draws are sent to the browser, and there "
                    f'are {count:,}. In a cell, panel.save("draws.csv") writes any number.'
                )
            whose = self._session.shown.label
            # A page follows its reader's theme, and has all the plots.
            framing = Framing() if kind == "html" else self._framing()
            content = export(self._session, kind, framing, partial(self._report, kind))
            self._offer(kind, whose, content)
        except Exception as error:  # A traceback from this thread would be lost.
            self._note.value = html.message(reported(error))
        finally:
            self._set_busy(False)

    def _report(self, kind: str, done: int, total: int) -> None:
        if self._player.closed:
            raise RejsampError("The panel was closed.")
        self._note.value = f"Making the {kind.upper()}: frame {done} of {total}"

    def _offer(self, kind: str, whose: str, content: bytes) -> None:
        name = "draws.csv" if kind == "csv" else f"darts.{kind}"
        address = f"data:{KINDS[kind][0]};base64,{base64.b64encode(content).decode()}"
        key = f"rs-{secrets.token_hex(8)}"
        self._note.value = (
            f'Saved <a id="{key}" download="{name}" href="{address}">{name}</a>'
            f" ({len(content) / 1000:,.0f} kB), of {literal(whose)}"
        )
        # The trigger is taken back at once, so that reloading the page downloads nothing.
        self._trigger.value = _FOLLOW.format(key)
        self._trigger.value = ""

    def _set_busy(self, busy: bool) -> None:
        for each in self._buttons:
            each.disabled = busy


def _code_block(title: str, name: str, write: Callable[[], str]) -> str:
    try:
        code = write()
        if len(code) > _MAX_CODE:
            raise LimitError(f"It is too long to show. In a cell, panel.{name}() gives it.")
        body = f'{_COPY}<pre class="rs-{name}" tabindex="0">{literal(code)}</pre>'
    except RejsampError as error:
        body = html.block("rs-words", str(error))
    return f'<div class="rs-listing">{html.block("rs-title", title)}{body}</div>'
