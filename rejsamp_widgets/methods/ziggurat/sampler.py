"""The Ziggurat sampler, which builds an envelope of any density of one variable."""

import copy
import math
from dataclasses import replace
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ...advice import Advice
from ...bounds.climbing import climb
from ...budget import MAX_WORK, time_limit
from ...densities import Density, Source, StepEnvelope, density, law_of, step_envelope, validate
from ...densities.callables import UnivariateFunction
from ...densities.law import Law
from ...densities.univariate import UnivariateFormula
from ...errors import DensityError, LimitError, RejsampError
from ...notation.reading import Formula, Table
from ...sampling import BlockSampler, Darts, Stream
from ...sampling.blocks import Batch, Batches, Blocks, Excess
from ...sampling.checks import whole_number
from ...sampling.output import Output
from ...sampling.workers import Workers, share_out
from ...symbolic.data import most_rows
from .bars import Bars
from .equal_area import equal_strips, take
from .layers import Layers
from .rectangles import Rectangles
from .stack import UnsuitedToLayers
from .strips import Strips, ZigguratDarts, excess_in

MAX_BOXES = 2**16
MAX_LAYERS = 2**12

# A word has 12 bits to spare for picking a rectangle, beside the 52 that place the dart.
_USUAL_BOXES = 2**12
# A layer ends at the edge of a box, so finer boxes bring it nearer to f.
_BOXES_FOR_LAYERS = 2**13
# Equal strips are cut from an envelope of at least so many boxes, and have so many rectangles.
_FINE_ENOUGH = 256
# With less of its area under the squeeze than this, the default ziggurat takes more boxes.
_ENOUGH_SQUEEZED = 0.97
# With more rows of data, the values of f in a block take longer than all its other darts.
_FEW_ROWS = 200


class Ziggurat(BlockSampler):
    """Stand upright strips over f, pick one by its area, and throw a dart into it.

    Most of each strip is proved to lie under f, so f is seldom evaluated. Tails and poles have
    envelopes of their own, so nothing is cut off. A table is drawn by the alias method.

    This is Ahrens' table method, which is TABL in UNU.RAN. For the ziggurat of Marsaglia and Tsang,
    give ``layers``.

    Parameters
    ----------
    target
        Any density or mass function of one variable, as anything that ``density`` reads.
    boxes
        Asks for exactly so many strips of equal area, from 2 to 65,536: for a picture. By default
        there are thousands, of any area, which is faster.
    layers
        Asks for so many horizontal layers of equal area in place of strips, from 2 to 4,096. The
        target must be a density that is monotone or has one peak.
    """

    _advice_if_slow = (
        f"{Advice.MORE_BOXES}, or shift and scale the variable so that floats resolve f."
    )

    def __init__(
        self, target: Source, *, boxes: int | None = None, layers: int | None = None
    ) -> None:
        if boxes is not None and layers is not None:
            raise RejsampError("Give boxes for upright strips or layers for level ones, not both.")
        if layers is not None and (layers := whole_number("layers", layers, least=2)) > MAX_LAYERS:
            raise LimitError(f"A ziggurat has at most {MAX_LAYERS:,} layers, not {layers:,}.")
        if boxes is not None and (boxes := whole_number("boxes", boxes, least=2)) > MAX_BOXES:
            raise LimitError(f"A ziggurat has at most {MAX_BOXES:,} boxes, not {boxes:,}.")
        self.target = density(target)
        if self.target.dimension > 1:
            raise DensityError(
                f"The ziggurat is for one variable, and f has {self.target.dimension}. "
                f"{Advice.SEVERAL_VARIABLES}, which finds an envelope in several."
            )
        law = validate(self.target)
        if layers and self.target.discrete:
            raise UnsuitedToLayers("Layers are for a density, and f is a mass function.")
        self._count, self._layers = boxes, layers
        # Places at which f was met above an earlier envelope.
        self._marks: tuple[float, ...] = ()
        self._thrower = self._build()
        if not (boxes or layers or _is_costly(law)):
            # Large blocks spread the overhead of the few darts that need f. But the last block of a
            # run is mostly wasted, and with it those values of f.
            self._largest_block = 2**18

    def _build(self) -> Bars | Layers | Strips:
        f, count, marks = self.target, self._count, self._marks
        if isinstance(f.reading, Table):
            return Bars(f, f.reading)
        # Only a formula is remembered, as a Python function may answer differently next time.
        is_formula = isinstance(f.reading, Formula)
        find_envelope = _remembered_envelope if is_formula else _envelope
        if self._layers:
            return Layers(f, find_envelope(f, _BOXES_FOR_LAYERS, marks), self._layers)
        if not count:
            return (_remembered_strips if is_formula else _close_strips)(f, marks)
        boxes = equal_strips(find_envelope(f, max(count, _FINE_ENOUGH), marks), count)
        _, distinct = np.unique(boxes.left, return_index=True)
        return Strips(f, boxes, Rectangles(take(boxes, distinct), _FINE_ENOUGH, f.discrete))

    @property
    def proved(self) -> bool:
        return self.boxes.proved

    @property
    def cautions(self) -> tuple[str, ...]:
        return law_of(self.target).cautions

    @property
    def boxes(self) -> StepEnvelope:
        """The arrays ``left``, ``right``, ``log_lower`` and ``log_upper``, and the ``tails``.

        With layers, these are the finer boxes from which they were cut.
        """
        return self._thrower.outline()

    @property
    def layers(self) -> Layers | None:
        """Internal: the layers, if there are any."""
        return self._thrower if isinstance(self._thrower, Layers) else None

    @property
    def acceptance(self) -> float:
        """The mass of f over the area of the envelope."""
        return min(math.exp(self.target.log_mass - self._thrower.log_area), 1.0)

    def _batch(self, rng: np.random.Generator, size: int, out: NDArray | None = None) -> Batch:
        return self._thrower.batch(rng, size, lambda count: None if out is None else out[:count])

    def _stream(self, blocks: Blocks) -> Stream:
        return _ZigguratStream(self, blocks)

    def _darts(self, rng: np.random.Generator, size: int) -> ZigguratDarts:
        return self._thrower.darts(rng, size)

    def _excess_in(self, darts: Darts) -> Excess | None:
        return excess_in(darts)

    def _raised_over(self, excess: Excess) -> Self | None:
        if any(tail.low <= excess.x <= tail.high for tail in self.boxes.tails):
            return None
        top = float(climb(self.target.logpdf, excess.x, self.target.discrete)[0])
        other = copy.copy(self)
        other._marks = (*self._marks, float(excess.x), top)
        other._thrower = other._build()
        return other

    def _facts(self) -> dict[str, str]:
        if self._layers:
            return super()._facts() | {"layers": f"{self._layers:,}"}
        return super()._facts() | {"boxes": f"{len(self.boxes.left):,}"}


