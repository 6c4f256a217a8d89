"""Draws per second, beside SciPy."""

import math
from collections.abc import Callable
from functools import partial
from time import perf_counter
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import stats
from scipy.stats import sampling

import rejsamp_widgets as rs

from .measure import break_even, first_time, milliseconds, nanoseconds, race, ratio, table

MIXTURE = "exp(-x^2/2) + 0.5*exp(-(x-3)^2/2)"

# The formula; and for SciPy, f, its derivative and its support.
KERNELS: dict[str, tuple[Any, Any, tuple[float, float]]] = {
    "exp(-x^2/2)": (
        lambda x: math.exp(-x * x / 2),
        lambda x: -x * math.exp(-x * x / 2),
        (-math.inf, math.inf),
    ),
    "x^4*exp(-2*x) for x > 0": (
        lambda x: x**4 * math.exp(-2 * x) if x < 1e3 else 0.0,
        lambda x: (4 - 2 * x) * x**3 * math.exp(-2 * x) if x < 1e3 else 0.0,
        (0, math.inf),
    ),
    MIXTURE: (
        lambda x: math.exp(-x * x / 2) + 0.5 * math.exp(-(x - 3) * (x - 3) / 2),
        lambda x: -x * math.exp(-x * x / 2) - 0.5 * (x - 3) * math.exp(-(x - 3) * (x - 3) / 2),
        (-math.inf, math.inf),
    ),
}


def mixture(x: np.ndarray) -> np.ndarray:
    return np.exp(-(x**2) / 2) + 0.5 * np.exp(-((x - 3) ** 2) / 2)


# f and g as typed; and for the recipe, f as a function and g as a distribution.
PAIRS: list[tuple[str, str, Callable[[Any], Any], Any]] = [
    ("Normal(0, 1)", "StudentT(2)", stats.norm().pdf, stats.t(2)),
    ("Uniform(0, 1)", "Exponential(1)", stats.uniform().pdf, stats.expon()),
    (MIXTURE, "StudentT(1, loc=1)", mixture, stats.t(1, loc=1)),
    (MIXTURE, "Normal(1, 2)", mixture, stats.norm(1, 2)),
    ("ChiSquared(2)", "Exponential(0.5)", stats.chi2(2).pdf, stats.expon(scale=2)),
    (
        "x^6 (1-x)^4 Beta(3, 3)",
        "Beta(3, 3)",
        lambda x: x**6 * (1 - x) ** 4 * stats.beta.pdf(x, 3, 3),
        stats.beta(3, 3),
    ),
    ("Normal(0, 1)", "Laplace(0, 2.5)", stats.norm().pdf, stats.laplace(0, 2.5)),
    (
        "exp(-x^2/2) (sin(6x)^2 + 3 cos(x)^2 sin(4x)^2 + 1)",
        "Normal(0, 1)",
        lambda x: (
            np.exp(-(x**2) / 2) * (np.sin(6 * x) ** 2 + 3 * (np.cos(x) * np.sin(4 * x)) ** 2 + 1)
        ),
        stats.norm(),
    ),
]

_COLUMNS = ["Ours, ns", "Speed-up", "Our set-up, ms", "Ahead from n"]


def _compare(
    n: int, set_up: Callable[[], Any], peer_set_up: float, *peers: Callable[[], object]
) -> tuple[list[float], list[str]]:
    """The peers' times, and the cells of `_COLUMNS` against the fastest of them."""
    our_set_up = first_time(lambda: set_up().sample(1, seed=1))
    ours, *theirs = race(partial(set_up().sample, n, seed=1), *peers)
    ahead = break_even(our_set_up - peer_set_up, (min(theirs) - ours) / n)
    return theirs, [nanoseconds(ours, n), ratio(min(theirs), ours), milliseconds(our_set_up), ahead]


