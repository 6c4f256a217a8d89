"""A reading as text that reads back equal."""

import json
from collections.abc import Mapping, Sequence
from functools import lru_cache
from types import MappingProxyType

import numpy as np
import sympy as sp

from ...errors import RejsampError
from ...families import FamilyCall, JointCall
from ...families.joint import Array
from ...symbolic.data import Column, Stored
from ..characters import name_key
from ..meaning.formulas import read_formula
from ..meaning.logic import all_of, conjuncts
from ..reading import Formula, Reading, Table
from .layout import (
    condition_text,
    counts_rows,
    decimal_text,
    fraction_parts,
    integer_range,
    is_negative,
    ordered_terms,
)

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_MAX_INLINE = 30  # Longer data is written by its name alone.
_SIGNS = {"and": " and ", "or": " or ", "(": "(", ")": ")"}
_NAMES = {
    "Abs": "abs",
    "Min": "min",
    "Max": "max",
    "Mod": "mod",
    "LogGamma": "lgamma",
    "binomial": "choose",
    "beta": "special.beta",
    "RowSum": "sum",
    "RowProduct": "prod",
}


def write(reading: Reading, with_lists: bool = True) -> str:
    """Text for a reading, after the lists of any short data. A Function is only described."""
    if isinstance(reading, Formula):
        lists, text = _formula(reading)
        return lists + text if with_lists else text
    if isinstance(reading, Table):
        weights = (Writer().text(reading.exact_weight(it)) for it in range(len(reading.weights)))
        names = [json.dumps(it, ensure_ascii=False) for it in reading.labels or ()]
        pairs = zip(names or map(outcome_text, reading.outcomes), weights, strict=True)
        return "{" + ", ".join(f"{outcome}: {weight}" for outcome, weight in pairs) + "}"
    return f"{reading.name} for {support_text(reading.outline)}"


def outcome_text(outcome: float) -> str:
    return repr(float(outcome)).removesuffix(".0")


def support_text(formula: Formula, sort_stated: bool = False) -> str:
    """The condition, and that the variables are integers (or real) where that is not implied."""
    writer = Writer(names=formula.parameters)
    if listed := integer_range(formula):
        items = ("..." if it is None else writer.text(it) for it in listed)
        return f"{formula.variables[0]} = {', '.join(items)}"
    parts = [writer.condition(formula.condition)] if conjuncts(formula.condition) else []
    if formula.discrete or sort_stated or not parts:
        if isinstance(formula.condition, sp.Or):
            parts = [f"({it})" for it in parts]
        parts = [f"{it} in {'Z' if formula.discrete else 'R'}" for it in formula.variables] + parts
    return " and ".join(parts)


@lru_cache(maxsize=128)
def _formula(formula: Formula) -> tuple[str, str]:
    """Its data, and the shortest of a few forms that is read as this same formula."""
    groups = [", ".join(map(str, it)) for it in (formula.variables, formula.parameters) if it]
    head = f"{'pmf' if formula.discrete else 'f'}({'; '.join(groups)}) = "
    support = ""
    if formula.condition is not None:
        counts = formula.expr.has(sp.factorial, sp.binomial)
        support = f" for {support_text(formula, sort_stated=counts)}"
    body = Writer(formula.variables, formula.parameters).body(formula.expr, not support) + support
    columns = sorted(formula.expr.atoms(Column) | all_of(formula.condition).atoms(Column), key=str)
    lists = {it.name: _listed(it) for it in columns}
    long = {it.name: it.values for it in columns if not lists[it.name]}
    start = "".join(f"{name} = {values}; " for name, values in lists.items() if values)
    for text in _coordinates(formula), body, head + body:
        try:
            if text and read_formula(start + text, frozenset(), None, long) == formula:
                return start, text
        except RejsampError:
            continue
    # With its point written, Beta(a, b) is the family wherever it stands.
    return start, head + Writer(names=formula.parameters).body(formula.expr, not support) + support


def _listed(column: Column) -> str:
    """A column's values; nothing if they are too many."""
    if len(column.values) <= _MAX_INLINE:
        return f"c({', '.join(map(outcome_text, column.values))})"
    return f"1:{len(column.values)}" if counts_rows(column) else ""


def _coordinates(formula: Formula) -> str:
    """``x ~ Normal(0, 1), (y, z) ~ Dirichlet([1, 2, 3])``, for a product of families."""
    factors = {}
    for factor in sp.Mul.make_args(formula.expr):
        if isinstance(factor, FamilyCall):
            factors[factor.point,] = factor
        elif len(points := {it.point for it in factor.atoms(JointCall)}) == 1:
            factors[points.pop()] = factor
    variables = formula.variables
    if len(variables) < 2 or {it for point in factors for it in point} != set(variables):
        return ""
    if list(factors) == [variables]:
        factors[variables] = formula.expr
    parts = []
    for point in sorted(factors, key=lambda it: variables.index(it[0])):
        names = f"({', '.join(map(str, point))})" if len(point) > 1 else point[0]
        parts.append(f"{names} ~ {Writer(point).text(factors[point])}")
    return ", ".join(parts)


