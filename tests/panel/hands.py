"""Works a panel's widgets without a browser, finding them by their labels and CSS classes."""

import datetime
import html
import re
import time

import ipywidgets as widgets

from rejsamp_widgets.panel.lifetime import parts_of
from rejsamp_widgets.panel.parts import is_hidden


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)


def visible(widget):
    if not is_hidden(widget):
        yield widget
        for child in getattr(widget, "children", ()):
            yield from visible(child)


class Hands:
    def __init__(self, panel):
        self.panel = panel

    def settle(self):
        self.panel._player.settle()

    def control(self, label):
        [found] = [w for w in visible(self.panel) if getattr(w, "description", None) == label]
        return found

    def has(self, label):
        return any(getattr(w, "description", None) == label for w in visible(self.panel))

    def set(self, label, value):
        self.control(label).value = value
        self.settle()

    def press(self, label):
        self.control(label).click()
        self.settle()

    def drag(self, name, x=0.5, y=0.5):
        """Take a handle to these shares of the stage."""
        [front_end] = self.with_class("rs-front-end")
        front_end.drag = {"name": name, "x": x, "y": y, "grab": time.monotonic()}
        self.settle()

    @property
    def plots(self):
        return self.panel._session.picture().plots

    def upload(self, field, name, content):
        [row] = self.with_class(f"rs-{field}")
        [button] = [w for w in parts_of(row) if isinstance(w, widgets.FileUpload)]
        now = datetime.datetime.now(datetime.UTC)
        file = {"name": name, "type": "", "size": len(content), "last_modified": now}
        button.value = (file | {"content": memoryview(content)},)
        self.settle()

    def markup(self, css_class="rejsamp-panel"):
        parts = (w for root in self.with_class(css_class) for w in visible(root))
        return " ".join(w.value for w in parts if isinstance(w, widgets.HTML | widgets.HTMLMath))

    def text(self, css_class="rejsamp-panel"):
        """What can be read in the widgets of this class."""
        spaced = re.sub(r"</(div|td|th|li)>", " ", self.markup(css_class))
        return html.unescape(re.sub(r"<[^>]*>", "", spaced))

    def with_class(self, name):
        return [w for w in visible(self.panel) if name in w._dom_classes]
