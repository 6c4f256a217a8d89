"""Reads a field's text, which may name data, a Python function or a Density that is to hand."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import cast

import sympy as sp

from .. import objects
from ..densities import Density, Source, density
from ..errors import DensityError, ParseError, RejsampError
from ..notation import Formula, data_names
from ..symbolic.data import OverRows
from .attempt import Input
from .named_functions import NAMED, read_named_function
from .settings import NOTEBOOK, Attachment, Request, is_array
from .short_text import whole_of

Names = Mapping[str, Attachment]

_CALLED = re.compile(r"([^\W\d]\w*)\s*\(")
_MAX_LISTED = 8


class Scope:
    """What names stand for. One from the notebook keeps the value that it first had in a field.

    A notebook's function is called only if the magic itself names it: typing runs no code.
    """

    def __init__(self, request: Request) -> None:
        self._namespace, self._numbers = request.namespace, request.notebook
        texts = (it for it in map(request.settings.source, "fg") if isinstance(it, str))
        self._in_magic = {word for text in texts for word in re.findall(r"\w+", text)}
        self._kept: dict[str, Attachment] = {}

    def read(
        self,
        text: str,
        given: Names,
        values: Mapping[str, float],
        variables: tuple[str, ...] | None = None,
    ) -> Input:
        """``given`` hides the notebook's names, and ``values`` are for parameters."""
        notebook = {
            name: Attachment(value, NOTEBOOK)
            for name, value in dict(self._namespace).items()
            if not name.startswith("_")
        }
        names = {**notebook, **self._kept, **given}
        found = self._whole(text, names, values) or self._formula(text, names, values, variables)
        self._kept |= {name: it for name, it in found.uses.items() if it.name == NOTEBOOK}
        return found

    def _whole(self, text: str, names: Names, values: Mapping[str, float]) -> Input | None:
        """If the text is little more than the name of something that is a density by itself."""
        form = NAMED.fullmatch(text.strip())
        if form is None or (named := names.get(name := form["name"])) is None:
            return None
        content = named.content
        if not isinstance(content, Density) and objects.is_function(content):
            # After "from numpy import *", exp(x) is still a formula.
            if form["point"] and _is_formula(f"{name}(x)"):
                return None
            self._check_callable(name, named)
            return read_named_function(form, names, values)
        is_made = isinstance(content, Density) or type(content).__module__.startswith("scipy")
        # A leftover array called x or t must not stop that letter from being the variable.
        if form["log"] or not (is_made or (len(name) > 1 and not _is_formula(text))):
            return None
        if isinstance(content, Density) and form["support"]:
            return self._formula(f"{name}(x) for {form['support']}", names, values, None)
        return Input(density(cast(Source, content), support=form["support"]), uses={name: named})

    def _check_callable(self, name: str, named: Attachment) -> None:
        if named.name == NOTEBOOK and name not in self._in_magic:
            raise ParseError(
                f"Typing here calls no Python function. Name it in the magic: %rejsamp {name}"
            )

    def _formula(
        self,
        text: str,
        names: Names,
        values: Mapping[str, float],
        variables: tuple[str, ...] | None,
    ) -> Input:
        arrays = {
            name: it
            for name, it in names.items()
            if (name in text or it.name != NOTEBOOK)
            and is_array(it.content)
            and name not in (*values, *(variables or ()))
        }
        called = {it: names[it] for it in _CALLED.findall(text) if it in names.keys() - arrays}
        curves = {it: curve for it in called if (curve := self._curve(it, called[it]))}
        # To find the data, any function will do in place of those.
        plain_text = _CALLED.sub(lambda it: "abs(" if it[1] in curves else it[0], text)
        data = {name: arrays[name] for name in data_names(plain_text, arrays)}

        def read(data: Names) -> Input:
            contents = {name: it.content for name, it in data.items()} | curves
            uses = {**data, **{name: called[name] for name in curves}}
            return Input(self._parse(text, frozenset(values), contents, variables), uses=uses)

        with suppress(RejsampError):
            if "x" in data:
                plain = read({name: it for name, it in data.items() if name != "x"})
                if _is_about_x(plain, {*values, *self._numbers}):
                    note = "x is the variable, so the array x is not used"
                    return replace(plain, notes=(note,))
        try:
            found = read(data)
        except ParseError as error:
            raise _with_ways_to_give_data(error, arrays) from None
        except DensityError as error:
            raise DensityError(" ".join([str(error), *Input(uses=data).origins])) from None
        reading = found.reading
        if data and isinstance(reading, Formula) and not whole_of(reading).has(*reading.variables):
            raise DensityError(
                f"{' '.join(found.origins)} That leaves no variable. Say which it is, by starting "
                f"with f({list(data)[-1]}) = ..."
            )
        return found

    def _curve(self, name: str, named: Attachment) -> Formula | None:
        """The formula of something that the text calls, unless the notation knows the name."""
        content = named.content
        if not (isinstance(content, Density) or callable(content)) or _is_formula(f"{name}(x)"):
            return None
        if not isinstance(content, Density):
            self._check_callable(name, named)
            content = density(content, log=False)
        if not isinstance(content.reading, Formula):
            raise ParseError(
                f"{name} has no formula, so it cannot be a part of one. Give it alone."
            )
        return content.reading

    def _parse(
        self,
        text: str,
        known: frozenset[str],
        data: Mapping[str, object],
        variables: tuple[str, ...] | None,
    ) -> Density:
        try:
            return Density(objects.read(text, known=known, data=data, variables=variables))
        except ParseError as error:
            # A stray t = 3 in the notebook must not stop t from being the variable, so the
            # notebook's numbers count only where the formula cannot be read without them.
            with suppress(ParseError, DensityError):
                if self._numbers:
                    reading = objects.read(text, known=known.union(self._numbers), data=data)
                    if isinstance(reading, Formula) and reading.expr.has(*reading.variables):
                        return Density(reading)
            raise error from None


def lacks_data(text: str) -> bool:
    """Whether the text is a formula that waits for its data."""
    try:
        objects.read(text)
    except RejsampError as error:
        return isinstance(error, ParseError) and bool(error.missing_data)
    return False


def _is_formula(text: str) -> bool:
    try:
        objects.read(text)
    except RejsampError:
        return False
    return True


def _is_about_x(found: Input, valued: set[str]) -> bool:
    """Whether x is the variable, and no other free name has a prior, which would make it so."""
    formula = found.reading
    if not isinstance(formula, Formula) or "x" not in map(str, formula.variables):
        return False
    outside, parts = set(), sp.preorder_traversal(formula.expr)
    for part in parts:
        if isinstance(part, OverRows):
            parts.skip()
        elif part in formula.parameters:
            outside.add(part.name)
    return outside <= valued


def _with_ways_to_give_data(error: ParseError, arrays: Names) -> ParseError:
    """A panel has other ways than a keyword of ``density``."""
    if not (name := error.missing_data):
        return error
    ways = (
        f"If {name} is the data, upload a table with a column {name}, make {name} an array in the "
        f"notebook, or start the text with {name} = c(1.2, 0.7);"
    )
    if others := [it for it, array in arrays.items() if array.name != NOTEBOOK][:_MAX_LISTED]:
        ways = f"The data in {arrays[others[0]].name} are named {', '.join(others)}. {ways}"
    return ParseError(f"This formula lacks its data. {ways}")
