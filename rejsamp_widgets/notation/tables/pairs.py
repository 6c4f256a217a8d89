"""Tables given as pairs: ``{1: 0.3, 2: 0.7}`` as text, a dict, or a pandas Series."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import sympy as sp

from ...advice import Advice
from ...errors import LimitError, ParseError
from ..limits import MAX_CHARACTERS
from ..meaning.formulas import read_embedded, read_formula
from ..meaning.outcomes import check_row_count, entry, table_of
from ..meaning.rebuild import exact
from ..reading import Formula, Table
from ..typos import Typo, reporting_typos, shorten
from .cells import is_number, read_column, read_outcomes
from .curves import with_curve_note

_OPENING = re.compile(r"\s*(?:\w+\s*(?:=|<-)\s*)?(\\?\{|<\||(?:c|dict)\()")
_CLOSING = {"{": "}", "\\{": "\\}", "<|": "|>", "c(": ")", "dict(": ")"}
_QUOTED = r""""(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|“[^”\n]*”|‘[^’\n]*’"""
_KEY = rf"""\s*({_QUOTED}|(?:[^\s:,;"'{{}}→-]|-(?!>))(?:[^:,;\n{{}}→-]|-(?!>)){{0,300}}?)[ \t]*"""
_PAIR = re.compile(rf"{_KEY}(?::(?!=)|->|→)\s*")
_NAMED_PAIR = re.compile(rf"""\s*({_QUOTED}|`[^`]*`|[\w.]+)\s*=\s*""")
_EQUATIONS = re.compile(r"(?:\w+ ?= ?[\d./%]+[,;\n] *)+\w+ ?= ?[\d./%]+")
_BOUNDARY = re.compile(r"[,;\n(\[{)\]}]")
_NOT_A_KEY = re.compile(r"\b(lambda|def|for|if)\b.|^(else|otherwise)$|[?~∝^]|.[=(]|\[")


def read_pairs(text: str, known: frozenset[str]) -> Formula | Table | None:
    """Read ``outcome: weight`` pairs; None if the text is not of that form."""
    opening, start, end = _OPENING.match(text), 0, len(text.rstrip("; \t\r\n"))
    if opening and text.endswith(_CLOSING[opening[1]], 0, end):
        start, end = opening.end(), end - len(_CLOSING[opening[1]])
    pattern = _NAMED_PAIR if start and opening and opening[1].endswith("(") else _PAIR
    if len(text) <= MAX_CHARACTERS and _EQUATIONS.fullmatch(text.strip()):
        pattern = _NAMED_PAIR
    first = pattern.match(text, start, end)
    if start and not text[start:end].strip():
        return table_of([], [])
    if first is None or (first[1][0] not in "\"'“‘" and _NOT_A_KEY.search(first[1])):
        return None
    if not start:
        # With no braces it takes two pairs, each with a plain number, to be a table.
        leading = re.match(
            r"([-+\d./% ]|,\d|[eE][-+]?\d)+[,;\r\n]", text[first.end() : first.end() + 400]
        )
        if not (leading and pattern.match(text, first.end() + leading.end())):
            return None
    check_row_count(min(text.count(":"), text.count(",") + text.count("\n") + 1))
    with reporting_typos(text):
        return _from_entries(list(_entries(text, start, end, pattern)), known)


def _entries(
    text: str, position: int, end: int, pattern: re.Pattern[str]
) -> Iterator[tuple[str, str, int]]:
    """Each outcome and weight as typed, and where the weight starts."""
    end, count = len(text[:end].rstrip(",; \t\r\n")), 0
    while position < end:
        pair = pattern.match(text, position, end)
        if pair is None:
            raise Typo(
                "Expected an outcome, a colon and a weight, as in {1: 0.3, 2: 0.7}.", position
            )
        position, depth = end, 0
        for sign in _BOUNDARY.finditer(text, pair.end(), end):
            depth += (sign[0] in "([{") - (sign[0] in ")]}")
            if depth <= 0 and sign[0] in ",;\n":
                decimal = sign[0] == "," and text[sign.end() : sign.end() + 1].isdigit()
                if not decimal or pattern.match(text, sign.end(), end):
                    position = sign.start()
                    break
        count += 1
        check_row_count(count)
        yield pair[1], text[pair.end() : position].strip(), pair.end()
        position += 1


