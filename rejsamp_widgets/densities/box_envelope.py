"""A proved envelope in several variables: boxes, each under the exponential of a plane.

This is the Moore rejection sampler of Sainudiin and York (2013), with tilted tops, and with boxes
that are slanted to follow a correlation. Those that waste most are cut, until little is wasted.
"""

import math
from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..budget import Budget
from ..enclosures.curves import Boxes
from ..enclosures.planes import Frame
from ..enclosures.subdivision import Subdivision
from ..enclosures.sums import log_total
from ..enclosures.tilted import Placer, TiltedSurface, Window
from ..symbolic.intervals import Interval
from .alias import AliasTable
from .joint_envelope import JointEnvelope, Thrown

MAX_BOXES = 400_000
# In widths of f: the boxes reach to the last of these, and start as the shells between them.
FAR = (8.0, 1e2, 1e4, 1e8, 1e15, 1e30)
# If log f is concave, and under 2% of the mass lies beyond the first of these, Borell's lemma
# leaves less than 1e-14 beyond the last.
NEAR = (4.0, 8.0, 16.0, 32.0, 64.0)
# A pass cuts at least so many boxes, which repays its overhead; and so many of those that exist.
_PER_PASS, _SHARE_PER_PASS = 250, 0.4
_PASS_OVERHEAD = 30_000
# Round a 0/0 no bound is finite. A box there that is this thin is given an estimate.
_SLIVER, _SLIVER_MARGIN = 1e-9, 3.0
# With more of the mass than this so near an edge that no bound is proved, there is a pole there.
_LOG_MAX_DOUBT = math.log(1e-10)
# From this acceptance rate on, the boxes show where the mass is.
_HOPEFUL = 1e-3
_TRIAL_DRAWS = 1000
# Of the boxes that are asked for. The last few would take as many passes as all the others.
_NEARLY_ALL = 0.9


class BoxEnvelope(JointEnvelope):
    """`boxes` are in the coordinates of `frame`."""

    def __init__(self, boxes: Boxes, frame: Frame, proved: bool) -> None:
        self.log_area = float(log_total(boxes["log_area"]))
        shares = np.exp(boxes["log_area"] - self.log_area)
        # The alias table would round any smaller share to 0.
        self.boxes = boxes = boxes[shares > 2.0**-64]
        self.frame, self.proved = frame, proved
        self._choice, self._place = AliasTable(shares[shares > 2.0**-64]), Placer(boxes)
        self._gaps = boxes["gap"].copy()

    @property
    def size(self) -> str:
        return f"{len(self.boxes):,} boxes"

    def throw(self, rng: np.random.Generator, size: int) -> Thrown:
        index = self._choice.draw(rng, size)
        z, log_envelope = self._place(index, rng.random((len(self.frame.centre), size)))
        return Thrown(self.frame.points(z), log_envelope, self._gaps.take(index))


