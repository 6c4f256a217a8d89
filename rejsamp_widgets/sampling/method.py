"""What a method says of itself, to those that run it and report on it."""

from typing import Self

from ..advice import Advice
from ..arrays import CACHE_SIZED
from ..densities import Density
from .blocks import Excess
from .checks import shorten
from .darts import Darts


class Method:
    """The descriptive half of a Sampler. Only ``target`` has no default."""

    target: Density

    _largest_block = CACHE_SIZED
    _burn_in = 0
    _advice_if_slow: str = Advice.OWN_ENVELOPE

    @property
    def cautions(self) -> tuple[str, ...]:
        """Reasons to doubt the draws. ``sample`` and ``run`` issue them as warnings."""
        return ()

    @property
    def proved(self) -> bool:
        """Whether the envelope is proved to lie above f."""
        return False

    @property
    def acceptance(self) -> float | None:
        """The share of proposals that theory expects to be accepted, if that is known."""
        return None

    @property
    def _eventual_acceptance(self) -> float | None:
        """For a method that learns, the share once it has learnt."""
        return self.acceptance

    def _excess_in(self, darts: Darts) -> Excess | None:
        """One of these darts that shows the envelope to be too low."""
        return None

    def _raised_over(self, excess: Excess) -> Self | None:
        """The same with a higher envelope, if this one is our own unproved choice."""
        return None

    def _facts(self) -> dict[str, str]:
        """What to display."""
        return {"target": str(self.target)}

    def _shown(self) -> dict[str, str]:
        return self._facts() | {"envelope": "proved" if self.proved else "not proved"}

    def __repr__(self) -> str:
        facts = ", ".join(f"{name}: {shorten(value)}" for name, value in self._shown().items())
        return f"<{type(self).__name__} {facts}>"