def _from_entries(entries: list[tuple[str, str, int]], known: frozenset[str]) -> Formula | Table:
    notes: list[str] = []
    outcomes = read_outcomes([_unquoted(key) for key, _, _ in entries], entry, notes)
    cells = [cell for _, cell, _ in entries]
    if all(map(is_number, cells)):
        return table_of(outcomes, read_column(cells, entry, notes), notes=notes)
    if sum(len(cell) for cell in cells if not is_number(cell)) > MAX_CHARACTERS:
        raise LimitError(f"The formulas in a table may have {MAX_CHARACTERS:,} characters in all.")
    weights = [_weight(cell, offset, known) for _, cell, offset in entries]
    if all(weight.is_number for weight in weights):
        return table_of(outcomes, weights, notes=notes)
    table_of(outcomes, [1] * len(outcomes))  # refuses repeats
    names = {symbol.name for weight in weights for symbol in weight.free_symbols}
    if not all(isinstance(it, float) and it.is_integer() for it in outcomes):
        index = next(index for index, it in enumerate(weights) if not it.is_number)
        raise Typo(
            "This weight is not a number, and parameters need outcomes that are whole numbers.",
            entries[index][2],
        )
    variable = next(name for name in ("k", "x", "outcome", "outcome_") if name not in names)
    branches = (
        f"({cell}) for {variable} == {it:.0f}" for it, cell in zip(outcomes, cells, strict=True)
    )
    return read_formula(f"pmf({variable}) = " + "; ".join(branches), known, None)


def _weight(cell: str, offset: int, known: frozenset[str]) -> sp.Expr:
    if cell.lower() in ("", "nan", "na", "none", "null"):
        raise Typo("A weight is missing. Give every outcome one.", offset)
    try:
        reading = read_embedded(cell, known, ["outcome_"])
    except Typo as typo:
        raise Typo(typo.message, offset + min(typo.offset or 0, len(cell))) from None
    if (
        isinstance(reading, Table)
        or reading.condition is not None
        or reading.expr.has(*reading.variables)
    ):
        raise Typo("A weight must be a number or a plain formula.", offset)
    return reading.expr


def _unquoted(key: str) -> str:
    if key[0] not in "\"'“‘`":
        return key.strip()
    try:
        return json.loads(key) if key[0] == '"' else key[1:-1].replace("\\'", "'")
    except json.JSONDecodeError:
        return key[1:-1]


def read_mapping(source: Any) -> Table:
    """A dict or a Series of weights; or a DataFrame of two columns, or of one with an index."""
    if hasattr(source, "columns"):
        if source.shape[1] not in (1, 2):
            raise ParseError("A DataFrame must have two columns: the outcomes and their weights.")
        keys = list(source.iloc[:, 0] if source.shape[1] == 2 else source.index)
        weights = list(source.iloc[:, -1])
    elif hasattr(source, "items"):
        check_row_count(len(source))
        keys, weights = list(source.keys()), [weight for _, weight in source.items()]
    else:
        raise ParseError(f"A {type(source).__name__} is not a table. Give a Series or a dict.")
    notes: list[str] = []
    for index, weight in enumerate(weights):
        if isinstance(weight, str) and is_number(weight):
            weights[index] = read_column([weight], lambda _, at=index: entry(at), notes)[0]  # type: ignore[misc]
        elif not _is_real(weight):
            raise ParseError(
                f"The weight of {shorten(str(keys[index]))} is missing or is not a number."
            )
        elif isinstance(weight, sp.Expr):
            weights[index] = exact(weight)
    if all(map(_is_real, keys)):
        points = [float(key) if abs(key) < 1e308 else np.inf for key in keys]
        return with_curve_note(table_of(points, weights, notes=notes))
    return table_of(read_outcomes([str(key) for key in keys], entry, notes), weights, notes=notes)


def read_weights(weights: Sequence[object] | np.ndarray) -> Table:
    """A bare list, as a mass function on 0, 1, 2, ..."""
    check_row_count(len(weights))
    listed = weights.tolist() if isinstance(weights, np.ndarray) else weights
    table = read_mapping(dict(enumerate(listed)))
    last = len(weights) - 1
    note = (
        f"The numbers are read as the weights of the outcomes 0 to {last:,}. {Advice.NOT_WEIGHTS}"
    )
    return replace(table, notes=(note, *table.notes))


def _is_real(value: object) -> bool:
    if isinstance(value, sp.Expr):
        return bool(value.is_number and value.is_real)
    return isinstance(value, int | float | Real | Decimal | np.bool_)
