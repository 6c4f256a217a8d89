"""Ahrens' table method: rejection under a piecewise-constant envelope, with a squeeze.

Over each box of the support stands an upright strip, and on it squeeze <= f <= envelope.

    1. Pick a strip, with probability in proportion to its area.
    2. Draw X evenly across it, and U from (0, 1).
    3. Accept X if U <= squeeze / envelope, for which f is not needed.
    4. Otherwise accept X if U <= f(X) / envelope.

The method cuts off the tails; here each has a power law above it, which is picked like a strip.
For speed, rectangles.py takes over the bottom of the strips, where every dart passes step 3.

References
----------
The method TABL of UNU.RAN, by W. Hörmann and J. Leydold (src/methods/tabl.h). It credits
J. H. Ahrens (1993, 1995), and section 5.1 of Hörmann, Leydold and Derflinger (2004).
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ...arrays import Bools, Floats, Indices
from ...densities import Density, StepEnvelope, TailEnvelope
from ...densities.alias import AliasTable
from ...enclosures.sums import log_total
from ...sampling.blocks import Batch, Excess, Reserve
from ...sampling.checks import show_place, slack
from ...sampling.darts import Darts, join
from .rectangles import Rectangles, span


def throw_at_strips(strips: Strips, rng: np.random.Generator, size: int) -> ZigguratDarts:
    """Steps 1 to 4, for many darts at once. Without rectangles, each strip's ``base`` is 0."""
    i = strips.pick(rng, size)
    across, down = rng.random((2, size))
    x = strips.outcomes(strips.left[i] + across * strips.width[i])
    u = 1 - down * (1 - strips.base[i])
    squeezed = u <= strips.squeeze[i]
    # In numpy it is quicker to evaluate f for all of these than to leave out the squeezed ones.
    log_threshold = strips.target.logpdf(x) - strips.log_envelope[i]
    accepted = squeezed | (np.log(u) <= log_threshold)
    return ZigguratDarts(x, u, log_threshold, strips.log_envelope[i], accepted, ~squeezed)


def throw_at_tail(tail: TailEnvelope, rng: np.random.Generator, size: int) -> ZigguratDarts:
    """Plain rejection under a tail's power law. There is no squeeze."""
    across, u = 1 - rng.random((2, size))
    x, log_threshold = tail.propose(across)
    accepted = np.log(u) <= log_threshold
    return ZigguratDarts(x, u, log_threshold, tail.log_height(x), accepted, np.ones(size, bool))


@dataclass(frozen=True, eq=False)
class ZigguratDarts(Darts):
    """Darts in strips and tails. ``needed_f`` is False for one under the squeeze."""

    needed_f: Bools


