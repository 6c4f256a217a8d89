"""Lays the controls and plots out, and keeps them in step with the session."""

import ipywidgets as widgets
from traitlets import Bunch

from ..advice import in_a_panel
from ..sampling import Sampler
from ..scenes import Picture
from . import html
from .controls import ExampleRow, PlayControls, ProposalTools
from .export import Framing
from .export_box import ExportBox
from .front_end import FrontEnd
from .help_box import HelpBox
from .hosts import prepare_host
from .input_row import InputRow
from .parts import box, hide, is_hidden, switch_class
from .player import Player
from .plot_layout import PlotLayout
from .pointing import Pointing
from .relay import Relay, RelayedHTML
from .session import Session
from .settings import Settings
from .sliders import SliderRow, set_parameter
from .snapshot import Snapshot
from .summary import Summary
from .theme import style_sheet

# While playing, the darts move in every frame; the other plots, in one of this many.
_FULL_FRAME = 3
_SLOW_PACE = 10  # proposals a second, up to which every plot is drawn in every frame


class View:
    """The widgets of one panel, and the Screen of its player."""

    def __init__(self, session: Session, present: bool) -> None:
        self._session = session
        pulse = prepare_host()
        self.player = player = Player(session, self, pulse)
        self.watched = False  # whether any browser is showing the widgets
        self._frames = 0
        self._sampler: Sampler | None = None
        self._relay = relay = Relay(caught_up=player.hurry)
        self.front_end = FrontEnd(relay, presenting=present).add_class("rs-front-end")
        self._pointing = Pointing(self.front_end, player)
        self._plots = PlotLayout(relay, self.front_end, redraw=lambda: player.tell(""))
        self._example_row, self._play_controls = ExampleRow(player), PlayControls(player)
        self._tools, self._summary = ProposalTools(player), Summary(relay)
        self._inputs = {
            "f": InputRow("f", player, relay),
            "g": InputRow("g", player, relay, self._tools),
        }
        self._options = SliderRow(player, Settings.with_option)
        self._parameters = SliderRow(player, set_parameter)
        self._parameter_row = box("rs-row", self._parameters).add_class("rs-parameters")
        self._export = ExportBox(player, lambda: Framing(self.front_end.dark, self._plots.enlarged))
        self._help, self.snapshot = HelpBox(player), Snapshot(player)
        self._drawers = self._summary.toggle, self._export.toggle, self._help.toggle
        for toggle in self._drawers:
            toggle.observe(self._drawer_moved, "value")
        self._message, self._banner = RelayedHTML(relay), RelayedHTML(relay).add_class("rs-banner")
        self.rows = self._lay_out() + ([pulse] if pulse else [])
        self.show(animating=False)

    def _lay_out(self) -> list[widgets.Widget]:
        # The front end acts on these two, because only a click may fill the screen.
        present = widgets.Button(description="Present", tooltip="Fill the screen")
        leave = widgets.Button(description="Leave", tooltip="Or press Escape").add_class("rs-leave")
        extras = present.add_class("rs-present"), self._export.toggle, self._help.toggle
        self._example_row.children += (box("rs-group", *extras),)
        keys = widgets.HTML("Space plays, → steps, Esc leaves").add_class("rs-keys")
        self._play_controls.children += (self._options, keys, leave)
        summary = self._summary
        self._drawer = box("rs-drawer", summary.working, self._export, self._help)
        side = box(
            "rs-side",
            summary.row,
            summary.algorithm,
            box("rs-status", summary.counts, summary.cautions),
            self._plots.side,
            self._drawer,
        )
        self._body = box("rs-body", self._plots.main, side)
        fields = box("rs-fields", *self._inputs.values(), self._parameter_row, self._message)
        sheet = widgets.HTML(style_sheet())
        for part in (sheet, self._help):
            hide(part, True)
        parts = self._example_row, fields, self._banner, self._body, self._play_controls
        return [sheet, self._relay, box("rs-sheet", *parts)]

    def _drawer_moved(self, change: Bunch) -> None:
        """The working, the exports and the help take turns in one place."""
        for toggle in self._drawers:
            toggle.value &= toggle is change.owner or not change.new
        hide(self._help, not self._help.toggle.value)
        self._show_drawer()
        self.player.tell("")

    def _show_drawer(self) -> None:
        switch_class(self._body, "rs-open", not all(map(is_hidden, self._drawer.children)))
        switch_class(self._body, "rs-code-open", self._export.shows_code)

    @property
    def lagging(self) -> bool:
        return self.watched and self._relay.lagging

    def show_wanted(self) -> None:
        self.front_end.busy = True
        self._show_settings(self.player.wanted)

    def show(self, animating: bool, beat: Picture | None = None) -> None:
        with self._relay.one_frame():
            self._draw(animating, beat)

    def _draw(self, animating: bool, beat: Picture | None) -> None:
        # A dart can raise c, which changes more than the darts.
        scene = self._session.scene
        sampler = scene.sampler if scene else None
        animating = animating and sampler is self._sampler
        self._sampler = sampler
        self._frames = self._frames + 1 if animating else 0
        picture = beat or self._session.picture()
        slow = beat is not None or self._session.settings.pace <= _SLOW_PACE
        self._plots.show(picture, leading_only=not slow and self._frames % _FULL_FRAME > 0)
        self._pointing.show(self._plots.main_plots)
        self._summary.show(picture, self._session.contest)
        alone = self._plots.enlarged is not None
        switch_class(
            self._body, "rs-lanes", picture.lanes > 1 and bool(picture.tally) and not alone
        )
        switch_class(self._body, "rs-wide", alone or not picture.lines)
        if not animating:
            self._show_attempt()
            self._export.show()
            self._show_drawer()
            self.snapshot.outdate()

    def _show_settings(self, settings: Settings) -> None:
        reader = self._session.reader
        texts = {name: reader.text_of(name, settings) for name in self._inputs}
        with self.player.lock:
            if settings is self.player.wanted:
                self._example_row.show(settings)
                self._play_controls.show(settings)
                for name, row in self._inputs.items():
                    row.show_source(settings.source(name), texts[name])

    def _show_attempt(self) -> None:
        session, player = self._session, self.player
        attempt, scene = session.latest, session.scene
        message = attempt.error or player.notice
        self._message.value = html.message(message)
        hide(self._message, not message)
        self._banner.value = html.block(
            "rs-title", in_a_panel(". ".join([attempt.label, *attempt.errors[:1]]))
        )
        self._show_settings(attempt.settings)
        with player.lock:
            if attempt.settings is player.wanted:
                self._parameters.show(attempt.sliders)
                self._options.show(session.option_sliders)
        for name, row in self._inputs.items():
            row.show(attempt.inputs.get(name), name in attempt.settings.curves)
        hide(self._parameter_row, not attempt.sliders)
        with player.lock:
            self._tools.show(attempt, in_contest=bool(session.contest))
        self._play_controls.show_state(player.playing, scene)
        self._summary.show_working(scene.explained_bound if scene else None)
        self.front_end.busy = False
