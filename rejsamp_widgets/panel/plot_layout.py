"""Gives each of a picture's plots a card: on the stage, under it, or at the side."""

from collections.abc import Callable

import ipywidgets as widgets

from ..scenes import Picture, roles_of
from ..scenes.picture import Plots, shares_x_axis
from . import html, plot_html
from .parts import box, hide, switch_class
from .plots import PlotCard
from .relay import Relay, RelayedHTML

_TABLE = "Table"


class PlotLayout:
    """``main`` holds the stage and the draws. ``side`` holds the rest, under tabs if room is short.

    Attributes
    ----------
    enlarged
        The index of the plot that is shown alone, if one is.
    main_plots
        Those on show in ``main``.
    """

    def __init__(
        self, relay: Relay, over_stage: widgets.Widget, redraw: Callable[[], None]
    ) -> None:
        self.enlarged: int | None = None
        self.main_plots: Plots = ()
        self._relay, self._redraw = relay, redraw
        self._indices: dict[PlotCard, int] = {}
        self.main = box("rs-plots", PlotCard(relay, self._enlarge, over_stage))
        self._cards, self._table = box("rs-side-cards"), RelayedHTML(relay).add_class("rs-table")
        self._tabs = widgets.ToggleButtons().add_class("rs-tabs")
        self._tabs.observe(lambda _: self._show_tab(), "index")
        self.side = box("rs-side-plots", self._tabs, box("rs-panes", self._cards, self._table))

    def show(self, picture: Picture, leading_only: bool = False) -> None:
        """Draw the picture; or, to save the browser's time, only its stage."""
        if self.enlarged is not None and self.enlarged >= len(picture.plots):
            self.enlarged = None
        if self.enlarged is not None:
            picture = picture.alone(self.enlarged)
        plots, roles = picture.plots, roles_of(picture.plots)
        main = [i for i, role in enumerate(roles) if role != "side"]
        side = [i for i, role in enumerate(roles) if role == "side"]
        self.main_plots = tuple(plots[i] for i in main)
        for holder, indices in ((self.main, main), (self._cards, side)):
            missing = len(indices) - len(holder.children)
            holder.children += tuple(PlotCard(self._relay, self._enlarge) for _ in range(missing))
            for card in holder.children[len(indices) :]:
                card.show(None)
            for card, i in zip(holder.children, indices, strict=False):
                self._indices[card] = i
                if roles[i] == "stage" or not leading_only:
                    card.show_place(roles[i], shares_x_axis(plots, i), self.enlarged is not None)
                    card.show(plots[i], plot_html.is_narrow(picture, i))
        for part in (self.main, self.side):
            switch_class(part, "rs-dimmed", picture.dimmed)
        if not leading_only:
            self._show_side(picture, [plots[i].title for i in side])

    def _show_side(self, picture: Picture, titles: list[str]) -> None:
        hide(self._table, picture.table is None)
        self._table.value = html.table(picture.table) if picture.table else ""
        options = tuple(
            (title, i) for i, title in enumerate(titles + [_TABLE] * bool(picture.table))
        )
        if options != self._tabs.options:
            self._tabs.options = options
            self._tabs.index = 0 if options else None
            self._show_tab()
        switch_class(self.side, "rs-many", len(options) > 2)
        switch_class(self.side, "rs-single", len(options) < 2)

    def _show_tab(self) -> None:
        index, on_table = self._tabs.index or 0, self._tabs.label == _TABLE
        for i, card in enumerate(self._cards.children):
            switch_class(card, "rs-behind", on_table or i != index)
        switch_class(self._table, "rs-behind", not on_table)

    def _enlarge(self, card: PlotCard) -> None:
        self.enlarged = self._indices[card] if self.enlarged is None else None
        self._redraw()