def ziggurat(n: int = 10**7) -> str:
    rows = []
    for formula, (pdf, dpdf, domain) in KERNELS.items():
        law = SimpleNamespace(pdf=pdf, dpdf=dpdf)
        settings = {"domain": domain, "center": 1.0, "random_state": np.random.default_rng(1)}
        inversion = partial(sampling.NumericalInversePolynomial, law, **settings)
        peers = [inversion()]
        try:
            peers.append(sampling.TransformedDensityRejection(law, **settings))
        except sampling.UNURANError:
            assert formula == MIXTURE, "only the mixture is not T-concave"
        (peer_set_up,) = race(inversion)
        draws = [partial(peer.rvs, n) for peer in peers]
        theirs, cells = _compare(n, partial(rs.Ziggurat, formula), peer_set_up, *draws)
        times = [*(nanoseconds(time, n) for time in theirs), "refuses"][:2]
        rows.append([f"`{formula}`", *times, milliseconds(peer_set_up), *cells])
    header = ["Target", "PINV, ns", "TDR, ns", "PINV set-up, ms", *_COLUMNS]
    return table(f"Ziggurat, {n:,} draws", header, rows)


def _recipe(f: Callable[[Any], Any], g: Any, c: float, acceptance: float, n: int) -> np.ndarray:
    """One batch, just large enough: the best case for the usual vectorised code."""
    rng = np.random.default_rng(1)
    x = g.rvs(int(1.005 * n / acceptance), random_state=rng)
    return x[rng.random(len(x)) * c * g.pdf(x) <= f(x)][:n]


def rejection(n: int = 10**6) -> str:
    rows = []
    for target, proposal, f, g in PAIRS:

        def recipe(f: Any = f, g: Any = g, pair: tuple[str, str] = (target, proposal)) -> object:
            # Cached by the time of the race, and found only after our set-up has been timed.
            bound = rs.bound(*pair)
            return _recipe(f, g, bound.c, bound.acceptance, n)

        (peer,), cells = _compare(n, partial(rs.Rejection, target, proposal), 0.0, recipe)
        rows.append([f"`{target}`", f"`{proposal}`", nanoseconds(peer, n), *cells])
    return table(f"Rejection, {n:,} draws", ["f", "g", "Recipe, ns", *_COLUMNS], rows)


def long_table(n: int = 10**7) -> str:
    weights = np.random.default_rng(1).exponential(size=1000)
    urn = partial(sampling.DiscreteAliasUrn, weights, random_state=np.random.default_rng(1))
    (peer_set_up,) = race(urn)
    ours = partial(rs.Ziggurat, dict(enumerate(weights.tolist())))
    (peer,), cells = _compare(n, ours, peer_set_up, partial(urn().rvs, n))
    header = ["Alias urn, ns", "Urn set-up, ms", *_COLUMNS]
    row = [nanoseconds(peer, n), milliseconds(peer_set_up), *cells]
    return table(f"A table of 1,000 outcomes, {n:,} draws", header, [row])


def learners(n: int = 10**6) -> str:
    samplers = [method("Normal(0, 1)", "StudentT(2)") for method in (rs.Rejection, rs.EmpiricalSup)]
    known, learned = race(*(partial(it.sample, n, 1) for it in samplers), repeats=3)
    row = [nanoseconds(known, n), nanoseconds(learned, n), ratio(known, learned)]
    header = ["`Rejection`, ns", "`EmpiricalSup`, ns", "Speed-up"]
    return table(f"A normal from t(2), {n:,} draws", header, [row])


def threads(n: int = 10**7) -> str:
    rows = []
    for sampler in rs.Rejection(MIXTURE, "Normal(1, 2)"), rs.Ziggurat(MIXTURE):
        one, two = race(
            *(partial(sampler.sample, n, 1, count) for count in (1, 2)), clock=perf_counter
        )
        name = type(sampler).__name__
        rows.append([f"`{name}`", nanoseconds(one, n), nanoseconds(two, n), ratio(one, two)])
    header = ["Sampler", "One thread, ns", "Two threads, ns", "Speed-up"]
    return table(f"Threads, {n:,} draws from the mixture", header, rows)
