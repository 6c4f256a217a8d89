"""Calling a black box: on arrays if that is safe, off the analysis clock, and never twice."""

import math
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from time import perf_counter

import numpy as np

from ..arrays import Floats
from ..budget import SECONDS, check_time, clock_at
from ..errors import DensityError, LimitError
from ..notation.reading import Function
from .status_line import SHOW_AFTER, SHOW_EVERY, StatusLine

Point = float | tuple[float, ...]

# What a function may raise where it has no value. A warning is raised if the user made it an error.
_FAILURES = ArithmeticError, ValueError, Warning
# Points in one call: few enough for the memory of one that broadcasts against data; and for a slow
# one, few enough for progress to be seen.
_CHUNK, _SCIPY_CHUNK, _SLOW_CHUNK = 2048, 256, 16
_MAX_REMEMBERED = 100_000
# A value that takes this many calls of other functions is costly. One quad makes more.
_MANY_STEPS = 50


class _Watch(StatusLine):
    def __init__(self) -> None:
        super().__init__()
        self._calls, self._due = 0, perf_counter() + SHOW_AFTER

    def count(self, name: str, calls: int) -> None:
        self._calls += calls
        if perf_counter() > self._due:
            self._due = perf_counter() + SHOW_EVERY
            self.show(f"Studying {name}: {self._calls:,} values so far. Interrupt to stop.")


_watch: ContextVar[_Watch | None] = ContextVar("watch", default=None)


@contextmanager
def showing_progress() -> Iterator[None]:
    """Count the calls of black boxes on a line, if they take long."""
    if _watch.get():
        yield
        return
    with _Watch() as watch:
        token = _watch.set(watch)
        try:
            yield
        finally:
            _watch.reset(token)


def _steps_of(work: Callable[[], object]) -> int:
    """The calls that some work makes. Unlike its time, that is the same on any machine."""
    events: list[str] = []
    profiler = sys.getprofile()
    sys.setprofile(lambda frame, event, value: events.append(event))
    try:
        work()
    finally:
        # cProfile's own object cannot be handed back to setprofile.
        getattr(profiler, "enable", lambda: sys.setprofile(profiler))()
    return sum(event.endswith("call") for event in events)


def _points(x: Floats) -> list[Point]:
    return x.tolist() if x.ndim == 1 else list(map(tuple, x.tolist()))


def _real(values: object) -> Floats:
    """NaN for a number that is not real."""
    if values is None:
        raise TypeError("it returned None")
    if np.iscomplexobj(np.asarray(values)):
        return np.where(np.imag(np.asarray(values)) == 0, np.real(np.asarray(values)), np.nan)
    return np.asarray(values, dtype=float)


