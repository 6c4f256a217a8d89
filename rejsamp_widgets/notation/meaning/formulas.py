"""Read typed mathematics: parse it, inline its definitions, find its variables, and build it."""

import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from functools import partial

import sympy as sp

from ...errors import DensityError, LimitError, RejsampError
from ..characters import name_key, plain
from ..data import Data
from ..dialects import dialect_of
from ..limits import MAX_CHARACTERS
from ..reading import Formula, Table
from ..syntax.grammar import parse
from ..syntax.inlining import Inliner
from ..syntax.tree import Head, Node
from ..typos import Typo, did_you_mean, reporting_typos, shorten
from . import algebra
from .assemble import assemble
from .builder import CONSTANTS, Builder
from .joint import JointResolver
from .logic import all_of, compare, piecewise
from .overloads import OverloadResolver
from .rebuild import rebuild
from .variables import NameUses, choose_variables, coordinate_of
from .vectors import VectorResolver
from .wrappers import as_posterior, unwrapped

Given = Mapping[str, object] | None  # arrays and curves, by keyword
_OTHER_SPELLINGS = {"lambda": ("lambda_", "lam", "lamda", "lmbda")}
_DECIMAL_COMMA = re.compile(r"(?<![\d.,])(\d+),(\d+)(?![\d.]|,\d)")


def read_formula(
    text: str, known: frozenset[str], variables: Sequence[str] | None, data: Given = None
) -> Formula | Table:
    """Read a formula. A mass function on a few points that are not integers is a Table."""
    with reporting_typos(text):
        return read_embedded(text, known, variables, data)


def read_embedded(
    text: str, known: frozenset[str], variables: Sequence[str] | None, data: Given = None
) -> Formula | Table:
    """As ``read_formula``, but a Typo is left for the caller to place in some longer text."""
    if len(text) > MAX_CHARACTERS:
        raise LimitError(
            f"A formula may have {MAX_CHARACTERS:,} characters; this has {len(text):,}."
        )
    try:
        return _Reader(text, known, variables, data).read()
    except Typo as typo:
        typo.message += _decimal_hint(text, known, variables, data)
        raise


def _decimal_hint(
    text: str, known: frozenset[str], variables: Sequence[str] | None, data: Given
) -> str:
    """Offer decimal points, if commas in their place are what went wrong."""
    found = _DECIMAL_COMMA.search(text)
    if found is None:
        return ""
    for count in (0, 1):
        mended = _DECIMAL_COMMA.sub(r"\1.\2", text, count=count)
        try:
            _Reader(mended, known, variables, data).read()
        except (Typo, RejsampError):
            continue
        return (
            f" A comma separates values. If {shorten(found[0])} is a decimal, write "
            f"{shorten(mended, 100)}; if it is two values, put a space after the comma."
        )
    return ""


