"""Advice that differs between Python and the panel, where a button does what a call would."""

from enum import StrEnum
from typing import Self


class Advice(StrEnum):
    """Each is its words for Python, and has those for a panel beside them."""

    in_a_panel: str

    def __new__(cls, in_python: str, in_a_panel: str) -> Self:
        advice = str.__new__(cls, in_python)
        advice._value_, advice.in_a_panel = in_python, in_a_panel
        return advice

    ZIGGURAT = (
        "Use Ziggurat(target), which takes any shape.",
        "Press Ziggurat, which takes any shape.",
    )
    OWN_ENVELOPE = (
        "Ziggurat(target) builds a close envelope of its own, and would serve.",
        "The method Ziggurat builds a close envelope of its own, and would serve.",
    )
    SEVERAL_VARIABLES = "Use sampler(f)", "Press Ziggurat"
    TUNE = "Bring g closer to f with tune()", "Bring g closer to f with the button Tune"
    MORE_BOXES = "Leave boxes= out", "Raise the slider boxes"
    LARGER_C = "Give a larger c.", "Raise the slider c."
    SHORTER_SUPPORT = (
        "Give a support that stops short, such as support=(0, inf).",
        "Give a support that stops short, by adding words such as: for x > 0.",
    )
    LOGS = (
        "If it is a logarithm, or can be given as one, pass log=True.",
        "If it is a logarithm, or can be given as one, put exp( ) round it.",
    )
    IS_IT_A_LOG = "pass log=True to density. If not, pass log=False.", "put exp( ) round it."
    NOT_WEIGHTS = (
        "If they are observations, use scipy.stats.gaussian_kde; if they are heights, "
        "rs.curve(x, y).",
        "If they are the heights of a curve, put a column of x before them.",
    )
    TWO_COLUMNS = (
        "Keep x and the heights, or give them as rs.curve(x, y).",
        "Keep x and the heights.",
    )
    # A button beside the note does that.
    AS_A_CURVE = " To draw between them too, use rs.curve.", ""


def in_a_panel(message: str) -> str:
    for advice in Advice:
        message = message.replace(advice, advice.in_a_panel)
    return message
