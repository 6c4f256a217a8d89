"""A panel's state, with no widgets: the settings, what they came to, and the run so far."""

import difflib
import threading
from dataclasses import dataclass, replace
from functools import lru_cache

from ..densities import Density
from ..errors import RejsampError
from ..sampling import Run
from ..scenes import METHODS, Picture, Show, SliderSpec, cost_of, roles_of
from ..scenes.comparison import Comparison
from ..scenes.picture import Plots
from ..scenes.tuning import contest_in_words
from .attempt import Attempt, Input
from .input_reader import InputReader
from .recreation import magic_of
from .script import script_of
from .settings import KEYWORD, Request, Settings, TextOrAttachment, is_array, trimmed

# After a slider moves, up to this many proposals are made again, so that the picture changes
# under the hand instead of going blank.
MAX_REPLAYED = 20_000
_REPLAY_WORK = 20_000_000  # fewer over long data: this is proposals times rows
_REFUSED = "No draws can be made from this input"


@dataclass(frozen=True)
class Move:
    """A change by a slider, a handle or Tune, after which the proposals so far are made again."""

    holds_axes: bool = True
    runs_anyway: bool = False  # whether to go on, biased, with a g for which there is no c
    held: bool = False  # whether the pointer is still down


class Session:
    """One thread changes it; any may read ``run_of``, ``picture``, ``magic`` and ``script``.

    ``latest`` is what the latest settings came to. ``last_good`` is the latest attempt that had a
    scene, so its run outlasts a mistake. ``lock`` is held while either changes.
    """

    def __init__(self, request: Request) -> None:
        self.lock = threading.RLock()
        self.reader = InputReader(request)
        self.latest: Attempt
        self.last_good: Attempt | None = None
        self._last_pictured: Attempt | None = None
        self._spoilt: Show | None = None
        self._tuning: tuple[Density | None, Settings, Plots] | None = None
        self._goal: tuple[Density | None, float] | None = None
        self._script_of = lru_cache(maxsize=2)(script_of)
        self._take(self.reader.prepare(request.settings))
        _check_parameters(self.latest)

    @property
    def settings(self) -> Settings:
        return self.latest.settings

    @property
    def scene(self) -> Show | None:
        """That of the latest settings: None after a typo or a refusal."""
        return self.latest.scene

    @property
    def shown(self) -> Attempt:
        """What the plots and the exports are of: after a typo, the last attempt that had plots."""
        with self.lock:
            return (self.latest.typo and self._last_pictured) or self.latest

    @property
    def option_sliders(self) -> tuple[SliderSpec, ...]:
        return self.scene.sliders if self.scene else self.latest.refused_sliders

    def run_of(self, attempt: Attempt | None) -> Run:
        with self.lock:
            if attempt is not None and attempt.scene is not None:
                return attempt.scene.stream.run()
            lack = "This input has no run." if self.last_good else "The panel has no run yet."
            raise RejsampError(" ".join([lack, *self.latest.errors]))

    def runs_of(self, attempt: Attempt | None) -> list[tuple[str, Run]]:
        """The run of each rival in a comparison, after its name; or else the one run."""
        with self.lock:
            if attempt is not None and isinstance(attempt.scene, Comparison):
                return [(name, scene.stream.run()) for name, scene in attempt.scene.lanes]
            return [("", self.run_of(attempt))]

    def apply(
        self,
        settings: Settings,
        afresh: bool = False,
        move: Move | None = None,
        if_right: bool = False,
    ) -> bool:
        """Start a run on these settings, unless they are bad or the present run has them.

        ``afresh`` drops the present run in either case. With ``if_right``, bad settings change
        nothing at all, and give False.
        """
        if not afresh and self.scene and _same_run(settings, self.settings):
            _hold_axes(self.scene, self.scene, move)
            self._take(replace(self.latest, settings=settings))
            return True
        attempt = self.reader.prepare(settings, anyway=bool(move and move.runs_anyway))
        if if_right and attempt.errors:
            return False
        if self.last_good and not afresh:
            attempt = self._carried_over(self.last_good, attempt, move)
        with self.lock:
            if afresh:
                self.last_good = self._last_pictured = self._goal = self._tuning = None
            self._take(attempt)
        return True

    def _carried_over(self, earlier: Attempt, attempt: Attempt, move: Move | None) -> Attempt:
        """The attempt, with as much of an earlier run as still applies."""
        old, new = earlier.scene, attempt.scene
        if old is None or new is None or old is self._spoilt:
            return attempt
        new.recall(old)
        if _same_run(attempt.settings, earlier.settings):
            return replace(attempt, scene=old)
        _hold_axes(new, old, move)
        same_seed = attempt.settings.seed == earlier.settings.seed
        if same_seed and (move or _same_inputs(attempt.settings, earlier.settings)):
            affordable = _REPLAY_WORK // cost_of(new.sampler.target)
            new.advance(min(old.stream.proposed, MAX_REPLAYED, affordable))
        return attempt

    def note_tuning(self, settings: Settings, plots: Plots) -> None:
        """Show these beside the others, for as long as f and the text of g are as they were."""
        self._tuning = self.latest.f.density, settings, plots

    def set_goal(self, cost: float | None) -> None:
        """Start the contest with the tuner, who needs so many proposals a draw; or end it."""
        self._goal = None if cost is None else (self.latest.f.density, cost)

    @property
    def contest(self) -> str:
        """How the contest stands, if there is one for this target."""
        if self._goal is None or self._goal[0] != self.latest.f.density or self.latest.lanes:
            return ""
        scene = self.scene if self.settings.method == "rejection" else None
        return contest_in_words(scene.sampler.acceptance if scene else None, self._goal[1])

    def with_source(self, settings: Settings, name: str, source: TextOrAttachment) -> Settings:
        """The settings with another f or g. Undoing a mistake brings a chosen c back."""
        new, last_good = settings.with_source(name, source), self.last_good
        if last_good and _same_inputs(new, last_good.settings) and not _same_inputs(new, settings):
            return replace(new, options=last_good.settings.options)
        return new

    def fail(self, settings: Settings, message: str) -> None:
        """Note that these settings came to nothing, for a reason that no field is blamed for."""
        if settings is self.settings:
            self._take(replace(self.latest, scene=None, refusal_plots=(), error=message))
        else:
            unread = dict.fromkeys(METHODS[settings.method].inputs, Input())
            self._take(Attempt(settings, unread, error=message))

    def advance(self, proposals: int) -> None:
        with self.lock:
            if self.last_good and (scene := self.last_good.scene):
                # A run that is cut short by an error is kept, but never taken up again.
                spoilt, self._spoilt = self._spoilt, scene
                scene.advance(proposals)
                self._spoilt = spoilt

    def reset(self) -> None:
        if (old := self.last_good) is not None:
            fresh = replace(old, scene=old.start())
            with self.lock:
                self.last_good = fresh
                self.latest = fresh if self.latest is old else self.latest
                self._last_pictured = fresh if self._last_pictured is old else self._last_pictured

    def _take(self, attempt: Attempt) -> None:
        with self.lock:
            self.latest = attempt
            if attempt.scene:
                self.last_good = attempt
            if attempt.scene or attempt.refusal_plots:
                self._last_pictured = attempt

    def picture(self) -> Picture:
        """Of one input only. If that is not the latest, it is dimmed and says whose it is."""
        with self.lock:
            shown = self.shown
            if shown.scene is not None:
                picture = self.with_tuning(shown.scene.picture(shown.settings.log), shown)
            else:
                picture = Picture(shown.refusal_plots, "" if shown.typo else _REFUSED)
            if shown is self.latest:
                return picture
        return replace(picture, headline=f"The dimmed picture is of {shown.label}", dimmed=True)

    def with_tuning(self, picture: Picture, shown: Attempt) -> Picture:
        if self._tuning is None:
            return picture
        f, settings, plots = self._tuning
        if f != shown.f.density or not _same_inputs(settings, shown.settings):
            return picture
        main = len(picture.plots) - roles_of(picture.plots).count("side")
        return replace(picture, plots=(*picture.plots[:main], *plots, *picture.plots[main:]))

    def magic(self) -> str:
        """The magic that opens a panel on what this one shows."""
        with self.lock:
            shown, proposals = self.shown, 0
            values = {**shown.f.fixed, **shown.g.fixed, **shown.values}
            settings = replace(shown.settings, parameters=values, speed=self.settings.speed)
            if scene := shown.scene:
                settings = replace(settings, options=scene.options_for_replay(settings.options))
                proposals = scene.stream.proposed
        return magic_of(shown, settings, proposals)

    def script(self, language: str = "python") -> str:
        shown = self.shown
        if shown.scene and shown.c_to_try:
            raise RejsampError("No c makes c g cover f, so there is no script. Choose another g.")
        return self._script_of(self.run_of(shown).sampler, shown.settings.seed, language)


