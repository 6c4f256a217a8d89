"""Reads the fields, gives their parameters values, and starts the scene."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import cast

import sympy as sp

from .. import objects
from ..bounds.matching import on_own_variables, read_both
from ..bounds.suggestions import suggest
from ..budget import time_limit
from ..densities import Density, Source, density, law_of, parameter_range
from ..errors import (
    DensityError,
    LimitError,
    NotLogConcaveError,
    ParseError,
    RejsampError,
    SupportError,
    UnboundedRatioError,
)
from ..methods.proposals import is_drawn_directly
from ..notation import Table
from ..notation.tables.curves import as_curve, looks_like_curve
from ..scenes import METHODS, SliderSpec, concavity_plot, stops_for, unbounded_ratio_plots
from ..scenes.comparison import MAX_LANES, Comparison, Lane
from ..scenes.number_text import shortened
from ..scenes.refusals import are_alike
from ..scenes.uncovered import plausible_c
from .attempt import Attempt, Input
from .named_functions import as_logarithm
from .rivals import method_in, rivals_in
from .scope import Scope
from .settings import KEYWORD, Attachment, Request, Settings, write_number
from .short_text import MAX_TEXT, data_of, written

_EMPTY = {
    "f": "Type a target, such as exp(-x^2/2), or paste a table.",
    "g": "This method needs a proposal. Type one, or switch to a method that needs none.",
}
_SUPPORTS_DIFFER = (
    "This target takes its support from each proposal, and theirs differ. Give it its own, by "
    "adding words such as: for 0 < x < 1."
)
_RIVALS = (
    "Put vs between two or three proposals or methods: Cauchy(0, 1) vs Laplace(0, 1) vs ziggurat."
)


class InputReader:
    """Builds Attempts, remembering each field's latest reading: a big table is read only once."""

    def __init__(self, request: Request) -> None:
        self._first, self._notebook = request.settings, request.notebook
        self._scope = Scope(request)
        self._latest: dict[tuple[str, int], tuple[object, Input]] = {}
        self._held: dict[str, Attachment] = {}  # an object's data, for when its text is edited

    def prepare(self, settings: Settings, anyway: bool = False) -> Attempt:
        """With ``anyway``, a pair that has no c is given a plausible one, and run with that."""
        rivals = rivals_in(settings.proposal) if "g" in METHODS[settings.method].inputs else []
        return self._compare(settings, rivals) if rivals else self._prepare(settings, 0, anyway)

    def _compare(self, settings: Settings, rivals: list[str]) -> Attempt:
        if len(rivals) > MAX_LANES or not all(rivals):
            g = Input(error=_RIVALS, typo=True)
            return Attempt(settings, {"f": self._read("f", settings), "g": g})
        lanes = []
        for lane, text in enumerate(rivals):
            own = replace(settings, proposal=text)
            if method := method_in(text):
                own, text = replace(own, method=method.key, options={}), method.title
            lanes.append((text, self._prepare(own, lane)))
        return _side_by_side(settings, lanes)

    def _prepare(self, settings: Settings, lane: int, anyway: bool = False) -> Attempt:
        names = METHODS[settings.method].inputs
        inputs = {name: self._read(name, settings, lane * (name == "g")) for name in names}
        if "g" in inputs and (g := inputs["g"].as_read) and g.dimension > 1:
            inputs["f"] = self._on_variables_of(g, inputs["f"], settings)
        sliders: dict[str, SliderSpec] = {}
        inputs = {name: self._fill(given, settings, sliders) for name, given in inputs.items()}
        attempt = Attempt(settings, inputs, tuple(sliders.values()))
        return _with_offer(attempt if attempt.errors else _with_scene(attempt, anyway))

    def text_of(self, name: str, settings: Settings) -> str:
        """What a field should hold: nothing, if no short text stands for its source."""
        source = settings.source(name)
        if isinstance(source, str):
            return source
        given = self._read(name, settings)
        reading = given.table or given.reading
        if isinstance(reading, Table) and len(reading.outcomes) > MAX_TEXT:
            return ""
        text = written(reading) or ""
        return text if len(text) <= MAX_TEXT else ""

    def _read(self, name: str, settings: Settings, lane: int = 0) -> Input:
        source = settings.source(name)
        if isinstance(source, str) and not source.strip():
            return Input(error=_EMPTY[name], typo=True, empty=True)
        key = source, settings.data
        try:
            if (slot := (name, lane)) not in self._latest or self._latest[slot][0] != key:
                self._latest[slot] = key, self._parse(name, settings)
            return _as_switched(self._latest[slot][1], name in settings.curves)
        except RejsampError as error:
            where = f"{source.name}: " if isinstance(source, Attachment) else ""
            return Input(error=f"{where}{error}", typo=isinstance(error, ParseError))

    def _parse(
        self, name: str, settings: Settings, variables: tuple[str, ...] | None = None
    ) -> Input:
        source = settings.source(name)
        # The values that came with the first text say which of its names are parameters.
        first = self._first.source(name)
        is_first = source == first or source in rivals_in(first)
        values = self._first.parameters if is_first else {}
        if isinstance(source, str):
            return self._scope.read(source, self._held | dict(settings.data), values, variables)
        content = source.content
        # A SymPy expression too must be told its parameters.
        is_symbolic = isinstance(content, sp.Basic)
        found = (
            Density(objects.read(content, known=values))
            if is_symbolic
            else density(cast(Source, content))
        )
        self._held |= {it.name: Attachment(it.values, KEYWORD) for it in data_of(found.template)}
        return Input(found)

    def _on_variables_of(self, g: Density, f: Input, settings: Settings) -> Input:
        """It is g that says which of the names in f are coordinates."""
        if f.as_read is not None and set(f.as_read.variables) == set(g.variables):
            return f
        source = settings.target
        is_text = isinstance(source, str) and source.strip()
        with suppress(RejsampError):
            if is_text and (named := self._parse("f", settings, g.variables)).uses:
                f, is_text = named, False
        target = cast(Source, source) if is_text else f.as_read
        try:
            return Input(read_both(target, g)[0], uses=f.uses, fixed=f.fixed) if target else f
        except LimitError as error:
            return Input(error=str(error))
        except RejsampError:
            return f  # Its own error stands, or starting the scene will give this one.

    def _fill(self, given: Input, settings: Settings, sliders: dict[str, SliderSpec]) -> Input:
        """Give each parameter its value, and a slider unless f and g share one."""
        as_read = given.as_read
        if as_read is None:
            return given
        chosen = {**as_read.parameters, **settings.parameters}
        known = {**self._notebook, **chosen}
        for name in given.names:
            sliders.setdefault(name, _slider_for(as_read, name, known.get(name)))
        values = {name: sliders[name].value for name in given.names}
        notes = tuple(
            f"{name} = {write_number(value)} comes from the notebook."
            for name, value in values.items()
            if name in known and name not in chosen
        )
        try:
            # A black box that is given its own values again would be surveyed again.
            filled = as_read if values == as_read.parameters else as_read.given(**values)
            filled.reading  # noqa: B018  (filling the values in is what checks them)
        except RejsampError as error:
            return replace(given, error=str(error))
        return replace(given, density=filled, notes=given.notes + notes)


