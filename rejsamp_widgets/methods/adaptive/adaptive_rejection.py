"""Adaptive rejection sampling, in the names of Gilks and Wild (1992).

h = log f is concave, so its tangents make an upper hull u, and its chords a lower hull l.

    1. Draw x from the density that is proportional to exp u(x), and w from (0, 1).
    2. Squeezing test: accept x if w <= exp(l(x) - u(x)).
    3. Rejection test: otherwise evaluate h(x), and accept x if w <= exp(h(x) - u(x)).
    4. Updating: if h(x) was evaluated, add x to the points of both hulls.

A black box has no tangents, so chords.py makes its upper hull. Once the hulls are close, darts are
thrown a block at a time, and step 4 waits for the end of a block.
"""

from __future__ import annotations

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from hashlib import blake2b
from typing import cast

import numpy as np
from numpy.typing import NDArray

from ...advice import Advice
from ...arrays import Bools, Floats
from ...densities import Density, Source, density, law_of
from ...densities.interface import generalised
from ...errors import NotLogConcaveError
from ...notation.reading import Formula
from ...sampling import Darts, Run, Sampler, Stream
from ...sampling.blocks import Batch, Batches, Blocks, Seed, entropy_of
from ...sampling.checks import Size
from ...sampling.output import Output
from ...sampling.workers import Workers
from .hull import Hull, Line
from .prepare import prepare
from .start import ROUNDING, LogDensity

# For so many darts, each evaluation tightens the hulls at once. Blocks follow.
DART_BY_DART = 1280
# After them, the hulls are made anew when that would add this share to their points.
_WORTH_UPDATING = 0.4

# x, w, u(x), accepted and squeezed.
Dart = tuple[float, float, float, bool, bool]


def accept_and_update(h: LogDensity, hull: Hull, uniforms: Sequence[float]) -> tuple[Dart, Hull]:
    """Steps 1 to 4: one dart, from three uniforms, and the hull for the next."""
    choice, across, w = uniforms
    x, upper, lower = hull.draw_one(choice, across)
    log_height = math.log(w) + upper
    if log_height <= lower:
        return (x, w, upper, True, True), hull
    value = float(h.value(x))
    _check_between_hulls(x, value, lower, upper)
    return (x, w, upper, log_height <= value, False), hull.with_point(x, value, h.slope(x))


def accept_many(
    h: LogDensity, hull: Hull, uniforms: Floats
) -> tuple[Floats, Floats, Bools, Bools, list[Line]]:
    """Steps 1 to 3 for a column of uniforms each: x, w, accepted, squeezed and the new tangents."""
    choice, across, w = uniforms
    x, line = hull.draw(choice, across)
    squeezed = w < hull.least_squeeze.take(line)
    rest = np.flatnonzero(~squeezed)
    upper, lower = hull.on_line(line[rest], x[rest]), hull.lower(x[rest])
    log_height = np.log(np.fmax(w[rest], 2.0**-53)) + upper
    squeezed[rest] = log_height <= lower
    accepted, needs_f = squeezed.copy(), log_height > lower
    if not len(points := x[rest[needs_f]]):
        return x, w, accepted, squeezed, []
    values = h.value(points)
    accepted[rest[needs_f]] = log_height[needs_f] <= values
    for each in np.column_stack([points, values, lower[needs_f], upper[needs_f]]).tolist():
        _check_between_hulls(*each)
    return x, w, accepted, squeezed, np.column_stack([points, values, h.slope(points)]).tolist()


def early_uniforms(entropy: int, dart: int) -> tuple[float, float, float]:
    """Those of one of the first darts, by a hash: a numpy generator is too slow to make."""
    a, b, c = struct.unpack("<3Q", blake2b(b"%x %x" % (entropy, dart), digest_size=24).digest())
    return (a >> 11) * 2.0**-53, (b >> 11) * 2.0**-53, 1 - (c >> 11) * 2.0**-53


def _check_between_hulls(x: float, value: float, lower: float, upper: float) -> None:
    # For a formula this is only a backstop, as concavity was proved.
    margin = ROUNDING + 1e-12 * abs(upper)
    if value > upper + margin or value < lower - margin:
        side = "above its tangents" if value > upper else "below its chords"
        raise NotLogConcaveError(
            f"log f is {side} at {x:.6g}: it is not concave there, or its terms are too "
            f"large for floats. {Advice.ZIGGURAT}"
        )


@dataclass(frozen=True, eq=False)
class AdaptiveDarts(Darts):
    """Darts under a hull that closes in. ``squeezed`` is True for one accepted without f."""

    squeezed: Bools


class AdaptiveRun(Run["Adaptive"]):
    """A Run that also tells how seldom f was needed."""

    darts: AdaptiveDarts

    @cached_property
    def evaluations(self) -> int:
        """How often f was evaluated: for the first tangents, and where the squeeze failed."""
        stream = self.sampler._stream(self._blocks)
        missing = self.proposed
        while missing:
            missing -= len(stream._throw(missing)[0])
        return stream.evaluations

    def _facts(self) -> dict[str, str]:
        return super()._facts() | {"evaluations of f": f"{self.evaluations:,}"}


