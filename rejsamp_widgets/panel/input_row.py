"""A field for f or g, with its reading shown back beside it."""

import re
import time

import ipywidgets as widgets
from traitlets import Bunch

from ..markup import typeset
from ..notation import Function, latex
from ..scenes.handles import Member
from ..scenes.number_text import shortened
from ..scenes.terms import TERMS
from . import html
from .attempt import Input
from .hosts import upload_button
from .parts import ValueLink, box, button, hide, switch_class
from .player import Player
from .relay import Relay, RelayedHTML
from .settings import Attachment, TextOrAttachment

TYPING_PAUSE = 0.3  # seconds after a keystroke; Enter and pasting do not wait
# Seconds before a mistake in typed text is shown: longer, if it stops in the middle of something.
_PATIENCE, _PATIENCE_IF_UNFINISHED = 2.0, 6.0
_UNFINISHED = re.compile(r"([-+*/^=<>,~]|\b(for|vs|and|or|in))\s*$")
_MAX_ROWS, _ROW_LENGTH = 3, 34
_WORD = {"f": "target", "g": "proposal"}
_HINT = {
    "f": "a formula, a family or a table",
    "g": "a family, a formula or a table",
}


def _patience(text: str) -> float:
    is_open = sum(map(text.count, "([{")) > sum(map(text.count, ")]}"))
    return _PATIENCE_IF_UNFINISHED if is_open or _UNFINISHED.search(text) else _PATIENCE


class InputRow(widgets.Box):
    """The text, an upload button, and either the reading or what is wrong."""

    def __init__(self, name: str, player: Player, relay: Relay, *tools: widgets.Widget) -> None:
        self._name, self._player = name, player
        self._given: Input | None = None
        self._typeset_reading: object = None
        self._typing_until = 0.0
        # A one-line input would turn the line breaks of a pasted table into spaces.
        self._text = widgets.Textarea(description=name, rows=1, placeholder=_HINT[name])
        self._link = ValueLink(self._text, player, self._typed)
        hint = f"A CSV or .xlsx file: data that {name} names, or a table"
        upload = upload_button(hint, self._uploaded)
        self._typeset = RelayedHTML(relay).add_class("rs-typeset")
        self._said = RelayedHTML(relay).add_class("rs-said")
        self._offer = button("", "", self._take_offer).add_class("rs-offer")
        self._switch = button("", "", self._switch_curve).add_class("rs-switch")
        reading = box("rs-reading", self._typeset, self._said, self._offer, self._switch)
        word = widgets.HTML(html.term(_WORD[name], TERMS[_WORD[name]])).add_class("rs-word")
        super().__init__([box("rs-entry", word, self._text, upload), reading, *tools])
        self.add_class("rs-field").add_class(f"rs-{name}")

    def show_source(self, source: TextOrAttachment, text: str) -> None:
        self._link.show(text)
        self._text.rows = min(
            max(text.strip().count("\n") + 1, 1 + (len(text) - 1) // _ROW_LENGTH), _MAX_ROWS
        )
        attached = f"{source.name} (type to replace it)" if isinstance(source, Attachment) else ""
        self._text.placeholder = shortened(attached, 200) or _HINT[self._name]

    def show(self, given: Input | None, as_curve: bool) -> None:
        hide(self, given is None)
        if given is None or given is self._given:
            return
        self._given = given
        switch_class(self, "rs-wrong", bool(given.error))
        # A black box has no formula, and the room is wanted for what is said of it or of a table.
        is_formula = given.reading is not None and not isinstance(given.reading, Function)
        # Beside the buttons of g there is room for a family's words or its name, but not both.
        is_formula &= not (self._name == "g" and given.density and Member.of(given.density))
        is_typeset = is_formula and not (given.error or given.table or given.suggestion)
        hide(self._typeset, not is_typeset)
        hide(self._offer, not given.suggestion)
        switch_class(self, "rs-offering", bool(given.suggestion))
        hide(self._switch, given.table is None)
        self._switch.description = "Read as outcomes" if as_curve else "Read as a curve"
        if given.error:
            self._said.value = html.message(given.error)
        else:
            self._said.value = html.block("rs-words", given.words)
        if is_typeset and given.reading and given.reading is not self._typeset_reading:
            self._typeset_reading = given.reading
            self._typeset.value = typeset(latex(given.reading))
        if given.suggestion:
            self._offer.description = f"Use {shortened(given.suggestion, 30)}"
            self._offer.tooltip = given.suggestion

    def _typed(self, change: Bunch) -> None:
        keystroke = abs(len(change.new) - len(change.old)) <= 1 or len(change.new) <= 1
        entered = change.new.count("\n") > change.old.count("\n")
        # Keys that are pressed while the kernel is answering come as one change, as a paste does.
        typing = (keystroke or time.monotonic() < self._typing_until) and not entered
        self._typing_until = (time.monotonic() + _PATIENCE) * typing
        self._set(change.new, typing)

    def _uploaded(self, name: str, content: bytes) -> None:
        self._player.upload(self._name, Attachment(content, name, is_file=True))

    def _take_offer(self) -> None:
        if self._given is not None and self._given.suggestion:
            self._set(self._given.suggestion)

    def _switch_curve(self) -> None:
        self._player.change(lambda old: old.with_curve_switched(self._name))

    def _set(self, source: str, typing: bool = False) -> None:
        session = self._player.session
        self._player.change(
            lambda old: session.with_source(old, self._name, source),
            delay=TYPING_PAUSE * typing,
            patience=_patience(source) * typing,
        )
