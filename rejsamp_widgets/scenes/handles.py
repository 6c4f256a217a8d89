"""Handles on the envelope, and what dragging one does to c or to the parameters of g."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp

from ..arrays import Floats
from ..densities import Density, density
from ..families import Family, FamilyCall, family_call
from ..notation.reading import Formula
from ..symbolic.balls import to_float
from .axes import round_step
from .picture import Handle, Plot
from .univariate_plots import UnivariatePlots

# The parameters that shift with the variable, and the power of its scale in those that stretch.
_PLACES = ("mean", "loc", "low", "mode", "high")
_STRETCHES = {"sd": 1, "scale": 1, "rate": -1}
_SCALE_LEVEL = 0.8  # the quantile of g on which the handle for its scale sits
_STEPS_ACROSS = 150  # a dragged place is rounded to about one of so many in the plot
_SPARE_STEPS = 2  # kept from the plot's edges and g's centre, so that rounding loses no handle


_read = lru_cache(maxsize=8)(density)


@dataclass(frozen=True)
class Member:
    """A g that is one member of a family, with what was typed for each parameter."""

    family: Family
    values: tuple[float, ...]
    names: tuple[str | None, ...]  # that of its slider, where a name was typed

    @classmethod
    def of(cls, g: Density) -> "Member | None":
        formula = g.template
        if not isinstance(formula, Formula) or not isinstance(call := formula.expr, FamilyCall):
            return None
        typed = call.parameters
        is_plain = formula.condition in (None, sp.true) and formula.variables == (call.point,)
        if not is_plain or not all(it.is_Symbol or it.is_number for it in typed):
            return None
        values = tuple(g.parameters[it.name] if it.is_Symbol else to_float(it) for it in typed)
        return cls(call.family, values, tuple(it.name if it.is_Symbol else None for it in typed))

    @property
    def shifts(self) -> bool:
        return not self.family.discrete and any(it in _PLACES for it in self.family.parameters)

    @property
    def movable(self) -> tuple[str, ...]:
        """The family's parameters for location and scale."""
        names = () if self.family.discrete else self.family.parameters
        return tuple(name for name in names if name in _PLACES or name in _STRETCHES)

    @property
    def text(self) -> str:
        typed = zip(self.names, self.values, strict=True)
        return f"{self.family.name}({', '.join(name or f'{it:.12g}' for name, it in typed)})"

    @property
    def named_values(self) -> dict[str, float]:
        return {name: it for name, it in zip(self.names, self.values, strict=True) if name}

    @property
    def numbers(self) -> list[float]:
        """The values that stand in its text."""
        return [it for name, it in zip(self.names, self.values, strict=True) if not name]

    def given(self, values: Mapping[str, float]) -> "Member":
        """With other values for some of the family's parameters."""
        return replace(self, values=tuple(map(values.get, self.family.parameters, self.values)))

    def standardised(self) -> tuple[Density, float, float] | None:
        """X, shift and stretch, where this is the law of shift + stretch X; None with no scale."""
        values = dict(zip(self.family.parameters, self.values, strict=True))
        scales = [name for name in self.movable if name in _STRETCHES]
        if not scales:
            return None
        unnamed = replace(self, names=(None,) * len(values))
        standard = unnamed.given({name: float(name in scales) for name in self.movable})
        shift = sum(values[name] for name in self.movable if name in _PLACES)
        return _read(standard.text), shift, values[scales[0]] ** _STRETCHES[scales[0]]

    def freed(self, g: Density) -> tuple[Density, dict[str, float]]:
        """g with its location and scale as free parameters, and the values that they had."""
        formula = g.reading
        assert isinstance(formula, Formula)
        values = dict(zip(self.family.parameters, self.values, strict=True))
        free = {name: sp.Symbol(name, real=True) for name in self.movable}
        typed = map(free.get, self.family.parameters, formula.expr.parameters)
        call = family_call(self.family.name, formula.variables[0], *typed)
        return Density(replace(formula, expr=call, parameters=tuple(free.values()))), {
            name: values[name] for name in free
        }

    def moved(self, shift: float, stretch: float, step: float, digits: int = 3) -> "Member":
        """That of shift + stretch X. A place is rounded to ``step``, and a scale to ``digits``."""

        def move(name: str, value: float) -> float:
            if name in _PLACES and (place := shift + stretch * value) != value:
                return value if math.isclose(place, value) else step * round(place / step)
            if name in _STRETCHES and stretch != 1:
                return float(f"{value * stretch ** _STRETCHES[name]:.{digits}g}")
            return value

        values = map(move, self.family.parameters, self.values)
        return replace(self, values=tuple(float(f"{value:.12g}") for value in values))


