"""What the draws follow when c g does not cover f: min(f, c g), normalised."""

import math
from functools import lru_cache

import numpy as np

from ..arrays import Floats
from ..densities import Density, landmarks
from .x_range import cost_of, mass_range

_CELLS, _FEWEST_CELLS = 4000, 200
_EVEN_CELLS = 800  # across each density, besides its landmarks
_MAX_OUTCOMES = 200_000  # up to this many are summed one by one


class SampledLaw:
    """The law of the draws, for one variable.

    Attributes
    ----------
    covered
        The share of the mass of f that lies under c g.
    distance
        The total variation distance from f: the most by which the chance of any event is wrong.
    """

    def __init__(self, target: Density, proposal: Density, log_c: float) -> None:
        self._target, self._proposal, self._log_c = target, proposal, log_c
        self._edges, masses, log_ratios = _cells(target, proposal)
        kept = masses * np.exp(np.minimum(log_c - log_ratios, 0))
        self.covered = max(float(kept.sum()), 1e-300)
        self.distance = float(np.maximum(masses - kept / self.covered, 0).sum())
        self._shares = np.cumsum(kept)[:-1] / self.covered

    def logpdf(self, x: Floats) -> Floats:
        lower = np.minimum(self._target.logpdf(x), self._log_c + self._proposal.logpdf(x))
        return lower - self._target.log_mass - math.log(self.covered)

    def cdf(self, x: Floats) -> Floats:
        if self._target.discrete:
            return np.r_[0, self._shares][self._edges.searchsorted(x, side="right")]
        return np.interp(x, self._edges, self._shares)


@lru_cache(maxsize=2)
def _cells(f: Density, g: Density) -> tuple[Floats, Floats, Floats]:
    """Edges that resolve f and g; and in each cell, outer ones too, f's share and log f/g."""
    most = _MAX_OUTCOMES if f.discrete else _CELLS
    most = max(most // max(cost_of(f), cost_of(g)), _FEWEST_CELLS)
    parts = [np.asarray(landmarks(each), dtype=float) for each in (f, g)]
    for low, high in map(mass_range, (f, g)):
        if not f.discrete:
            parts.append(np.linspace(low, high, min(most, _EVEN_CELLS)))
        elif low % 1 == high % 1 == 0:
            parts.append(np.linspace(low, high, int(min(high - low + 1, most))).round())
    edges = np.unique(np.concatenate([part[:: len(part) // (most + 1) + 1] for part in parts]))
    inner = edges[1:] if f.discrete else edges[:-1] / 2 + edges[1:] / 2
    x = np.r_[edges[0], inner, edges[-1]]
    with np.errstate(invalid="ignore"):
        log_ratios = np.nan_to_num(f.logpdf(x) - g.logpdf(x), nan=0, posinf=np.inf, neginf=-np.inf)
    return edges, np.diff(np.r_[0, f.cdf(edges), 1]).clip(0), log_ratios
