"""The functions that a rejection loop calls: f, g, and one exact draw from g."""

import math
from collections.abc import Iterable, Sequence
from enum import Enum
from typing import NamedTuple

import sympy as sp

from ...bounds import Bound, Ratio, bound
from ...bounds.ratio import Point
from ...bounds.suggestions import proposals
from ...bounds.wording import ceiling_text
from ...budget import check_time
from ...densities import Density, mixture_components
from ...densities.queries import independent_parts, joint_mixture
from ...errors import RejsampError
from ...families import Family, JointCall
from ...notation import Table, write
from ...symbolic.rows import decimal
from ..short_text import bare_curve, written
from .densities import density_source, table_arrays
from .families import draw_in_python, draw_in_r, listed
from .languages import PYTHON
from .writer import SourceWriter

DIGITS_OF_C = 7
_MAX_COMMENT = 150
_MIN_ACCEPTANCE = 0.01  # of a proposal that we choose; below it, the script would crawl


class Form(Enum):
    """How f/g is written, from the most readable on. The value says why, in the script."""

    PLAIN = ""
    LOG = "In floats, f or g would overflow or underflow, so this works with their logs."
    REARRANGED = "In floats, f/g as typed would lose its digits, so its log has been rearranged."


class Pair(NamedTuple):
    """The target and the proposal of one rejection loop, and their names in the script."""

    ratio: Ratio
    log_c: float
    f: str = "f"
    g: str = "g"
    maximisers: tuple[Point, ...] = ()


