"""What some settings came to: a scene, or messages that say which field is wrong."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from ..advice import in_a_panel
from ..bounds.wording import listing
from ..densities import Density
from ..errors import with_suggestion
from ..families import JointCall
from ..notation import Formula, Function, Table, words
from ..scenes import METHODS, Plot, Show, SliderSpec
from ..scenes.comparison import Comparison, Lane
from ..scenes.handles import Member
from ..scenes.number_text import counted, shortened
from ..scenes.uncovered import UncoveredScene
from .settings import KEYWORD, Attachment, Settings, as_number, is_array, write_number
from .short_text import data_of

_MAX_IN_LABEL, _MAX_LABEL = 64, 160  # characters of f or g, and of all


@dataclass(frozen=True)
class Input:
    """What was made of f or of g."""

    as_read: Density | None = None
    density: Density | None = None  # the same, with its parameters filled in
    notes: tuple[str, ...] = ()
    error: str = ""
    suggestion: str | None = None  # a text that would work instead
    typo: bool = False  # whether the error is a typo or an empty field, and not a refusal
    empty: bool = False
    uses: Mapping[str, Attachment] = field(default_factory=dict)  # what its text names
    fixed: Mapping[str, float] = field(
        default_factory=dict
    )  # a function's arguments with no slider
    table: Table | None = None  # what was read, if it can be switched to a curve and back

    @property
    def reading(self) -> Formula | Table | Function | None:
        """With its parameters left free."""
        return None if self.as_read is None else self.as_read.template

    @property
    def names(self) -> tuple[str, ...]:
        """Those of the parameters, in order of appearance."""
        reading = self.reading
        symbols = reading.parameters if isinstance(reading, Formula | Function) else ()
        return tuple(symbol.name for symbol in symbols)

    @property
    def origins(self) -> list[str]:
        """Sentences on where the things that it names came from."""
        named: dict[str, list[str]] = {}
        for name, it in self.uses.items():
            if is_array(it.content):
                name += f" ({counted(len(it.content), 'row')})"
            elif (number := as_number(it.content)) is not None:
                name += f" = {write_number(number)}"
            elif callable(it.content):
                continue  # The reading names it.
            named.setdefault(it.name, []).append(name)
        return [
            f"{listing(names)} come{'s' * (len(names) == 1)} from {origin}."
            for origin, names in named.items()
            if origin != KEYWORD
        ]

    @property
    def words(self) -> str:
        if self.density is None:
            return " ".join(self.notes)
        notes = map(in_a_panel, self.density.notes)
        sentences = dict.fromkeys(
            [_in_words(self.density.reading), *notes, *self.origins, *self.notes]
        )
        return " ".join(text if text.endswith(".") else text + "." for text in sentences if text)


def _in_words(reading: Formula | Table | Function) -> str:
    """Briefer than `words`, where the typeset formula or a note says the rest."""
    if isinstance(reading, Function) and reading.notes and reading.condition is None:
        return ""
    if not isinstance(reading, Formula):
        return words(reading)
    is_product = len(reading.variables) > 1 and not isinstance(reading.expr, JointCall)
    if not (reading.origin or data_of(reading) or is_product):
        return words(reading)
    kind = "mass function" if reading.discrete else "density"
    traced = f", traced from {reading.origin}" * bool(reading.origin)
    return f"A {kind} of {', '.join(map(str, reading.variables))}{traced}"


@dataclass(frozen=True)
class Attempt:
    """What some settings came to. If anything is wrong, there is no scene."""

    settings: Settings
    inputs: Mapping[str, Input]  # those of "f" and "g" that the method needs
    sliders: tuple[SliderSpec, ...] = ()  # one for each parameter of f and g
    scene: Show | None = None
    error: str = ""  # what is wrong, if neither f nor g is to blame
    refusal_plots: tuple[Plot, ...] = ()
    # The method's sliders, if it is one of them that is wrong, so that it can be put right.
    refused_sliders: tuple[SliderSpec, ...] = ()
    c_to_try: float | None = None  # if no c covers f, one with which to run it anyway
    lanes: tuple[tuple[str, "Attempt"], ...] = ()  # in a comparison, each rival and its attempt

    @property
    def f(self) -> Input:
        return self.inputs.get("f", Input())

    @property
    def g(self) -> Input:
        return self.inputs.get("g", Input())

    @property
    def typo(self) -> bool:
        return any(each.typo for each in self.inputs.values())

    @property
    def label(self) -> str:
        """Whose a picture is, as in "Rejection with f = Normal(0, 1); g = StudentT(2)"."""
        texts = []
        for name in self.inputs:
            source = self.settings.source(name)
            text = source.name if isinstance(source, Attachment) else " ".join(source.split())
            texts.append(f"{name} = {shortened(text, _MAX_IN_LABEL)}")
        numbers = [*self.values.items(), *self.settings.options.items()]
        texts += [f"{name} = {write_number(value)}" for name, value in numbers]
        title = METHODS[self.settings.method].title
        return f"{title} with {shortened('; '.join(texts), _MAX_LABEL)}" if texts else title

    @property
    def values(self) -> dict[str, float]:
        return {spec.name: spec.value for spec in self.sliders}

    @property
    def errors(self) -> list[str]:
        by_field = [
            f"{name}: {with_suggestion(each.error, each.suggestion)}"
            for name, each in self.inputs.items()
            if each.error
        ]
        return [*by_field, self.error] if self.error else by_field

    @property
    def tunable(self) -> tuple[str, ...]:
        """The parameters of g alone, as tuning must not change the target.

        A family with numbers for all its parameters has its location and scale.
        """
        f, g = self.f.density, self.g.density
        if f is None or self.lanes:
            return ()
        if not self.g.names and g and (member := Member.of(g)):
            return member.movable
        return tuple(name for name in self.g.names if name not in f.parameters)

    def start(self) -> Show:
        """A new scene of the densities as they were read."""
        if self.lanes:
            return Comparison([Lane(name, lane.start()) for name, lane in self.lanes])
        method = METHODS[self.settings.method] if self.c_to_try is None else UncoveredScene
        scene = method.start(
            self.f.density, self.g.density, self.settings.options, self.settings.seed
        )
        if self.scene is not None:
            scene.recall(self.scene)
        return scene

    def with_input(self, name: str, given: Input) -> Self:
        return replace(self, inputs={**self.inputs, name: given})
