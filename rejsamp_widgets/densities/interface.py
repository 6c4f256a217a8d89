"""The Density class, and `density`, which makes one from anything that can be read."""

import math
import os
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from .. import notation, objects
from ..arrays import Floats, Reals
from ..budget import check_time, time_limit
from ..errors import DensityError, RejsampError
from ..markup import literal, typeset_output
from ..notation.data import is_data
from ..notation.reading import Formula, Function, Reading, Table
from ..objects import Support
from ..objects.closures import Closure, closure_of
from ..objects.grids import Grid
from ..objects.tracing import Trace, Untraceable
from ..symbolic.data import most_rows
from .agreement import check_agreement
from .callables import UnivariateFunction
from .envelope import envelope_over
from .joint_functions import GridLaw, MultivariateFunction
from .law import Flaw, Law
from .likelihood import over_data
from .multivariate import Multivariate
from .tables import OUTCOME, Tabulated
from .univariate import UnivariateFormula, written_out

Number: TypeAlias = float | sp.Expr
_TRIAL_BOXES = 64
_Kind = TypeVar("_Kind", bound=Law)


@lru_cache(maxsize=256)
def formula_law(formula: Formula) -> Law:
    formula = over_data(formula)
    return (
        UnivariateFormula(formula)
        if len(formula.variables) == 1
        else Multivariate(formula, formula_law)
    )