class Parts:
    """Gathers the functions of one script, in the order in which they are read."""

    def __init__(self, writer: SourceWriter, form: Form) -> None:
        self.writer, self.words, self.form = writer, writer.words, form
        self.pairs: list[Pair] = []
        self._functions: dict[str, str] = {}
        self._log = writer.language.functions[sp.log]

    def source(self, *ending: str) -> str:
        """The imports, the data and the functions, and then ``ending``."""
        parts = [*self.writer.definitions, *self._functions.values(), *ending]
        body = self.words["gap"].join(part.strip("\n") for part in parts)
        code = "\n".join(line for line in body.splitlines() if not line.startswith("#"))
        needed = [line for sign, line in self.writer.language.preamble.items() if sign in code]
        return self.words["gap"].join(filter(None, ["\n".join(needed), body])) + "\n"

    def loop_over(self, pair: Pair, c: str) -> tuple[str, str, str]:
        """Define what a loop needs. Gives its f/g or the log, its accept test, and its draw."""
        self.pairs.append(pair)
        ratio = self.ratio(pair)
        draw = self._draw(pair.ratio.proposal, pair.g)
        if self.form is not Form.PLAIN:
            return ratio, f"{self._log}(u) <= {ratio} - {c}", draw
        x = self._point(pair)
        return ratio, f"u <= {pair.f}({x}) / ({c} * {pair.g}({x}))", draw

    def ratio(self, pair: Pair) -> str:
        if self.form is Form.REARRANGED:
            name = "log_ratio" if pair.f == "f" else f"log_{pair.f}_over_{pair.g}"
            says = f"log {pair.f}(x) - log {pair.g}(x), for an array of points"
            self._functions[name] = pair.ratio.log_ratio_source(name, says)
            return f"{name}(np.array([x]))[0]"
        is_log, x = self.form is Form.LOG, self._point(pair)
        for name, it in (pair.f, pair.ratio.target), (pair.g, pair.ratio.proposal):
            if name not in self._functions:
                role = {"f": "The target", "g": "The proposal"}.get(name, name)
                text = write(it.reading, with_lists=False)
                title = "" if self.writer.anonymous else comments([f"{role}: {text}"])
                self._functions[name] = title + density_source(it, name, self.writer, is_log)
        return (
            f"log_{pair.f}({x}) - log_{pair.g}({x})" if is_log else f"{pair.f}({x}) / {pair.g}({x})"
        )

    def _point(self, pair: Pair) -> str:
        """What f and g are called with."""
        dimension = pair.ratio.target.dimension
        each = ", ".join(f"x[{i + 1}]" for i in range(dimension))
        return "x" if dimension == 1 else self.words.get("coordinates", each)

    def constant(self, pair: Pair) -> str:
        """c or its log, rounded up."""
        if self.form is Form.PLAIN:
            return ceiling_text(pair.log_c, DIGITS_OF_C)
        return self.writer.number(math.ceil(pair.log_c * 10**DIGITS_OF_C) / 10**DIGITS_OF_C)

    def _draw(self, g: Density, name: str) -> str:
        """Define a function that makes one exact draw from g, and give the call."""
        title, rng = f"draw_from_{name}", self.words["rng"]
        *remark, body = self._steps_to_draw(g, name)
        self._functions[title] = comments(remark) + self.writer.function(title, [rng], [body])
        return f"{title}({rng})"

    def _steps_to_draw(self, g: Density, name: str) -> tuple[str, ...]:
        """Any comment, and then the function's body."""
        writer, words = self.writer, self.words
        if len(parts := independent_parts(g)) > 1:
            draws = (
                self._from_a_family(it) or self._draw(it, f"{name}_{i}")
                for i, it in enumerate(parts, 1)
            )
            joined = words["several" if len(parts) == g.dimension else "joined"]
            names = [variable for it in parts for variable in it.variables]
            order = [names.index(variable) for variable in g.variables]
            return (writer.result(self._in_order(joined.format(", ".join(draws)), order)),)
        if joint := joint_mixture(g):
            calls = (self._in_order(self._jointly(it), joint.order_in(it)) for it in joint.calls)
            return (self._one_of(list(calls), joint.shares.tolist()),)
        if draw := self._from_a_family(g):
            return (writer.result(draw),)
        if isinstance(g.reading, Table):
            return (writer.result(words["pick"].format(*table_arrays(g, writer))),)
        if curve := bare_curve(g.reading):
            return (
                "Each piece of the curve is a mixture of beta densities. Pick one by its area.",
                words["draw from pieces"].format(**writer.curve_arrays(curve.args[0])),
            )
        if members := mixture_components(g):
            each = [self._member(family, values) for _, family, values in members]
            return (self._one_of(each, [share for share, _, _ in members]),)
        if found := bound_under_a_family(g):
            pair = Pair(found.ratio, found.log_c, name, "h" + name[1:])
            _, test, draw = self.loop_over(pair, self.constant(pair))
            return (
                f"{name} is no family, so it too is drawn by rejection, from {pair.g}.",
                words["one draw"].format(draw=draw, test=test),
            )
        if writer.language is not PYTHON or (text := written(g.reading, with_data=True)) is None:
            raise RejsampError(
                f"{writer.language.name} has no exact way to draw from this proposal. Choose a "
                "family, such as Normal(0, 1), or a mixture of families."
            )
        text = "" if writer.anonymous else text
        return (
            "numpy alone has no exact way to draw from this.",
            f"import rejsamp_widgets as rs\n\nreturn float(rs.sample({text!r}, n=1, seed=rng)[0])",
        )

    def _one_of(self, draws: Sequence[str], shares: Sequence[float]) -> str:
        words, (*first, last) = self.words, draws
        chances = ", ".join(f"{share:.15g}" for share in shares)
        lines = [words["mixture"].format(count=len(draws), shares=chances)] * bool(first) + [
            words["return if"].format(words["member"].format(i, i + 1), it)
            for i, it in enumerate(first)
        ]
        return "\n".join([*lines, self.writer.result(last)])

    def _jointly(self, call: JointCall) -> str:
        values = zip(call.family.signature, call.parameters, strict=True)
        fields = {it.name: self.writer.text(listed(value)) for it, value in values}
        return self.words[call.family.name].format(d=len(call.point), **fields)

    def _in_order(self, vector: str, order: list[int]) -> str:
        if order == sorted(order):
            return vector
        places = ", ".join(str(i + (self.writer.language is not PYTHON)) for i in order)
        return f"{vector}[{self.words['several'].format(places)}]"

    def _from_a_family(self, g: Density) -> str | None:
        members = mixture_components(g) or ()
        return self._member(*members[0][1:]) if len(members) == 1 else None

    def _member(self, family: Family, values: tuple[float, ...]) -> str:
        numbers = list(map(decimal, values))
        if self.writer.language is PYTHON:
            draw = self.writer.text(draw_in_python(family, numbers))
            return self.words["float"].format(draw) if family.discrete else draw
        if (call := draw_in_r(family, numbers)) is None:
            raise RejsampError(f"R has no function that draws from {family.name}.")
        return self.writer.text(call)


def bound_under_a_family(f: Density) -> Bound | None:
    """A proved bound on f, under a proposal that both languages can draw from directly."""
    for text in proposals(f, "Cauchy"):
        try:
            found = bound(f, text)
        except RejsampError:
            check_time()
            continue
        is_direct = all(
            isinstance(it.reading, Table) or mixture_components(it) or joint_mixture(it)
            for it in independent_parts(found.proposal)
        )
        if is_direct and found.method != "numeric" and found.acceptance > _MIN_ACCEPTANCE:
            return found
    return None


def comments(texts: Iterable[str]) -> str:
    """One line each, whatever they hold."""
    lines = (f"{text[:_MAX_COMMENT]} ..." if len(text) > _MAX_COMMENT else text for text in texts)
    return "".join(f"# {''.join(c if c.isprintable() else ' ' for c in line)}\n" for line in lines)