def _side_by_side(settings: Settings, lanes: list[tuple[str, Attempt]]) -> Attempt:
    """One attempt of several. What is wrong with any is said of that one."""
    proposals = [lane.g for _, lane in lanes if "g" in lane.inputs]
    uses = {name: it for given in proposals for name, it in given.uses.items()}
    notes = tuple(lane.g.words for _, lane in lanes if lane.g.words)
    g = Input(notes=notes, uses=uses)
    sliders = {spec.name: spec for _, lane in lanes for spec in lane.sliders}
    attempt = Attempt(
        settings, {"f": lanes[0][1].f, "g": g}, tuple(sliders.values()), lanes=tuple(lanes)
    )
    if all(lane.f.error for _, lane in lanes):
        return attempt
    for name, lane in lanes:
        if error := lane.g.error or lane.f.error or lane.error:
            g = Input(error=f"{shortened(name, 40)}: {error}", typo=lane.typo)
            inputs = {"f": replace(lane.f, error="", suggestion=None), "g": g}
            return replace(attempt, inputs=inputs, refusal_plots=lane.refusal_plots)
    scenes = [Lane(name, lane.scene) for name, lane in lanes if lane.scene]
    masses = [lane.scene.sampler.target.log_mass for lane in scenes]
    if max(masses) - min(masses) > 1e-6:
        return attempt.with_input("f", replace(attempt.f, error=_SUPPORTS_DIFFER))
    return replace(attempt, scene=Comparison(scenes))