class Density:
    """A density or mass function as it was typed: it need not be normalised.

    Make one with `density`. It is analysed when first used, so making one is cheap.
    """

    def __init__(self, template: Reading, parameters: Mapping[str, Number] | None = None) -> None:
        self._template, self._parameters = template, dict(parameters or {})

    def __reduce__(self) -> tuple[object, ...]:
        return Density, (self._template, self._parameters)

    @property
    def discrete(self) -> bool:
        """Whether this is a mass function."""
        return isinstance(self._template, Table) or self._template.discrete

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables' names, in the order of a draw's columns."""
        symbols = (OUTCOME,) if isinstance(self._template, Table) else self._template.variables
        return tuple(symbol.name for symbol in symbols)

    @property
    def dimension(self) -> int:
        return len(self.variables)

    @property
    def labels(self) -> tuple[str, ...] | None:
        """The outcomes of a table, if they are words."""
        return self._template.labels if isinstance(self._template, Table) else None

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that say how any ambiguity was settled."""
        return self._template.notes

    @property
    def parameters(self) -> dict[str, Number]:
        """The values given to parameters."""
        return dict(self._parameters)

    @property
    def _parameter_names(self) -> tuple[str, ...]:
        symbols = () if isinstance(self._template, Table) else self._template.parameters
        return tuple(symbol.name for symbol in symbols)

    @property
    def free_parameters(self) -> tuple[str, ...]:
        """The names that still lack a value."""
        return tuple(name for name in self._parameter_names if name not in self._parameters)

    def given(self, /, **values: Number) -> "Density":
        """The same formula with these parameter values, in place of any that it had."""
        if not values:
            return self
        names = self._parameter_names
        for name, value in values.items():
            if name not in names:
                known = f"Its parameters are {', '.join(names)}." if names else "It has none."
                raise DensityError(f"{self} has no parameter named {name}. {known}")
            if not _is_finite_number(value):
                raise DensityError(f"The parameter {name} must be a finite number, not {value!r}.")
        return Density(self._template, self._parameters | values)

    @property
    def template(self) -> Reading:
        """Internal: what was read, with its parameters still as names."""
        return self._template

    @cached_property
    def reading(self) -> Reading:
        """Internal: what was read, with the parameters' values filled in."""
        if isinstance(self._template, Formula) and self._parameters:
            return notation.substitute(self._template, self._parameters)
        if isinstance(self._template, Function) and self._parameters:
            return replace(self._template, call=partial(self._template.call, **self._parameters))
        return self._template

    @cached_property
    def _law(self) -> Law:
        if free := self.free_parameters:
            raise DensityError(
                f"{self} needs a value for {' and '.join(free)}. Type a number in its place, or "
                f"pass one, as in density(..., {free[0]}=1)."
            )
        if isinstance(self.reading, Formula):
            return formula_law(self.reading)
        if isinstance(self.reading, Table):
            return Tabulated(self.reading)
        if isinstance(self.reading.call, Grid):
            return GridLaw(self.reading)
        return (MultivariateFunction if self.reading.others else UnivariateFunction)(self.reading)

    @property
    def expr(self) -> sp.Expr:
        """The formula as a SymPy expression, which holds on the support."""
        if self.free_parameters and isinstance(self.reading, Formula):
            return written_out(self.reading.expr)
        return self._law.expr

    @property
    def support(self) -> sp.Set:
        """The support, as a SymPy set."""
        with time_limit():
            return self._law.support

    @property
    def log_mass(self) -> float:
        """The log of its integral or sum. Raises DensityError if it is no density."""
        with time_limit():
            return validate(self).log_mass

    @property
    def log_mass_error(self) -> float:
        """How far `log_mass` may be from the truth: in several variables, four standard errors."""
        with time_limit():
            return validate(self).log_mass_error

    @property
    def mean(self) -> Reals:
        """Of the normalised density: an array in several variables, and NaN if there is none."""
        with time_limit():
            return validate(self).mean

    @property
    def sd(self) -> Reals:
        """The standard deviation, which may be infinite."""
        with time_limit():
            return validate(self).sd

    def pdf(self, x: ArrayLike) -> Floats:
        """Its value as typed, and 0 outside the support. In d dimensions x is (..., d)."""
        return self._at(self._law.pdf, x)

    def logpdf(self, x: ArrayLike) -> Floats:
        """The log of `pdf`, which neither overflows nor underflows."""
        return self._at(self._law.logpdf, x)

    def cdf(self, x: ArrayLike) -> Floats:
        """P(X <= x), for the normalised density."""
        return self._at(validate(self).cdf, x)

    def quantile(self, p: ArrayLike) -> Floats:
        """The least x with cdf(x) >= p."""
        shares = np.asarray(p, dtype=float)
        if not np.all((shares >= 0) & (shares <= 1)):
            raise DensityError("A quantile is taken at a probability between 0 and 1.")
        with time_limit():
            return validate(self).quantile(shares.ravel()).reshape(shares.shape)[()]

    @cached_property
    def _codes(self) -> dict[str, int]:
        return {label: code for code, label in enumerate(self.labels or ())}

    def _at(self, function: Callable[[Floats], Floats], x: ArrayLike) -> Floats:
        points = np.asarray(x)
        if self.labels and points.dtype.kind in "UO":
            points = np.reshape([self._codes.get(label, -1) for label in points.flat], points.shape)
        points = points.astype(float, copy=False)
        shape, point = points.shape, (self.dimension,) * (self.dimension > 1)
        if point:
            shape = shape[:-1]
            if points.shape[-1:] != point:
                raise DensityError(
                    f"A point has {self.dimension} coordinates ({', '.join(self.variables)}), so "
                    f"the array's shape must end in {self.dimension}; it is {points.shape}."
                )
        with time_limit():
            return function(points.reshape(-1, *point)).reshape(shape)[()]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Density) and _identity(self.reading) == _identity(other.reading)

    def __hash__(self) -> int:
        return hash(_identity(self.reading))

    def __str__(self) -> str:
        return notation.write(self.reading)

    def __repr__(self) -> str:
        text = str(self)
        return f"density({text!r})" if len(text) < 400 else f"<Density {text[:400]!r} ...>"

    def _repr_html_(self) -> str:
        sentences = dict.fromkeys((notation.words(self.reading), *self.notes))
        lines = [typeset_output(notation.latex(self.reading)), *map(literal, sentences)]
        return "".join(f"<p>{line}</p>" for line in lines)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {notation.latex(self.reading)}$"


class _OfClosure(Density):
    """That of a Python function. One of familiar code is traced only if its reading is needed."""

    def __init__(self, closure: Closure, read: tuple[Reading, dict[str, Any]] | None = None):
        self.closure = closure
        if read:
            super().__init__(*read)

    def __getattr__(self, name: str) -> Any:
        if name in ("_template", "_parameters"):
            super().__init__(*self.closure.read())
        return object.__getattribute__(self, name)


def generalised(f: Density) -> Density:
    """The same density, with a template that all functions of its code share."""
    shared = f.closure.generalised() if isinstance(f, _OfClosure) else None
    return Density(*shared) if shared else f


def _identity(reading: Reading) -> Hashable:
    if isinstance(reading, Table):
        return reading.outcomes.tobytes(), reading.weights.tobytes(), reading.labels
    return reading


