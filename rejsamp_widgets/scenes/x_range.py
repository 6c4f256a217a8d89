"""The values of one variable that a plot shows: where the mass is, not where the outliers are."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_trapezoid

from ..arrays import Floats
from ..densities import Density, landmarks
from ..notation.reading import Formula, Function, Table
from ..symbolic.data import most_rows
from .axes import linear_axis
from .number_text import number, position, shortened
from .picture import Axis, Mark, area, bars, mark
from .styles import Style

LogCurve = Callable[[Floats], Floats]

MAX_BARS = 60
_CURVE_POINTS = 420
_BAR_WIDTH = 0.8
_MANY_ROWS = 500  # of data; with fewer, f can be afforded at every landmark
_ROUGH_MASS = 0.02  # a sum over landmarks that is further than this from 1 has missed something
_BLACK_BOX_COST = 10_000  # as for one that calls quad
_WIDEST_PRIOR = 15  # as a multiple of the posterior's width
_REMEMBERED = 8  # a slider changes one density at most, and the other need not be surveyed again
_TAIL = np.array([0.001, 0.0015, 0.002, 0.003])
_LEVELS = np.r_[_TAIL, np.linspace(0.005, 0.995, 100), 1 - _TAIL[::-1]]
# A curve this many times lower than usual merges with the axis. A bar can be seen for longer.
_FAINT_CURVE, _FAINT_BAR = 60, 300
_BAR_LABEL_CHARACTERS = 34  # as many as fit side by side under a plot


@dataclass(frozen=True, eq=False)
class XRange:
    """A range in which functions are drawn as curves through their values at ``grid``."""

    axis: Axis
    grid: Floats

    def place(self, x: Floats, scatter: ArrayLike = 0.5) -> Floats:
        """Where x is on the axis. ``scatter``, from 0 to 1, spreads points across a bar."""
        return x

    def name(self, x: float) -> str:
        return position(x, self.axis.span)

    def curve(self, style: Style, y: Floats, floor: float, label: str = "") -> Mark:
        return mark(style, self.grid, y, label)

    def region(self, style: Style, lower: ArrayLike, upper: Floats, label: str = "") -> Mark:
        return area(style, self.grid, lower, upper, label)

    def through(self, points: ArrayLike) -> "XRange":
        """The same range, with curves exact on each side of these points."""
        inside = np.asarray(points, dtype=float)
        inside = inside[(self.axis.low < inside) & (inside < self.axis.high)]
        grid = np.r_[self.grid, inside, np.nextafter(inside, -np.inf)]
        return replace(self, grid=np.unique(grid))


@dataclass(frozen=True, eq=False)
class OutcomeBars(XRange):
    """A few outcomes, each with a bar. The bar of ``grid[i]`` stands at i."""

    names: tuple[str, ...]

    def place(self, x: Floats, scatter: ArrayLike = 0.5) -> Floats:
        index = np.searchsorted(self.grid, x).clip(max=len(self.grid) - 1)
        across = index + 0.9 * _BAR_WIDTH * (np.asarray(scatter) - 0.5)
        return np.where(self.grid[index] == x, across, np.nan)

    def name(self, x: float) -> str:
        found = np.flatnonzero(self.grid == x)
        return self.names[found[0]] if len(found) else number(x, 12)

    def curve(self, style: Style, y: Floats, floor: float, label: str = "") -> Mark:
        return self.region(style, floor, y, label)

    def region(self, style: Style, lower: ArrayLike, upper: Floats, label: str = "") -> Mark:
        lower = np.broadcast_to(lower, upper.shape)
        at = np.flatnonzero(upper > lower)
        return bars(style, at - _BAR_WIDTH / 2, at + _BAR_WIDTH / 2, lower[at], upper[at], label)

    def through(self, points: ArrayLike) -> "XRange":
        return self


def x_range_for(target: Density, proposal: Density | None = None, also: ArrayLike = ()) -> XRange:
    """A range on the target's mass, on what is near of the proposal's, and on ``also``."""
    low, high = mass_range(target)
    if proposal is not None:
        other_low, other_high = mass_range(proposal)
        width = max(high - low, 4.0 if target.discrete else 0.0)
        # Past a hard end of f, the wasted proposals are the story, so show more of them.
        hard = np.isneginf(target.logpdf(np.array([low - width, high + width])))
        # So is the prior of a posterior, if enough of it fits for its shape to be seen.
        prior = _rows_in(target) > 0 and other_high - other_low < _WIDEST_PRIOR * width
        reach = np.where(hard | prior, 1.25, 0.2) * width
        low = min(low, max(other_low, low - reach[0]))
        high = max(high, min(other_high, high + reach[1]))
    low, high = float(np.min(np.r_[low, also])), float(np.max(np.r_[high, also]))
    if target.discrete:
        return _discrete_range(target, proposal, low, high)
    margin = 0.03 * (high - low)
    low, high = low - margin, high + margin
    grid = np.r_[np.linspace(low, high, _CURVE_POINTS), _visible_landmarks(target, low, high)]
    return XRange(linear_axis(low, high, target.variables[0]), np.unique(grid)).through(also)


def cost_of(density: Density) -> int:
    """Roughly that of one value, where a plain formula's is 1."""
    return _BLACK_BOX_COST if isinstance(density.reading, Function) else max(_rows_in(density), 1)


