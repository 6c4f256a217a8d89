"""A frame goes to the browser as one message."""

import json

import ipywidgets as widgets
import pytest

from rejsamp_widgets.panel.lifetime import parts_of
from rejsamp_widgets.panel.relay import Relay, Relayed


class Browser:
    """Keeps the state that a page would have, from the messages that a panel sends."""

    def __init__(self, panel):
        [self.relay] = [part for part in parts_of(panel) if isinstance(part, Relay)]
        self.parts = {part.model_id: part for part in parts_of(panel) if isinstance(part, Relayed)}
        self.states = {name: part.get_state() for name, part in self.parts.items()}
        self.frames, self.direct, self.awake = [], [], True
        self.relay.observe(self._take_frame, "frame")
        for part in self.parts.values():
            part.comm.send = lambda data, buffers, part=part: self.direct.append(part)

    def _take_frame(self, change):
        if self.awake:
            self.frames.append(change.new)
            for name, state in change.new["states"].items():
                self.states[name] |= state

    def say(self, **content):
        self.relay._handle_custom_msg(content, [])

    @property
    def stale(self):
        def text(state):
            return json.dumps(state, default=lambda buffer: buffer.hex(), sort_keys=True)

        return [
            it for it in self.parts if text(self.parts[it].get_state()) != text(self.states[it])
        ]


@pytest.fixture
def hands(explore):
    return explore(example="normal-t", proposals=100)


def test_each_widget_sends_for_itself_until_a_browser_listens(hands):
    browser = Browser(hands.panel)
    hands.press("+1000")
    assert browser.frames == []
    assert any(isinstance(part, widgets.HTML) and "1,100" in part.value for part in browser.direct)


def test_the_plots_and_the_words_of_a_move_come_together(hands):
    browser = Browser(hands.panel)
    browser.say(listening=True)
    hands.set("c value", "2")
    busy, drawn = browser.frames
    assert list(busy["states"].values()) == [{"busy": True}]
    assert {"x", "y", "value", "handles", "busy"} <= set().union(*drawn["states"].values())
    assert browser.direct == []
    assert browser.stale == []


def test_a_page_that_has_just_loaded_is_sent_what_it_missed(hands):
    browser = Browser(hands.panel)
    browser.say(listening=True)
    browser.awake = False
    hands.set("g", "Laplace(0, 1)")
    browser.awake = True
    hands.press("+1000")
    assert browser.stale
    browser.say(listening=True)
    assert browser.stale == []


def test_a_browser_is_behind_until_its_receipt_comes(hands):
    browser = Browser(hands.panel)
    browser.say(listening=True)
    for _ in range(20):
        hands.panel.step()
    assert browser.relay.lagging
    browser.say(shown=max(frame["number"] for frame in browser.frames if frame["receipt"]))
    assert not browser.relay.lagging
