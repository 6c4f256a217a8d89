"""The story beside the plots: the bound and its working, the algorithm, and the counts."""

import ipywidgets as widgets

from ..advice import in_a_panel
from ..bounds import Bound
from ..scenes import Picture
from . import html
from .parts import box, hide
from .relay import Relay, RelayedHTML


class Summary:
    """``row`` has the headline, and the button ``toggle``, which unfolds ``working``."""

    def __init__(self, relay: Relay) -> None:
        self._headline = RelayedHTML(relay)
        self.toggle = widgets.ToggleButton(description="Show working", tooltip="How c was found")
        self.row = box("rs-summary", self._headline, self.toggle, box("rs-spinner"))
        self.working = RelayedHTML(relay).add_class("rs-working")
        self.algorithm = RelayedHTML(relay).add_class("rs-algorithm")
        self.cautions = RelayedHTML(relay)
        self.counts = RelayedHTML(relay)

    def show(self, picture: Picture, contest: str) -> None:
        self._headline.value = html.explained("rs-headline", picture.headline)
        self.algorithm.value = html.algorithm(picture)
        hide(self.algorithm, not picture.lines)
        cautions = (html.explained("rs-caution", in_a_panel(text)) for text in picture.cautions)
        self.cautions.value = "".join(cautions) + html.block("rs-contest", contest)
        self.counts.value = html.counts(picture)

    def show_working(self, bound: Bound | None) -> None:
        unfolded = bound is not None and self.toggle.value
        self.toggle.description = "Hide working" if self.toggle.value else "Show working"
        hide(self.toggle, bound is None)
        hide(self.working, not unfolded)
        if bound is not None and unfolded:
            steps = (html.step(step.words, step.latex) for step in bound.steps)
            self.working.value = f"<ol>{''.join(steps)}</ol>"