def _rows_in(density: Density) -> int:
    return most_rows(density.reading.expr) if isinstance(density.reading, Formula) else 0


def wide_x_range(target: Density, proposal: Density | None = None, reach: float = 0.1) -> XRange:
    """A range that goes further into each tail, by ``reach`` times the width of the mass."""
    low, high = mass_range(target)
    ends = np.array([low, high]) + reach * (high - low) * np.array([-1, 1])
    ends = ends.round() if target.discrete else ends
    return x_range_for(target, proposal, also=ends[target.logpdf(ends) > -np.inf])


@lru_cache(maxsize=_REMEMBERED)
def mass_range(density: Density) -> tuple[float, float]:
    """From the first to the last place at which the density is high enough to see."""
    if isinstance(density.reading, Table) and len(density.reading.outcomes) <= MAX_BARS:
        return float(density.reading.outcomes[0]), float(density.reading.outcomes[-1])
    x = _quantiles(density)
    log_height = density.logpdf(x)
    faintest = np.median(log_height) - math.log(_FAINT_BAR if density.discrete else _FAINT_CURVE)
    central = abs(_LEVELS - 0.5) <= 0.38  # three quarters of the mass are shown, however faint
    seen = x[central | (log_height >= faintest)]
    low, high = float(seen[0]), float(seen[-1])
    if not density.discrete and not low < high:
        return low - max(abs(low), 1) * 1e-12, high + max(abs(high), 1) * 1e-12
    # An end of the support that is near is taken in.
    first, last = density.quantile(np.array([0.0, 1.0])).tolist()
    near = 0.3 * (high - low)
    return first if low - first <= near else low, last if last - high <= near else high


def typical_points(density: Density) -> Floats:
    """Ascending points, each of which stands for an equal share of the mass."""
    return _quantiles(density)[len(_TAIL) : -len(_TAIL)]


@lru_cache(maxsize=_REMEMBERED)
def _quantiles(density: Density) -> Floats:
    if _rows_in(density) and not density.discrete:
        # An exact quantile takes hundreds of values of f, and a plot's range need not be exact.
        x = _landmarks(density)
        heights = np.exp(density.logpdf(x) - density.log_mass)
        shares = cumulative_trapezoid(heights, x, initial=0)
        if abs(shares[-1] - 1) < _ROUGH_MASS:
            return np.asarray(np.interp(_LEVELS, shares / shares[-1], x))
    return np.asarray(density.quantile(_LEVELS), dtype=float)


