"""A picture as a tree of elements, in the panel's classes. Frames share their equal parts."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...advice import in_a_panel
from ...markup import literal
from ...scenes import Axis, Mark, Picture, Plot, roles_of
from ...scenes.picture import shares_x_axis
from .. import html, plot_html
from ..paths import SIDE, path_of, place
from ..theme import colour_of
from .recording import Moment

_GRID = 2000  # the steps across a plot to which places are rounded
_CROSS = "m-9-18l18 36m0-36l-18 36"  # page.js fits these arms to the plot's true shape


class Part(NamedTuple):
    """A div, which holds either HTML or other parts."""

    css_class: str
    content: "str | tuple[Part, ...]"

    def html(self) -> str:
        inner = self.content
        inner = inner if isinstance(inner, str) else "".join(part.html() for part in inner)
        return f'<div class="{self.css_class}">{inner}</div>'


def _box(css_class: str, *parts: Part) -> Part:
    return Part(f"rs-box {css_class}", parts)


class Painter:
    """Draws the frames of one run. A curve that stays the same object is traced only once."""

    def __init__(self) -> None:
        self._layer = lru_cache(maxsize=256)(_layer)

    def frame(self, moment: Moment) -> Part:
        picture = moment.picture
        roles = roles_of(picture.plots)
        cards = [(role, self._card(picture, i, role)) for i, role in enumerate(roles)]
        main = [card for role, card in cards if role != "side"]
        if picture.lanes > 1:
            # Each lane has two plots, and then its lines.
            for i, lane in enumerate(moment.lanes):
                main.insert(3 * i + 2, Part("rs-algorithm", html.algorithm(lane)))
        cautions = (html.explained("rs-caution", in_a_panel(text)) for text in picture.cautions)
        story = [
            _box("rs-summary", Part("", html.explained("rs-headline", picture.headline))),
            Part("rs-algorithm", html.algorithm(picture) if picture.lines else ""),
            _box("rs-status", Part("", html.counts(picture)), Part("", "".join(cautions))),
        ]
        panes = [card for role, card in cards if role == "side"]
        if picture.table:
            panes.append(Part("rs-table", html.table(picture.table)))
        side = _box("rs-side", *story, _side_plots(picture, panes))
        layout = " rs-wide" * (not picture.lines) + " rs-lanes" * (picture.lanes > 1)
        return _box(f"rs-body{layout}", _box("rs-plots", *main), side)

    def _card(self, picture: Picture, index: int, role: str) -> Part:
        plot = picture.plots[index]
        heading = _box(
            "rs-heading",
            Part("rs-title-box", plot_html.title(plot)),
            Part("rs-caption-box", plot_html.caption(plot)),
            Part("rs-keys-box", f"<div>{plot_html.legend(plot)}</div>"),
        )
        marks = (*plot.backdrop, *plot.marks, *plot.overlay)
        area = _box(
            "rs-area",
            Part("", plot_html.axes(plot.x, plot.y, plot_html.is_narrow(picture, index))),
            Part("rs-layers", tuple(self._layer(mark, plot.x, plot.y) for mark in marks)),
            Part("", plot_html.notes(plot)),
        )
        flags = {
            f"rs-{role}": role != "side",
            "rs-joined": shares_x_axis(picture.plots, index),
            "rs-square": plot.square,
            "rs-long-label": len(plot.x.label) > 1,
        }
        css_class = " ".join(["rs-card", *filter(flags.get, flags)])
        return _box(css_class, heading, _box("rs-frame", area))


def _side_plots(picture: Picture, panes: list[Part]) -> Part:
    roles = roles_of(picture.plots)
    titles = [plot.title for plot, role in zip(picture.plots, roles, strict=True) if role == "side"]
    titles += ["Table"] * bool(picture.table)
    tabs = "".join(f'<button class="jupyter-button">{literal(it)}</button>' for it in titles)
    crowd = " rs-many" * (len(panes) > 2) + " rs-single" * (len(panes) < 2)
    return _box(
        f"rs-side-plots{crowd}{' rs-unused' * (not panes)}",
        Part("rs-tabs", f"<div>{tabs}</div>"),
        _box("rs-panes", *panes),
    )


def _layer(mark: Mark, across: Axis, up: Axis) -> Part:
    look = mark.style.value
    if look.shape in ("dot", "cross"):
        x, y = place(mark.x, across), place(mark.y, up)
        symbol = _CROSS if look.shape == "cross" else "h0"
        outline = "".join(f"M{a} {b}{symbol}" for a, b in _on_grid(x, y)[~np.isnan(y)].tolist())
    else:
        outline = _lines(*path_of(mark, Plot("", across, up)))
    arm = f' data-arm="{look.size / 2:g}"' * (look.shape == "cross")
    return Part(
        "",
        f'<svg viewBox="0 0 {_GRID} {_GRID}" preserveAspectRatio="none" aria-hidden="true">'
        f'<path class="line" style="stroke: {colour_of(mark.style)}"{arm} d="{outline}"/></svg>'
        * bool(outline),
    )


def _on_grid(x: NDArray, y: NDArray) -> NDArray[np.int_]:
    return np.nan_to_num(np.column_stack([x, SIDE - y]) * (_GRID / SIDE)).round().astype(int)


def _lines(x: NDArray, y: NDArray) -> str:
    """Each point is given from the one before, which is shorter."""
    drawn = ~np.isnan(y)
    starts = ~np.r_[False, drawn][:-1][drawn]
    points = _on_grid(x, y)[drawn]
    moves = np.where(starts[:, None], points, np.diff(points, axis=0, prepend=points[:1]))
    return "".join(
        f"{'M' if start else 'l'}{a} {b}"
        for start, (a, b) in zip(starts.tolist(), moves.tolist(), strict=True)
    )
