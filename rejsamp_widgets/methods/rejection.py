"""Rejection sampling, from a proposal g and a constant c with f <= c g.

    1. Draw X from g, and U from (0, 1).
    2. Accept X if U <= f(X) / (c g(X)).

`throw` and `accept_test` are those two steps, for many darts at once. A long run takes most of its
verdicts from squeeze.py, which gives the same ones sooner.
"""

import copy
import math
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..advice import Advice
from ..arrays import Bools, Floats, Reals
from ..bounds import Bound, bound
from ..bounds.wording import ceiling_text, ceilings_apart
from ..densities import Density, Source
from ..errors import RejsampError, warn
from ..notation.reading import Function
from ..sampling import BlockSampler, Darts
from ..sampling.blocks import FIRST_BLOCK, Batch, Excess
from ..sampling.checks import check_resolution, log_of_positive, real_number, show_place, slack
from .proposals import Draw, is_exact, way_to_draw
from .squeeze import TRIAL_SIZE, SparseSqueeze, Squeeze, is_costly, squeeze_for


def throw(draw_from_g: Draw, rng: np.random.Generator, size: int) -> tuple[Floats, Floats]:
    """Step 1. The dart (x, u c g(x)) is uniform under the envelope c g."""
    x = draw_from_g(rng, size)
    u = rng.random(size)
    return x, u


def accept_test(u: Floats, log_ratio: Floats, log_c: Reals) -> tuple[Bools, Floats]:
    """Step 2, on the log scale: whether each dart is under f, and its log(f / (c g))."""
    log_threshold = log_ratio - log_c
    with np.errstate(divide="ignore"):
        # Strictly below, so that even u = 0 is rejected where f is 0.
        accepted = np.log(u) < log_threshold
    return accepted, log_threshold


# On the log scale. The exact c, typed by hand, may round to this far below the supremum.
_ROUNDING_OF_C = 1e-9
# The squeeze of a black box is only an estimate, so one ratio in so many is computed all the same.
_SPOT_CHECKS = 32


def is_proved(found: Bound, log_c: float, draw_from_g: Draw) -> bool:
    """Whether c g is proved to lie above f, and g itself is drawn exactly."""
    return log_c >= found.enclosure[1] - _ROUNDING_OF_C and is_exact(draw_from_g)


