import logging

import pytest

import rejsamp_widgets as rs
from tests.panel.hands import Hands


@pytest.fixture
def faults():
    """The bugs that the panel's threads have logged. Any that a test leaves here fails it."""
    records, handler = [], logging.Handler(logging.ERROR)
    handler.emit = records.append
    logger = logging.getLogger("rejsamp_widgets")
    logger.addHandler(handler)
    yield records
    logger.removeHandler(handler)
    assert [record.exc_info for record in records] == []


@pytest.fixture
def explore(faults, monkeypatch):
    """Like rs.explore, but gives Hands on the panel, and closes it afterwards."""
    # A large input must not pass or fail by the speed of the machine.
    monkeypatch.setattr("rejsamp_widgets.budget.SECONDS", 300.0)
    panels = []

    def open_one(*arguments, by=rs.explore, **keywords):
        panels.append(by(*arguments, **keywords))
        return Hands(panels[-1])

    yield open_one
    for panel in panels:
        panel.close()
