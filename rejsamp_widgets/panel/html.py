"""HTML in which every text stays literal."""

import html
import re

from ..advice import in_a_panel
from ..markup import literal, typeset
from ..scenes import Picture, TextTable
from ..scenes.picture import Line
from ..scenes.terms import TERMS

# In running text, "target" and "proposal" have other senses too.
_MEANINGS = {it.lower(): text for it, text in TERMS.items() if it not in ("target", "proposal")}
_TERM = re.compile(rf"\b({'|'.join(_MEANINGS)})\b(?!\()", re.IGNORECASE)
_SHORT_RULES = 21, 21, 30  # characters; a longer rule is given another row for its numbers
_UNBROKEN = re.compile(
    r"((?:at )?(?:\([^()]{1,9}\)|\S{1,12}) = (?:\([^()]{1,12}\)|\S{1,16})|\(theory \S+)"
)


def block(css_class: str, text: str, role: str = "") -> str:
    """A div that holds the text, or nothing if there is none."""
    attribute = f' role="{role}"' if role else ""
    return f'<div class="{css_class}"{attribute}>{literal(text)}</div>' if text else ""


def term(word: str, meaning: str) -> str:
    """A word that explains itself on hover or focus."""
    described = f'aria-description="{html.escape(meaning)}"'
    return f'<span class="rs-term" tabindex="0" {described}>{literal(word)}</span>'


def with_terms(text: str) -> str:
    parts = enumerate(_TERM.split(text))
    return "".join(
        term(it, _MEANINGS[it.lower()]) if i % 2 and it.lower() in _MEANINGS else literal(it)
        for i, it in parts
    )


def explained(css_class: str, text: str) -> str:
    """As `block`, with each term explained, and no line broken within an equation."""
    parts = enumerate(map(with_terms, _UNBROKEN.split(text)))
    body = "".join(f'<span class="rs-unbroken">{it}</span>' if i % 2 else it for i, it in parts)
    return f'<div class="{css_class}">{body}</div>' if text else ""


def message(text: str) -> str:
    """An error. A line of carets, and the line that it points into, keep their columns."""
    text = in_a_panel(text)
    lines = text.splitlines()
    pointer = next((i for i, line in enumerate(lines) if i and set(line.strip()) == {"^"}), None)
    if pointer is None:
        return block("rs-error", text, role="alert")
    before, after = "\n".join(lines[: pointer - 1]), "\n".join(lines[pointer + 1 :])
    quoted = block("rs-pointer", "\n".join(lines[pointer - 1 : pointer + 1]))
    return f'<div class="rs-error" role="alert">{literal(before)}{quoted}{literal(after)}</div>'


def algorithm(picture: Picture) -> str:
    """Its lines, with the numbers of the latest dart."""
    verdict = {None: "", True: "rs-kept", False: "rs-lost"}[picture.accepted]
    items = (
        f'<li class="{"rs-lit" * (number == picture.lit)}{" rs-long" * _is_long(line, room)}">'
        f"{explained('rs-rule', line.rule)}{block('rs-numbers', line.numbers)}</li>"
        for number, line, room in zip((1, 2, 3), picture.lines, _SHORT_RULES, strict=False)
    )
    return f'<ol class="{verdict}">{"".join(items)}</ol>'


def _is_long(line: Line, room: int) -> bool:
    """A point of several coordinates would fit beside its rule for some darts, and not others."""
    return len(line.rule) > room or ", " in line.numbers


def counts(picture: Picture) -> str:
    """The tally; and, for a screen reader, the latest proposal as a sentence."""
    return block("rs-narration", picture.narration) + explained("rs-tally", picture.tally)


def step(words: str, latex: str) -> str:
    """One item of the working."""
    formula = f'<div class="rs-step">{typeset(latex)}</div>' if latex else ""
    return f"<li>{literal(words)}{formula}</li>"


def table(content: TextTable) -> str:
    def row(tag: str, texts: tuple[str, ...]) -> str:
        return "<tr>" + "".join(f"<{tag}>{literal(text)}</{tag}>" for text in texts) + "</tr>"

    body = "".join(row("td", texts) for texts in content.rows)
    return f"<table><thead>{row('th', content.header)}</thead><tbody>{body}</tbody></table>"
