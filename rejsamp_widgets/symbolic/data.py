"""Arrays inside a formula: columns of data, and the sum or product of a term over their rows.

The term is written once, however many rows there are. Nodes that hold equal arrays are equal.
"""

import hashlib
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from ..arrays import Floats
from .nodes import Inert


def _frozen(values: ArrayLike) -> Floats:
    """A copy, so that a later change to the caller's array changes no formula."""
    array = np.array(values, dtype=float, order="C")
    array.flags.writeable = False
    return array


def _digest(arrays: Iterable[Floats]) -> str:
    digest = hashlib.blake2b(digest_size=16)
    for array in arrays:
        digest.update(repr(array.shape).encode())
        digest.update(array.tobytes())
    return digest.hexdigest()


class Stored(sp.AtomicExpr):
    """Arrays that a function takes as a fixed argument, as a spline takes its knots."""

    is_commutative = True
    arrays: tuple[Floats, ...]
    digest: str

    def __new__(cls, *arrays: ArrayLike) -> "Stored":
        node = super().__new__(cls)
        node.arrays = tuple(map(_frozen, arrays))
        node.digest = _digest(node.arrays)
        return node

    def _hashable_content(self) -> tuple[str]:
        return (self.digest,)

    def _sympystr(self, printer: object) -> str:
        return f"<{self.digest[:8]}>"

    def __reduce_ex__(self, protocol: object) -> tuple[object, ...]:
        return type(self), self.arrays


class Column(sp.Symbol):
    """One column of data. Inside a sum or product over rows, it stands for that row's value."""

    values: Floats
    digest: str

    def __new__(cls, name: str, values: ArrayLike) -> "Column":
        # SymPy's own constructor would look the symbol up by its name alone.
        node = sp.Symbol.__xnew__(cls, name, real=True)
        node.values = _frozen(values)
        node.digest = _digest([node.values])
        return node

    def _hashable_content(self) -> tuple[object, ...]:
        return (*super()._hashable_content(), self.digest)

    def __reduce_ex__(self, protocol: object) -> tuple[object, ...]:
        return Column, (self.name, self.values)


@lru_cache(maxsize=4096)
def columns_of(term: sp.Basic) -> tuple[Column, ...]:
    """Those that no sum or product inside the term has used up, in a fixed order."""
    found = (symbol for symbol in term.free_symbols if isinstance(symbol, Column))
    return tuple(sorted(found, key=lambda column: (column.name, column.digest)))


class OverRows(Inert):
    """A term that holds columns of equal length, gathered over their rows. See rows.py."""

    is_extended_real = True

    @property
    def term(self) -> sp.Expr:
        return self.args[0]

    @property
    def columns(self) -> tuple[Column, ...]:
        return columns_of(self.term)

    @property
    def rows(self) -> int:
        return len(self.columns[0].values)

    def has(self, *patterns: object) -> bool:
        # SymPy asks this before it lifts a Piecewise out of a condition, and so out of its rows.
        return patterns != (sp.Piecewise,) and super().has(*patterns)

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return {symbol for symbol in self.term.free_symbols if not isinstance(symbol, Column)}


class RowSum(OverRows):
    """The sum of the term over the rows."""


class RowProduct(OverRows):
    """The product. It is only in readings: analysis sees the sum of its logs."""


class RowLogSum(OverRows):
    """log of the sum of exp(term): a mixture with a member for each row. It is in no reading."""


@lru_cache(maxsize=256)
def most_rows(expr: sp.Basic) -> int:
    return max((node.rows for node in expr.atoms(OverRows)), default=0)
