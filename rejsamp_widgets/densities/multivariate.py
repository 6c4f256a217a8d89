"""Densities of several variables."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import sympy as sp

from ..arrays import Floats
from ..budget import check_time
from ..enclosures.encloser import Encloser, encloser_of
from ..enclosures.regions import Region, directions
from ..enclosures.rounding import MAX_ROUNDING, is_blurred
from ..errors import DensityError, LimitError, warn
from ..notation.reading import Formula
from ..symbolic.balls import precise_value, to_float
from ..symbolic.compiled import compile_numpy
from ..symbolic.data import most_rows
from ..symbolic.intervals import Interval
from ..symbolic.logform import log_form, sign_form, tidy
from ..symbolic.nodes import Exp, is_constant
from .conditionals import Reduced, without_normals
from .covering import Covering
from .digits import blurred_place, check_digits_at
from .domain import factors_and_conditions, pointwise_log
from .joint_envelope import JointEnvelope, Weighted
from .law import Fault, Flaw, Law
from .mixtures import as_joint_mixture
from .moments import log_moment
from .structure import RADIUS_SQUARED, RoundForm, independent_blocks, with_completed_squares
from .univariate import UnivariateFormula, written_out

# Values of f that are taken at once: fewer over long data, so that rows times values is about this.
LEAST_BATCH, _BATCH, _ROWS_IN_BATCH = 1000, 8000, 2_000_000
# A mass is taken from at most so many batches of darts, or until its standard error is this.
_BATCHES_FOR_MASS, _CLOSE_ENOUGH = 32, 1e-4
# Its error is stated as so many standard errors.
_STANDARD_ERRORS = 4
# The standard error, in units of the sd, beyond which an estimated mean is refused.
_MAX_ERROR = 0.05
# The box round x > 0 may start this far below 0.
_ZERO = -1e-12


def _scatter(low: Floats, high: Floats, known: Floats | None, count: int) -> Floats:
    """Points in a box that may be infinite: even where it is finite, and at many scales."""
    rng, size = np.random.default_rng(0), (count, len(low))
    centre = np.clip(0.0, low, high) if known is None else known
    points = centre + rng.standard_cauchy(size) * 10 ** rng.uniform(-2, 2, (count, 1))
    with np.errstate(invalid="ignore"):
        even = np.where(np.isfinite(high - low), rng.random(size) * (high - low) + low, points)
    return np.concatenate([centre[None], even, points])


def point_text(variables: Sequence[sp.Symbol | str], point: Floats) -> str:
    return f"({', '.join(map(str, variables))}) = ({', '.join(f'{v + 0.0:.4g}' for v in point)})"


class _Round(NamedTuple):
    """A round density: `shells` is that of its squared radius, but for a constant factor."""

    centre: Floats
    shells: UnivariateFormula
    log_factor: float
    # It maps the unit sphere onto the shell whose squared radius is 1.
    root: Floats

    def moment(self, power: float) -> float:
        """The mean of this power of the squared radius."""
        log = log_moment(self.shells.segments, sp.S.Zero, power, side=1)
        return math.exp(log - self.shells.log_mass)


class Multivariate(Law):
    """`law_of` gives the law of each independent block, from the shared cache."""

    def __init__(self, formula: Formula, law_of: Callable[[Formula], Law]) -> None:
        self.formula, self.variables = formula, formula.variables
        self._law_of = law_of
        self.blocks, self._mixture = independent_blocks(formula), as_joint_mixture(formula)
        self._parts = [law_of(block) for block in self.blocks] if len(self.blocks) > 1 else []
        if formula.discrete and not self._parts:
            raise DensityError(
                "A mass function of several variables must be a product of one factor for each. "
                "Otherwise number the outcomes, and give them as a table."
            )

    def __reduce__(self) -> tuple[object, ...]:
        return self._law_of, (self.formula,)

    @property
    def cautions(self) -> tuple[str, ...]:
        return self.formula.cautions

    @cached_property
    def expr(self) -> sp.Expr:
        return written_out(self.formula.expr)

    @cached_property
    def pointwise(self) -> tuple[sp.Expr, list[sp.Basic]]:
        return pointwise_log(self.formula)

    @cached_property
    def region(self) -> Region:
        return Region(self.pointwise[1], self.variables)

    @cached_property
    def box(self) -> tuple[Floats, Floats]:
        return self.region.bounding_box()

    @cached_property
    def support(self) -> sp.Set:
        everywhere = sp.ProductSet(
            *[sp.Integers if self.formula.discrete else sp.Reals] * len(self.variables)
        )
        return sp.ConditionSet(sp.Tuple(*self.variables), sp.And(*self.pointwise[1]), everywhere)

    @cached_property
    def _log(self) -> Callable[..., Floats]:
        return compile_numpy(self._in_squares, self.variables)

    @cached_property
    def _in_squares(self) -> sp.Expr:
        return with_completed_squares(self.pointwise[0])

    def logpdf(self, x: Floats) -> Floats:
        logs = self._rough_logpdf(x)
        if self._rounding_check is not None:
            with np.errstate(all="ignore"):
                lost = is_blurred(self._rounding_check(*map(Interval, x.T)), MAX_ROUNDING)
            for index in np.flatnonzero(lost & self.region.holds(x) & np.isfinite(x).all(1)):
                check_time()
                value = precise_value(self._in_squares, self.variables, x[index].tolist())
                logs[index] = np.fmax(value, -np.inf)
        return logs

    def _rough_logpdf(self, x: Floats) -> Floats:
        inside = self.region.holds(x)
        if self.formula.discrete:
            inside &= np.all(x == np.floor(x), axis=1)
        return np.where(inside, np.fmax(self._log(*x.T), -np.inf), -np.inf)

    @cached_property
    def _rounding_check(self) -> Encloser | None:
        """Only if floats lose its digits somewhere that could matter, as it slows every value."""
        log = self._in_squares
        if self._parts or is_constant(log):
            return None
        if blurred_place(log, self.variables, self._in_region[::10]) is None:
            return None
        return encloser_of(log, self.variables)

    @cached_property
    def is_costly(self) -> bool:
        return most_rows(self.pointwise[0]) > 0

    @cached_property
    def batch(self) -> int:
        """How many of its values it is reasonable to take at once."""
        rows = max(most_rows(self.pointwise[0]), 1)
        return int(np.clip(_ROWS_IN_BATCH // rows, LEAST_BATCH, _BATCH))

    @cached_property
    def _round(self) -> _Round | None:
        form = RoundForm(self.variables)
        profile = form.formula(*self.pointwise)
        if profile is None:
            return None
        half = sp.Rational(len(self.variables), 2)
        shells = replace(profile, expr=profile.expr * RADIUS_SQUARED ** (half - 1))
        log_volume = to_float(half * sp.log(sp.pi) - sp.log(form.matrix.det()) / 2)
        centre = np.array([to_float(coordinate) for coordinate in form.centre])
        lower, diagonal = form.matrix.LDLdecomposition()
        root = np.array(lower.T.inv(), dtype=float) / np.sqrt(
            np.array(diagonal.diagonal(), dtype=float)
        )
        return _Round(centre, UnivariateFormula(shells), log_volume - math.lgamma(half), root)

    @property
    def shells(self) -> Formula | None:
        """If it is round, the density of its squared radius."""
        return self._round.shells.outline if self._round else None

    def on_shells(self, squared_radii: Floats, rng: np.random.Generator) -> Floats:
        """A random point on each."""
        assert self._round
        z = rng.standard_normal((len(squared_radii), len(self.variables)))
        z *= np.sqrt(squared_radii / np.einsum("ij,ij->i", z, z))[:, None]
        return self._round.centre + z @ self._round.root.T

    @cached_property
    def _reduced(self) -> Reduced:
        whole = Reduced(self._in_squares, self.variables)
        named = sp.And(*self.pointwise[1]).free_symbols
        positive = [x for x, low in zip(self.variables, self.box[0], strict=True) if low >= _ZERO]
        return without_normals(whole, [x for x in self.variables if x not in named], positive)

    @cached_property
    def marginal(self) -> Formula | None:
        """If some variables are normal given the others, the density of those others."""
        log, variables, normals = self._reduced
        if not normals:
            return None
        marginal = Formula(Exp(log), variables, (), sp.And(*self.pointwise[1]))
        try:
            self._law_of(marginal).fault  # noqa: B018
        except (DensityError, LimitError):
            check_time()
            return None
        return marginal

    @cached_property
    def _normals(self) -> list[tuple[int, Callable[..., Floats], Callable[..., Floats]]]:
        compiled = partial(compile_numpy, symbols=self.variables)
        return [
            (self.variables.index(x), compiled(tidy(mean)), compiled(log_form(variance)))
            for x, mean, variance in self._reduced.normals
        ]

    def fill_in_normals(self, x: Floats, rng: np.random.Generator) -> None:
        """Given the columns of `marginal`, draw the others."""
        for axis, mean, log_variance in self._normals:
            x[:, axis] = mean(*x.T) + np.exp(log_variance(*x.T) / 2) * rng.standard_normal(len(x))

    @cached_property
    def _in_region(self) -> Floats:
        count = _BATCH * 5 // 2 if self.batch == _BATCH else self.batch // 2
        points = _scatter(*self.box, self.region.point_within(*self.box), count)
        return points[self.region.holds(points)]

    @cached_property
    def _seen(self) -> tuple[Floats, Floats]:
        """Points of the support, at many scales, and log f at each."""
        points = self._in_region[:: 1 if self._rounding_check is None else 20]
        logs = self.logpdf(points)
        return points[logs > -np.inf], logs[logs > -np.inf]

    @cached_property
    def cloud(self) -> Floats:
        """The same points, for a search that takes the formula's values in plain floats."""
        check_digits_at(self.pointwise[0], self.variables, self._in_region[::10])
        return self._seen[0]

    @cached_property
    def inner_point(self) -> Floats | None:
        """Some point of the support, if one can be found."""
        if self._round and self.logpdf(self._round.centre[None])[0] > -np.inf:
            return self._round.centre
        return next(iter(self.cloud), None)

    def point_within(self, low: Floats, high: Floats) -> Floats | None:
        """A point of the support inside a box, if one can be found."""
        low, high = np.maximum(low, self.box[0]), np.minimum(high, self.box[1])
        if not np.all(low < high):
            return None
        seen = self.cloud[np.all((self.cloud > low) & (self.cloud < high), axis=1)]
        if len(seen):
            return seen[np.abs(seen).sum(1).argmin()]
        point = self.region.point_within(low, high)
        return point if point is not None and self.logpdf(point[None])[0] > -np.inf else None

    @cached_property
    def fault(self) -> Fault | None:
        if self._parts:
            return next(filter(None, (part.fault for part in self._parts)), None)
        if self._mixture:
            return None
        signs = sign_form(sp.Mul(*factors_and_conditions(self.formula)[0]))
        # A round density that is plainly positive is judged by its shells, and needs no points.
        points, logs = (np.empty(0),) * 2 if self._round and signs == 1 else self._seen
        if signs != 1 and (negative := compile_numpy(signs, self.variables)(*points.T) < 0).any():
            where = point_text(self.variables, min(points[negative], key=np.linalg.norm))
            return Fault(
                Flaw.NEGATIVE,
                f" at {where}, and a density never is. State a region where it is not.",
            )
        if not self._round and (poles := logs == np.inf).sum() > 1:
            where = point_text(self.variables, min(points[poles], key=np.linalg.norm))
            return Fault(
                Flaw.INFINITE, f" value round {where}. State a region that leaves that out."
            )
        if not (self._round.shells.segments if self._round else len(points)):
            return Fault(
                Flaw.NO_MASS, ": no point was found at which it is positive. Check its region."
            )
        if self._round.shells.fault if self._round else self._diverges():
            return Fault(
                Flaw.INFINITE, " integral. State a bounded region, as in 'for x^2 + y^2 <= 1'."
            )
        return None

    def _diverges(self) -> bool:
        return bool(self._law_of(self.marginal).fault) if self.marginal else self._fails_to_decay()

    def _fails_to_decay(self, power: int = 0, axis: int = 0, side: int = 0) -> bool:
        """Whether it falls off too slowly far out: along one ray, or across a fan of them.

        With a `power`, the same for f times that power of one coordinate, where that has one sign.
        """
        rays, start = directions(len(self.variables)), self._seen[0][self._seen[1].argmax()]
        # The second distance is for a density that is only very wide.
        for distance in (1e9, 1e24):
            near, far = (self._rough_logpdf(start + it * distance * rays) for it in (1, 1e3))
            with np.errstate(invalid="ignore"):
                decay = np.where(far > -np.inf, (near - far) / math.log(1e3), np.inf)
            decay = decay - power * (side * rays[:, axis] > 0)
            fan = np.mean(decay[-500:] <= len(self.variables) + 1e-6)
            if not (np.any(decay <= 1 + 1e-6) or fan > 0.01):
                return False
        return True

    @cached_property
    def _provable(self) -> sp.Expr | None:
        return self._in_squares if self._rounding_check is None else None

    @cached_property
    def covering(self) -> Covering:
        log, (points, logs) = self._provable, self._seen
        # The best of them, and a fair sample of the rest.
        chosen = np.r_[np.argsort(-logs)[:100], : len(logs) : len(logs) // 400 + 1]
        return Covering(self.logpdf, log, self.region, self.box, points[chosen], self.batch)

    @cached_property
    def envelope(self) -> JointEnvelope:
        return self.covering.envelope()

    @cached_property
    def _weighted(self) -> Weighted:
        first = self.envelope.weighted(self.logpdf, self.batch)
        batches = min(math.ceil((first.error / _CLOSE_ENOUGH) ** 2), _BATCHES_FOR_MASS)
        batches = max(batches * self.batch**2 // _BATCH**2, 1)
        return first if batches == 1 else self.envelope.weighted(self.logpdf, batches * self.batch)

    @cached_property
    def log_mass(self) -> float:
        if self._parts:
            return sum(part.log_mass for part in self._parts)
        if self._mixture:
            return self._mixture.log_mass
        if self._round:
            return self._round.shells.log_mass + self._round.log_factor
        if self.marginal:
            return self._law_of(self.marginal).log_mass
        if self._weighted.error > _MAX_ERROR:
            warn(
                "The mass of this density is too unevenly spread to be found well: its log may be "
                f"wrong by {self.log_mass_error:.2g} or more."
            )
        return self._weighted.log_mass

    @property
    def log_mass_error(self) -> float:
        if self._parts:
            return sum(part.log_mass_error for part in self._parts)
        if self._mixture:
            return super().log_mass_error
        if self._round:
            return self._round.shells.log_mass_error
        if self.marginal:
            return self._law_of(self.marginal).log_mass_error
        return _STANDARD_ERRORS * self._weighted.error + super().log_mass_error

    @property
    def mean(self) -> Floats:
        return self._mean_and_sd[0].copy()

    @property
    def sd(self) -> Floats:
        return self._mean_and_sd[1].copy()

    @cached_property
    def _mean_and_sd(self) -> Floats:
        found = np.empty((2, len(self.variables)))
        if self._parts:
            for block, part in zip(self.blocks, self._parts, strict=True):
                axes = [self.variables.index(variable) for variable in block.variables]
                found[0, axes], found[1, axes] = part.mean, part.sd
        elif self._mixture:
            found[:] = self._mixture.mean_and_sd
        elif self._round:
            spreads = (self._round.root**2).mean(1)
            found[:] = self._round.centre, np.sqrt(spreads * self._round.moment(1))
            if np.isinf(found[1, 0]) and self._round.moment(0.5) == math.inf:
                found[:] = np.nan
        else:
            found[:] = self._estimates()
            for axis in range(len(self.variables)):
                if any(self._fails_to_decay(2, axis, side) for side in (-1, 1)):
                    pulls = (it * math.inf for it in (-1, 1) if self._fails_to_decay(1, axis, it))
                    mean = sum(pulls, float(found[0, axis]))
                    found[:, axis] = mean, math.nan if math.isnan(mean) else math.inf
        return found

    def _estimates(self) -> tuple[Floats, Floats]:
        if self._weighted.effective_count < _MAX_ERROR**-2:
            raise LimitError(
                "The mean and sd of this density could not be estimated: its mass is too unevenly "
                "spread. Draw from it, and take those of the draws."
            )
        return self._weighted.mean_and_sd