def _slider_for(as_read: Density, name: str, value: float | None) -> SliderSpec:
    low, high, integer, typical = parameter_range(as_read, name)
    value = typical if value is None else value
    stops = stops_for(low, high, integer, typical)
    return SliderSpec(name, name, value if isinstance(value, int) else float(value), stops)


def _as_switched(given: Input, to_curve: bool) -> Input:
    """A table that looks like a curve, or is asked to be one, can be read in either way."""
    table = given.reading
    if not (isinstance(table, Table) and (to_curve or looks_like_curve(table))):
        return given
    if not to_curve:
        return replace(given, table=table)
    note = f"Straight lines join the table's {len(table.outcomes):,} points."
    try:
        return replace(given, as_read=Density(as_curve(table)), table=table, notes=(note,))
    except RejsampError as error:
        return Input(error=str(error), table=table)


def _with_scene(attempt: Attempt, anyway: bool) -> Attempt:
    try:
        scene = attempt.start()
    except RejsampError as error:
        return _refused(attempt, error, anyway)
    if "f" in attempt.inputs:
        attempt = attempt.with_input("f", replace(attempt.f, notes=attempt.f.notes + scene.notes))
    return replace(attempt, scene=scene)


def _refused(attempt: Attempt, error: RejsampError, anyway: bool) -> Attempt:
    """Put the error beside whatever is to blame, with any plots that explain it."""
    f, g = attempt.f.density, attempt.g.density
    if f is None or (type(error) is RejsampError and attempt.settings.options):
        return replace(attempt, error=str(error), refused_sliders=_refused_sliders(attempt))
    if isinstance(error, LimitError):
        return replace(attempt, error=str(error))
    of_the_ratio = isinstance(error, SupportError | UnboundedRatioError)
    # The error is worth showing even if there is no time, or no way, to draw its plots.
    with suppress(RejsampError):
        if g is not None and of_the_ratio:
            if attempt.settings.method == "rejection" and are_alike(f, g) and not law_of(f).fault:
                attempt = replace(attempt, c_to_try=plausible_c(f, g))
            if attempt.c_to_try and anyway:
                attempt = replace(
                    attempt, settings=attempt.settings.with_option("c", attempt.c_to_try)
                )
            if attempt.c_to_try and 0 < attempt.settings.options.get("c", 0) < math.inf:
                doubted = replace(attempt.g, notes=(error.reason,), suggestion=error.suggestion)
                return replace(attempt.with_input("g", doubted), scene=attempt.start())
            attempt = replace(attempt, refusal_plots=unbounded_ratio_plots(f, g))
        elif isinstance(error, NotLogConcaveError) and not f.discrete:
            attempt = replace(attempt, refusal_plots=(concavity_plot(f),))
    name = "g" if g and (of_the_ratio or _is_no_proposal(g)) else "f"
    blamed = replace(attempt.inputs[name], error=error.reason, suggestion=error.suggestion)
    source = attempt.settings.source(name)
    if isinstance(error, DensityError) and error.may_be_log and isinstance(source, str):
        blamed = replace(blamed, suggestion=as_logarithm(source) or blamed.suggestion)
    return attempt.with_input(name, blamed)


def _refused_sliders(attempt: Attempt) -> tuple[SliderSpec, ...]:
    """The sliders that the method has by default, with the refused values in their boxes."""
    try:
        sliders = replace(attempt, settings=attempt.settings.without_options()).start().sliders
    except RejsampError:
        return ()
    texts = {name: write_number(value) for name, value in attempt.settings.options.items()}
    return tuple(
        replace(spec, typed_text=texts.get(spec.typed_name or spec.name, spec.typed_text))
        for spec in sliders
    )


def _with_offer(attempt: Attempt) -> Attempt:
    """If g is missing or refused, offer one that works."""
    f, g = attempt.f, attempt.g
    wanted = g.empty or (g.error and g.density is not None)
    if f.density is None or not wanted or g.suggestion:
        return attempt
    with suppress(RejsampError), time_limit():
        target = on_own_variables(f.density)
        if not law_of(target).fault:
            return attempt.with_input("g", replace(g, suggestion=suggest(target)))
    return attempt


def _is_no_proposal(g: Density) -> bool:
    try:
        with time_limit():
            return bool(law_of(g).fault) or not is_drawn_directly(g)
    except RejsampError as error:
        return not isinstance(error, LimitError)
