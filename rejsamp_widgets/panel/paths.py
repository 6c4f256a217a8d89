"""A Mark as one path on a figure's fixed scales, in as few points as look the same."""

import numpy as np
from matplotlib.path import Path
from numpy.typing import NDArray

from ..arrays import Floats
from ..scenes import Axis, Mark, Plot

SIDE = 10_000  # both scales run from 0 to this
# How far a thinned curve may stray, on those scales: under a quarter of a pixel in 800.
TOLERANCE = 3.0
# Typical plotting areas in px, by which a cross is given arms of about equal length.
_WIDE_AREA, _NARROW_AREA, _SQUARE_AREA = (550, 250), (300, 230), (350, 350)

Coordinates = NDArray[np.float32]


def path_of(mark: Mark, plot: Plot, narrow: bool = False) -> tuple[Coordinates, Coordinates]:
    """x and y, where a NaN in y lifts the pen."""
    x, y = place(mark.x, plot.x), place(mark.y, plot.y)
    area = _SQUARE_AREA if plot.square else _NARROW_AREA if narrow else _WIDE_AREA
    x, y = _symbols(x, y, mark, area) if mark.style.value.shape in ("dot", "cross") else _thin(x, y)
    # bqplot logs an error for a curve that ends in a gap.
    end = np.flatnonzero(~np.isnan(y)).max(initial=-1) + 1
    return x[:end].astype(np.float32), y[:end].astype(np.float32)


def place(values: Floats, axis: Axis) -> Floats:
    """On the fixed scale. A value far off the plot is brought in, to fit a 32-bit float."""
    with np.errstate(over="ignore"):
        return SIDE * np.clip(axis.share(values), -20, 20)


def _symbols(x: Floats, y: Floats, mark: Mark, area: tuple[int, int]) -> tuple[Floats, Floats]:
    look = mark.style.value
    seen = (abs(x - SIDE / 2) <= 0.51 * SIDE) & (abs(y - SIDE / 2) <= 0.51 * SIDE)
    across, up = [0.0, 0.0], [0.0, np.nan]
    if look.shape == "cross":
        across, up = [-1, 1, 0, -1, 1, 0], [-1, 1, np.nan, 1, -1, np.nan]
    width, height = area
    arm = look.size / 2 * SIDE
    return (
        (x[seen, None] + np.multiply(across, arm / width)).ravel(),
        (y[seen, None] + np.multiply(up, arm / height)).ravel(),
    )


def _thin(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Drop the points that lie along a straight run. The browser's time goes by the point."""
    if np.isnan(y).all():
        return x, y
    path = Path(np.column_stack([x, y]))
    path.should_simplify, path.simplify_threshold = True, TOLERANCE / 2
    thinned = path.cleaned(remove_nans=True, simplify=True)
    points, codes = np.asarray(thinned.vertices), np.asarray(thinned.codes)
    points, codes = points[codes != Path.STOP], codes[codes != Path.STOP]
    lifts = np.flatnonzero(codes == Path.MOVETO)[1:]
    if not len(lifts):
        return points[:, 0], points[:, 1]
    return np.insert(points[:, 0], lifts, 0.0), np.insert(points[:, 1], lifts, np.nan)
