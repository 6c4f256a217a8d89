"""The fast path: rectangles of equal area under the squeeze, from which nearly every draw comes.

A dart in one is accepted whatever its height, so it needs no u and no test: UNU.RAN calls that
immediate acceptance. And as the areas are equal, one random word picks a rectangle and a place.
"""

import math

import numpy as np

from ...arrays import Floats
from ...densities import StepEnvelope

# The longest arrays that stay in the processor's cache from one numpy call to the next.
_CHUNK = 2**15
_BITS_OF_ONE = np.float64(1).view(np.uint64)
_MAX_PASSES = 5
# Each pass aims at this share more rectangles than are wanted, so as not to fall just short again.
_SPARE = 0.0005
# Rectangles miss about this share of a smooth squeeze. Allowing for it saves a pass.
_USUAL_LOSS = 0.003


class Rectangles:
    """Up to ``count`` rectangles of equal area, under the squeeze of some boxes.

    Their number is 0 or a power of 2, so that the low bits of a random word pick one fairly.

    Attributes
    ----------
    left, right
        Their edges, ascending.
    log_area
        The log of the area of each.
    """

    def __init__(self, boxes: StepEnvelope, count: int, integers: bool) -> None:
        self.log_area, edges = _fit(boxes, count)
        largest_power_of_2 = 2 ** len(edges).bit_length() // 2
        keep = min(count, largest_power_of_2)
        self.left, self.right = edges[:keep].T.copy()
        # Lines that take 1 <= t < 2 across each rectangle, and never to the left of it.
        slope = span(self.left, self.right, integers)
        start = self.left - slope
        start = np.where(start + slope < self.left, np.nextafter(start, np.inf), start)
        self._lines = np.column_stack([start, slope])

    def __len__(self) -> int:
        return len(self.left)

    def log_height(self, x: Floats) -> Floats:
        """The height of the rectangle over each x. Each holds its left edge but not its right."""
        if not len(self):
            return np.full(len(x), -np.inf)
        i = np.searchsorted(self.left, x, side="right") - 1
        inside = (i >= 0) & (x < self.right[i])
        return np.where(inside, self.log_area - np.log(self.right - self.left)[i], -np.inf)

    def fill(self, rng: np.random.Generator, x: Floats) -> None:
        """The hot loop. A 64-bit word's low bits pick a rectangle, and its top 52 a place."""
        if not len(self):
            return
        size = min(len(x), _CHUNK)
        i, lines = np.empty(size, np.int64), np.empty((size, 2))
        for begin in range(0, len(x), size):
            part = x[begin : begin + size]
            i, lines = i[: len(part)], lines[: len(part)]
            words = rng.bit_generator.random_raw(len(part))
            np.bitwise_and(words.view(np.int64), len(self) - 1, out=i)
            # With the exponent of 1.0, the 52 bits are a float t from 1 to 2.
            words >>= 12
            words |= _BITS_OF_ONE
            # No index is out of range; "wrap" only spares numpy its check.
            self._lines.take(i, axis=0, out=lines, mode="wrap")
            t = words.view(np.float64)
            t *= lines[:, 1]
            np.add(t, lines[:, 0], out=part)


def span(left: Floats, right: Floats, integers: bool) -> Floats:
    """How far a dart may go. Were it rounded up to `right`, its floor would be the next outcome."""
    return (np.nextafter(right, -np.inf) if integers else right) - left


def _fit(boxes: StepEnvelope, count: int) -> tuple[float, Floats]:
    """An area at which just over ``count`` rectangles fit, and their edges."""
    log_squeeze = boxes.log_area_under(boxes.log_lower)
    if log_squeeze == -math.inf or not count:
        return -math.inf, np.empty((0, 2))
    log_area = log_squeeze - math.log(count) - _USUAL_LOSS
    edges = _narrowest_rectangles(boxes, log_area)
    for _ in range(_MAX_PASSES):
        if len(edges) >= count:
            break
        # The count is about inverse to the area. One pass at most halves the area.
        log_area += math.log(max(len(edges) / count, 0.5) - _SPARE)
        edges = _narrowest_rectangles(boxes, log_area)
    return log_area, edges


def _narrowest_rectangles(boxes: StepEnvelope, log_area: float) -> Floats:
    """From left to right, always the rectangle that can end soonest. A row has its two edges."""
    with np.errstate(over="ignore"):
        # With a float to spare, so that no rectangle is too narrow by rounding.
        spare = np.spacing(np.maximum(-boxes.left, boxes.right))
        narrowest = np.exp(log_area - boxes.log_lower) * (1 + 2.0**-51) + spare
    edges: list[float] = []
    # The rectangle in hand begins at `start`, and its lowest box sets where it may end.
    start = reached = -math.inf
    end = math.inf
    for left, right, needed in zip(
        boxes.left.tolist(), boxes.right.tolist(), narrowest.tolist(), strict=True
    ):
        if start + needed > end:
            end = start + needed
        # Start afresh after a gap, or if a rectangle that begins here would end sooner.
        if left > reached or left + needed <= end:
            start, end = left, left + needed
        while end <= right:
            edges += start, end
            start, end = end, end + needed
        reached = right
    return np.fromiter(edges, float, len(edges)).reshape(-1, 2)
