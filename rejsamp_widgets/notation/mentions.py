"""Which of the arrays that are to hand, in a notebook or a file, a text means."""

from collections.abc import Iterable, Iterator

from ..errors import RejsampError
from .characters import name_key, plain
from .dialects import dialect_of
from .limits import MAX_CHARACTERS
from .meaning.overloads import with_point_marked
from .meaning.shapes import function_in
from .meaning.wrappers import observed_in
from .syntax.grammar import parse
from .syntax.inlining import Inliner
from .syntax.tree import Node, unmarked
from .typos import reporting_typos
from .vocabulary.lookup import constant_named, is_joint


def data_names(text: str, available: Iterable[str]) -> list[str]:
    """The ``available`` names that a text would take as data. It raises no error.

    They stand only inside sums, products and the like, and the text does not define them. The
    variable is never one, even if the notebook has an array called x.
    """
    names = {name_key(it): it for it in available}
    if not names or len(text) > MAX_CHARACTERS:
        return []
    try:
        with reporting_typos():
            dialect = dialect_of(plain(text))
            parsed = parse(text, dialect, names.values(), names)
            parts = Inliner(set(), dialect).formulas(parsed.statements)
    except RejsampError:
        return []
    uses: list[tuple[str, bool]] = []
    for head, tree in parts:
        # y_i ~ ... is about data, but y ~ ... may be about a variable.
        data = observed_in(head, names) if head.name.endswith("_i") else None
        uses += (
            [(data, True)]
            if data
            else [(it, False) for it in (*head.arguments[:1], *head.coordinates)]
        )
        uses += _uses(tree, gathered=bool(data or head.coordinates))
    outside = {name for name, gathered in uses if not gathered}
    used = [name.partition(".")[0] for name, _ in uses if not constant_named(name, names)]
    if all(it in names and it not in outside for it in used):
        outside.add("x")
    return [names[it] for it in dict.fromkeys(used) if it in names and it not in outside]


def _uses(node: Node, gathered: bool) -> Iterator[tuple[str, bool]]:
    if node.kind == "name" and node.text == unmarked(node.text):
        yield node.text, gathered
    if node.kind == "call" and is_joint(node.text):
        for child in with_point_marked(node).children:
            yield from _uses(child, gathered or child.kind != "point")
        return
    function = function_in(node)
    if function in ("seq", "range"):  # The n of an upper limit is a number.
        node = node.with_children(it for it in node.children if it.kind != "name")
    compares = function in ("min", "max") and len(node.children) > 1
    gathered |= node.kind == "index" or bool(function and not compares and function != "array")
    for child in node.children:
        yield from _uses(child, gathered)
