"""Watching a long run: an early estimate of its length, and a line of progress."""

import math
from time import perf_counter

from ..advice import Advice
from ..densities.status_line import SHOW_AFTER, StatusLine
from ..errors import LimitError, warn
from .method import Method

# All in seconds.
FIRST_LOOK = 0.25
WARN_ABOVE = 60.0
REFUSE_ABOVE = 3600.0

# Before this many proposals, the time per proposal is mostly that of starting up.
_FAIR_TRIAL = 30_000
# This many draws give the acceptance rate to about a fifth of itself.
_ENOUGH_DRAWS = 30
# Above this acceptance rate, a closer envelope would gain too little to be worth advising.
_FAIR_RATE = 0.1
_AGE_OF_THE_UNIVERSE = 1e17  # in seconds, roughly


class Progress(StatusLine):
    """Silent and free on a short run. On a long one it warns, refuses, or shows a line."""

    def __init__(self, method: Method, wanted: int) -> None:
        super().__init__()
        self._method = method
        self._wanted = wanted
        self._start = self._last_batch = self._last_look = perf_counter()
        self._longest_pause = 0.0
        self._counted = 0, 0
        self._warned = False

    def update(self, accepted: int, proposed: int) -> None:
        now = perf_counter()
        self._longest_pause = max(self._longest_pause, now - self._last_batch)
        self._last_batch = now
        # The longest pause is left out, as it may be for compiling, or for workers to start.
        working = now - self._start - self._longest_pause
        if working < FIRST_LOOK or now - self._last_look < FIRST_LOOK:
            return
        if proposed < _FAIR_TRIAL and working < SHOW_AFTER:
            return
        self._last_look = now
        rate, theory = self._recent_rate(accepted, proposed), None
        pace = working / proposed
        # Theory needs the mass of f, which may take longer than the run: ask only if it matters.
        if accepted < _ENOUGH_DRAWS or (self._wanted - accepted) * pace / rate > WARN_ABOVE / 2:
            theory = self._method.acceptance
        if theory is None and not accepted:
            theory = self._method._eventual_acceptance
        rate = rate if theory is None else theory
        left = (self._wanted - accepted) * pace / rate if rate else math.inf
        self._judge(left, rate, known=theory is not None)
        if now - self._start > SHOW_AFTER:
            self.show(
                f"{accepted:,} of {self._wanted:,} draws from {proposed:,} proposals, "
                f"about {_duration(left)} left"
            )

    def _recent_rate(self, accepted: int, proposed: int) -> float:
        """Counting three more draws than were seen keeps the estimate on the hopeful side."""
        draws, darts = accepted - self._counted[0], proposed - self._counted[1]
        if draws >= _ENOUGH_DRAWS:
            self._counted = accepted, proposed
        return min((draws + 3) / darts, 1.0)

    def _judge(self, seconds: float, rate: float, known: bool) -> None:
        if seconds <= WARN_ABOVE or (self._warned and seconds <= REFUSE_ABOVE):
            return
        estimate = (
            f"Drawing {self._wanted:,} would take {'about' if known else 'at least'} "
            f"{_duration(seconds)}: the acceptance rate is {'' if known else 'at most '}"
            f"{rate:.3g}. {self._advice(rate)}"
        )
        if seconds > REFUSE_ABOVE:
            raise LimitError(f"{estimate} A request that needs over an hour is refused.")
        self._warned = True
        warn(f"{estimate} Interrupt the kernel to stop.")

    def _advice(self, rate: float) -> str:
        if rate > _FAIR_RATE:
            return "Ask for fewer draws, or share the work with workers=."
        if self._method.target.dimension == 1:
            return self._method._advice_if_slow
        return (
            f"{Advice.TUNE}, or use a Markov chain method such as Metropolis: "
            "rejection does not scale to many dimensions."
        )


def _duration(seconds: float) -> str:
    if seconds > _AGE_OF_THE_UNIVERSE:
        return "the age of the universe, or more"
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s"