def _landmarks(density: Density) -> Floats:
    """Fewer of them, where each costs a pass over long data."""
    x, rows = np.asarray(landmarks(density), dtype=float), _rows_in(density)
    return x[:: len(x) // _CURVE_POINTS + 1] if rows > _MANY_ROWS else x


def finite(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def log_top(log_curve: LogCurve, x_range: XRange, target: Density, log: bool = False) -> float:
    """How high an axis must go for a curve. A pole or a needle may run off the top."""
    typical = finite(log_curve(typical_points(target)))
    highest = float(np.max(np.r_[finite(log_curve(x_range.grid)), typical], initial=-np.inf))
    if target.discrete or not len(typical):
        return highest
    even = finite(log_curve(np.linspace(x_range.axis.low, x_range.axis.high, 100)))
    usual = max(np.quantile(values, 0.75) for values in (typical, even) if len(values))
    # A peak of more than `tolerated` times the usual height is cut off, at `cut` times that height.
    tolerated, cut = (1e4, 30) if log else (6, 2)
    return highest if highest <= usual + math.log(tolerated) else float(usual + math.log(cut))


@lru_cache(maxsize=_REMEMBERED)
def _visible_landmarks(density: Density, low: float, high: float) -> Floats:
    x = _landmarks(density)
    x = x[(low < x) & (x < high)]
    return np.concatenate(_extremes(density, x, low, high)) if len(x) else x


def _extremes(density: Density, x: Floats, low: float, high: float) -> tuple[Floats, Floats]:
    """Of the points in each pixel, where the density is lowest, and where it is highest."""
    pixel = ((x - low) / (high - low) * _CURVE_POINTS).astype(int)
    order = np.lexsort((density.logpdf(x), pixel))
    boundary = np.diff(pixel[order]) != 0
    return x[order[np.r_[True, boundary]]], x[order[np.r_[boundary, True]]]


def _discrete_range(target: Density, proposal: Density | None, low: float, high: float) -> XRange:
    outcomes = _outcomes_between(target, low, high)
    if proposal is not None:
        outcomes = np.union1d(outcomes, _outcomes_between(proposal, low, high))
    labels = target.labels or (proposal.labels if proposal is not None else None)
    variable = "outcome" if isinstance(target.reading, Table) else target.variables[0]
    if len(outcomes) > MAX_BARS:
        margin = 0.02 * (high - low)
        name = "outcome, by its place in the table" if labels else variable
        # Bars this thin would merge, and the eye would follow the tallest in each pixel.
        tallest = _extremes(target, outcomes, low, high)[1]
        return _ManyOutcomes(linear_axis(low - margin, high + margin, name), tallest, labels)
    names = tuple(_outcome_name(x, labels) for x in outcomes)
    return OutcomeBars(_bar_axis(names, variable, may_shorten=bool(labels)), outcomes, names)


@dataclass(frozen=True, eq=False)
class _ManyOutcomes(XRange):
    """Too many outcomes for a bar each: curves pass through some of them."""

    labels: tuple[str, ...] | None

    def name(self, x: float) -> str:
        return _outcome_name(x, self.labels)

    def through(self, points: ArrayLike) -> XRange:
        return self


def _outcome_name(x: float, labels: tuple[str, ...] | None) -> str:
    return labels[int(x)] if labels and x < len(labels) else number(x, 12)


def _outcomes_between(density: Density, low: float, high: float) -> Floats:
    if isinstance(density.reading, Table):
        listed = density.reading.outcomes
        return listed[(low <= listed) & (listed <= high)]
    first, last = math.ceil(low), math.floor(high)
    count = min(last - first + 1, _CURVE_POINTS)
    return np.unique(np.linspace(float(first), float(last), max(count, 0)).round())


def _bar_axis(names: tuple[str, ...], label: str, may_shorten: bool) -> Axis:
    longest = whole = max(map(len, names))
    if may_shorten:
        longest = min(longest, max(_BAR_LABEL_CHARACTERS // len(names) - 1, 4))
    needed = len(names) * (longest + 1) / _BAR_LABEL_CHARACTERS
    every = next((step for step in (1, 2, 5, 10, 20) if step >= needed), 30)
    longest += whole == longest + 1  # One character is not worth an ellipsis.
    ticks = tuple((float(i), shortened(names[i], longest)) for i in range(0, len(names), every))
    return Axis(-0.6, len(names) - 0.4, label, ticks)
