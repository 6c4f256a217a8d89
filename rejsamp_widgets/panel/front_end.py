"""What only the browser can do: follow the pointer and the keys, fill the screen, see the theme."""

from importlib.resources import files

import anywidget
import traitlets

from .relay import Relayed


class FrontEnd(Relayed, anywidget.AnyWidget):
    """The state that is shared with front_end.js. Its view lies over the stage.

    A place is given as shares of a plotting area, from its bottom left corner.
    """

    _esm = files(__package__).joinpath("front_end.js").read_text(encoding="utf-8")

    # From the kernel: a {name, label, x, y} for each; and {text, x, y} of the dart pointed at.
    handles: traitlets.List = traitlets.List().tag(sync=True)
    tip = traitlets.Dict().tag(sync=True)
    busy = traitlets.Bool().tag(sync=True)  # whether what is on show is about to be replaced
    # From the browser: {plot, x, y, width, height}; and a handle's {name, x, y, grab}.
    pointer = traitlets.Dict().tag(sync=True, echo_update=False)
    drag = traitlets.Dict().tag(sync=True, echo_update=False)
    dragging = traitlets.Bool().tag(sync=True)  # whether a handle or a slider is held
    dark = traitlets.Bool().tag(sync=True)
    # From either.
    presenting = traitlets.Bool().tag(sync=True)
