"""Numbers as a reader wants to see them."""

import math
import re

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
LOG_10 = math.log(10)
MAX_LOG = 700  # exp overflows a float a little beyond this


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def number(value: float, digits: int = 3) -> str:
    """The value to so many significant digits, or to the unit if that is finer."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if value == 0:
        return "0"
    sign, size = "−" if value < 0 else "", abs(value)
    if not 1e-4 <= size < 10 ** max(9, digits):
        return sign + _scientific(math.log10(size), digits)
    decimals = max(0, digits - 1 - math.floor(math.log10(size)))
    text = f"{size:,.{decimals}f}"
    return sign + (text.rstrip("0").rstrip(".") if decimals else text)


def from_log(log_value: float, digits: int = 3) -> str:
    """exp(log_value), even where a float could not hold it."""
    if not math.isfinite(log_value) or abs(log_value) < MAX_LOG:
        return number(math.exp(log_value), digits)
    return _scientific(log_value / LOG_10, digits)


def position(value: float, span: float) -> str:
    """A place on an axis of the given length, with enough digits to find it there."""
    extra = math.ceil(math.log10(abs(value) / span)) if span < abs(value) < math.inf else 0
    return number(value, min(3 + extra, 15))


def percent(share: float) -> str:
    if 0 < share < 0.01:
        return number(100 * share, 2) + "%"
    return f"{100 * share:.1f}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def compared(left: float, right: float) -> tuple[str, str]:
    """Two numbers with enough digits to show which is the greater."""
    for digits in range(3, 18):
        texts = number(left, digits), number(right, digits)
        if texts[0] != texts[1]:
            break
    return texts


def with_minus_signs(text: str) -> str:
    """For a text that was written for a terminal, where a hyphen serves."""
    return re.sub(r"(?<=[ (])-(?=\S)", "−", text)


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def _scientific(log10_value: float, digits: int) -> str:
    exponent = math.floor(log10_value)
    mantissa = round(10 ** (log10_value - exponent), digits - 1)
    if mantissa >= 10:
        mantissa, exponent = 1.0, exponent + 1
    if mantissa == 1:
        return power_of_ten(exponent)
    return f"{mantissa:.{digits}g}×{power_of_ten(exponent)}"
