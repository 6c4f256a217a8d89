"""Sends all that changes in a frame as one message, and hears how far behind the browser is.

A widget sends each change by itself. The browser would paint a frame in several parts, with new
axes round old marks, and each message costs the kernel, the server and the browser some time.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib.resources import files
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets

from .parts import hide

_FRAMES_PER_RECEIPT = 6
_MAX_FRAMES_DUE = 3 * _FRAMES_PER_RECEIPT  # with more outstanding, the browser is behind


class Relay(anywidget.AnyWidget):
    """Carries the changes of Relayed widgets, once a browser has said that it can hand them on."""

    _esm = files(__package__).joinpath("relay.js").read_text(encoding="utf-8")

    # Its number, the new state of each widget by its id, and whether a receipt is wanted.
    frame = traitlets.Dict().tag(sync=True)

    def __init__(self, caught_up: Callable[[], None]) -> None:
        self._caught_up, self._lock = caught_up, threading.RLock()
        # The names of each widget's traits.
        self._carried: dict[widgets.Widget, set[str]] = {}
        self._unsent: dict[widgets.Widget, set[str]] = {}
        self._sent = self._shown = 0
        self.listened_to = self._gathering = False
        super().__init__()
        hide(self, True)
        self.on_msg(self._answered)

    @property
    def lagging(self) -> bool:
        return self._sent - self._shown > _MAX_FRAMES_DUE

    @contextmanager
    def one_frame(self) -> Iterator[None]:
        with self._lock:
            self._gathering = True
        try:
            yield
        finally:
            with self._lock:
                self._gathering = False
                self._flush()

    def carry(self, part: widgets.Widget, names: Iterable[str]) -> None:
        with self._lock:
            for name in names:
                for record in (self._carried, self._unsent):
                    record.setdefault(part, set()).add(name)
            self._flush()

    def _flush(self) -> None:
        if self._gathering or not self._unsent:
            return
        unsent, self._unsent = self._unsent, {}
        states = {part.model_id: part.get_state(unsent[part]) for part in unsent if part.comm}
        self._sent += 1
        receipt = self._sent % _FRAMES_PER_RECEIPT == 0
        self.frame = {"number": self._sent, "states": states, "receipt": receipt}

    def _answered(self, _relay: object, answer: dict[str, int], _buffers: object) -> None:
        with self._lock:
            self.listened_to, self._shown = True, answer.get("shown", self._sent)
            if "shown" not in answer:  # A page that has just loaded may have missed some frames.
                self._unsent = {part: set(names) for part, names in self._carried.items()}
                self._flush()
        self._caught_up()


class Relayed(widgets.Widget):
    """A widget whose changes go by a relay. They are not kept in order with a user's edits."""

    def __init__(self, relay: Relay, **traits: Any) -> None:
        self._relay = relay
        super().__init__(**traits)

    def send_state(self, key: str | Iterable[str] | None = None) -> None:
        if key is not None and self._relay.listened_to:
            self._relay.carry(self, [key] if isinstance(key, str) else key)
        else:
            super().send_state(key)


class RelayedHTML(Relayed, widgets.HTML):
    pass