class Caller:
    """Gives a function's values, and NaN where it fails. Some trial points show how it works.

    In several variables, each point is a row.

    Attributes
    ----------
    is_scipy
        Whether it is one of SciPy's own distributions, whose time counts as analysis.
    cheap
        Whether it takes an array without a loop in Python.
    costly
        Whether each value takes many steps in Python.
    """

    def __init__(self, function: Function, trial: Floats) -> None:
        self._function = function
        owner = getattr(function.call, "__self__", None)
        self.is_scipy = type(getattr(owner, "dist", owner)).__module__.startswith("scipy.stats")
        self._known: dict[Point, float] = {}
        self._needs_array = False
        with self._calling(len(trial)):
            self._takes_arrays = len(trial) > 0 and self._at_once(trial) is not None
            self._needs_array = self._takes_arrays and not self._takes_number(_points(trial)[0])
            singly = self._one_by_one(trial)
            # Such as np.sum((y - x)**2) + prior(x), which takes an array and mixes its elements.
            doubled = np.concatenate([trial, trial])
            twice = self._at_once(doubled) if self._takes_arrays else None
            self._takes_arrays = twice is not None and _agree(twice, np.tile(singly, 2))
            if self._takes_arrays:
                steps = _steps_of(lambda: self._at_once(doubled))
                steps -= _steps_of(lambda: self._at_once(trial))
            else:
                steps = _steps_of(lambda: self._one_by_one(trial))
        loops = not self._takes_arrays or steps >= len(trial)
        self.cheap = not (loops or self.is_scipy)
        self.costly = steps > _MANY_STEPS * len(trial)
        self._chunk = _SLOW_CHUNK if loops else _CHUNK if self.cheap else _SCIPY_CHUNK

    def __call__(self, x: Floats) -> Floats:
        if self.cheap:
            return self._fresh(x)
        points = _points(x)
        new = [point for point in dict.fromkeys(points) if point not in self._known]
        fresh = dict(zip(new, self._fresh(np.array(new)).tolist(), strict=True))
        if len(self._known) < _MAX_REMEMBERED:
            self._known.update(fresh)
        return np.array([fresh[it] if it in fresh else self._known[it] for it in points], float)

    def attempt(self, x: float) -> float | Exception:
        """Its value at one point, or what it raised there."""
        with self._calling(1):
            return self._attempt(x)

    @contextmanager
    def _calling(self, points: int) -> Iterator[None]:
        try:
            check_time()
        except LimitError:
            if not self.is_scipy:
                raise
            raise LimitError(
                f"The density of {self._function.name} is so slow to work out that it needs more "
                f"than {SECONDS:g} seconds of analysis. Draw from it with its own rvs method."
            ) from None
        with clock_at(self.is_scipy), np.errstate(all="ignore"):
            yield
        if watch := _watch.get():
            watch.count(self._function.name, points)

    def _fresh(self, x: Floats) -> Floats:
        values = np.empty(len(x))
        for start in range(0, len(x), self._chunk):
            chunk = x[start : start + self._chunk]
            with self._calling(len(chunk)):
                found = self._at_once(chunk) if self._takes_arrays else None
                if found is not None and self.cheap:
                    # The trial may have met only zeros, which agree however they were mixed.
                    top = [np.fmax(found, -np.inf).argmax()]
                    found = found if _agree(found[top], self._one_by_one(chunk[top])) else None
                values[start : start + self._chunk] = (
                    self._one_by_one(chunk) if found is None else found
                )
        return values

    def _at_once(self, x: Floats) -> Floats | None:
        # If an error is the function's own, a single point will raise it again.
        with suppress(Exception):
            values = _real(self._function.call(*np.array(x.T, ndmin=2)))
            return values if values.shape == (len(x),) else None
        return None

    def _one_by_one(self, x: Floats) -> Floats:
        results = map(self._attempt, _points(x))
        return np.array([math.nan if isinstance(it, Exception) else it for it in results])

    def _takes_number(self, x: Point) -> bool:
        try:
            return not isinstance(self._attempt(x), Exception)
        except DensityError:
            return False

    def _attempt(self, x: Point) -> float | Exception:
        point = x if isinstance(x, tuple) else (x,)
        arguments: Iterable[object] = point
        if self._needs_array:
            arguments = np.array(point)[:, None]
        elif self._function.discrete and abs(point[0]) < 1e4:
            arguments = map(int, point)
        try:
            value = self._function.call(*arguments)
            return value if isinstance(value, float) else _number(value)
        except _FAILURES as error:
            return error.with_traceback(None)
        except Exception as error:
            place = ", ".join(f"{it:.6g}" for it in point)
            takes = f"{len(point)} numbers" if point[1:] else "one number"
            raise DensityError(
                f"The function failed at {place} ({type(error).__name__}: {error}). "
                f"It must take {takes} and return one number."
            ) from error


def log_value(function: Function, x: float) -> float:
    """log f at one point, with none of a Caller's trials. NaN if it is in any doubt."""
    try:
        value = function.call(x)
        value = float(value) if isinstance(value, float) else _number(value)
    except Exception as error:
        if not isinstance(error, ValueError):
            return math.nan
        value = math.nan
    if math.isnan(value) and function.condition is None:
        return -math.inf  # With no support given, it is 0 wherever it is not real.
    if function.log:
        return value
    if value >= sys.float_info.min:  # Below that, a float has lost digits to underflow.
        return math.log(value)
    return -math.inf if value >= 0 else math.nan


def _number(value: object) -> float:
    if np.size(np.asarray(value, dtype=object)) != 1:
        raise TypeError("it returned several values")
    return float(_real(value).item())


def _agree(together: Floats, singly: Floats) -> bool:
    """Where a number raises an error, numpy may well give infinity or 0."""
    return bool(np.all(np.isnan(singly) | np.isclose(together, singly, rtol=1e-7, atol=1e-300)))
