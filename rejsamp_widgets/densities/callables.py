"""A density that is a black box: it can be called at points, but nothing can be proved."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
import sympy as sp

from ..advice import Advice
from ..arrays import Bools, Floats
from ..enclosures.segments import Segment
from ..enclosures.survey import BRIEF, FINE, SPARING, Effort, Span, Survey, first_points
from ..enclosures.surveyed_curve import SurveyedCurve
from ..errors import DensityError, warn
from ..notation.meaning.logic import between
from ..notation.meaning.rebuild import exact
from ..notation.reading import TAKEN_AS_ZERO, Function
from .branches import segments_of
from .caller import Caller, showing_progress
from .law import Fault, Flaw, negative_at
from .real_parts import real_parts
from .univariate import Univariate

# Below this a float has lost digits to underflow.
_SMALLEST = 1e-300
_NEAR_OVERFLOW = math.log(1e260)
# A value that is negative by this share of the largest is taken for a 0 with an error, as of quad.
_NOISE = 1e-9
# Where to try out how the function can be called, as values of a survey's t.
_TRIAL_SCAN = np.array([-1.3, 0.2, 1.1, 2.4])
# A survey that may misplace more of the mass than this gets a caution.
_MAX_DOUBT = 0.05
_MAX_EXAMINED = 100
# Distances, in interquartile ranges. An overflow matters only next to some mass, and any other
# error unless it is far out; neither does in a sliver, such as that round a 0/0.
_NEXT_TO, _FAR_OUT, _SLIVER = 0.01, 20, 1e-6


class UnivariateFunction(Univariate):
    """Where the function raises or gives no finite number, this is 0, and `cautions` says so."""

    def __init__(self, function: Function) -> None:
        super().__init__(function.outline)
        self.function = function
        self._failed: list[Floats] = []
        self._failure_caution: str | None = None
        self._surveyed = False
        self._largest = 0.0
        # Set where the function gives a negative value, which ends any survey.
        self._met: Fault | None = None

    @cached_property
    def expr(self) -> sp.Expr:
        return sp.Function("f")(self.x)

    @cached_property
    def caller(self) -> Caller:
        spans = _spans(segments_of(self.outline)[0])
        x = first_points(spans, self.discrete, _TRIAL_SCAN)
        x = x[:: len(x) // (2 * len(_TRIAL_SCAN)) + 1]
        return Caller(self.function, np.resize(x, max(len(x), 2)) if len(x) else x)

    @property
    def _effort(self) -> Effort:
        return FINE if self.caller.cheap else BRIEF if self.caller.is_scipy else SPARING

    @cached_property
    def _cut(self) -> tuple[list[Segment], list[tuple[sp.Expr, sp.Expr]]]:
        if self.function.condition is not None or self.discrete:
            return segments_of(self.outline)
        x = first_points([(-math.inf, math.inf)], False, self._effort.scan)
        with showing_progress(), np.errstate(all="ignore"):
            parts = real_parts(self._log_sizes, x)
        ends = (between(self.x, *(exact(end) for end in part)) for part in parts)
        return segments_of(replace(self.outline, condition=sp.Or(*ends)))

    def _log_sizes(self, x: Floats) -> Floats:
        return self.caller(x) if self.function.log else np.log(abs(self.caller(x)))

    @cached_property
    def curve(self) -> SurveyedCurve:
        # A mass function may leap from one outcome to the next, so it is never interpolated.
        sparing = not (self.caller.cheap or self.discrete)
        return SurveyedCurve(self._log_values, self._survey, sparing)

    def _survey(self) -> Survey:
        spans = _spans(self._cut[0])
        with showing_progress(), np.errstate(all="ignore"):
            x = first_points(spans, self.discrete, self._effort.scan)
            return Survey.at(self._log_values, spans, self.discrete, x).of_mass(self._effort)

    @cached_property
    def segments(self) -> list[Segment]:
        return [Segment(self.curve, s.low, s.high, self.discrete, s.formula) for s in self._cut[0]]

    def _blow_up(self) -> Fault | None:
        """Floats hide an infinite mass if the function climbs until it overflows."""
        survey = self.curve.survey
        if survey.top < _NEAR_OVERFLOW or math.isfinite(self.ends[1] - self.ends[0]):
            return None
        top = int(survey.values.argmax())
        for result in map(self.caller.attempt, survey.x[max(top - 1, 0) : top + 2].tolist()):
            if isinstance(result, OverflowError) or result == math.inf:
                return Fault(
                    Flaw.INFINITE,
                    f" {'sum' if self.discrete else 'integral'}: it grows until it "
                    f"overflows, at {survey.x[top]:.6g}. {Advice.SHORTER_SUPPORT}",
                    may_be_log=True,
                )
        return None

    @cached_property
    def fault(self) -> Fault | None:
        try:
            with showing_progress():
                if self.segments and (fault := self._blow_up()):
                    return fault
                fault = super().fault
        except DensityError:
            if self._met is None:
                raise
            return self._met
        if fault:
            failures = (self._failure_at(x[0]) for x in self._failed[:1])
            details = " ".join([fault.details, *(f"It {words}." for words in failures if words)])
            return Fault(fault.flaw, details, fault.flaw is Flaw.NO_MASS and not self.function.log)
        self._surveyed = True
        self._examine_failures()
        for sentence in self._standing_cautions:
            warn(sentence)
        return None

    @property
    def cautions(self) -> tuple[str, ...]:
        return (*self._standing_cautions, *filter(None, [self._failure_caution]))

    @cached_property
    def _standing_cautions(self) -> tuple[str, ...]:
        cautions = list(self.function.cautions)
        log_height = self.log_mass - math.log(self._spread)
        if not self.function.log and log_height <= math.log(_SMALLEST * 1e10):
            cautions.append(
                f"The function is so small that part of it underflows to 0. {Advice.LOGS}"
            )
        if self.curve.sparing and self.curve.survey.doubt > _MAX_DOUBT:
            cautions.append(
                f"The function is too rough or too noisy to be followed with "
                f"{len(self.curve.survey.x):,} values, so the draws may be biased. If it gives the "
                "same value each time, vectorise it or give a smaller support."
            )
        return tuple(cautions)

    @cached_property
    def _spread(self) -> float:
        return max(float(np.ptp(self.quantile(np.array([0.25, 0.75])))), self.discrete, _SMALLEST)

    def _examine_failures(self) -> None:
        """Warn, once, if the function has failed at a place that may have had mass."""
        if not self._failed or not self._surveyed:
            return
        self._surveyed, failed = False, np.concatenate(self._failed)
        try:
            self._failure_caution = self._first_that_matters(failed)
        finally:
            self._surveyed, self._failed = True, []
        if self._failure_caution:
            warn(self._failure_caution)

    def _first_that_matters(self, failed: Floats) -> str | None:
        marks = self.landmarks()
        after = np.minimum(marks.searchsorted(failed), len(marks) - 1)
        gaps = np.minimum(abs(marks[after] - failed), abs(marks[np.maximum(after - 1, 0)] - failed))
        scales = self._spread + abs(failed - np.median(marks))
        is_near = gaps <= _NEXT_TO * scales + self.discrete
        order = np.argsort(gaps)
        order = order[(is_near | (gaps < _FAR_OUT * self._spread))[order]]
        for index in order[:: len(order) // _MAX_EXAMINED + 1]:
            x = failed[index]
            beside = x + _SLIVER * self._spread * np.array([-1, 1])
            if not (self.discrete or any(map(self._failure_at, beside[self._inside(beside)]))):
                continue
            words = self._failure_at(x)
            if words and (is_near[index] or isinstance(self.caller.attempt(x), ValueError)):
                return f"The function {words}. {TAKEN_AS_ZERO}"
        return None

    def _failure_at(self, x: float) -> str | None:
        result = self.caller.attempt(float(x))
        if isinstance(result, Exception):
            return f"raised {type(result).__name__} at {x:.6g} ({result})"
        return None if result < math.inf else f"gave {result} at {x:.6g}"

    def _inside(self, x: Floats) -> Bools:
        inside = np.zeros(x.shape, dtype=bool)
        for part in self._cut[0]:
            # The outline is 0 where a condition shuts x out, such as that it be even.
            inside |= part.holds(x) & (part.curve(x) > -np.inf)
        return inside & np.isfinite(x)

    def _log_values(self, x: Floats) -> Floats:
        # The function is never called outside the support that it was given.
        inside, logs = self._inside(x), np.full(x.shape, -np.inf)
        x = np.rint(x[inside]) if self.discrete else x[inside]
        logs[inside] = values = self._logarithms(x)
        if not (self._failure_caution or np.all(values < np.inf)):
            self._failed = [*self._failed[-1000:], x[~(values < np.inf)]]
            self._examine_failures()
        return logs

    def _logarithms(self, x: Floats) -> Floats:
        values = self.caller(x)
        if self.function.log:
            return values
        self._largest = np.max(values, initial=self._largest, where=np.isfinite(values))
        if len(negative := x[values < -_NOISE * self._largest]):
            self._met = negative_at(f"{negative[abs(negative).argmin()]:.6g}")
            raise self._met.error("The function")
        with np.errstate(divide="ignore"):
            return np.log(np.where(values < _SMALLEST, 0.0, values))


def _spans(segments: list[Segment]) -> list[Span]:
    return [(segment.left, segment.right) for segment in segments]
