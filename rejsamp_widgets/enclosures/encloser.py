"""Compile a log form into a program that encloses it over many boxes at once."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property, lru_cache, partial, reduce
from typing import Any

import numpy as np
import sympy as sp

from ..symbolic import ranges
from ..symbolic.balls import float_bounds, to_float
from ..symbolic.data import OverRows, Stored
from ..symbolic.derivative import nth_derivative
from ..symbolic.functions import FUNCTIONS
from ..symbolic.intervals import LARGEST, ONE, ZERO, Interval
from ..symbolic.near_one import for_floats, varying_terms
from ..symbolic.nodes import Log1mExp, LogAbs, LogHalfErfc, LogSum, SumSign, is_constant
from ..symbolic.ranges import Rule
from . import jets
from .jets import Jet, Truth
from .rows import RowEnclosure

_U = sp.Dummy("u", real=True)


class Unsupported(Exception):
    """No proof is available for this formula; callers fall back on samples of it."""


@lru_cache(maxsize=4096)
def constant_interval(expr: sp.Expr) -> Interval:
    if expr in (0, 1):
        return ONE if expr else ZERO
    lo, hi = float_bounds(expr)
    return Interval(np.float64(min(lo, LARGEST)), np.float64(max(hi, -LARGEST)))


def _less(a: Jet, b: Jet) -> Truth:
    return Truth(a.value.hi < b.value.lo, a.value.lo < b.value.hi)


def _not(truth: Truth) -> Truth:
    return Truth(np.logical_not(truth.possibly), np.logical_not(truth.surely))


def _all(*truths: Truth) -> Truth:
    return Truth(*(reduce(np.logical_and, parts) for parts in zip(*truths, strict=True)))


def _equal(a: Jet, b: Jet) -> Truth:
    return _all(_at_most(a, b), _at_most(b, a))


def _piecewise(*args: Any) -> Jet:
    *branches, result, _ = args
    for value, truth in zip(branches[-2::-2], branches[::-2], strict=True):
        result = jets.select(truth, value, result)
    return result


def _modulo(u: Jet, modulus: Jet) -> Jet:
    quotient = jets.multiply(u, jets.apply(ranges.integer_power(-1), modulus))
    rest = jets.add(
        u, jets.negate(jets.multiply(modulus, jets.apply(_rule_of(sp.floor), quotient)))
    )
    return rest._replace(value=rest.value.meet(modulus.value.hull(ZERO)))


def _at_most(a: Jet, b: Jet) -> Truth:
    return _not(_less(b, a))


_OPERATIONS: dict[type, Callable[..., Jet | Truth]] = {
    sp.Add: jets.add,
    sp.Mul: jets.multiply,
    sp.Max: lambda *args: reduce(jets.maximum, args),
    sp.Min: lambda *args: jets.negate(reduce(jets.maximum, map(jets.negate, args))),
    sp.Mod: _modulo,
    LogSum: jets.log_signed_sum,
    SumSign: jets.sum_sign,
    sp.Lt: _less,
    sp.Gt: lambda *sides: _less(*reversed(sides)),
    sp.Le: _at_most,
    sp.Ge: lambda *sides: _at_most(*reversed(sides)),
    sp.Eq: _equal,
    sp.Ne: lambda *sides: _not(_equal(*sides)),
    sp.Not: _not,
    sp.And: _all,
    sp.Or: lambda *truths: _not(_all(*map(_not, truths))),
}


def operation_of(expr: sp.Basic) -> tuple[Callable[..., Any], Sequence[sp.Basic]]:
    """How to enclose one node, and the subexpressions that this takes."""
    if expr.is_Add or expr.is_Mul:
        fixed = [arg for arg in expr.args if is_constant(arg)]
        if len(fixed) > 1:
            varying = [arg for arg in expr.args if arg not in fixed]
            return _OPERATIONS[expr.func], [expr.func(*fixed, evaluate=False), *varying]
    if expr.is_Add and len(expr.args) == 2 and expr.has(LogHalfErfc):
        for a, b in ((expr.args[0], -expr.args[1]), (expr.args[1], -expr.args[0])):
            # The chance of a narrow interval under a normal curve holds such a difference.
            if isinstance(a, LogHalfErfc) and isinstance(b, LogHalfErfc):
                (u,), (v,) = a.args, b.args
                return partial(jets.difference, ranges.LOG_HALF_ERFC), [u, v, u - v]
    if expr.is_Pow:
        base, exponent = expr.args
        if not is_constant(exponent):
            return partial(jets.apply, ranges.EXP), [exponent * LogAbs(base)]
        if exponent.is_Integer and abs(exponent) < 2**53:
            return partial(jets.apply, ranges.integer_power(int(exponent))), [base]
        general = ranges.real_power(constant_interval(exponent))
        return partial(jets.apply, ranges.SQRT if exponent is sp.S.Half else general), [base]
    if isinstance(expr, LogSum) and set(expr.args[::2]) == {1}:
        return jets.log_positive_sum, expr.args[1::2]
    if isinstance(expr, sp.Piecewise):
        return _piecewise, [part for branch in expr.args for part in branch.args]
    if expr.func in _OPERATIONS:
        return _OPERATIONS[expr.func], expr.args
    orders = expr.args[:-1]
    if not all(map(is_constant, orders)):
        raise Unsupported(expr.func)
    fixed = [order if isinstance(order, Stored) else to_float(order) for order in orders]
    return partial(jets.apply, _rule_of(expr.func, *fixed)), expr.args[-1:]


@lru_cache(maxsize=256)
def _rule_of(node: type, *orders: float | Stored) -> Rule:
    row = FUNCTIONS.get(node)
    if row and row.rule:
        return row.rule(*orders)
    if not (row and row.range):
        raise Unsupported(node)

    @cache
    def nth(n: int) -> Encloser:
        return Encloser(nth_derivative(node(_U), _U, n), [_U])

    return Rule(row.range, lambda u, _: nth(1)(u), lambda u, _: nth(2)(u))


class Encloser:
    """Encloses an expression, or a condition, given one Interval for each symbol.

    Raises Unsupported, when built, for a function that has no interval rule. If `rough`, a sum over
    many rows of data is taken over a few groups of them, which is quick and loose.
    """

    def __init__(self, expr: sp.Basic, symbols: Sequence[sp.Symbol], rough: bool = False) -> None:
        self._rough, self._inner_cost = rough, 0
        self._slots: dict[sp.Basic, int] = {symbol: i for i, symbol in enumerate(symbols)}
        self._steps: list[tuple[Any, list[int]]] = []
        # The sums whose terms may cancel under a logarithm.
        self._cancelling: set[int] = set()
        with np.errstate(all="ignore"):
            self._result = self._compile(for_floats(expr))

    def _compile(self, expr: sp.Basic) -> int:
        if expr not in self._slots:
            if expr in (sp.true, sp.false):
                self._steps.append((Truth(bool(expr), bool(expr)), []))
            elif isinstance(expr, sp.Expr) and is_constant(expr):
                self._steps.append((constant_interval(expr), []))
            else:
                operation, args = (
                    self._over_rows(expr) if isinstance(expr, OverRows) else operation_of(expr)
                )
                self._steps.append((operation, [self._compile(arg) for arg in args]))
                if isinstance(expr, LogAbs | Log1mExp) and varying_terms(args[0]) > 1:
                    self._cancelling.add(self._slots[args[0]])
            self._slots[expr] = len(self._slots)
        return self._slots[expr]

    def _over_rows(self, node: OverRows) -> tuple[Callable[..., Jet], Sequence[sp.Basic]]:
        symbols = sorted(node.free_symbols, key=str)
        term = Encloser(node.term, [*symbols, *node.columns], self._rough)
        self._inner_cost += term.cost
        return RowEnclosure(node, term._run, self._rough), symbols

    @cached_property
    def cost(self) -> int:
        """Roughly the number of interval operations in one pass."""
        rows = (FUNCTIONS[expr.func] for expr in self._slots if expr.func in FUNCTIONS)
        steps = sum(len(inputs) for _, inputs in self._steps)
        return 1 + steps + sum(row.cost for row in rows) + self._inner_cost

    @cached_property
    def largest_constant(self) -> float:
        constants = (step for step, _ in self._steps if isinstance(step, Interval))
        return max((float(constant.magnitude) for constant in constants), default=0.0)

    def _run(self, values: list[Any], middles: Sequence[Any] = ()) -> Any:
        """Appends each step's result to `values`. `middles` holds those at the boxes' middles."""
        with np.errstate(all="ignore"):
            for step, inputs in self._steps:
                if inputs:
                    values.append(step(*(values[slot] for slot in inputs)))
                else:
                    values.append(step if isinstance(step, Truth) else jets.flat(step, values[0]))
                if middles and (slot := len(values) - 1) in self._cancelling:
                    reach = values[0].value - middles[0].value
                    centred = middles[slot].value + values[slot].slope * reach
                    values[slot] = values[slot]._replace(value=values[slot].value.meet(centred))
        return values[self._result]

    def __call__(self, *boxes: Interval) -> Interval:
        return self._run([Jet(box) for box in boxes]).value

    def on_jets(self, *symbols: Jet) -> Jet:
        return self._run(list(symbols))

    def truth(self, *boxes: Interval) -> Truth:
        return self._run([Jet(box) for box in boxes])

    def jet(self, box: Interval, *parameters: Interval, order: int = 1) -> Jet:
        """The value with one or two derivatives in the first symbol."""
        variable = Jet(box, ONE, ZERO if order == 2 else None)
        middles = []
        if self._cancelling and box.lo is not box.hi:
            middles = [
                Jet(Interval(np.clip(box.lo / 2 + box.hi / 2, box.lo, box.hi))),
                *map(Jet, parameters),
            ]
            self._run(middles)
        return self._run([variable, *(jets.flat(value, variable) for value in parameters)], middles)

    def curvature(self, box: Interval, *parameters: Interval) -> Interval:
        """The second derivative in the first symbol."""
        return self.jet(box, *parameters, order=2).curvature or ZERO

    def gradient(self, *boxes: Interval) -> Jet:
        """The value, and a slope with one row for each symbol."""
        directions = np.eye(len(boxes))[:, :, None]
        return self._run([Jet(box, Interval(e)) for box, e in zip(boxes, directions, strict=True)])


def encloser_of(expr: sp.Basic, symbols: Sequence[sp.Symbol]) -> Encloser | None:
    try:
        return Encloser(expr, symbols)
    except Unsupported:
        return None
