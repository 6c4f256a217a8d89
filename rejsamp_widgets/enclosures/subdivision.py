"""Boxes that are cut until their bounds are tight, in one variable or several.

The supremum, the mass and the step envelope each refine a Subdivision by their own measure.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from ..arrays import Bools, Floats, Indices
from ..budget import BOXES_PER_PASS, Budget
from .curves import Boxes, Curve, box_type
from .tails.tail import Tail

MAX_BOXES = 300_000
_MAX_SAMPLED_BOXES = 40_000
# A pass may cut this share of all the boxes allowed, so that there are always several passes.
_PASSES = 24
# Samples can miss a narrow feature, so a sampled curve starts with finer boxes.
_FIRST_PARTS, _FIRST_SAMPLED_PARTS = 32, 512
_PARTS_OF_TAIL, _PARTS_OF_SAMPLED_TAIL = 4, 32
# A box whose ends differ by this factor is cut on the log scale.
_WIDE = 16


class Domain:
    """A curve on one box, given by two corners: numbers, or arrays in several variables.

    In several variables the corners may have a row for each of many boxes.
    For a mass function the box is the integers from one corner to the other, both included.
    """

    def __init__(
        self, curve: Curve, corners: Sequence[float] | Sequence[Floats], integers: bool = False
    ) -> None:
        self.curve, self.corners, self.integers = curve, corners, integers

    @property
    def tails(self) -> tuple[Tail, ...]:
        """These stand in for the ends that boxes cannot reach."""
        return ()

    @property
    def marks(self) -> tuple[float, ...]:
        return ()

    def through(self, marks: Sequence[float]) -> "Domain":
        return self

    @staticmethod
    def cuts(left: Floats, right: Floats, parts: int) -> Floats:
        return cuts(left, right, parts)


def cuts(left: Floats, right: Floats, parts: int) -> Floats:
    """Edges, a row for each interval: even, or in proportion if it spans orders of magnitude."""
    steps = np.linspace(0, 1, parts + 1)
    edges = left[:, None] * (1 - steps) + right[:, None] * steps
    near, far = np.minimum(abs(left), abs(right)), np.maximum(abs(left), abs(right))
    if (wide := ((left >= 0) | (right <= 0)) & (far > _WIDE * near)).any():
        near, far = near[wide, None], far[wide, None]
        start = np.where(near == 0, np.maximum(far * 2.0 ** -min(parts, 16), 5e-324), near)
        growing = np.exp(np.log(start) * (1 - steps) + np.log(far) * steps)
        edges[wide] = np.where(left[wide, None] < 0, -growing[:, ::-1], growing)
    edges[:, 0], edges[:, -1] = left, right
    return np.maximum.accumulate(np.clip(edges, left[:, None], right[:, None]), axis=1)


def split(
    left: Floats, right: Floats, axes: Indices, parts: int, cuts: Callable[..., Floats] = cuts
) -> tuple[Floats, Floats]:
    """Cut boxes of several variables, a row each, across their own axes."""
    rows = np.arange(len(left))
    edges = cuts(left[rows, axes], right[rows, axes], parts)
    along = np.repeat(np.arange(left.shape[1]) == axes[:, None], parts, axis=0)
    return (
        np.where(along, edges[:, :-1].reshape(-1, 1), np.repeat(left, parts, axis=0)),
        np.where(along, edges[:, 1:].reshape(-1, 1), np.repeat(right, parts, axis=0)),
    )


def grouped(owners: Indices) -> Iterator[tuple[int, Indices]]:
    """Each owner, with the positions at which it stands."""
    if len(owners) and owners.min() == owners.max():
        yield int(owners[0]), np.arange(len(owners))
        return
    order = np.argsort(owners, kind="stable")
    for mine in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1):
        if len(mine):
            yield int(owners[mine[0]]), mine


class Subdivision:
    """Boxes with bounds on each. Together with the tails they make up the domains.

    No box straddles one of the `marks`, so a sampled curve is always seen there.

    Attributes
    ----------
    depths
        How far each tail has been shrunk: an index into its `edges`.
    count
        How many boxes have been enclosed in all.
    """

    def __init__(
        self, domains: Sequence[Domain], max_boxes: int = MAX_BOXES, marks: Sequence[float] = ()
    ) -> None:
        domains = [domain.through(marks) for domain in domains] if marks else domains
        self.domains, self.integers = domains, domains[0].integers
        self._marks = sorted({*marks, *(x for domain in domains for x in domain.marks)})
        self.several = np.ndim(domains[0].corners[0]) > 0
        self.proved = all(d.curve.proved and all(t.proved for t in d.tails) for d in domains)
        self._max_boxes = max_boxes if self.proved else min(max_boxes, _MAX_SAMPLED_BOXES)
        self.boxes: Boxes = np.zeros(0, box_type(np.shape(domains[0].corners[0])[-1:]))
        self.count, self.budget = 0, Budget()
        self.depths: dict[Tail, int] = {}
        self._owners: dict[Tail, int] = {}
        # A tail that has far to go takes ever longer steps.
        self._stride = 2
        # New boxes wait here, as corners and owners, to be enclosed in one pass.
        self._waiting: list[tuple[Floats, Floats, Indices]] = []
        for index, domain in enumerate(domains):
            self._start(index, domain)
        self.refine(np.zeros(0, dtype=bool))

    def _start(self, index: int, domain: Domain) -> None:
        ends, owner = np.array(domain.corners, dtype=float), np.array([index])
        ends[1] += self.integers
        for tail in domain.tails:
            self.depths[tail], self._owners[tail] = 0, index
            ends[int(tail.direction > 0)] = tail.edges[0]
        if self.several:
            left, right = ends.reshape(2, -1, ends.shape[-1])
            self._waiting.append((left, right, owner.repeat(len(left))))
            return
        if domain.curve.expr is not None and not domain.curve.expr.free_symbols:
            self._waiting.append((ends[:1], ends[1:], owner))
            return
        shared = max(2, _FIRST_PARTS // len(self.domains))
        parts = shared if domain.curve.proved else _FIRST_SAMPLED_PARTS
        # Features may be evenly spread, or crowd round 0.
        anchors = np.unique([*ends, min(max(0.0, ends[0]), ends[1])])
        crowded = cuts(anchors[:-1], anchors[1:], parts).ravel()
        even = np.linspace(ends[0], ends[1], parts + 1)
        self._wait(np.unique(np.concatenate([anchors, even, crowded]))[None], owner)

    def _wait(self, edges: Floats, owners: Indices) -> None:
        """Queue the intervals between the edges of each row."""
        edges = np.rint(edges) if self.integers else edges
        if self._marks:
            edges = np.sort(np.hstack([edges, np.clip(self._marks, edges[:, :1], edges[:, -1:])]))
        left, right = edges[:, :-1], edges[:, 1:]
        proper = left < right
        self._waiting.append((left[proper], right[proper], owners[np.nonzero(proper)[0]]))

    def _shrink(self, tail: Tail, good: Bools, parts: int) -> None:
        """To its next good depth, or by a stride. What it gives up is queued as boxes."""
        start, stride = self.depths[tail], self._stride
        ahead = np.flatnonzero(good[start + 1 : start + stride])
        depth = min(start + (1 + int(ahead[0]) if len(ahead) else stride), tail.deepest)
        edges = np.sort(tail.edges[start : depth + 1])
        parts = parts if tail.proved else _PARTS_OF_SAMPLED_TAIL
        self._wait(cuts(edges[:-1], edges[1:], parts), np.full(len(edges) - 1, self._owners[tail]))
        self.depths[tail] = depth

    def refine(
        self,
        chosen: Bools,
        parts: int | None = None,
        tails: Mapping[Tail, Bools] | None = None,
        parts_of_tail: int = _PARTS_OF_TAIL,
    ) -> None:
        """Cut the chosen boxes, and shrink some tails towards the depths that are marked good."""
        for tail, good in (tails or {}).items():
            self._shrink(tail, good, parts_of_tail)
        self._stride += bool(tails)
        parents = self.boxes.compress(chosen)
        # A pass over a few boxes costs as much as one over many, so they may as well be cut finer.
        parts = parts or int(np.clip(BOXES_PER_PASS // max(len(parents), 1), 4, 32))
        left, right, owners = parents["left"], parents["right"] + self.integers, parents["domain"]
        if self.several:
            children = split(left, right, parents["axis"], parts, self.domains[0].cuts)
            self._waiting.append((*children, owners.repeat(parts)))
        else:
            self._wait(cuts(left, right, parts), owners)

        left, right, owners = map(np.concatenate, zip(*self._waiting, strict=True))
        self._waiting = []
        boxes = [self.boxes.compress(~chosen)] if self.count or not len(left) else []
        for index, mine in grouped(owners):
            domain = self.domains[index]
            self.budget.spend_on_pass(domain.curve.cost, len(mine))
            fresh = domain.curve.enclose(left[mine], right[mine] - self.integers, self.integers)
            fresh["domain"] = index
            for tail in domain.tails:
                tail.sharpen(fresh)
            boxes.append(fresh)
        self.count += len(left)
        # numpy copies records field by field, but plain bytes all at once.
        plain = np.dtype((np.void, boxes[0].itemsize))
        self.boxes = np.concatenate([it.view(plain) for it in boxes]).view(boxes[0].dtype)

    def most_urgent(self, wanted: Bools, urgency: Floats, most: int = MAX_BOXES) -> Bools:
        """As many of the wanted boxes as one pass can afford."""
        wanted = wanted & self.divisible
        cost = max(domain.curve.cost for domain in self.domains)
        affordable = min(most, min(self._max_boxes, int(self.budget.most) // cost) // _PASSES)
        if np.count_nonzero(wanted) <= affordable:
            return wanted
        chosen = np.zeros(len(wanted), dtype=bool)
        chosen[np.argsort(np.where(wanted, -urgency, np.inf), kind="stable")[:affordable]] = True
        return chosen & wanted

    @property
    def open_tails(self) -> list[tuple[Tail, int]]:
        """Those that can still be shrunk, with their depths."""
        return [(tail, depth) for tail, depth in self.depths.items() if depth < tail.deepest]

    @property
    def sides(self) -> tuple[Floats, Floats]:
        """The ends of each box along the axis on which it would be cut."""
        boxes = self.boxes
        if not self.several:
            return boxes["left"], boxes["right"]
        along = np.arange(len(boxes)), boxes["axis"]
        return boxes["left"][along], boxes["right"][along]

    @property
    def widths(self) -> Floats:
        left, right = self.sides
        return right - left + self.integers

    @property
    def divisible(self) -> Bools:
        resolution = 4 * np.spacing(np.maximum(*map(abs, self.sides)))
        return self.widths > np.maximum(resolution, 1.0 if self.integers else 1e-300)

    @property
    def exhausted(self) -> bool:
        return self.count > self._max_boxes or self.budget.share > 1

    def values(self, x: Floats, owners: Indices) -> Floats:
        """The curves' values, in one variable; row i of `x` lies in the domain owners[i]."""
        result = np.empty(x.shape)
        for index, mine in grouped(owners):
            result[mine] = (
                self.domains[index].curve.estimate(x[mine].ravel()).reshape(x[mine].shape)
            )
        return result