class Strips:
    """Spreads darts evenly under an envelope, part of which some rectangles take over.

    The tails, the strips above the rectangles, and the rectangles each get their exact share.

    Attributes
    ----------
    left, width, log_envelope
        Where each strip stands, and the log of its height.
    squeeze, base
        The heights in it of the squeeze and of the rectangle, as shares of its own.
    log_area
        The log of the whole area, tails included.
    """

    def __init__(
        self, target: Density, boxes: StepEnvelope, rectangles: Rectangles | None = None
    ) -> None:
        if rectangles is None:
            rectangles = Rectangles(boxes, 0, target.discrete)
        self.target, self._boxes, self._rectangles = target, boxes, rectangles

        # Cut at the rectangles' edges too, so that the base is level across each strip. A box that
        # is listed several times counts once.
        edges = np.unique(np.hstack([boxes.left, boxes.right, rectangles.left, rectangles.right]))
        box = np.searchsorted(boxes.left, edges[:-1], side="right") - 1
        inside = edges[:-1] < boxes.right[box]
        self.left, right, box = edges[:-1][inside], edges[1:][inside], box[inside]
        self.width = span(self.left, right, target.discrete)
        self.log_envelope = boxes.log_upper[box]
        self.squeeze = np.exp(boxes.log_lower[box] - self.log_envelope)
        self.base = np.minimum(np.exp(rectangles.log_height(self.left) - self.log_envelope), 1.0)

        with np.errstate(divide="ignore"):
            log_each = self.log_envelope + np.log(right - self.left) + np.log1p(-self.base)
            log_rectangles = rectangles.log_area + np.log(len(rectangles))
        log_tails = [tail.log_area for tail in boxes.tails]
        log_areas = np.array([*log_tails, log_total(log_each), log_rectangles])
        self.log_area = float(np.logaddexp.reduce(log_areas))
        shares = np.exp(log_areas - self.log_area)
        self._shares = shares / shares.sum()
        # Under a flat f, the rectangles may leave nothing of the strips.
        self._alias = AliasTable(np.exp(log_each - log_each.max())) if shares[-2] else None

    def pick(self, rng: np.random.Generator, size: int) -> Indices:
        """Strips, in proportion to their areas above the base."""
        return self._alias.draw(rng, size) if self._alias else np.empty(0, np.intp)

    def outcomes(self, x: Floats) -> Floats:
        """For a mass function, outcome k takes the darts from k to k + 1."""
        return np.floor(x, out=x) if self.target.discrete else x

    def outline(self) -> StepEnvelope:
        """The boxes as they are drawn, with outcome k in the middle of its own."""
        boxes = self._boxes
        if self.target.discrete:
            return replace(boxes, left=boxes.left - 0.5, right=boxes.right - 0.5)
        return boxes

    def batch(self, rng: np.random.Generator, size: int, reserve: Reserve) -> Batch:
        places, others = self._throw(rng, size)
        accepted = np.ones(size, bool)
        accepted[places] = others.accepted
        # The draws are counted before they are made, so that each can be made in its final place.
        rejected = np.cumsum(~others.accepted)
        count = size - int(rejected.max(initial=0))
        x = reserve(count)
        x = x if x is not None and x.dtype == np.float64 else np.empty(count)
        self._rectangles.fill(rng, x)
        x[(places - rejected)[others.accepted]] = others.x[others.accepted]
        return Batch(self.outcomes(x), accepted, excess_in(others))

    def darts(self, rng: np.random.Generator, size: int) -> ZigguratDarts:
        places, others = self._throw(rng, size)
        accepted, x = np.ones(size, bool), np.full(size, self.left[0])
        accepted[places] = others.accepted
        self._rectangles.fill(rng, draws := x[accepted])
        x[accepted] = draws
        # A dart in a rectangle needed no u. It gets one last of all, so the draws do not change.
        i = np.searchsorted(self.left, x, side="right") - 1
        x = self.outcomes(x)
        darts = ZigguratDarts(
            x=x,
            u=rng.random(size) * self.base[i],
            log_threshold=self.target.logpdf(x) - self.log_envelope[i],
            log_envelope=self.log_envelope[i],
            accepted=accepted,
            needed_f=np.zeros(size, bool),
        )
        for name, column in vars(darts).items():
            column[places] = getattr(others, name)
        return darts

    def scatter(self, rng: np.random.Generator, size: int) -> ZigguratDarts:
        """Darts from strips that have no rectangles, and from the tails, in random order."""
        return self._throw(rng, size)[1]

    def _throw(self, rng: np.random.Generator, size: int) -> tuple[Indices, ZigguratDarts]:
        """Of so many darts, those that fall in no rectangle; and their places, ascending."""
        *in_tails, in_strips, _ = rng.multinomial(size, self._shares).tolist()
        parts = [throw_at_strips(self, rng, in_strips)]
        for tail, count in zip(self._boxes.tails, in_tails, strict=True):
            if count:
                parts.append(throw_at_tail(tail, rng, count))
        darts = cast(ZigguratDarts, join(parts))
        if len(parts) > 1:
            darts = darts[rng.permutation(len(darts))]
        return np.sort(rng.choice(size, len(darts), replace=False, shuffle=False)), darts


def excess_in(darts: Darts) -> Excess | None:
    """One of these darts at which f rises above the envelope."""
    above = darts.log_threshold > slack(darts.log_envelope)
    if not above.any():
        return None
    x = np.asarray(darts.x[above][0])
    words = f"f rises above the ziggurat at {show_place(x)}"
    return Excess(x, words, "Use Rejection with a larger c.")
