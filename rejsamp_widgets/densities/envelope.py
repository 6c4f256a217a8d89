"""An envelope of a whole density: a step function, with a power law over each tail."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..enclosures.segments import Segment
from ..enclosures.subdivision import Subdivision
from ..enclosures.sums import log_total
from ..enclosures.tails.tail import Tail
from ..errors import LimitError
from ..symbolic.intervals import LARGEST
from ..symbolic.readable import number_text
from .digits import beyond_floats, check_digits

# An envelope of this many boxes is made for speed, and one of fewer for a picture.
FINE = 1024
# Beyond this, even a heavy tail is left to its power law.
_FURTHEST_FOR_SPEED = math.log(1e9)
# A box is cut into so many parts. A fine envelope takes more, as a pass has a cost of its own.
_PARTS, _FINE_PARTS = 4, 8
# A fine envelope stops early once its boxes waste this share of the mass, over the number asked
# for. A smooth hill then has half that number; more would cost more to prove than they save.
_FAIR_WASTE = 15
# The rest are logarithms of shares of the mass. A box with less than the first is never cut, and
# does not count towards the number asked for.
_NEGLIGIBLE = -25
# Cutting goes on past that number while the envelope is half as large again as f, or while one
# box wastes 2% of it.
_MAX_EXCESS, _MAX_WASTE = 0.4, -4
# A tail waits until its own waste is within e^5 of the worst box's.
_TAIL_WITH_THE_WORST = -5
# A tail that falls to this share in one step is taken so far that few blocks of darts meet it.
_OUT_OF_THE_WAY = -7
# Samples never reach a pole, but they rise by more than this, on the log scale, on the way.
_RISE_OF_A_POLE = 1
_LOG_LARGEST = math.log(LARGEST)
# A tail is refused if more than this share of the mass lies beyond the largest float.
_LOG_UNREACHABLE_SHARE = math.log(1e-9)


class TailEnvelope:
    """A power law that lies above the density throughout one tail, from `low` to `high`."""

    def __init__(self, tail: Tail, depth: int) -> None:
        self._tail, self.end = tail, tail.place
        self._rate, heights = tail.envelope
        self._start, self._height = float(tail.log_t[depth]), float(heights[depth])
        if tail.integers:
            # Outcome k takes the draws from k to k + 1, over which the power law falls.
            self._height += (1 + self._rate) * math.log1p(math.exp(-self._start))
        self.log_area = self._height - math.log(self._rate)
        self.low, self.high = sorted((float(tail.edges[depth]), tail.place))
        # The logs of its height where the boxes stop; and of a bound on f, infinite at a pole.
        self.log_at_edge = self._height - tail.jacobian_power * self._start
        self.log_top = float(tail.upper[depth])
        if tail.infinite or self._rate >= 1:
            self.log_top = min(self.log_top, self.log_at_edge)
        elif self.log_top > self.log_at_edge + _RISE_OF_A_POLE:
            self.log_top = math.inf

    def _log_weight(self, log_t: Floats) -> Floats:
        return self._height - self._rate * (log_t - self._start)

    def log_height(self, x: Floats) -> Floats:
        with np.errstate(all="ignore"):
            log_t = np.minimum(self._tail.log_t_at(x), _LOG_LARGEST)
        return self._log_weight(log_t) - self._tail.jacobian_power * log_t

    def propose(self, uniforms: Floats) -> tuple[Floats, Floats]:
        """Draws from the envelope, given uniforms on (0, 1], and the log of f over it at each."""
        tail = self._tail
        with np.errstate(all="ignore"):
            log_t = self._start - np.log(uniforms) / self._rate
            x = tail.x_at(np.minimum(log_t, _LOG_LARGEST - 1e-9))
            if not tail.integers:
                return x, np.fmax(tail.weight(log_t) - self._log_weight(log_t), -np.inf)
            size = np.maximum(np.floor(np.abs(x)), round(math.exp(self._start)))
            outcome = tail.direction * size
            log_f, whole = np.empty(len(x)), size < 2.0**53
            log_f[whole] = tail.values(outcome[whole])
            log_f[~whole] = tail.weight(np.log(size[~whole])) - np.log(size[~whole])
            return outcome, np.fmax(log_f - self.log_height(x), -np.inf)

    def log_area_past_floats(self) -> float:
        if not self._tail.infinite:
            return -math.inf
        last = np.array([_LOG_LARGEST])
        with np.errstate(all="ignore"):
            log_weight = np.fmin(self._tail.weight(last), self._log_weight(last))
        return float(log_weight[0]) - math.log(self._rate)


@dataclass(frozen=True)
class StepEnvelope:
    """Sorted boxes, with log_lower <= log f <= log_upper on each, and the tails.

    For a mass function a box is the integers k with left <= k < right. The bounds are estimates
    from samples unless `proved`.
    """

    left: Floats
    right: Floats
    log_lower: Floats
    log_upper: Floats
    tails: tuple[TailEnvelope, ...]
    proved: bool
    work: float

    def log_height(self, x: Floats) -> Floats:
        """Of the envelope of a density: minus infinity where there is none."""
        box = self.left.searchsorted(x, side="right") - 1
        inside = (box >= 0) & (x <= np.append(self.right, -np.inf)[box])
        top = np.where(inside, np.append(self.log_upper, -np.inf)[box], -np.inf)
        for tail in self.tails:
            under = (tail.low <= x) & (x <= tail.high) & ~inside
            top[under] = tail.log_height(x[under])
        return top

    def log_area_under(self, log_heights: Floats) -> float:
        """Of steps this high on the boxes: `log_upper` or `log_lower`."""
        return float(log_total(log_heights + np.log(self.right - self.left)))


def _log_waste(tail: Tail, depth: int, count: int) -> float:
    """The area between a tail's envelope and the density."""
    area = tail.log_area[depth]
    if count >= FINE and tail.log_t[depth] < _FURTHEST_FOR_SPEED:
        # Darts in a tail are slow, so all of its area counts; more, if one step would end them.
        ends_in_one_step = tail.log_area[depth + 1] < area + _OUT_OF_THE_WAY
        return float(area - _OUT_OF_THE_WAY if ends_in_one_step else area)
    unused = -math.expm1(min(tail.log_mass(depth) - area, 0.0))
    if tail.integers:
        unused += math.exp(-tail.log_t[depth])
    return float(np.logaddexp(area + np.log(unused), tail.log_doubt[depth]))


