"""Draws one Plot: its marks with bqplot, and its words and axes as HTML round them.

Every figure has the same fixed scales, and one Lines mark for each layer of a Plot.
A frame is then a few SVG paths a plot, whatever it shows, and bqplot never has to find a range for
awkward data. Being HTML, the axes grow with the panel's type.
"""

from collections.abc import Callable

import bqplot as bq
import ipywidgets as widgets
import traitlets
from bqplot.traits import array_to_json

from ..scenes import Mark, Plot
from . import plot_html
from .hosts import NO_TOOLBAR
from .parts import box, button, hide, switch_class
from .paths import SIDE, Coordinates, path_of
from .relay import Relay, Relayed, RelayedHTML
from .theme import colour_of

_NO_MARGIN = dict.fromkeys(("top", "bottom", "left", "right"), 0)


class _Curves(list[Coordinates]):
    """Arrays of differing lengths, which bqplot draws but its own trait cannot compare."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Curves) and self._contents() == other._contents()

    def _contents(self) -> list[bytes]:
        return [curve.tobytes() for curve in self]


def _curves_trait() -> traitlets.TraitType:
    def to_json(curves: _Curves, _widget: object) -> list[object]:
        return [array_to_json(curve) for curve in curves]

    return traitlets.Any(_Curves()).tag(sync=True, scaled=True, rtype="Number", to_json=to_json)


class _Layer(Relayed, bq.Lines):
    x, y = _curves_trait(), _curves_trait()
    colors: traitlets.List = traitlets.List().tag(sync=True)  # ipywidgets 7 would refuse var(--…).

    def draw(self, marks: tuple[Mark, ...], plot: Plot, narrow: bool) -> None:
        drawn = [(mark, *path_of(mark, plot, narrow)) for mark in marks]
        drawn = [(mark, x, y) for mark, x, y in drawn if len(x)]
        with self.hold_sync():
            self.colors = [colour_of(mark.style) for mark, _, _ in drawn]
            self.x = _Curves(x for _, x, _ in drawn)
            self.y = _Curves(y for _, _, y in drawn)


class PlotCard(widgets.VBox):
    """One plot, under its title and legend. The widgets in ``over`` lie on its plotting area."""

    def __init__(
        self, relay: Relay, enlarge: Callable[["PlotCard"], None], *over: widgets.Widget
    ) -> None:
        scales = {name: bq.LinearScale(min=0, max=SIDE, allow_padding=False) for name in ("x", "y")}
        self._backdrop, self._marks, self._overlay = layers = [
            _Layer(relay, scales=scales, preserve_domain={"x": True, "y": True}, enable_hover=False)
            for _ in range(3)
        ]
        figure = bq.Figure(marks=layers, fig_margin=_NO_MARGIN, padding_y=0, **NO_TOOLBAR)
        # The caption changes during Play, which would take the focus from a term in the others.
        self._title, self._caption, self._keys, self._axes, self._notes = (
            RelayedHTML(relay).add_class(f"rs-{name}-box")
            for name in ("title", "caption", "keys", "axes", "notes")
        )
        self._enlarge = button("Enlarge", "", lambda: enlarge(self)).add_class("rs-enlarge")
        heading = box("rs-heading", self._title, self._caption, self._keys, self._enlarge)
        area = box("rs-area", self._axes, box("rs-marks", figure), self._notes, *over)
        super().__init__([heading, box("rs-frame", area)])
        self.add_class("rs-card")
        self._shown: tuple[Plot, bool] | None = None

    def show_place(self, role: str, joined: bool, alone: bool) -> None:
        """``joined`` says that the plot under this one has its x axis."""
        for each in ("stage", "draws"):
            switch_class(self, f"rs-{each}", each == role)
        switch_class(self, "rs-joined", joined)
        self._enlarge.description = "Show all" if alone else "Enlarge"
        self._enlarge.icon = "compress" if alone else "expand"
        self._enlarge.tooltip = "Show all the plots" if alone else "Show this plot alone"

    def show(self, plot: Plot | None, narrow: bool = False) -> None:
        hide(self, plot is None)
        old = self._shown[0] if self._shown and self._shown[1] == narrow else None
        if plot is None or plot is old:
            return
        switch_class(self, "rs-square", plot.square)
        switch_class(self, "rs-long-label", len(plot.x.label) > 1)
        self._title.value = plot_html.title(plot)
        self._caption.value = plot_html.caption(plot)
        self._keys.value = plot_html.legend(plot)
        self._notes.value = plot_html.notes(plot)
        moved = old is None or (old.x, old.y) != (plot.x, plot.y)
        if moved:
            self._axes.value = plot_html.axes(plot.x, plot.y, narrow)
        if moved or old is None or old.backdrop is not plot.backdrop:
            self._backdrop.draw(plot.backdrop, plot, narrow)
        if moved or old is None or old.overlay is not plot.overlay:
            self._overlay.draw(plot.overlay, plot, narrow)
        self._marks.draw(plot.marks, plot, narrow)
        self._shown = plot, narrow