class Grips:
    """The handles of one envelope c g."""

    def __init__(self, plots: UnivariatePlots, proposal: Density, log_c: float) -> None:
        self._plots, self._proposal, self.log_c = plots, proposal, log_c
        self.member = Member.of(proposal)
        # Each move of a drag makes a new g, whose own CDF would have to be found by quadrature.
        standard = self.member.standardised() if self.member else None
        self._standard, self._shift, self._stretch = standard or (proposal, 0.0, 1.0)

    @cached_property
    def share_in_view(self) -> float:
        """That of the proposals."""
        ends = self._plots.x_range.grid[[0, -1]]
        return float(np.ptp(self._standard.cdf((ends - self._shift) / self._stretch)))

    def _quantiles(self, *levels: float) -> Floats:
        return self._shift + self._stretch * self._standard.quantile(np.array(levels))

    @cached_property
    def _points(self) -> dict[str, tuple[float, float]]:
        """The place of each handle across the plot, and the log of the envelope there."""
        g, x_range = self._proposal, self._plots.x_range
        middle, flank = self._quantiles(0.5, _SCALE_LEVEL).tolist()
        at = {"c": float(x_range.grid[abs(x_range.grid - middle).argmin()])}
        if self.member and self.member.movable:
            at |= {"location": middle} if self.member.shifts else {}
            at |= {"scale": flank} if flank > middle else {}
        x = np.array(list(at.values()))
        points = zip(at, x_range.place(x), self.log_c + g.logpdf(x), strict=True)
        return {
            name: (float(across), float(up))
            for name, across, up in points
            if x_range.axis.low <= across <= x_range.axis.high and math.isfinite(up)
        }

    def on(self, plot: Plot, log: bool) -> Plot:
        heights = self._plots.heights(log)
        handles = []
        for name, (x, log_height) in self._points.items():
            y = plot.y.low if name == "location" else float(heights(log_height))
            handles.append(Handle(name, x, min(max(y, plot.y.low), plot.y.high)))
        return replace(plot, handles=tuple(handles))

    def log_c_at(self, y: float, log: bool) -> float:
        """With the handle for c at this place on the axis."""
        return self.log_c + self._plots.heights(log).log_at(y) - self._points["c"][1]

    def member_at(self, name: str, x: float) -> Member:
        """With the handle for g's location or scale at x, or as near to it as it can go."""
        assert self.member is not None
        axis, now = self._plots.x_range.axis, self._points[name][0]
        step = round_step(axis.span / _STEPS_ACROSS)
        spare = _SPARE_STEPS * step

        def stopped(left: float) -> float:
            return min(max(x, min(left + spare, now)), max(axis.high - spare, now))

        if name == "location":
            return self.member.moved(stopped(axis.low) - now, 1, step)
        pivot = float(self._quantiles(0.5)[0]) if self.member.shifts else 0.0
        reach = stopped(max(axis.low, pivot)) - pivot
        # Far from its pivot, three digits of a scale would put the handle more than a step out.
        digits = max(3, 1 + math.ceil(math.log10(reach / (2 * step))))
        stretch = reach / (now - pivot)
        return self.member.moved(pivot * (1 - stretch), stretch, step, digits)