def _hold_axes(new: Show, old: Show, move: Move | None) -> None:
    if move is None or not move.holds_axes or new.sampler.target != old.sampler.target:
        return
    new.hold_axes(old, firmly=move.held)


def _same_inputs(one: Settings, other: Settings) -> bool:
    return (one.method, one.data, one.curves) == (other.method, other.data, other.curves) and all(
        trimmed(one.source(name)) == trimmed(other.source(name))
        for name in METHODS[one.method].inputs
    )


def _same_run(one: Settings, other: Settings) -> bool:
    same_numbers = one.parameters == other.parameters and one.options == other.options
    return _same_inputs(one, other) and same_numbers and one.seed == other.seed


def _check_parameters(attempt: Attempt) -> None:
    """A value for a name that nothing uses is a slip, which must not pass in silence."""
    parts = [lane for _, lane in attempt.lanes] or [attempt]
    inputs = [given for part in parts for given in part.inputs.values()]
    if any(given.as_read is None for given in inputs):
        return
    method = METHODS[attempt.settings.method]
    known = [*attempt.values, *method.options]
    settings = attempt.settings
    used = {*attempt.values, *(name for given in inputs for name in (*given.fixed, *given.uses))}
    for name, it in settings.data.items():
        if it.name == KEYWORD and name not in used and is_array(it.content):
            raise RejsampError(
                f"{name} is given as data, but no sum or product in f or g names it."
            )
    for name in settings.parameters.keys() - used:
        near = difflib.get_close_matches(name, [*known, "seed", "speed", "method", "proposals"], 1)
        raise RejsampError(
            f"{name} is neither a parameter of f or g nor an option of the method {method.key}. "
            + (f"Did you mean {near[0]}?" if near else f"Those are: {', '.join(known) or 'none'}.")
        )
