"""Points, or a table of them, as a curve: a density between the points as well as at them."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
import sympy as sp

from ...advice import Advice
from ...arrays import Floats
from ...errors import DensityError, LimitError, ParseError
from ...symbolic.data import Stored
from ...symbolic.rows import MAX_DATA_ROWS, row_text
from ...symbolic.splines import Spline, steps, straight_lines
from ..reading import Formula, Table

X = sp.Symbol("x", real=True)
_FURTHEST = 1e300
# The rows that it takes to look like a curve: with no sign of a mass function; with outcomes that
# are not whole; and with just one thing that a mass function seldom has.
_ROWS_IF_PLAIN, _ROWS_IF_FRACTIONAL, _ROWS_IF_DOUBTFUL = 5, 10, 30
# Bins differ by less than this share of their width through rounding alone.
_UNEQUAL = 1e-6


def looks_like_curve(table: Table) -> bool:
    """Whether its rows seem to be measurements of a density, and not all the outcomes there are."""
    x, y = table.outcomes, table.weights
    fractional = bool(np.any(x % 1))
    spaced = fractional or np.mean(np.diff(x, append=np.inf) != 1) > 0.5
    measured = bool(np.any(y % 1)) and not np.isclose(np.sum(y), [1, 100], rtol=0.01).any()
    return not table.labels and bool(
        (len(x) >= _ROWS_IF_PLAIN and spaced and measured)
        or (len(x) >= _ROWS_IF_FRACTIONAL and fractional)
        or (len(x) >= _ROWS_IF_DOUBTFUL and (spaced or measured))
    )


def with_curve_note(table: Table) -> Table:
    if not looks_like_curve(table):
        return table
    note = (
        f"This table looks like a curve, but it is read as a mass function: only its "
        f"{len(table.outcomes):,} outcomes are drawn.{Advice.AS_A_CURVE}"
    )
    return replace(table, notes=(*table.notes, note))


def as_curve(table: Table) -> Formula:
    """Straight lines between a table's points."""
    if table.labels:
        raise ParseError("The outcomes of this table are words, so it is no curve.")
    return curve_through(table.outcomes, table.weights)


def bare_spline(stored: Stored, notes: Iterable[str] = ()) -> Formula:
    node = Spline(stored, X)
    return Formula(node, (X,), (), node.in_range, notes=tuple(notes))


def curve_through(
    x: Floats, y: Floats, place: Callable[[int], str] = row_text, notes: Iterable[str] = ()
) -> Formula:
    """Straight lines between points, or a histogram if there is one more x. Names a faulty row."""
    _check_lengths(len(x), len(y))
    for name, values in ("x", x), ("The height", y):
        for index in np.flatnonzero(~np.isfinite(values))[:1].tolist():
            raise DensityError(
                f"{name} in {place(index)} is missing, or is not a finite number. Remove that row, "
                "or fill it in."
            )
    for index in np.flatnonzero(y < 0)[:1].tolist():
        raise DensityError(
            f"The height in {place(index)} is negative ({y[index]:g}, at x = {x[index]:g}), and a "
            "density never is. If that is noise, give np.maximum(y, 0) for the heights."
        )
    if np.abs(x).max() > _FURTHEST:
        raise LimitError("The x of a curve must lie within ±1e300. Rescale them.")
    if not y.any():
        raise DensityError("Every height is 0, so the curve has no mass. Make one positive.")
    order = np.argsort(x, kind="stable")
    for index in np.flatnonzero(x[order[1:]] == x[order[:-1]])[:1].tolist():
        first, second = order[index : index + 2].tolist()
        raise DensityError(
            f"x = {x[first]:.15g} is repeated, in {place(first)} and {place(second)}. Give each x "
            "once, with the mean of its heights."
        )
    if len(x) == len(y):
        return bare_spline(straight_lines(x[order], y[order]), notes)
    rises = np.diff(x) > 0
    for index in np.flatnonzero(rises != rises[0])[:1].tolist():
        raise DensityError(
            f"With one more x than heights, the x are a histogram's edges, but they turn back in "
            f"{place(index + 1)}. Put them in order, or give one height for each x."
        )
    widths = np.abs(np.diff(x))
    if np.ptp(widths) > _UNEQUAL * widths.max() and not np.any(y % 1):
        notes = [
            *notes,
            "The bins differ in width, and the heights look like counts. If they are, divide each "
            "by its bin's width, as np.histogram does with density=True.",
        ]
    return bare_spline(steps(x[order], y if rises[0] else y[::-1]), notes)


def _check_lengths(places: int, heights: int) -> None:
    if heights == places + 1:
        raise DensityError(
            f"There are {places:,} x and {heights:,} heights, so they may be swapped: np.histogram "
            "returns the heights first. Write heights, edges = np.histogram(data, density=True), "
            "and then rs.curve(edges, heights)."
        )
    if places not in (heights, heights + 1):
        raise DensityError(
            f"There are {places:,} x and {heights:,} heights. Give one x for each height, or one "
            "more for the edges of a histogram."
        )
    if places < 2:
        raise DensityError("A curve needs at least two x.")
    if heights > MAX_DATA_ROWS:
        raise LimitError(f"A curve may have {MAX_DATA_ROWS:,} points, and this has more.")
