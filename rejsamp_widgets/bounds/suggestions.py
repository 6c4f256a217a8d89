"""Find a proposal that works for a target, to offer when the user's own has failed."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from ..budget import MAX_WORK, Budget, check_time
from ..densities import Density, density, law_of, marginals, step_envelope
from ..densities.multivariate import Multivariate
from ..densities.tables import Tabulated
from ..densities.univariate import Univariate
from ..enclosures.segments import tails_of
from ..errors import RejsampError
from .multivariate.offers import fitted_proposals
from .trials import log_cost

_GOOD_ACCEPTANCE = 0.3
_POOR_ACCEPTANCE = 0.01
_MAX_TEXT = 300
_TRIAL_BOXES = 64


def _rounded(value: float, scale: float = 0.0, rounding: Callable[[float], int] = round) -> str:
    """With two digits of precision relative to a scale, which by default is the value."""
    unit = 10.0 ** (math.floor(math.log10(abs(scale or value) or 1.0)) - 1)
    return f"{rounding(round(value / unit, 3)) * unit + 0.0:.15g}"


def _uniform(low: float, high: float) -> str:
    scale = (high - low) / 10
    return f"Uniform({_rounded(low, scale, math.floor)}, {_rounded(high, scale, math.ceil)})"


def _offset(x: str, origin: float) -> str:
    return f"({x} {'-' if origin > 0 else '+'} {abs(origin):.15g})" if origin else x


def _power(law: Univariate, end: float) -> float:
    """The a for which f is like distance^(a - 1) at a pole, or distance^(-a - 1) in a tail."""
    rates = [tail.envelope[0] for tail in tails_of(law.segments) if tail.place == end]
    return float(_rounded(min([1.0, *rates]), rounding=math.floor))


def _continuous(f: Density, law: Univariate) -> Iterator[str]:
    x, (low, high) = f.variables[0], law.ends
    first, median, third = f.quantile([0.25, 0.5, 0.75])
    a, b, spread = _power(law, low), _power(law, high), (third - first) / 2
    pole = f"{_offset(x, low)}^({a - 1:g})" if a < 1 else "1"
    if math.isfinite(high - low):
        yield _uniform(low, high)
        if min(a, b) < 1:  # With no pole, these would be the uniform again.
            if (low, high) == (0, 1):
                yield f"Beta({a:g}, {b:g})"
            yield f"{pole} * ({high:.15g} - {x})^({b - 1:g}) for {low:.15g} < {x} < {high:.15g}"
    elif math.isfinite(low):
        if low == 0:
            rate = _rounded(0.6 * a / third)
            yield f"Exponential({rate})" if a == 1 else f"Gamma({a:g}, {rate})"
        elif low > 0:
            yield f"Pareto({low:.15g}, {b:g})"
        decay = f"({_rounded(median - low)} + {_offset(x, low)})^{a + b:g}"
        yield f"{pole}/{decay} for {x} > {low:.15g}"
    tail = min(_power(law, -math.inf), _power(law, math.inf))
    place = f"{_rounded(median, spread)}, {_rounded(1.5 * spread)}"
    x_values = f.quantile(np.linspace(0.05, 0.95, 10))
    if np.ptp(f.logpdf(x_values) + np.log1p(((x_values - median) / spread) ** 2)) < 1e-3:
        # f is a Cauchy, and whoever asks how to draw from one cannot use another.
        tail, place = 0.5, f"{_rounded(median, spread)}, {_rounded(spread)}"
    yield f"Cauchy({place})" if tail == 1 else f"StudentT({tail:g}, {place})"


def _discrete(f: Density, low: float, high: float) -> Iterator[str]:
    k, median = f.variables[0], float(f.quantile(0.5))
    if math.isfinite(high - low):
        yield f"DiscreteUniform({low:.0f}, {high:.0f})"
    if math.isfinite(low):
        yield f"Geometric({_rounded(1 / (median - low + 1.5))}, start={low:.0f})"
    if math.isfinite(low) and isinstance(law := law_of(f), Univariate):
        power = f"{_offset(k, 2 * low - median - 1)}^{1 + _power(law, math.inf):g}"
        yield f"1/{power} for {k} = {low:.0f}, {low + 1:.0f}, ..."


def _candidates(f: Density) -> Iterator[str]:
    law = law_of(f)
    if isinstance(law, Multivariate):
        texts = [suggest(part) for part in marginals(f) or ()]
        if texts and all(texts):
            yield ", ".join(f"{x} ~ {text}" for x, text in zip(f.variables, texts, strict=True))
        if not (texts or f.discrete or np.isfinite(law.box).all()):
            yield from fitted_proposals(f)
        sides = zip(f.variables, *law.box, strict=True)
        yield ", ".join(
            f"{name} ~ {_uniform(low, high) if math.isfinite(high - low) else 'Cauchy(0, 1)'}"
            for name, low, high in sides
        )
        if not texts and np.isfinite(law.box).all():
            yield from fitted_proposals(f)
    elif isinstance(law, Tabulated):
        if not f.labels and np.all(law.outcomes % 1 == 0):
            yield from _discrete(f, law.outcomes[0], law.outcomes[-1])
        names = map(repr, f.labels or law.outcomes.tolist())
        yield "{" + ", ".join(f"{name}: 1" for name in names) + "}"
    elif isinstance(law, Univariate) and f.discrete:
        yield from _discrete(f, *law.ends)
    elif isinstance(law, Univariate):
        yield from _continuous(f, law)


def _acceptance(f: Density, text: str, budget: Budget) -> float:
    """0 if the proposal does not work."""
    try:
        g = density(text)
    except RejsampError:
        return 0.0
    cost = log_cost(f, g, budget)
    return math.exp(f.log_mass - cost) if cost < math.inf else 0.0


@lru_cache(maxsize=4)
def suggest(f: Density) -> str | None:
    """The text of a proposal for which a bound was found. The last resort is f itself."""
    best, best_text, budget = 0.0, None, Budget(MAX_WORK / 2)
    try:
        for text in _candidates(f):
            if best >= _GOOD_ACCEPTANCE or budget.share > 1:
                break
            is_short = len(text) <= _MAX_TEXT * f.dimension
            if is_short and (acceptance := _acceptance(f, text, budget)) > best:
                best, best_text = acceptance, text
        is_short = isinstance(law_of(f), Univariate) and len(str(f)) <= _MAX_TEXT
        if best < _POOR_ACCEPTANCE and is_short:
            step_envelope(f, _TRIAL_BOXES)  # Raises if f could not be drawn from.
            return str(f) if _acceptance(f, str(f), budget) else best_text
    except RejsampError:
        check_time()
    return best_text


def proposals(f: Density, *families: str) -> Iterator[str]:
    """The suggestion; then each family, moved and scaled to fit f. Those are not checked."""
    if text := suggest(f):
        yield text
    if f.dimension == 1 and not f.discrete:
        low, median, high = f.quantile([0.16, 0.5, 0.84]).tolist()
        # A little wider than a normal with these quantiles.
        scale = 0.6 * (high - low)
        yield from (f"{it}({_rounded(median, scale)}, {_rounded(scale)})" for it in families)