def _cuts_needed(wastes: Floats, count: int) -> int:
    """How many of these boxes, from the first on, must be cut for a fine envelope to do."""
    enough = _FAIR_WASTE / count
    if wastes.sum() <= enough:
        return 0
    # Aim a little lower, so as not to need one more pass.
    left_over = wastes.sum() - np.cumsum(wastes) * (1 - 1 / _FINE_PARTS)
    return int(np.count_nonzero(left_over > 0.9 * enough)) + 1


def _tighten(subdivision: Subdivision, count: int) -> None:
    """Cut the boxes with the most area between their bounds, until there are enough.

    All areas are logarithms.
    """
    # What a tail gives up has missed the earlier passes, and a fine envelope lets it catch up.
    parts, parts_of_tail = (_FINE_PARTS, 4 * _FINE_PARTS) if count > FINE else (_PARTS, _PARTS)
    # Each part of the worst box will waste about 1/parts^2 of what it does. Cut any worse.
    with_the_worst = -round(2 * math.log(parts), 1)
    while not subdivision.exhausted:
        boxes, log_widths = subdivision.boxes, np.log(subdivision.widths)
        areas = boxes["hi"] + log_widths
        wastes = np.fmax(areas + np.log(-np.expm1(boxes["lo"] - boxes["hi"])), -np.inf)
        mass = log_total(boxes["probe_lo"] + log_widths)
        worst = np.max(wastes[subdivision.divisible & (wastes < np.inf)], initial=-np.inf)

        wanted = wastes > max(worst + with_the_worst, mass + _NEGLIGIBLE)
        chosen = subdivision.most_urgent(wanted, wastes)
        if log_total(areas) < mass + _MAX_EXCESS and worst <= mass + _MAX_WASTE:
            spare = count - int(np.count_nonzero(areas > mass + _NEGLIGIBLE))
            ranked = np.argsort(np.where(chosen, -wastes, np.inf), kind="stable")
            most = spare // (parts - 1)
            if count > FINE:
                most = min(most, _cuts_needed(np.exp(wastes[ranked] - mass), count))
            chosen[ranked[max(most, 0) :]] = False

        # A tail may waste a quarter of what an average box holds.
        allowance = mass - math.log(4 * count)
        level = max(allowance, worst + _TAIL_WITH_THE_WORST) if chosen.any() else allowance
        tails = {
            tail: tail.log_area <= allowance
            for tail, depth in subdivision.open_tails
            if _log_waste(tail, depth, count) > level
        }
        if not (chosen.any() or tails):
            return
        subdivision.refine(chosen, parts, tails, parts_of_tail)


def envelope_over(
    segments: Sequence[Segment], count: int, marks: Sequence[float] = ()
) -> StepEnvelope:
    with np.errstate(all="ignore"):
        subdivision = Subdivision(segments, marks=marks)
        integers = subdivision.integers
        _tighten(subdivision, count)
        check_digits(subdivision)
        tails = tuple(TailEnvelope(tail, depth) for tail, depth in subdivision.depths.items())
        boxes = subdivision.boxes.compress(subdivision.boxes["hi"] > -LARGEST / 4)
        boxes = boxes.take(np.argsort(boxes["left"], kind="stable"))
        areas = boxes["hi"] + np.log(boxes["right"] + integers - boxes["left"])
        total = log_total(np.append(areas, [envelope.log_area for envelope in tails]))
    if total < -1e300 or 1e300 < total < math.inf:
        raise beyond_floats()
    for envelope in tails:
        if (
            not envelope.log_area < math.inf
            or envelope.log_area_past_floats() > total + _LOG_UNREACHABLE_SHARE
        ):
            raise LimitError(
                f"The density falls off so slowly towards {number_text(envelope.end)} that a real "
                "share of its mass is out of reach of floats. Sample its logarithm instead, or "
                "state a support that stops short."
            )
    if not total < math.inf:
        raise LimitError(
            f"No envelope could be proved near {boxes['probe'][areas.argmax()]:.6g}, where the "
            "formula seems to have a pole or to be 0/0. State a bounded support."
        )
    lower = np.where(boxes["lo"] > -LARGEST / 4, boxes["lo"], -np.inf)
    sides = boxes["left"], boxes["right"] + integers
    return StepEnvelope(
        *sides, lower, boxes["hi"], tails, subdivision.proved, subdivision.budget.spent
    )
