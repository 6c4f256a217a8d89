"""What a comparison is of: the texts between each "vs" in the field g."""

import re
from contextlib import suppress

from ..bounds import bound
from ..bounds.suggestions import proposals, suggest
from ..budget import time_limit
from ..densities import Density
from ..errors import RejsampError
from ..scenes import METHODS, Scene, method_named

_USUAL = "Normal", "Laplace"
_FAIR_ACCEPTANCE = 0.05
# Not the word in a table's label.
_VS = re.compile(r"""("[^"]*"|'[^']*'|\{[^{}]*\})|(?<!\S)(?:vs\.?|versus)(?!\S)""")


def rivals_in(source: object) -> list[str]:
    """Two or more texts; none, if there is no comparison."""
    if not isinstance(source, str):
        return []
    cuts = [found.span() for found in _VS.finditer(source) if not found[1]]
    starts, ends = [0, *(end for _, end in cuts)], [*(start for start, _ in cuts), len(source)]
    return [source[start:end].strip() for start, end in zip(starts, ends, strict=True) if cuts]


def method_in(rival: str) -> type[Scene] | None:
    """The method that it names, if that builds its own envelope."""
    with suppress(RejsampError):
        if rival.isalpha() and (method := method_named(rival)).inputs == ("f",):
            return method
    return None


def rivals_to_try(f: Density, present: list[str]) -> list[str]:
    """A fair proposal, if one is found, and then methods; each of a kind that is not present."""
    kinds = {_kind(text) for text in present}
    methods = [key for key in reversed(METHODS) if method_in(key) and key not in kinds]
    with suppress(RejsampError), time_limit():
        for text in proposals(f, *(it for it in _USUAL if _kind(it) != _kind(str(f)))):
            if _kind(text) not in kinds and (text == suggest(f) or _is_fair(f, text)):
                return [text, *methods]
    return methods


def _kind(text: str) -> str:
    return "".join(text.partition("(")[0].lower().split())


def _is_fair(f: Density, text: str) -> bool:
    with suppress(RejsampError):
        return bound(f, text).acceptance > _FAIR_ACCEPTANCE
    return False
