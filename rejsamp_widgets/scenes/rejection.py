"""The scene of plain rejection sampling."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar, Self

import numpy as np

from ..bounds import Bound
from ..bounds.wording import ceiling_text, ceilings_apart
from ..errors import RejsampError
from ..methods import Rejection
from ..sampling import Darts, Stream
from ..sampling.checks import slack
from .handles import Grips
from .integral import integral_plot
from .multivariate_plots import main_plots_for
from .number_text import MAX_LOG, percent, with_minus_signs
from .paced_stream import PacedStream
from .picture import Plot, Plots, TextTable
from .ratio import ratio_plot
from .sampled_law import SampledLaw
from .scene import Options, Scene, Show, Three, latest, verdict
from .shares import RunningShare
from .sliders import SliderSpec
from .univariate_plots import LOG_HEADROOM, EnvelopeCurves, UnivariatePlots
from .waits import Waits
from .x_range import cost_of

_AXIS_STEP = math.log(2) / 2
_GUESSED_ACCEPTANCE = 0.2  # sets the bins of the waits, where theory gives no figure
_MOSTLY_STRAYS = 0.25  # the share of g in view, below which older darts stay on show
# As many stops lie on each side of the supremum, so that it is in the middle of the slider.
_FACTORS = tuple(float(f"{factor:.3g}") for factor in np.geomspace(1 / 4, 4, 81))
_LOG_SNAP = 0.04  # a handle this near to the supremum goes to it
RULES = "Draw x from g", "Draw u from 0 to 1", "Keep x if u ≤ f(x) / (c g(x))"
_BIASED = "The draws are biased: c is below the supremum."


def bias_in_words(law: SampledLaw) -> str:
    return f"They follow min(f, c g), at a distance of {percent(law.distance)} from f."


def _paced(stream: Stream[Rejection]) -> Stream[Rejection]:
    sampler = stream.sampler
    return PacedStream(sampler, stream._blocks) if cost_of(sampler.target) > 1 else stream


class RejectionScene(Scene[Darts]):
    """Darts under c g, the draws, the ratio and the waits.

    If a dart disproves an unproved bound, the scene takes a higher one. A c that is a multiple of
    the bound, ``exp(log_factor)``, rises with it, and the run starts again.
    """

    key = "rejection"
    title = "Rejection"
    sampler: Rejection
    sampler_type = Rejection
    options: ClassVar[Mapping[str, str]] = {
        "c": "the constant, for f and g as typed (default: the supremum of f/g)",
        "c_factor": "the constant, as a multiple of the supremum",
    }

    def __init__(self, stream: Stream, log_factor: float | None = None) -> None:
        super().__init__(_paced(stream))
        self._bound, self._log_factor = self.sampler.bound, log_factor
        self._disproof = ""  # a clause about the latest dart to have raised the bound
        self._clear_plots()

    def _clear_plots(self) -> None:
        sampler = self.sampler
        log_f, log_g = sampler.target.logpdf, sampler.proposal.logpdf
        self._law = None
        if sampler._biased and sampler.target.dimension == 1:
            self._law = SampledLaw(sampler.target, sampler.proposal, sampler.log_c)
        self._main_plots = (
            UnivariatePlots(sampler.target, sampler.proposal, self._law)
            if self._law
            else main_plots_for(sampler, sampler.proposal)
        )
        if self.main_plots:
            self.grips = Grips(self.main_plots, sampler.proposal, sampler.log_c)
        # The ratio's axis grows in steps, so that as c slides it is its line that is seen to move.
        steps = max(math.ceil((sampler.log_c - self._bound.log_c) / _AXIS_STEP - 1e-3), 0)
        self._log_highest = self._bound.log_c + steps * _AXIS_STEP
        self._envelope = EnvelopeCurves(
            "c g",
            lambda x: sampler.log_c + log_g(x),
            lambda x: np.maximum(sampler.log_c + log_g(x), log_f(x)) + LOG_HEADROOM,
            breaks=np.ravel(self._bound.maximisers) if self._disproof else (),
        )
        self._waits = Waits(sampler.acceptance or self._bound.acceptance or _GUESSED_ACCEPTANCE)
        self._accepted = RunningShare()
        self._landed = self.recent  # the latest darts that are in view
        self._ratio_plots: dict[bool, Plot] = {}

    @property
    def _mostly_strays(self) -> bool:
        """Under a prior far wider than f, the latest darts would leave the plot almost empty."""
        if self.grips is None or self.sampler.target.discrete:
            return False
        return self.grips.share_in_view < _MOSTLY_STRAYS

    @classmethod
    def start(cls, f: object, g: object, options: Options, seed: int) -> Self:
        if "c" in options and "c_factor" in options:
            raise RejsampError("Give c or c_factor, not both.")
        for name, value in options.items():
            if not 0 < value < math.inf:
                raise RejsampError(f"{name} must be a finite number above 0, not {value:g}.")
        sampler = Rejection(f, g)
        if "c" in options:
            return cls(sampler.with_log_c(math.log(options["c"])).stream(seed))
        log_factor = math.log(options.get("c_factor", 1))
        return cls(sampler.with_log_c(sampler.log_c + log_factor).stream(seed), log_factor)

    def advance(self, proposals: int) -> None:
        super().advance(proposals)
        if self._bound is not self.sampler.bound:
            self._start_again()

    def recall(self, earlier: Show) -> None:
        if isinstance(earlier, RejectionScene) and earlier._disproof:
            ours, theirs = self._bound, earlier._bound
            if (ours.target, ours.proposal) == (theirs.target, theirs.proposal):
                self._bound, self._disproof = theirs, earlier._disproof
                self._start_again()

    def options_for_replay(self, given: Options) -> Options:
        return {"c": self.sampler.c} if self._disproof and 0 < self.sampler.c < math.inf else given

    def options_at(self, log_c: float) -> Options:
        log_factor = min(max(log_c - self._bound.log_c, -MAX_LOG), MAX_LOG)
        if abs(log_factor) < _LOG_SNAP:
            return {}
        return {"c_factor": float(f"{math.exp(log_factor):.3g}")}

    def _check_bound(self, darts: Darts) -> None:
        """Dart by dart, so that c does not depend on how many were thrown at once."""
        log_ratios = darts.log_threshold + self.sampler.log_c
        for i in np.flatnonzero((self._bound.log_c < log_ratios) & (log_ratios < np.inf)).tolist():
            if log_ratios[i] > self._bound.log_c + slack(self._bound.log_c):
                ratio, found = ceilings_apart(float(log_ratios[i]), self._bound.log_c)
                where = self._main_plots.where(darts[i : i + 1])
                self._disproof = f"f/g is {ratio} at {where}, above the unproved {found}"
                self._bound = self._bound.raised_over(np.asarray(darts.x[i]))

    def _start_again(self) -> None:
        """The same proposals as before, judged afresh."""
        proposed, factor = self.stream.proposed, self._log_factor
        log_c = self.sampler.log_c if factor is None else self._bound.log_c + factor
        sampler = self.sampler.with_log_c(log_c)
        sampler.bound = self._bound
        super().__init__(_paced(sampler._stream(self.stream._blocks)))
        self._clear_plots()
        super().advance(proposed)

    @property
    def sliders(self) -> tuple[SliderSpec, ...]:
        factor = math.exp(min(max(self.sampler.log_c - self._bound.log_c, -MAX_LOG), MAX_LOG))
        slider = SliderSpec("c_factor", "c / supremum", factor, _FACTORS, middle=True)
        if not 0 < self.sampler.c < math.inf:
            return (slider,)  # No float could be typed for c itself.
        return (replace(slider, label="c", typed_name="c", typed_text=self._c_texts()[0]),)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self._bound.notes)

    @property
    def explained_bound(self) -> Bound:
        return self._bound

    def _tally(self, darts: Darts) -> None:
        self._main_plots.add(darts.x[darts.accepted])
        self._waits.add(darts.accepted)
        self._accepted.add(darts.accepted)
        if self._mostly_strays and isinstance(self._main_plots, UnivariatePlots):
            low, high = self._main_plots.x_range.grid[[0, -1]]
            in_view = darts[(low <= darts.x) & (darts.x <= high)]
            self._landed = latest(self.most_darts, self._landed, in_view)
        if self._bound.method == "numeric":
            self._check_bound(darts)

    def _plots(self, log: bool) -> Plots:
        sampler, main_plots = self.sampler, self._main_plots
        main = main_plots.plots(self._envelope, self._groups(self._on_show()), self.recent, log)
        waits = self._waits.plot("Waits", "proposals a draw", sampler.acceptance)
        if not isinstance(main_plots, UnivariatePlots):
            log_envelope_mass = sampler.log_c + sampler.proposal.log_mass
            estimate = integral_plot(self._accepted, log_envelope_mass, sampler.target.log_mass)
            return (*main, estimate, waits)
        if log not in self._ratio_plots:
            self._ratio_plots[log] = ratio_plot(
                self._bound, main_plots.x_range, sampler.log_c, self._log_highest, log
            )
        assert self.grips is not None
        darts = self.grips.on(main[0], log)
        if self._mostly_strays:
            darts = replace(darts, spots=main_plots.spots(self._landed, log))
        return darts, main[1], waits, self._ratio_plots[log]

    def _on_show(self) -> Darts:
        return self._landed if self._mostly_strays else self.recent

    def _c_texts(self) -> tuple[str, str]:
        """The c in use, and the supremum."""
        if abs(self.sampler.log_c - self._bound.log_c) < 1e-9:
            return ceiling_text(self._bound.log_c), ceiling_text(self._bound.log_c)
        return ceilings_apart(self.sampler.log_c, self._bound.log_c)

    def _headline(self) -> str:
        chosen, least = self._c_texts()
        if chosen == least:
            return with_minus_signs(self._bound.summary)
        side = "above" if self.sampler.log_c > self._bound.log_c else "below"
        # A numeric or a loose bound is not the supremum, and a c under it may yet be enough.
        tight = self._bound.enclosure[1] - self._bound.enclosure[0] < 1e-3
        return f"c = {chosen}, {side} the {'supremum' if tight else 'bound'} {least}"

    def _cautions(self) -> tuple[str, ...]:
        doubts = self.stream.cautions
        if self.sampler._biased:
            bias = f"{_BIASED} {bias_in_words(self._law)}" if self._law else _BIASED
            doubts = (bias, *self._bound.ratio.cautions)
        if not self._disproof:
            return doubts
        outcome = "." if self._log_factor is None else ", so c was raised and the run restarted."
        return (self._disproof + outcome, *doubts)

    def _rules(self) -> Three:
        return RULES if self.main_plots else ("Draw from g", RULES[1], "Keep it if u ≤ f / (c g)")

    def _narrate(self, dart: Darts) -> str:
        return f"{self._main_plots.where(dart)}, {verdict(dart, 'f/(c g)')}."

    def _table(self) -> TextTable | None:
        return self._main_plots.table()