class BoxSearch:
    """Cuts the boxes of one frame, for as long as it is told to.

    Attributes
    ----------
    work
        So far, in the units of a Budget.
    log_area, kept
        That of the envelope, and an estimate of its acceptance rate.
    has_pole
        Whether f rises without limit towards an edge, so that boxes cannot cover it.
    """

    def __init__(
        self,
        surface: TiltedSurface,
        support: Interval,
        radii: Floats,
        logpdf: Callable[..., Floats],
    ) -> None:
        self.surface, self.radii, self._logpdf = surface, radii, logpdf
        self.work, self.kept, self._proved = 0.0, 0.0, True
        self.log_area, self.has_pole = math.inf, False
        with np.errstate(all="ignore"):
            sides = surface.frame.inverse.spans(support.lo, support.hi)
            span = Interval(*np.array([(it.lo, it.hi) for it in sides]).T)
            span = span.widen(1e-12 * np.fmin(span.width, 1)).clip(-radii[-1], radii[-1])
            self._subdivision = Subdivision([Window(surface, span, list(radii[:-1]))], MAX_BOXES)
        self._subdivision.budget = Budget(MAX_BOXES * surface.cost)

    def refine(self, aim: float, work: float, boxes: int | None = None) -> None:
        """Until `kept` reaches the aim, or the work or the boxes that matter pass their limits."""
        subdivision = self._subdivision
        with np.errstate(all="ignore"):
            while len(subdivision.boxes):
                self._estimate_slivers()
                areas, kept = subdivision.boxes["log_area"], subdivision.boxes["log_kept"]
                log_mass = log_total(np.where(kept > -np.inf, areas + kept, -np.inf))
                self.log_area = float(log_total(areas))
                self.kept = float(np.nan_to_num(np.exp(log_mass - self.log_area)))
                log_doubt = log_total(subdivision.boxes["log_doubt"])
                self.has_pole = self.kept > _HOPEFUL and log_doubt > log_mass + _LOG_MAX_DOUBT
                wastes = areas + np.log(-np.expm1(kept))
                matter = np.count_nonzero(areas > log_mass - 12)
                # If no box wasted more than this, the aim would be met.
                wanted = wastes > max(log_mass + math.log((1 / aim - 1) / len(areas)), -1e300)
                most = max(_PER_PASS, int(_SHARE_PER_PASS * np.count_nonzero(wanted)))
                if boxes and self.kept > _HOPEFUL and matter < boxes:
                    most = min(most, int(boxes - matter) // 2 + 1)
                chosen = subdivision.most_urgent(wanted, wastes, most)
                are_enough = boxes and matter >= _NEARLY_ALL * boxes and self.kept > 0.05
                is_done = self.kept >= aim or are_enough
                if (
                    is_done
                    or self.has_pole
                    or self.work > work
                    or subdivision.count > MAX_BOXES
                    or not chosen.any()
                ):
                    return
                before, is_far_off = subdivision.count, self.kept < _HOPEFUL
                subdivision.refine(chosen, 4 if is_far_off and len(areas) < 4000 else 2)
                self.work += (subdivision.count - before) * self.surface.cost + len(areas)
                self.work += _PASS_OVERHEAD

    def _estimate_slivers(self) -> None:
        boxes = self._subdivision.boxes
        if (slivers := boxes["hi"] == np.inf).any():
            slivers &= self._subdivision.widths < _SLIVER
        if slivers.any():
            left, right = boxes["left"][slivers], boxes["right"][slivers]
            inner = (left + share * (right - left) for share in (0.1, 0.47, 0.9))
            seen = np.max([self._logpdf(self.surface.frame.points(z)) for z in inner], axis=0)
            boxes["hi"][slivers] = seen + _SLIVER_MARGIN
            log_volumes = np.log(right - left).sum(1) + self.surface.frame.log_volume
            boxes["log_area"][slivers] = seen + _SLIVER_MARGIN + log_volumes
            self._proved = False

    def reaches_far_enough(self) -> bool:
        """Whether trial darts keep well within the window. They correct `kept` too."""
        if self.kept < _HOPEFUL**2 or (boxes := self.envelope()) is None:
            return True
        trial = boxes.weighted(self._logpdf, round(_TRIAL_DRAWS / max(self.kept, 0.1)))
        self.kept = math.exp(min(trial.log_mass - boxes.log_area, 0.0))
        if self.kept < _HOPEFUL:
            return True
        radii, allowed = (FAR[-2:], 1e-6) if self.radii[-1] >= FAR[-1] else (NEAR, 0.01)
        distances = abs(boxes.frame.coordinates(trial.points)).max(1)
        return trial.shares[distances > self.radii[-1] * radii[0] / radii[-1]].sum() < allowed

    @property
    def best_probes(self) -> Floats:
        """A few points at which f was seen to be highest."""
        boxes = self._subdivision.boxes
        return self.surface.frame.points(boxes["probe"][np.argsort(-boxes["probe_lo"])[:4]])

    def envelope(self) -> BoxEnvelope | None:
        boxes = self._subdivision.boxes
        if self.has_pole or not abs(self.log_area) < 1e300:
            return None
        return BoxEnvelope(boxes, self.surface.frame, self._proved)