class Writer:
    """Prints expressions. A family at the one variable is printed without its point."""

    words: Mapping[str, str] = MappingProxyType({"sqrt": "sqrt", "^": "^"})

    def __init__(self, variables: Sequence[sp.Symbol] = (), names: Sequence[sp.Symbol] = ()):
        taken = {name_key(it.name) for it in (*variables, *names)}
        self.pi, self.e = (f"math.{it}" if it in taken else it for it in ("pi", "e"))
        self.variables = tuple(variables)

    def body(self, expr: sp.Expr, as_branches: bool) -> str:
        if expr.is_number and expr.as_base_exp()[0] is sp.E:  # Alone, exp(2) is a family.
            return f"{self.e}^({self.text(expr.as_base_exp()[1])})"
        if not (as_branches and isinstance(expr, sp.Piecewise)):
            return self.text(expr)
        *branches, last = expr.args
        parts = [f"{self.text(it.expr)} for {self.condition(it.cond)}" for it in branches]
        if last.expr != 0:
            parts.append(f"{self.text(last.expr)} otherwise")
        return "; ".join(parts)

    def text(self, expr: sp.Expr, at_least: int = _SUM) -> str:
        text, strength = self._printed(expr)
        return text if strength >= at_least else f"({text})"

    def listed(self, value: Array) -> str:
        """A number, a vector or a matrix."""
        return f"[{', '.join(map(self.listed, value))}]" if np.ndim(value) else self.text(value)

    def condition(self, condition: sp.Basic) -> str:
        return condition_text(condition, self.text, _SIGNS) or "True"

    def _printed(self, expr: sp.Expr) -> tuple[str, int]:
        if expr.is_Rational:
            decimal = decimal_text(expr)
            strength = _SUM if expr.p < 0 else _ATOM if decimal else _PRODUCT
            return decimal or f"{expr.p}/{expr.q}", strength
        if expr.is_Add:
            first, *rest = ordered_terms(expr)
            signed = [
                f" - {self._product(it)}" if is_negative(it) else f" + {self.text(it)}"
                for it in rest
            ]
            return self.text(first) + "".join(signed), _SUM
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational and expr.exp < 0):
            size = self._product(expr)
            return (f"-{size}", _SUM) if is_negative(expr) else (size, _PRODUCT)
        if expr.is_Pow:
            return self._power(expr.base, expr.exp)
        if expr.is_Atom:
            names = {sp.pi: self.pi, sp.E: "exp(1)", sp.oo: "inf", -sp.oo: "-inf"}
            return names.get(expr, str(expr)), _ATOM
        if isinstance(expr, sp.factorial):
            return f"{self.text(expr.args[0], _ATOM)}!", _POWER
        return self._call(expr), _ATOM

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> tuple[str, int]:
        if exponent == 1:
            return self._printed(base)
        if exponent == sp.S.Half:
            return f"{self.words['sqrt']}({self.text(base)})", _ATOM
        return f"{self.text(base, _ATOM)}{self.words['^']}{self.text(exponent, _ATOM)}", _POWER

    def _product(self, expr: sp.Expr) -> str:
        """A product, without its sign."""
        sides = []
        for powers in fraction_parts(expr):
            parts = [self._power(base, exponent) for base, exponent in powers]
            sides.append([text if strength >= _POWER else f"({text})" for text, strength in parts])
        above, below = sides
        top, bottom = "*".join(above) or "1", "*".join(below)
        return f"{top}/({bottom})" if len(below) > 1 else f"{top}/{bottom}" if below else top

    def _call(self, expr: sp.Expr) -> str:
        if isinstance(expr, sp.Piecewise):
            pairs = (f"({self.text(it.expr)}, {self.condition(it.cond)})" for it in expr.args)
            return f"Piecewise({', '.join(pairs)})"
        if expr.args and isinstance(expr.args[0], Stored):
            return str(expr)
        if isinstance(expr, JointCall):
            point = "" if expr.point == self.variables else f"{self.listed(expr.point)}; "
            return f"{expr.family.name}({point}{', '.join(map(self.listed, expr.parameters))})"
        if not isinstance(expr, FamilyCall):
            name = type(expr).__name__
            return f"{_NAMES.get(name, name)}({', '.join([self.text(it) for it in expr.args])})"
        family, values = expr.family, [self.text(it) for it in expr.parameters]
        if family.name in ("Normal", "LogNormal") and "^2" in values[1]:
            values[1] = f"{family.parameters[1]}={values[1]}"  # A bare square is a variance.
        if family.name == "StudentT":
            named = zip(("loc", "scale"), values[1:], "01", strict=True)
            values[1:] = [f"{name}={value}" for name, value, usual in named if value != usual]
        if family.name == "Geometric":
            values[1:] = [] if values[1] == "1" else [f"start={values[1]}"]
        implied = (expr.point,) == self.variables and not sp.Tuple(*expr.parameters).has(expr.point)
        point = "" if implied else f"{self.text(expr.point)}; "
        return f"{family.name}({point}{', '.join(values)})"