class Rejection(BlockSampler):
    """Draw X from g and U from (0, 1), and keep X if U <= f(X) / (c g(X)).

    Parameters
    ----------
    target, proposal
        f and g, as anything that ``density`` reads. Neither need be normalised.
    c
        The constant, for f and g as typed. By default it is the supremum of f/g. A larger one
        wastes proposals; a smaller one biases the draws, and gives a RejsampWarning.
    log_c
        Its logarithm, in place of a c that no float can hold.

    Attributes
    ----------
    bound
        The supremum of f/g, whichever c is in use.
    params
        The values given to g's parameters, or found for them by ``tune``.

    References
    ----------
    J. von Neumann (1951). Various techniques used in connection with random digits.
    """

    _largest_block = 2**15

    def __init__(
        self,
        target: Source,
        proposal: Source,
        c: float | None = None,
        *,
        log_c: float | None = None,
    ) -> None:
        if c is not None:
            if log_c is not None:
                raise RejsampError("Give c or log_c, not both.")
            log_c = log_of_positive("c", c)
        self.bound = bound(target, proposal)
        self.target, self.proposal = self.bound.target, self.bound.proposal
        self.log_c = self.bound.log_c if log_c is None else real_number("log_c", log_c)
        check_resolution("log c", self.bound.log_c)
        self._draw_from_g = way_to_draw(self.proposal)
        # Only a run that reaches blocks of this size repays the making of a squeeze.
        self._squeezed_from: float = self._largest_block
        if is_costly(self.bound.ratio):
            self._squeezed_from = FIRST_BLOCK + 1
        if self._biased:
            warn(self.cautions[0])

    @property
    def c(self) -> float:
        """The constant in use: 0 or inf if only ``log_c`` fits in a float."""
        with np.errstate(over="ignore"):
            return float(np.exp(self.log_c))

    @property
    def params(self) -> dict[str, float]:
        return dict(self.proposal.parameters)

    @property
    def acceptance(self) -> float | None:
        """mass(f) / (c mass(g)); None if c is too small for that to hold."""
        if self._biased or self.bound.acceptance is None:
            return None
        return min(self.bound.acceptance * math.exp(self.bound.log_c - self.log_c), 1.0)

    @property
    def proved(self) -> bool:
        return is_proved(self.bound, self.log_c, self._draw_from_g)

    @property
    def cautions(self) -> tuple[str, ...]:
        if not self._biased:
            return self.bound.ratio.cautions
        chosen, least = ceilings_apart(self.log_c, self.bound.log_c, 6)
        return (
            f"c = {chosen} is below the supremum of f/g, {least}, so the draws are biased: too few "
            "fall where f rises furthest above c g. Leave c out to use the supremum.",
            *self.bound.ratio.cautions,
        )

    def with_log_c(self, log_c: float) -> Self:
        """The same sampler with another constant. This is cheap, and issues no warning."""
        other = copy.copy(self)
        vars(other).pop("_squeeze", None)
        other.log_c = real_number("log_c", log_c)
        return other

    @property
    def _biased(self) -> bool:
        return self.log_c < min(self.bound.enclosure[0], self.bound.log_c) - _ROUNDING_OF_C

    def _darts(self, rng: np.random.Generator, size: int) -> Darts:
        x, u = throw(self._draw_from_g, rng, size)
        accepted, log_threshold = accept_test(u, self.bound.ratio.log_ratio(x), self.log_c)
        return Darts(x, u, log_threshold, self.log_c + self.proposal.logpdf(x), accepted)

    def _batch(self, rng: np.random.Generator, size: int, out: NDArray | None = None) -> Batch:
        x, u = throw(self._draw_from_g, rng, size)
        if size >= self._squeezed_from and self._squeeze:
            accepted, in_doubt = self._squeeze.verdicts(x, u)
            if isinstance(self.target.template, Function):
                in_doubt[::_SPOT_CHECKS] = True
            tested = np.flatnonzero(in_doubt)
            accepted[tested], excess = self._test_and_check(x[tested], u[tested])
        else:
            accepted, excess = self._test_and_check(x, u)
        return Batch(x.compress(accepted, axis=0), accepted, excess)

    @cached_property
    def _squeeze(self) -> Squeeze | SparseSqueeze | None:
        size = self._largest_block if is_costly(self.bound.ratio) else TRIAL_SIZE
        trial = self._draw_from_g(np.random.default_rng(0), size)
        return squeeze_for(self.bound.ratio, self.log_c, trial)

    def _test_and_check(self, x: Floats, u: Floats) -> tuple[Bools, Excess | None]:
        accepted, log_threshold = accept_test(u, self.bound.ratio.log_ratio(x), self.log_c)
        return accepted, self._check(x, log_threshold)

    def _excess_in(self, darts: Darts) -> Excess | None:
        return self._check(darts.x, darts.log_threshold)

    def _check(self, x: Floats, log_threshold: Floats) -> Excess | None:
        """Every ratio computed is held against c, whatever the bound claims to have proved."""
        if self._biased or log_threshold.max(initial=-np.inf) <= slack(self.log_c):
            return None
        worst = log_threshold.argmax()
        ratio, c = ceilings_apart(self.log_c + log_threshold[worst], self.log_c, 6)
        place = show_place(x[worst])
        words = f"f/g is {ratio} at {place}, which exceeds c = {c} ({self.bound.method})"
        return Excess(np.asarray(x[worst]), words, Advice.LARGER_C)

    def _raised_over(self, excess: Excess) -> Self | None:
        if self.bound.method != "numeric" or self.log_c != self.bound.log_c:
            return None
        higher = self.bound.raised_over(excess.x)
        if higher.log_c == math.inf:
            return None
        other = self.with_log_c(higher.log_c)
        # A squeeze would rest on the same search that was wrong.
        other.bound, other._squeezed_from = higher, math.inf
        return other

    def _facts(self) -> dict[str, str]:
        least = self.log_c == self.bound.log_c
        supremum = ceiling_text(self.bound.log_c, 6)
        origin = self.bound.method if least else f"the supremum is {supremum}"
        return super()._facts() | {
            "proposal": str(self.proposal),
            "c": f"{ceiling_text(self.log_c, 6)} ({origin})",
        }


class Uncovered(BlockSampler):
    """The same two steps where no c makes c g cover f, to show what then goes wrong.

    f and g are of one variable, with the same kind of outcome. The draws follow min(f, c g).
    """

    _largest_block = FIRST_BLOCK  # so that a costly f does not stop Play

    def __init__(self, target: Density, proposal: Density, c: float) -> None:
        self.target, self.proposal = target, proposal
        self.c, self.log_c = c, log_of_positive("c", c)
        self._draw_from_g = way_to_draw(proposal)

    @property
    def cautions(self) -> tuple[str, ...]:
        return ("No c makes c g cover f, so the draws are biased: they follow min(f, c g).",)

    def _darts(self, rng: np.random.Generator, size: int) -> Darts:
        x, u = throw(self._draw_from_g, rng, size)
        log_f, log_g = self.target.logpdf(x), self.proposal.logpdf(x)
        with np.errstate(invalid="ignore"):
            log_ratio = np.fmax(log_f - log_g, -np.inf)
        accepted, log_threshold = accept_test(u, log_ratio, self.log_c)
        return Darts(x, u, log_threshold, self.log_c + log_g, accepted)

    def _facts(self) -> dict[str, str]:
        return super()._facts() | {"proposal": str(self.proposal), "c": f"{self.c:.6g}"}
