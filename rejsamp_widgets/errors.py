"""Errors and warnings. Each says what is wrong, where, and what to type instead."""

import inspect
import warnings


class RejsampError(ValueError):
    """Base of every error that bad input can cause.

    Attributes
    ----------
    suggestion
        A proposal, as text, that was checked to work for the target; or None.
    """

    suggestion: str | None = None

    @property
    def reason(self) -> str:
        """Internal: the message without the suggestion."""
        return super().__str__()

    def __str__(self) -> str:
        return with_suggestion(self.reason, self.suggestion)


def with_suggestion(reason: str, suggestion: str | None) -> str:
    return f"{reason} This one was checked, and works: {suggestion}" if suggestion else reason


class ParseError(RejsampError):
    """Text or a table could not be read.

    Attributes
    ----------
    line, column
        Where reading stopped, counted from 1; None if no one place is at fault.
    """

    line: int | None = None
    column: int | None = None
    # Internal: the name that would be the data, if the formula lacks only that.
    missing_data: str | None = None


class DensityError(RejsampError):
    """What was read is no density: it is negative, has no mass, or has infinite mass."""

    # Internal: whether a function that gives a logarithm would have caused it.
    may_be_log = False


class SupportError(RejsampError):
    """The proposal never visits a place where the target has mass."""


class UnboundedRatioError(RejsampError):
    """f/g has no finite supremum, so no constant c exists."""


class NotLogConcaveError(RejsampError):
    """Adaptive rejection was given a target whose logarithm is not concave."""


class LimitError(RejsampError):
    """The input, or the work that it asks for, is past a documented limit."""


class RejsampWarning(UserWarning):
    """The draws may not follow the target, or will be slow to come."""


def warn(sentence: str) -> None:
    """Issue a RejsampWarning at the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    # A cached property is called through functools.
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in (
        __package__,
        "functools",
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(sentence, RejsampWarning, stacklevel=level)
