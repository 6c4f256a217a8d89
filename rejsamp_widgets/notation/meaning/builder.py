"""From a syntax tree to SymPy."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import takewhile

import sympy as sp

from ...errors import DensityError
from ...families import FAMILIES, JOINT_FAMILIES
from ...symbolic.data import RowProduct, RowSum
from ..dialects import TEXTBOOK, Dialect
from ..syntax.grammar import parse
from ..syntax.inlining import Inliner
from ..syntax.tree import Node, call, joined
from ..typos import Typo
from ..vocabulary.definition import Definition
from ..vocabulary.lookup import Meaning, meaning_of, unknown_name
from . import algebra, arguments
from .arguments import Values
from .basic_functions import apply, family_density, joint_density, over_rows
from .lists import listed
from .logic import compare, indicator, negation, piecewise
from .masses import DUMMY, mass_between
from .overloads import OverloadResolver, meaning_in
from .wrappers import unwrapped

CONSTANTS = {"pi": sp.pi, "e": sp.E, "inf": sp.oo}
CONSTANTS |= {f"math.{name}": value for name, value in CONSTANTS.items()}
_NUMERIC = ("if", "select", "boole")  # the logical functions that give a number
_WHICH_VARIABLE = (
    "With several variables, say which one this is about: x ~ Normal(0, 1), "
    "Normal(x | 0, 1) or x in [0, 1]."
)


class Builder:
    """Builds expressions, and records what the text says about their names."""

    def __init__(self, variable: sp.Expr | None = None, dialect: Dialect = TEXTBOOK) -> None:
        self.dialect = dialect
        self.variable = variable  # what is meant where no subject is named; None if several are
        self.bindings: Values = {}
        self.curves: dict[str, Callable[[sp.Expr], sp.Expr]] = {}  # those given by keyword
        self.integers: list[sp.Expr] = []  # what was said to be of each sort
        self.reals: list[sp.Expr] = []
        self.notes: list[str] = []
        self._needs: dict[sp.Expr, str] = {}

    def keeping_domain(self, build: Callable[[], sp.Expr]) -> sp.Expr:
        """SymPy turns exp(log(x)) and sqrt(x)^2 into x: keep them 0 where they are not real."""
        outer, self._needs = self._needs, {}
        value = build()
        needs, self._needs = self._needs, outer
        return algebra.within(value, needs)

    def _noted(self, value: sp.Expr) -> sp.Expr:
        """Record where a fresh root or logarithm is real."""
        for factor in sp.Mul.make_args(value):
            self._needs |= algebra.own_domain(factor)
        return value

    def value(self, node: Node) -> sp.Expr:
        kind = node.kind
        if kind == "number":
            return algebra.number(node.text)
        if kind == "name":
            return self.bindings[node.text] if node.text in self.bindings else CONSTANTS[node.text]
        if kind == "variable":
            if self.variable is None:
                raise Typo(_WHICH_VARIABLE, node.start)
            return self.variable
        if kind == "sum":
            return self._sum(node)
        if kind == "nothing":
            advice = "Write 0 where the density has no mass."
            raise Typo(f"{node.text} is not a number. {advice}", node.start)
        if kind in ("product", "negative", "reciprocal"):
            return algebra.multiply(list(self._factors(node, inverted=False)))
        if kind == "power":
            return self._noted(algebra.power(*[self.value(child) for child in node.children]))
        if kind == "cases":
            return self.cases(node.branches)
        if kind == "curve":
            return self.curves[node.text](self.value(node.children[0]))
        if kind == "joint":
            return joint_density(node.text, [self.value(child) for child in node.children])
        if kind == "dummy":
            return DUMMY
        if kind == "mass":
            density, low, high = map(self.value, node.children)
            return mass_between(density, low, high, self.evaluated)
        if kind == "rows":
            term, rows = node.children
            gathered = RowSum if node.text == "sum" else RowProduct
            return over_rows(
                gathered, self.keeping_domain(lambda: self.value(term)), int(rows.text)
            )
        if node.is_condition or kind == "call":
            result = self.condition(node) if node.is_condition else self._call(node)
            return result if isinstance(result, sp.Expr) else indicator(result)
        found = {"tuple": "a list", "string": "quoted text"}.get(kind, "this")
        raise Typo(f"Expected a number or a formula, but found {found}.", node.start)

    def _sum(self, node: Node) -> sp.Expr:
        terms = node.children
        truths = list(takewhile(_is_boolean, terms))
        if len(truths) > 1 and not self.dialect.truths_add:
            self.notes.append(
                "In numpy, + between two conditions is 'or'. To count them, put 1* before each."
            )
            terms = (joined("or", truths), *terms[len(truths) :])
        return algebra.add([self.value(term) for term in terms])

    def _factors(self, node: Node, inverted: bool) -> Iterator[sp.Expr]:
        """All the factors at once, so that SymPy does not multiply out 2*(x + 1)*y."""
        if node.kind in ("product", "negative", "reciprocal"):
            if node.kind == "negative":
                yield sp.S.NegativeOne
            for child in node.children:
                yield from self._factors(child, inverted ^ (node.kind == "reciprocal"))
        else:
            value = self.value(node)
            yield algebra.reciprocal(self._as_divisor(value)) if inverted else value

    def _as_divisor(self, value: sp.Expr) -> sp.Expr:
        """In a branch that would divide by 0, as that of pgamma(b, 2) for b < 0, f is not real."""
        if not isinstance(value, sp.Piecewise) or all(it.expr != 0 for it in value.args):
            return value
        is_nonzero = sp.false
        for branch in reversed(value.args):
            is_zero = branch.expr == 0
            is_nonzero = negation(branch.cond) & is_nonzero if is_zero else branch.cond | is_nonzero
        self._needs[is_nonzero] = algebra.HOLDS
        return piecewise((sp.S.One if it.expr == 0 else it.expr, it.cond) for it in value.args)

    def cases(
        self, pairs: list[tuple[Node, Node]], finish: Callable[[Node], sp.Expr] | None = None
    ) -> sp.Expr:
        """Branches, of which the first that applies counts. One that never does is not built."""
        branches: list[tuple[sp.Expr, sp.Basic]] = []
        build = finish or self.value
        for value, test in pairs:
            condition = self.condition(test)
            if condition is sp.true and not branches:
                return build(value)
            if condition is not sp.false:
                branches.append((self.keeping_domain(partial(build, value)), condition))
            if condition is sp.true:
                break
        return piecewise(branches)

    def condition(self, node: Node) -> sp.Basic:
        kind = node.kind
        if kind == "truth" or node.is_name("T", "F"):
            return sp.false if node.text in ("false", "F") else sp.true
        if kind == "relation":
            needs = dict(self._needs)  # A root in a condition shows its own domain.
            left, right = (self.value(child) for child in node.children)
            self._needs = needs
            return compare(left, node.text, right)
        if kind in ("and", "or") or (kind in ("product", "sum") and _is_boolean(node)):
            join = sp.Or if kind in ("or", "sum") else sp.And
            return join(*[self.condition(it) for it in node.children])
        if kind == "not":
            return negation(self.condition(node.children[0]))
        if kind in ("integer", "real"):
            (self.reals if kind == "real" else self.integers).append(self.value(node.children[0]))
            return sp.true
        if kind == "listed":
            subject = self.value(node.children[0])
            condition, whole = listed(subject, node, self.value)
            if whole:
                self.integers.append(subject)
            return condition
        if kind == "call" and not isinstance(result := self._call(node), sp.Expr):
            return result
        raise Typo("Expected a condition, such as 0 < x < 1.", node.start)

    def _call(self, node: Node) -> sp.Basic:
        """The value of a call, which may be a condition."""
        meaning = meaning_of(node.text)
        if meaning is None:
            raise unknown_name(node.text, node.start)
        try:
            if meaning.kind == "joint":
                raise Typo(f"Write {JOINT_FAMILIES[meaning.definition.body].usage}.")
            if meaning.kind == "logical":
                return self._logical(meaning.name, node)
            node, switches = arguments.without_switches(node, meaning)
            if meaning.kind == "basic":
                value = self._basic(meaning.name, node)
            elif meaning.kind == "derived":
                value = self._derived(meaning.definition, node, switches.get("lower", True))
            else:
                value = self._distribution(meaning, node)
            return algebra.log(value) if meaning.logarithm or switches.get("log") else value
        except Typo as typo:
            typo.offset = node.start if typo.offset is None else typo.offset
            raise

    def _logical(self, name: str, node: Node) -> sp.Basic:
        given = node.children
        if name in ("if", "select"):
            return self.cases(arguments.branches(name, node))
        if name in ("and", "or"):
            return (sp.And if name == "and" else sp.Or)(*[self.condition(it) for it in given])
        if len(given) != (1 if name in ("boole", "not") else 2):
            raise Typo(f"{node.spelling} is given the wrong number of arguments.", node.start)
        if name == "boole":
            keeps_value = node.text.lower() in ("float", "double", "as.numeric", "as.double")
            return self.value(given[0]) if keeps_value else self.condition(given[0])
        if name == "not":
            return negation(self.condition(given[0]))
        return compare(self.value(given[0]), name, self.value(given[1]))

    def _basic(self, name: str, node: Node) -> sp.Expr:
        if name == "log" and len(node.children) == 2:
            pair = arguments.in_order(node, ("x", "base"))
            inner, base = reversed(pair) if node.square else pair
            below = algebra.reciprocal(self.value(call("log", base)))
            return algebra.multiply([self.value(call("log", inner)), below])
        given = arguments.of_basic(node, self.notes)
        return self._noted(apply(name, [self.value(it) for it in given], node.spelling))

    def _derived(self, definition: Definition, node: Node, lower_tail: bool) -> sp.Expr:
        if node.square:
            node = arguments.flattened(node)
        values = arguments.matched(definition, node, self.value, self.evaluated)
        if lower_tail:
            return self.defined(definition, values)
        centre = values.get("mean", values.get("location"))
        if centre is None:
            return algebra.add([sp.S.One, -self.defined(definition, values)])
        # By symmetry: 1 - F would lose all its digits far out in the tail.
        return self.defined(definition, values | {"q": 2 * centre - values["q"]})

    def _distribution(self, meaning: Meaning, node: Node) -> sp.Expr:
        subject = node.children[0].children[0] if node.has_point else Node("variable", node.start)
        point = self.value(subject)
        definition, node = arguments.of_distribution(meaning, node, self.notes)
        values = arguments.matched(definition, node, self.value, self.evaluated)
        by_position = all(it.kind != "keyword" for it in node.children)
        may_swap = definition.body == "Triangular" and by_position
        if may_swap and compare(values["mode"], ">", values["high"]) is sp.true:
            values["mode"], values["high"] = values["high"], values["mode"]  # (low, high, mode)
        try:
            return self.defined(definition, {"x": point, **values})
        except DensityError as error:
            if node.spelling == definition.body:
                raise
            raise DensityError(f"{node.spelling}(...) is no density. {error}") from None

    def defined(self, definition: Definition, values: Values) -> sp.Expr:
        """The value of a definition, given its arguments and, for a distribution, the point x."""
        body, names, requires = definition.body, definition.names, definition.requires
        if definition.note:
            self.notes.append(definition.note)
        if body in FAMILIES:
            return family_density(body, values["x"], [values[it] for it in names])
        allowed = self.evaluated(f"({requires or 'true'})", values, condition=True)
        if allowed is sp.false:
            numbers = [f"{it} = {values[it].evalf(6)}" for it in names if values[it].is_number]
            given = ", ".join(it.rstrip("0").rstrip(".") for it in numbers)
            raise DensityError(f"The parameters must satisfy {requires}, but {given}.")
        return piecewise([(self.evaluated(body, values), allowed)])

    def evaluated(self, text: str, values: Values, condition: bool = False) -> sp.Basic:
        """The value of a text from the vocabulary, with these values for its names."""
        tree = _parsed(text, tuple(values))
        outer, self.bindings, notes = self.bindings, values, len(self.notes)
        try:
            return self.condition(tree) if condition else self.value(tree)
        except Typo as typo:  # Its offset is into the definition, not the user's text.
            typo.offset = None
            raise
        finally:
            self.bindings = outer
            del self.notes[notes:]


@lru_cache(maxsize=1024)
def _parsed(text: str, names: tuple[str, ...]) -> Node:
    parsed = parse(text if ";" in text else f"return {text}", TEXTBOOK, names)
    [(_, tree)] = Inliner(set(), TEXTBOOK).formulas(parsed.statements)
    tree = unwrapped(tree)
    return OverloadResolver(tree, set(names), False, TEXTBOOK).resolve(tree)


def _is_boolean(node: Node) -> bool:
    """Whether a node's value would be an array of truths in numpy."""
    if node.kind in ("sum", "product"):
        return all(map(_is_boolean, node.children))
    meaning = meaning_in(node)
    if meaning and meaning.kind == "logical":
        return meaning.name not in _NUMERIC
    return node.is_condition