class _ZigguratStream(Stream[Ziggurat]):
    """Copying a draw takes a fifth as long as making it, so threads make theirs in place."""

    def _block(self, rng: np.random.Generator, size: int) -> Darts:
        return self.sampler._darts(rng, size)

    def _batches(
        self, wanted: int, workers: Workers = None, output: Output | None = None
    ) -> Batches:
        make, in_place = self.sampler._batch, self.sampler._thrower.batch
        return share_out(make, self._blocks, wanted, workers, output, in_place)


def _is_costly(law: Law) -> bool:
    """Whether a value of f takes a call in Python, or a pass over many rows of data."""
    if isinstance(law, UnivariateFunction):
        return law.curve.sparing
    return isinstance(law, UnivariateFormula) and most_rows(law.outline.expr) > _FEW_ROWS


def _envelope(target: Density, count: int, marks: tuple[float, ...]) -> StepEnvelope:
    """An envelope in about ``count`` boxes, none of them empty."""
    found = step_envelope(target, count, marks)
    boxes = take(found, (found.log_upper > -np.inf) & (found.right > found.left))
    return replace(boxes, log_lower=np.minimum(boxes.log_lower, boxes.log_upper))


def _close_strips(target: Density, marks: tuple[float, ...]) -> Strips:
    """The default ziggurat: as many strips as it takes for the squeeze to decide most darts."""
    count = _USUAL_BOXES
    with time_limit():
        while True:
            boxes = _envelope(target, count, marks)
            can_refine = count < MAX_BOXES and 4 * boxes.work <= MAX_WORK
            if _squeezed_share(boxes) >= _ENOUGH_SQUEEZED or not can_refine:
                return Strips(target, boxes, Rectangles(boxes, count, target.discrete))
            count *= 4


def _squeezed_share(boxes: StepEnvelope) -> float:
    log_share = boxes.log_area_under(boxes.log_lower) - boxes.log_area_under(boxes.log_upper)
    return float(np.exp(log_share))


# Each move of the panel's slider recuts one envelope, and each call of `sample` makes a Ziggurat.
_remembered_envelope = lru_cache(maxsize=4)(_envelope)
_remembered_strips = lru_cache(maxsize=8)(_close_strips)
