"""What the use of a name shows about it: that it is a vector, or a number of rows."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..limits import MAX_WRITTEN_OUT
from ..syntax.tree import Node, unmarked
from ..typos import Typo
from ..vocabulary.lookup import vector_function
from .arguments import flattened
from .arrays import Matrix, Scope
from .builder import CONSTANTS
from .overloads import meaning_in


def function_in(node: Node) -> str | None:
    """The standard name of the function of whole vectors that a node calls."""
    meaning = meaning_in(node)
    if meaning and meaning.kind == "basic" and meaning.name in ("min", "max"):
        return meaning.name
    return vector_function(node.text) if node.kind == "call" else None


def is_list(node: Node, gathering: bool) -> bool:
    """Outside R, c(n, k) is a binomial coefficient."""
    if node.kind == "tuple":
        return bool(node.label) or (node.square and gathering)
    is_c = node.kind == "call" and node.text in ("c", "r.c")
    return is_c and (node.text == "r.c" or len(node.children) != 2 or not node.names())


def subscripted(each: Node) -> Iterator[tuple[Node, int]]:
    """What the index of a sum is a subscript of, and which subscript it is, from 0."""
    indices = {spelling for it in each.children[1::2] for spelling in (it.text, unmarked(it.text))}
    for node in (it for it in each.children[0].walk() if it.kind == "index"):
        for place, subscript in enumerate(node.children[1:]):
            # In a[g[i]], it is a subscript of g alone.
            if indices & set(subscript.names()) and all(
                it.kind != "index" for it in subscript.walk()
            ):
                yield node.children[0], place


def upper_limits(tree: Node) -> Iterator[tuple[Node, str]]:
    """Each sum, with each name in its upper limit."""
    for each in (it for it in tree.walk() if it.kind == "each"):
        source = each.children[2]
        if function_in(source) in ("seq", "range") and source.children:
            names = source.children[:2][-1].names()
            yield from ((each, it) for it in names if it == unmarked(it) and it not in CONSTANTS)


def unknown_vectors(tree: Node, arguments: Sequence[str], given: Scope) -> dict[str, list[str]]:
    """The elements of each. In ``X @ b``, b is as long as X is wide; else it ends at its b[2]."""

    def width(node: Node) -> int:
        is_row = node.kind == "index" and all(it.kind == "slice" for it in node.children[2:])
        if is_row or node.kind == "negative":
            return width(node.children[0])
        if function_in(node) == "matrix":
            return len(flattened(node).children)
        matrix = given.get(node.text) if node.kind == "name" else None
        return len(matrix.columns) if isinstance(matrix, Matrix) else 0

    sizes: dict[str, int] = {}
    for node in tree.walk():
        if node.kind == "index" and node.children[0].is_name(*arguments):
            name, place = node.children[0].text, node.children[1]
            if place.kind == "number" and place.text.isdigit():
                size = int(place.text[:9]) + 1 - int(node.text)
                sizes[name] = min(max(sizes.get(name, 1), size), MAX_WRITTEN_OUT)
    for node in tree.walk():
        pairs: list[tuple[Node, Node]] = []
        if node.kind == "product" or function_in(node) == "dot":
            pairs += pairwise(node.children)
        elif node.kind == "each":  # the sum over j of X_ij b_j
            bases = list(subscripted(node))
            pairs += [(left, right) for left, place in bases if place for right, _ in bases]
        sizes |= {it.text: width(left) for left, it in pairs if it.kind == "name" and width(left)}
    free = (it for it in sizes if it not in given and it == unmarked(it))
    return {name: [f"{name}{at + 1}" for at in range(sizes[name])] for name in free}


def no_data(names: Sequence[str], offset: int) -> Typo:
    """The error for finding a formula of these names where a vector must be."""
    stems = [
        it.partition("_")[0]
        for it in sorted(names, key=lambda it: ("_" not in it, it != "y", it == "x"))
    ]
    name = stems[0] if stems else "y"
    return Typo(
        f"This needs a vector, and holds no data. If {name} is the data, give it by keyword, as "
        f"in density(..., {name}=[1.2, 0.7]), or start the text with {name} = c(1.2, 0.7);",
        offset,
        missing_data=name,
    )
