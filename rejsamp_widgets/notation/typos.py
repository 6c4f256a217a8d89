"""Parse errors that point at a place in the text."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from ..errors import LimitError, ParseError

_CONTEXT = 40


class Typo(Exception):
    """Something wrong at an offset. Whoever holds the text turns it into a ParseError."""

    def __init__(
        self, message: str, offset: int | None = None, missing_data: str | None = None
    ) -> None:
        super().__init__(message, offset)
        self.message, self.offset, self.missing_data = message, offset, missing_data

    def located_in(self, text: str) -> ParseError:
        """The error for the user, with the line quoted and a caret under the place."""
        if self.offset is None:
            return ParseError(self.message)
        offset = min(self.offset, len(text))
        line_start = text.rfind("\n", 0, offset) + 1
        line, column = text.count("\n", 0, offset) + 1, offset - line_start + 1
        first = max(line_start, offset - _CONTEXT)
        quoted = text[first : offset + _CONTEXT].split("\n")[0]
        quoted = "".join(char if char.isprintable() else " " for char in quoted)
        place = f"Line {line}, column {column}" if "\n" in text.strip() else f"Column {column}"
        error = ParseError(f"{place}: {self.message}\n  {quoted}\n  {' ' * (offset - first)}^")
        error.line, error.column = line, column
        return error


@contextmanager
def reporting_typos(text: str = "") -> Iterator[None]:
    """Turn what goes wrong in reading ``text`` into the errors that users are promised."""
    try:
        yield
    except Typo as typo:
        error = typo.located_in(text)
        error.missing_data = typo.missing_data
        raise error from None
    except RecursionError:
        raise LimitError("The formula is too deeply nested to read. Use fewer levels.") from None


def did_you_mean(name: str, candidates: Iterable[str]) -> str:
    """A sentence that offers the nearest candidate, with a leading space; or nothing."""
    by_lower_case: dict[str, str] = {}
    for candidate in candidates:
        by_lower_case.setdefault(candidate.lower(), candidate)
    near = get_close_matches(name.lower()[:40], by_lower_case, n=1, cutoff=0.65)
    return f" Did you mean {by_lower_case[near[0]]}?" if near else ""


def shorten(text: str, length: int = 60) -> str:
    """The user's text, cut to fit in a sentence."""
    text = " ".join(text[: 4 * length].split())
    return text if len(text) <= length else text[: length - 3] + "..."
