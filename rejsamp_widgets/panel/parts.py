"""Small helpers from which the controls are built."""

from collections.abc import Callable

import ipywidgets as widgets
from traitlets import Bunch

from .player import Player


class ValueLink:
    """Tells what the user does to a control from what the panel does to it.

    Both happen under the player's lock, so a value that the user has since moved on from is never
    written back under their hand.
    """

    def __init__(self, widget: widgets.ValueWidget, player: Player, edit: Callable[[Bunch], None]):
        self.widget, self.known = widget, widget.value
        self._player, self._edit = player, edit
        widget.observe(self._changed, "value")

    def show(self, value: object) -> None:
        if value != self.known:
            self.known = value
            self.widget.value = value

    def _changed(self, change: Bunch) -> None:
        with self._player.lock:
            if change.new != self.known:
                self.known = change.new
                self._edit(change)


def switch_class(widget: widgets.DOMWidget, name: str, on: bool) -> None:
    if on:
        widget.add_class(name)
    else:
        widget.remove_class(name)


def hide(widget: widgets.DOMWidget, hidden: bool) -> None:
    switch_class(widget, "rs-unused", hidden)


def is_hidden(widget: widgets.DOMWidget) -> bool:
    return "rs-unused" in widget._dom_classes


def box(css_class: str, *children: widgets.Widget) -> widgets.Box:
    return widgets.Box(children).add_class(css_class)


def button(label: str, tooltip: str, action: Callable[[], None], icon: str = "") -> widgets.Button:
    widget = widgets.Button(description=label, tooltip=tooltip, icon=icon)
    widget.on_click(lambda _: action())
    return widget
