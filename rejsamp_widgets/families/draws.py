"""Exact draws that are quicker than the Generator's own method for the same law."""

import numpy as np
from numpy.random import Generator

from ..arrays import Floats


def moved(draws: Floats, loc: float, scale: float) -> Floats:
    """Scale and shift fresh standard draws, in place."""
    if scale != 1:
        draws *= scale
    if loc != 0:
        draws += loc
    return draws


def standard_cauchy(rng: Generator, size: int) -> Floats:
    """By inversion."""
    angle = _centred_uniform(rng, size)
    angle *= np.pi
    return np.tan(angle, out=angle)


def standard_t(rng: Generator, size: int, df: float) -> Floats:
    """By inversion where the quantile function is elementary."""
    if df == 1:
        return standard_cauchy(rng, size)
    if df != 2:
        return rng.standard_t(df, size)
    centred = _centred_uniform(rng, size)
    spread = 0.5 - centred
    spread *= 0.5 + centred
    spread *= 0.5
    centred /= np.sqrt(spread, out=spread)
    return centred


def standard_laplace(rng: Generator, size: int) -> Floats:
    """An exponential draw with a random sign."""
    draws = rng.standard_exponential(size)
    return np.copysign(draws, _centred_uniform(rng, size), out=draws)


def standard_logistic(rng: Generator, size: int) -> Floats:
    """By inversion."""
    centred = _centred_uniform(rng, size)
    odds = 0.5 + centred
    odds /= 0.5 - centred
    return np.log(odds, out=odds)


def _centred_uniform(rng: Generator, size: int) -> Floats:
    """Uniform on (-1/2, 1/2): symmetric, and never at an end, where a quantile is infinite."""
    draws = rng.random(size)
    draws -= 0.5 - 2.0**-54
    return draws