def _is_finite_number(value: Number) -> bool:
    if isinstance(value, sp.Expr):
        return bool(value.is_number and value.is_real)
    try:
        return not isinstance(value, str | bytes) and (
            isinstance(value, int) or math.isfinite(value)
        )
    except TypeError:
        return False


class Distribution(Protocol):
    """One of SciPy's."""

    def support(self) -> object: ...


class Weights(Protocol):
    """Outcomes with their weights: a dict, or a pandas Series."""

    def items(self) -> object: ...


# All that `density` reads.
Source: TypeAlias = (
    Density | str | os.PathLike[str] | sp.Basic | Distribution | Weights | Callable[..., ArrayLike]
)


def density(
    source: Source,
    /,
    *,
    support: Support | None = None,
    log: bool | None = None,
    **parameters: Any,
) -> Density:
    """Read a density or a mass function.

    Parameters
    ----------
    source
        Text, a SymPy expression or random variable, a frozen scipy.stats distribution, a dict,
        a pandas Series, the Path of a table, or a Python function.
    support
        Where it lives, if the source does not say: text such as ``"0 < x < 1"``, a pair of ends,
        a range, or a SymPy set; or a list with one for each variable.
    log
        True if a Python function gives the logarithm of the density.
    **parameters
        Values for the formula's free names, or the function's further arguments. An array is data.

    Examples
    --------
    >>> density("x^(a-1) exp(-x) for x > 0", a=3).pdf(0)
    np.float64(0.0)
    """
    if not isinstance(log, bool | np.bool_ | None):
        # A formula may have a parameter of this name.
        parameters, log = {**parameters, "log": log}, None
    if not isinstance(source, Density) and objects.is_function(source):
        request = source, parameters, support, log, _check_traced
        closure = closure_of(*request)
        if closure and closure.is_familiar:
            return _OfClosure(closure)
        reading, values = objects.read_function(*request)
        return _OfClosure(closure, (reading, values)) if closure else Density(reading, values)
    if not isinstance(source, Density):
        data = {name: it for name, it in parameters.items() if is_data(it)}
        data |= {
            name: _callable(name, it) for name, it in parameters.items() if isinstance(it, Density)
        }
        parameters = {name: it for name, it in parameters.items() if name not in data}
        known = frozenset(parameters)
        source = Density(
            objects.read(
                source, known=known, data=data, support=support, log=log, check=_check_traced
            )
        )
    elif support is not None or log:
        raise DensityError(
            "A Density has been read already. Give support= or log= with its source."
        )
    return source.given(**parameters)


def _callable(name: str, f: Density) -> Formula:
    if not isinstance(f.reading, Formula):
        raise DensityError(
            f"{name} is a table or a black box, and text can call only a formula or a curve. For "
            "a table of heights, give rs.curve(table)."
        )
    return f.reading


def _check_traced(formula: Formula, function: Function, found: Trace, main: bool) -> list[str]:
    """Raises Untraceable unless a traced formula agrees with its function, and can be analysed.

    `main` says that its parameters have the values that the user gave, and not trial ones.
    """
    try:
        with time_limit():
            cautions = check_agreement(formula, function, found)
            if main and function.condition is not None:
                _rehearse(formula)
    except RejsampError as error:
        check_time()
        raise Untraceable.from_refusal(error) from None
    return cautions if main else []


def _rehearse(formula: Formula) -> None:
    """Raises any error that analysis would meet in drawing from it, while a black box may do."""
    law = formula_law(formula)
    # Over data, an envelope costs too much to be made on the chance that it is wanted.
    if isinstance(law, UnivariateFormula) and not (law.fault or most_rows(formula.expr)):
        envelope_over(law.segments, _TRIAL_BOXES)


def law_of(f: Density) -> Law:
    return f._law


def law_as(kind: type[_Kind], f: Density) -> _Kind:
    """The law of f, for a caller that knows its kind."""
    assert isinstance(f._law, kind)
    return f._law


def validate(f: Density, name: str = "f") -> Law:
    """The law of f. Raises DensityError, which calls it `name`, unless it is a density."""
    with time_limit():
        if fault := f._law.fault:
            is_traced = isinstance(f.template, Formula) and f.template.origin
            if is_traced and fault.flaw is Flaw.NEGATIVE:
                fault = fault._replace(may_be_log=True)
            raise fault.error(name)
    return f._law
