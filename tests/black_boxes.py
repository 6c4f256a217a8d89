"""Functions that can only be called, whatever a tracer might make of their source."""

from functools import wraps

import numpy as np
import sympy as sp

from rejsamp_widgets.densities import Density
from rejsamp_widgets.notation.reading import Function
from rejsamp_widgets.objects.supports import condition_for

X = sp.Symbol("x", real=True)


def opaque(function):
    @wraps(function)
    def call(x, *args, **named):
        np.ascontiguousarray(x)  # Compiled code, which needs numbers.
        return function(x, *args, **named)

    return call


class Counted:
    """Keeps every point at which it was called."""

    def __init__(self, function):
        self.function, self.points = function, []

    def __call__(self, x):
        value = self.function(x)
        self.points.extend(np.ravel(x).tolist())
        return value


def black_box(function, support=None, log=False):
    condition, discrete = (None, False) if support is None else condition_for(support, X)
    return Density(Function(function, X, condition, discrete, log=log))
