"""From a Density to a log f that is known to be concave, and its first hull."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple
from weakref import WeakSet

import numpy as np
import sympy as sp

from ...advice import Advice
from ...arrays import Floats
from ...budget import check_time, clock_at, time_limit
from ...densities import Density, landmarks, law_as, law_of, validate
from ...densities.callables import UnivariateFunction
from ...densities.caller import log_value
from ...densities.univariate import UnivariateFormula
from ...enclosures.curves import curve_of
from ...enclosures.rounding import MAX_ROUNDING, loses_digits, lost_digits
from ...enclosures.segments import Segment
from ...errors import DensityError, LimitError, NotLogConcaveError
from ...notation.reading import Formula, Function, Reading
from ...sampling.checks import check_resolution
from ...symbolic.derivative import NoDerivative
from ...symbolic.intervals import Interval
from ..template import FARTHEST, Template, templates_of
from .chords import chords_by_search, first_chords
from .curvature import compile_rules, is_concave, variable
from .hull import Hull
from .proof import Finding, examine, examine_joint, find_dip
from .start import ROUNDING, LogDensity, first_hull, rungs, tangents_by_search

# Distances from the middle at which the proof starts, in units of the spread of f.
_LADDER = np.concatenate([np.arange(1, 32) / 8, 2.0 ** np.arange(2, 330)])
# Large terms may have cancelled if log f, or the mode in units of the spread, is beyond this.
_LARGE = 1e4
# A black box is not judged on this share of its mass, or of its height: quad is no more exact.
_UNSEEN = 1e-8


# The black boxes that a survey has found to be log-concave, at some values of their parameters.
_surveyed: WeakSet[Function] = WeakSet()


class Prepared(NamedTuple):
    """`cautions` is None if they are those of the target's law."""

    curve: LogDensity
    hull: Hull
    proved: bool = True
    cautions: tuple[str, ...] | None = None


def prepare(f: Density, general: Density) -> Prepared:
    """Raises NotLogConcaveError, naming a place, unless log f is concave.

    `general` is the same density, with any numbers in a function's closure as parameters.
    """
    if general.dimension > 1:
        raise DensityError(
            f"Adaptive rejection is for one variable, and f has {f.dimension}. "
            f"{Advice.SEVERAL_VARIABLES}, or draw one coordinate at a time, as a Gibbs sampler "
            "does."
        )
    if general.discrete:
        raise DensityError(
            "Adaptive rejection needs a continuous density, and f is a mass function. "
            f"{Advice.ZIGGURAT}"
        )
    try:
        if isinstance(template := general.template, Formula):
            quick = _from_template(general, template)
        elif (quick := _from_search(f, general)) and template not in _surveyed:
            full = _in_full(f, template)
            # The search's hull is used even so, or a seed's draws would depend on what came before.
            return full if full.proved else quick._replace(cautions=full.cautions)
        return quick or _in_full(f, template)
    except NoDerivative:
        raise DensityError(
            "Adaptive rejection needs the derivative of f, and there is no formula for that of a "
            f"Bessel function in its order. {Advice.ZIGGURAT}"
        ) from None


def _from_template(f: Density, formula: Formula) -> Prepared | None:
    """The quick way, with no SymPy once the formula has been seen. None if it does not serve."""
    given = f.parameters
    if not formula.parameters or len(given) < len(formula.parameters):
        return None
    values = [float(given[it.name]) for it in formula.parameters]
    for template in templates_of(formula):
        low, high, serves = template.ends(values)
        if serves and is_concave(template, low, high, values):
            found = _with_tangents(template, values, low, high)
            return found and Prepared(*found, True, formula.cautions)
    return None


def _with_tangents(
    template: Template, values: list[float], low: float, high: float
) -> tuple[LogDensity, Hull] | None:
    value, slope, offset = template.value, template.slope, template.offset(*values)
    curve = LogDensity(lambda x: value(x, *values) + offset, lambda x: slope(x, *values), low, high)
    if (hull := tangents_by_search(curve) or first_hull(curve)) is None:
        return None
    first, last, height = hull.points[0], hull.points[-1], max(hull.values)
    if abs(height) + abs(offset) > _LARGE or abs(first) > _LARGE * (last - first):
        if template.encloser is None:
            return None
        middle = (Interval(np.float64(it)) for it in (first / 2 + last / 2, *values))
        if not template.encloser(*middle).width + math.ulp(offset) < ROUNDING:
            return None
    return curve, hull


def _in_full(f: Density, template: Reading) -> Prepared:
    with time_limit():
        prepared = _from_segments(f) if isinstance(f.template, Formula) else _from_values(f)
    if isinstance(template, Function) and not (prepared.proved or law_of(f).cautions):
        _surveyed.add(template)
    return prepared


def _from_search(f: Density, general: Density) -> Prepared | None:
    """The quick way for a black box. None if it has any doubt."""
    function = general.reading
    if not isinstance(function, Function) or general.free_parameters:
        return None
    if (ends := _interval_of(function.outline)) is None:
        return None

    at_point = partial(log_value, function)

    def value(x: Any) -> Any:
        # The law knows what a failure means, and warns of it.
        with np.errstate(all="ignore"):
            if type(x) is float and (found := at_point(x)) < math.inf:
                return found
        return f.logpdf(x)

    with clock_at(0), np.errstate(all="ignore"):
        hull = chords_by_search(at_point, *ends)
    if hull is None or abs(max(hull.values)) > _LARGE**2:
        return None
    return Prepared(LogDensity(value, _no_slope, *ends), hull, False, function.cautions)