class Adaptive(Sampler):
    """For log-concave f: tangents to log f are the envelope, and chords are the squeeze.

    Each evaluation of f tightens both. Every call starts from the same first hull, and darts
    depend on those before them, so ``workers`` is accepted but not used.

    Parameters
    ----------
    target
        A log-concave density of one variable, as anything that ``density`` reads. In a Gibbs
        sampler, read it once and pass ``f.given(...)`` at each step, or pass a new closure.

    Raises
    ------
    NotLogConcaveError
        At once, and naming a place, if log f is not concave or cannot be proved so.

    References
    ----------
    W. Gilks and P. Wild (1992). Adaptive rejection sampling for Gibbs sampling.
    Applied Statistics 41.
    """

    def __init__(self, target: Source) -> None:
        self.target = density(target)
        self._general = generalised(self.target)
        self._h, self._first_hull, self._proved, self._cautions = prepare(
            self.target, self._general
        )

    def __reduce__(self) -> tuple[type[Adaptive], tuple[Density], dict[str, Density]]:
        # A stored function has lost its closure, and with it the way to the same first hull.
        source = self._general if isinstance(self._general.template, Formula) else self.target
        return type(self), (source,), {"target": self.target}

    @property
    def proved(self) -> bool:
        return self._proved

    @property
    def cautions(self) -> tuple[str, ...]:
        # A Gibbs step has no time to make a law.
        return law_of(self.target).cautions if self._cautions is None else self._cautions

    def sample(self, n: Size, seed: Seed = None, workers: Workers = None) -> NDArray:
        if type(n) is not int or n != 1 or workers is not None or self.cautions:
            return super().sample(n, seed, workers)
        # Nor has it time for the output, the progress and the record of a run.
        entropy, hull = entropy_of(seed), self._first_hull
        for index in range(DART_BY_DART):
            dart, hull = accept_and_update(self._h, hull, early_uniforms(entropy, index))
            if dart[3]:
                return np.array([dart[0]])
        return super().sample(1, entropy)

    def run(self, n: Size, seed: Seed = None, workers: Workers = None) -> AdaptiveRun:
        """The same draws as ``sample``, with their story."""
        return cast(AdaptiveRun, super().run(n, seed, workers))

    def _stream(self, blocks: Blocks) -> AdaptiveStream:
        return AdaptiveStream(self, blocks)


class AdaptiveStream(Stream[Adaptive]):
    """A stream with its ``hull``, and its count of ``evaluations``, as of the last dart."""

    _run_type = AdaptiveRun

    def __init__(self, sampler: Adaptive, blocks: Blocks) -> None:
        super().__init__(sampler, blocks)
        self.hull = sampler._first_hull
        self.evaluations = len(self.hull.points)
        self._early, self._uniforms = 0, np.empty((3, 0))
        self._waiting: list[Line] = []

    def _batches(
        self, wanted: int, workers: Workers = None, output: Output | None = None
    ) -> Batches:
        while True:
            x, _, _, accepted, _ = self._throw(max(wanted, 1))
            draws = x[accepted]
            wanted -= len(draws)
            yield Batch(draws, accepted)

    def _next_darts(self, most: int) -> AdaptiveDarts:
        x, w, upper, accepted, squeezed = self._throw(most)
        upper = self.hull.upper(x) if upper is None else upper
        # For the story alone: no verdict rests on these values.
        log_threshold = np.fmax(self.sampler._h.value(x), -np.inf) - upper
        return AdaptiveDarts(x, w, log_threshold, upper, accepted, squeezed)

    def _throw(self, most: int) -> tuple[Floats, Floats, Floats | None, Bools, Bools]:
        """x, w, u(x), accepted and squeezed, within one block. u is None if it is the hull's."""
        if self._early < DART_BY_DART:
            count = min(most, DART_BY_DART - self._early)
            darts = np.array([self._throw_one() for _ in range(count)]).reshape(count, 5)
            x, w, upper, accepted, squeezed = darts.T
            return x, w, upper, accepted > 0, squeezed > 0
        if not self._uniforms.size:
            self._start_block()
        uniforms, self._uniforms = self._uniforms[:, :most], self._uniforms[:, most:]
        x, w, accepted, squeezed, tangents = accept_many(self.sampler._h, self.hull, uniforms)
        self._waiting += tangents
        self.evaluations += len(tangents)
        return x, w, None, accepted, squeezed

    def _throw_one(self) -> Dart:
        uniforms = early_uniforms(self._blocks.entropy, self._early)
        dart, self.hull = accept_and_update(self.sampler._h, self.hull, uniforms)
        self._early += 1
        self.evaluations += not dart[-1]
        return dart

    def _start_block(self) -> None:
        rng, size = self._next_block()
        self._uniforms = rng.random((3, size))
        if len(self._waiting) >= _WORTH_UPDATING * len(self.hull.points):
            while self._waiting:
                self.hull = self.hull.with_point(*self._waiting.pop())
