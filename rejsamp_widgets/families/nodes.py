"""A family's density as one node of a SymPy expression."""

from typing import ClassVar

import sympy as sp
from sympy.printing.printer import Printer

from ..symbolic.nodes import Abbreviation, Exp
from .family import Family
from .table import FAMILIES


class FamilyCall(Abbreviation):
    """The density of ``family`` at ``point``. Make one with `family_call`.

    Each family has its own subclass, so SymPy rebuilds a node from its arguments alone.
    """

    family: ClassVar[Family]
    is_extended_real = True

    @property
    def point(self) -> sp.Expr:
        """Where the density is taken: the variable, or in a likelihood an observation."""
        return self.args[0]

    @property
    def parameters(self) -> tuple[sp.Expr, ...]:
        """The family's parameters, which may hold the variable."""
        return self.args[1:]

    def written_out(self) -> sp.Expr:
        """The same density in elementary terms, 0 outside its support."""
        inside = self.family.support(*self.args)
        if self.family.discrete and self.point.is_number and self.point % 1:
            inside = sp.false
        if inside is sp.false:
            return sp.S.Zero
        # Evaluating exp(n log p) would work out p^n, however large n is.
        density = sp.exp(self.family.log_density(*self.args), evaluate=False)
        return sp.Piecewise((density, inside), (0, True))

    @sp.cacheit
    def as_exponential(self) -> sp.Expr:
        density = Exp(self.family.log_density(*self.args))
        return sp.Piecewise((density, self.family.support(*self.args)), (0, True))

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return self.written_out()._evalf(prec) if self.is_number else None

    def _sympystr(self, printer: Printer) -> str:
        values = ", ".join(printer._print(value) for value in self.parameters)
        return f"{self.family.name}({printer._print(self.point)} | {values})"

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        values = ", ".join(printer._print(value) for value in self.parameters)
        inside = rf"{printer._print(self.point)} \mid {values}"
        text = rf"\operatorname{{{self.family.name}}}\left({inside}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"

    def __reduce_ex__(self, protocol: object) -> tuple[object, ...]:
        return family_call, (self.family.name, *self.args)


_NODES = {
    name: type(f"{name}Density", (FamilyCall,), {"family": family, "__module__": __name__})
    for name, family in FAMILIES.items()
}


def family_call(name: str, point: sp.Expr | float, *parameters: sp.Expr | float) -> FamilyCall:
    """The node for a family's density at a point. The parameters are not checked."""
    return _NODES[name](point, *parameters, evaluate=False)