def _no_slope(x: Any) -> Any:
    return 0.0 * x


@lru_cache(maxsize=256)
def _interval_of(outline: Formula) -> tuple[float, float] | None:
    """The ends of a support that is one interval."""
    for template in templates_of(outline):
        low, high, serves = template.ends([])
        if serves and template.gate is sp.true:
            return low, high
    return None


def _from_segments(f: Density) -> Prepared:
    validate(f)
    segments = [s for s in law_as(UnivariateFormula, f).segments if s.left < s.right]
    _check(segments[0], f)
    for before, after in pairwise(segments):
        check_time()
        _check(after, f)
        _check_joint(before, after, after.curve.x)

    joints = np.array([segment.right for segment in segments[:-1]])
    curves = [curve_of(segment.curve.expr, segment.curve.x) for segment in segments]
    value, slope = _joined(curves, joints), _joined([each.slope for each in curves], joints)
    curve = LogDensity(value, slope, segments[0].left, segments[-1].right)
    hull = first_hull(curve)
    if hull is None:
        raise _unresolved()
    check_resolution("log f", max(hull.values))
    for segment in segments:
        points = np.extract(segment.holds(np.array(hull.points)), hull.points)
        if (lost := loses_digits(segment.curve, points, MAX_ROUNDING)).any():
            raise lost_digits(f"{points[lost][0]:.6g}")
    return Prepared(curve, hull)


def _from_values(f: Density) -> Prepared:
    """For a black box, no value that is known of log f may lie below a chord."""
    validate(f)
    law = law_as(UnivariateFunction, f)
    for before, after in pairwise(law.segments):
        _check_joint(before, after, law.x)
    survey = law.curve.survey
    low, high = f.quantile(np.array([_UNSEEN, 1 - _UNSEEN]))
    x = np.union1d(survey.x, landmarks(f)) if law.caller.cheap else survey.x
    x = x[(low <= x) & (x <= high)]
    values = f.logpdf(x)
    check_resolution("log f", survey.top)
    with np.errstate(over="ignore"):
        noise = np.fmin(ROUNDING + _UNSEEN * np.exp(survey.top - values), 1.0)
    if dip := find_dip(x, values, noise):
        raise _refusal(dip, law.x)
    hull = first_chords(f, survey)
    if len(hull.points) < 3 or not (np.isfinite(hull.values).all() and hull.is_integrable):
        raise _unresolved()
    return Prepared(LogDensity(f.logpdf, _no_slope, hull.low, hull.high), hull, False)


def _unresolved() -> LimitError:
    return LimitError(
        "No first tangents to log f could be found: floats cannot resolve it near its mode. "
        f"Shift or rescale the variable. {Advice.ZIGGURAT}"
    )


def _joined(parts: Sequence[Callable[[Floats], Floats]], joints: Floats) -> Callable[[Any], Any]:
    def evaluate(x: Any) -> Any:
        if isinstance(x, float):
            return float(parts[int(joints.searchsorted(x))](np.array([x]))[0])
        result, owners = np.empty(len(x)), np.searchsorted(joints, x)
        for owner in np.unique(owners):
            result[owners == owner] = parts[owner](x[owners == owner])
        return result

    return evaluate


def _refusal(finding: Finding, x: sp.Symbol) -> NotLogConcaveError:
    place = f"{x.name} = {finding.x + 0.0:.7g}"
    if finding.fault:
        cause = f"f is not log-concave: log f {finding.fault} at {place}."
    else:
        cause = f"log f could not be proved concave near {place}, though no fault was found."
    return NotLogConcaveError(f"{cause} {Advice.ZIGGURAT}")


def _check_joint(before: Segment, after: Segment, x: sp.Symbol) -> None:
    if before.right < after.left:
        raise NotLogConcaveError(
            f"f is not log-concave: its support has a gap, from {x.name} = {before.right:.6g} to "
            f"{after.left:.6g}. {Advice.ZIGGURAT}"
        )
    one, other = before.curve.encloser, after.curve.encloser
    reach = min(before.right - before.left, after.right - after.left, max(abs(after.left), 1.0)) / 2
    if one and other and (finding := examine_joint(one, other, after.left, reach)):
        raise _refusal(finding, x)


def _check(segment: Segment, f: Density) -> None:
    """Refuse a segment unless it is shown to be concave."""
    x = segment.curve.x
    if compile_rules(segment.curve.expr, x, ())(variable(segment.left, segment.right), ()).concave:
        return
    marks = landmarks(f)
    marks = marks[(segment.left < marks) & (marks < segment.right)]
    if dip := find_dip(marks, f.logpdf(marks)):
        raise _refusal(dip, x)
    first, middle, last = f.quantile(np.array([0.1, 0.5, 0.9]))
    finding: Finding | None = Finding(middle)
    if encloser := segment.curve.encloser:
        # An end that was rounded may lie outside the support, where log |f| rises again.
        low, high = (
            np.nextafter(end, other) if 0 < abs(end) < np.inf else end
            for end, other in ((segment.left, segment.right), (segment.right, segment.left))
        )
        edges = rungs(low, high, (last - first) * _LADDER, middle)
        edges = np.unique(np.append(edges, np.clip(0, low, high)))
        edges = edges[np.abs(edges) <= FARTHEST]
        tails = [tail for tail in segment.tails if tail.proved]
        finding = examine(encloser, edges, tails, f.log_mass, last - first)
    if finding:
        raise _refusal(finding, x)