class _Reader:
    def __init__(
        self, text: str, known: frozenset[str], variables: Sequence[str] | None, data: Given
    ) -> None:
        self.forced = [name_key(name) for name in variables or ()]
        self.data = Data(data or {}, known | set(variables or ()))
        given = [*(variables or ()), *sorted(known), *self.data.spellings.values()]
        self.dialect = dialect_of(plain(text))
        parsed = parse(text, self.dialect, given, self.data.arrays, self.data.curves)
        self.spellings = parsed.spellings | {name_key(name): name for name in given}
        self.known = {name_key(name) for name in known}
        for name, others in _OTHER_SPELLINGS.items():
            for other in (it for it in others if it in known and it not in parsed.spellings):
                self.spellings[name] = other
                self.known.add(name)
        inliner = Inliner(self.known | set(self.data.unused), self.dialect)
        parts = inliner.formulas(parsed.statements)
        self.vectors = VectorResolver(self.data, self.spellings, self.dialect)
        joint_notes: list[str] = []
        numbers = self.known | set(CONSTANTS)
        parts = [
            JointResolver(head, self.data, numbers, self.forced, joint_notes).resolve(
                unwrapped(tree)
            )
            for head, tree in parts
        ]
        self.parts = [
            self._without_vectors(head, tree)
            for head, tree in as_posterior(parts, self.data.arrays)
        ]
        self.notes = parsed.notes + inliner.notes + joint_notes + self.vectors.notes
        declared = {name for head, _ in self.parts for name in (*head.arguments, *head.parameters)}
        declared |= {name for head, _ in self.parts for name in head.coordinates}
        self.declared = declared | self.known | set(self.forced)
        self.constants = set(CONSTANTS) - self.declared
        self._refuse_namesakes(parsed.spellings)

    def _without_vectors(self, head: Head, tree: Node) -> tuple[Head, Node]:
        data = [it for it in self.data.arrays if not self.data.is_heading(it)]
        arguments = [it for it in head.arguments if it not in data]
        if head.arguments and not arguments:
            name = head.arguments[0]
            raise Typo(f"{name} is data, so it cannot be the variable too. Rename one of them.")
        tree = self.vectors.resolve(tree, arguments)
        several = self.vectors.vectors
        if several and not arguments and not self.forced:
            arguments = list(several)
        arguments = [it for name in arguments for it in several.get(name, [name])]
        return replace(head, arguments=arguments), tree

    def _called(self, name: str, point: sp.Expr) -> sp.Expr:
        """The value of a curve or other density that is given by keyword."""
        curve = self.data.curves[name]
        self.data.unused.pop(name, None)
        if len(curve.variables) > 1 or curve.parameters or curve.discrete:
            raise DensityError(f"{name} must be a density of one variable, with no free parameter.")
        whole = piecewise([(curve.expr, all_of(curve.condition))])
        return rebuild(whole, {curve.variables[0]: point})

    def _refuse_namesakes(self, spellings: dict[str, str]) -> None:
        """Code may tell mu1 from mu_1, but a slider or a keyword cannot."""
        free = self.known | {name for _, tree in self.parts for name in tree.names()}
        for name in (it for it in spellings if it != name_key(it)):
            twins = [it for it in spellings if it != name and name_key(it) == name_key(name)]
            if twins and free & {name, name_key(name), *twins}:
                raise Typo(f"{name} and {twins[0]} would be one name here. Rename one of them.")

    def read(self) -> Formula | Table:
        builder = Builder(dialect=self.dialect)
        builder.curves = {it: partial(self._called, it) for it in self.data.curves}
        columns = self.vectors.columns.bindings
        variables: list[sp.Symbol] = []
        factors, order = [], []
        for head, tree in self.parts:
            names = [it for it in tree.names() if it not in self.constants and it not in columns]
            builder.bindings = {name: self._symbol(name) for name in names} | columns
            own = self._variables(head, tree, builder.bindings)
            builder.bindings.update(own)
            self._bind_constants(tree, builder, own)
            variables += [it for it in dict.fromkeys(own.values()) if it not in variables]
            builder.variable = next(iter(own.values())) if len(set(own.values())) == 1 else None
            if head.discrete:
                builder.integers += own.values()
            resolver = OverloadResolver(tree, set(own), head.distributed, self.dialect)
            factors.append(self._density(builder, resolver.resolve(tree), head))
            self.notes += resolver.notes
            order += [self._symbol(it) for it in (*head.parameters, *names)]
        named = sum(len(head.coordinates) or 1 for head, _ in self.parts)
        if len(self.parts) > 1 and len(variables) < named:
            raise Typo("Each variable may be given one distribution.")
        for name in self.data.unused.values():
            hint = did_you_mean(name, (it.name for it in (*variables, *order)))
            hint = f" Call it, as in {name}(x)." if name_key(name) in self.data.curves else hint
            raise DensityError(f"The formula does not use {name}, which is given as data.{hint}")
        stated = [it for it in (*builder.integers, *builder.reals) if it.has(*variables)]
        whole_line = bool(stated) and len(self.parts) == 1 and self.parts[0][1].kind == "cases"
        reading = assemble(
            algebra.multiply(factors) if len(factors) > 1 else factors[0],
            variables,
            order,
            condition=sp.true if whole_line and len(self.parts[0][1].children) == 2 else None,
            integers=builder.integers,
            reals=builder.reals,
            notes=self.notes + builder.notes,
        )
        return self._with_counts(reading) if isinstance(reading, Formula) else reading

    def _with_counts(self, formula: Formula) -> Formula:
        """If the n of an upper limit is given a value, that must be the number of rows."""
        for name, rows in self.vectors.counts.items():
            if name in self.known:
                count = self._symbol(name)
                condition = all_of(formula.condition, compare(count, "==", sp.Integer(rows)))
                formula = replace(
                    formula, parameters=(*formula.parameters, count), condition=condition
                )
        return formula

    def _symbol(self, name: str) -> sp.Symbol:
        return sp.Symbol(self.spellings.get(name, name), real=True)

    def _bind_constants(self, tree: Node, builder: Builder, variables: Container[str]) -> None:
        """Names such as MATLAB's eps, unless they are variables or are given values."""
        language = self.dialect.name
        for node in tree.walk():
            name, value = node.text, self.dialect.constants.get(node.text)
            if node.kind != "name" or name in self.declared or name in variables:
                continue
            if value is None:
                if name == "eps":
                    self.notes.append("eps is read as a parameter, not as 2^-52.")
                continue
            advice = "For a parameter, give it a value or another name."
            if not value:
                raise Typo(f"In {language}, {name} is imaginary. {advice}", node.start)
            builder.bindings[name] = builder.evaluated(value, {})
            self.notes.append(f"In {language}, {name} is {value}. {advice}")

    def _variables(
        self, head: Head, tree: Node, bindings: dict[str, sp.Expr]
    ) -> dict[str, sp.Symbol]:
        """The names that stand for this part's variables, and their symbols."""
        fixed = self.known | self.constants | {*head.parameters, *self.vectors.columns.bindings}
        if self.vectors.columns.bindings and _may_count_rows("n", head, tree, fixed):
            fixed.add("n")
        if head.coordinates:
            names = head.coordinates
            if len(self.parts) == 1 and set(names) <= set(self.forced):
                names = self.forced
            return {name: self._symbol(name) for name in names}
        coordinate = coordinate_of(head.name)
        if head.distributed and len(self.parts) > 1:
            for other, _ in self.parts:
                bindings[other.name] = self._symbol(coordinate_of(other.name))
            names = [coordinate, head.name, *_stand_in(head, tree, fixed)]
            return dict.fromkeys(names, self._symbol(coordinate))
        if head.distributed and (named := {head.name, head.name.lower()} & set(tree.names())):
            head = replace(head, arguments=[max(named)])
        names = self.forced or choose_variables(tree, head, fixed, self.notes)
        unwritten = not self.forced and names[0] not in bindings and coordinate not in bindings
        if head.distributed and unwritten and head.name not in "XKfg":
            names = [coordinate]  # theta ~ Beta(2, 3)
        own = {name: self._symbol(name) for name in names}
        for name in () if self.dialect.is_function else names:
            twin = name.swapcase()  # exp(-X^2) for x > 0
            is_free = twin in bindings and twin not in fixed and twin not in names
            if is_free and (name in "xX" or name not in bindings):
                own[twin] = own[name]
        return own

    def _density(self, builder: Builder, tree: Node, head: Head) -> sp.Expr:
        if not head.sign:
            return builder.keeping_domain(lambda: builder.value(tree))
        what = "the logarithm" if head.sign > 0 else "minus the logarithm"
        self.notes.append(f"This is read as {what} of the density.")
        for name in ("const", "constant"):
            if name in builder.bindings and name not in self.known:
                builder.bindings[name] = sp.S.Zero

        def exponential(node: Node) -> sp.Expr:
            if node.kind == "cases":
                return builder.cases(node.branches, exponential)
            return algebra.exp(algebra.multiply([sp.Integer(head.sign), builder.value(node)]))

        return builder.keeping_domain(lambda: exponential(tree))


def _may_count_rows(name: str, head: Head, tree: Node, fixed: set[str]) -> bool:
    """Beside data, an n that is outside every sum is not the variable, if another name can be."""
    inside = {name for it in tree.walk() if it.kind == "rows" for name in it.names()}
    return name not in (*inside, *head.arguments) and bool(set(tree.names()) - fixed - {name})


def _stand_in(head: Head, tree: Node, fixed: set[str]) -> list[str]:
    """In "y ~ exp(-x^2)", x stands for y; in "y ~ Normal(x, 1)" and "y ~ exp(-x y)" it does not."""
    uses = NameUses(tree)
    if {head.name, coordinate_of(head.name)} & set(tree.names()):
        return []
    usual = ("x",) if uses.implicit else ("x", "t", "k")
    free = set(uses.free) - fixed - set(uses.in_families)
    return [it for it in usual if it in free][:1]
