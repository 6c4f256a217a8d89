"""The panel in Notebook 7, in Voila, and in a page that has been loaded again."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import PanelDriver, check_typing_and_playing


@pytest.mark.parametrize("kind", ["notebook", "voila"])
def test_typing_and_playing(open_notebook, kind):
    notebook = open_notebook(["%load_ext rejsamp_widgets", "%rejsamp --example normal-t"], kind)
    notebook.run_all()
    panel = PanelDriver(notebook.page).wait_until_drawn()
    check_typing_and_playing(panel)
    assert notebook.errors == []


def test_after_a_reload_the_plots_of_a_move_come_in_one_message(open_notebook):
    messages, cells = [], ["%load_ext rejsamp_widgets", "%rejsamp --example normal-t"]
    notebook = open_notebook(cells, "notebook", listen=lambda it: messages.append(it))
    notebook.run_all()
    check_typing_and_playing(PanelDriver(notebook.page).wait_until_drawn())
    notebook.command("docmanager:save")
    notebook.page.reload()
    panel = PanelDriver(notebook.page).wait_until_drawn()
    expect(panel.tally).to_contain_text("theory 76.0%")
    before = panel.marks("envelope", plot=0).get_attribute("d")
    messages.clear()
    panel.enter("c value", "2")
    expect(panel.tally).to_contain_text("theory 50.0%")
    expect(panel.marks("envelope", plot=0)).not_to_have_attribute("d", before)
    [frame] = [it for it in messages if isinstance(it, bytes) and b'"float32"' in it]
    assert b"rs-tally" in frame
    assert notebook.errors == []
