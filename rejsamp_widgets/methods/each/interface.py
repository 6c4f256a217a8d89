"""`sample_each`: read the target once, and share out its rows in blocks."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import objects
from ...arrays import CACHE_SIZED, Floats
from ...budget import time_limit
from ...densities import Density, Source, density, validate
from ...densities.interface import generalised
from ...densities.status_line import SHOW_AFTER, SHOW_EVERY, StatusLine
from ...errors import RejsampError, warn
from ...notation.reading import Formula
from ...objects import Support
from ...sampling.blocks import Blocks, Seed, entropy_of
from ...sampling.output import Output
from ...sampling.workers import Workers, check_workers, in_order
from ...symbolic.data import most_rows
from ..shortcut import sampler
from ..template import templates_of
from .draws import draw_rows
from .parameters import Parameters

# The first block is small, so that a fault of every row is soon told.
_FIRST_ROWS = 2048
# With data a block has fewer rows, so that progress shows: about this many times the data's.
_ROWS_TIMES_DATA, _FEWEST_ROWS = 2**20, 64
# So many rows that are analysed one by one take some seconds.
_MANY_ALONE = 100


def sample_each(
    target: Source,
    /,
    *,
    seed: Seed = None,
    workers: Workers = None,
    support: Support | None = None,
    log: bool | None = None,
    **parameters: ArrayLike,
) -> NDArray:
    """One exact draw for each row of parameters.

    Parameters
    ----------
    target, support, log
        As for ``density``. Give any data to that first, and pass the Density.
    seed, workers
        As for a sampler's ``sample``.
    **parameters
        Numbers or arrays, which broadcast as in numpy.

    Returns
    -------
    ndarray
        Of the broadcast shape: floats, or a mass function's integers.

    Raises
    ------
    RejsampError
        What ``sample`` would for the first bad row, which it names.

    Examples
    --------
    >>> sample_each("exp(-x^2/2) for x > a", a=[0, 5, 50], seed=1).shape
    (3,)
    """
    workers, entropy, rows = check_workers(workers), entropy_of(seed), Parameters(parameters)
    rows.block(0, 1)
    read = partial(density, target, support=support, log=log)
    first = rows.row(0) if rows.size else dict.fromkeys(parameters, 1)
    f = generalised(own := read(**first))
    if not rows.size or not parameters or f.free_parameters:
        if f.free_parameters:
            validate(own)
        draws = sampler(own).sample(1, entropy) if rows.size else Output(f, 0).draws
        return draws.reshape(rows.shape + draws.shape[1:])

    formula = f.template if isinstance(f.template, Formula) else None
    # A function that needs a parameter as a plain number has a formula for each value of it.
    is_shared = f.parameters.keys() >= parameters.keys() or not objects.is_function(target)
    alone = _Alone(rows, own.given if is_shared else read, entropy)
    for sentence in formula.cautions if formula else ():
        alone.warn_once(sentence)
    output, spans = Output(f, rows.size), list(_spans(rows.size, formula))
    tasks = (
        partial(
            _block, formula if is_shared else None, f.parameters, rows.block(*span), entropy, at
        )
        for at, span in enumerate(spans)
    )
    with alone.line, closing(in_order(tasks, workers if len(spans) > 1 else None)) as blocks:
        for (start, _), draws in zip(spans, blocks, strict=True):
            output.extend(alone.completed(draws, start, output.draws.shape[1:]))
    return output.draws.reshape(rows.shape + output.draws.shape[1:])


def _spans(size: int, formula: Formula | None) -> Iterator[tuple[int, int]]:
    data = most_rows(formula.expr) if formula else 0
    most = min(max(_ROWS_TIMES_DATA // max(data, 1), _FEWEST_ROWS), CACHE_SIZED)
    start, step = 0, min(_FIRST_ROWS, most)
    while start < size:
        yield start, min(start + step, size)
        start, step = start + step, most


def _block(
    formula: Formula | None,
    fixed: dict[str, Any],
    columns: dict[str, Floats],
    entropy: int,
    index: int,
) -> Floats:
    """The draws of one block of rows. They depend on nothing else, so any worker may make them."""
    count = len(next(iter(columns.values())))
    with time_limit():
        templates = templates_of(formula) if formula and formula.parameters else ()
    draws, rng = np.full(count, np.nan), Blocks(entropy, count).generator(index)
    for template in templates:
        names = [it.name for it in template.parameters]
        values = [
            columns[it] if it in columns else np.full(count, float(fixed[it])) for it in names
        ]
        draw_rows(template, values, rng, draws)
    return draws


class _Alone:
    """Draws for the rows that a block has left, each from a full analysis. That finds any fault."""

    def __init__(self, rows: Parameters, read: Callable[..., Density], entropy: int) -> None:
        self._rows, self._read, self._entropy = rows, read, entropy
        self.line, self._due = StatusLine(), perf_counter() + SHOW_AFTER
        self._said: set[str] = set()
        self._count = 0

    def completed(self, draws: Floats, start: int, point: tuple[int, ...]) -> Floats:
        left = np.flatnonzero(np.isnan(draws))
        draws = np.empty((len(draws), *point)) if point else draws
        # Equal rows share one analysis.
        groups: dict[tuple[Any, ...], list[int]] = {}
        for place in left.tolist():
            groups.setdefault(tuple(self._rows.row(start + place).values()), []).append(place)
        self._count += len(groups)
        for places in groups.values():
            draws[places] = self._draws(start + places[0], len(places))
            if self._count > _MANY_ALONE:
                self.warn_once(
                    "Many rows need an analysis of their own, which takes tens of milliseconds "
                    "each. The draws are right, but slow to come. It may help to state the "
                    "support. Interrupt the kernel to stop."
                )
            self._show(start + places[0])
        self._show(start + len(draws))
        return draws

    def _draws(self, index: int, count: int) -> NDArray:
        with self._naming(index):
            drawer = sampler(self._read(**self._rows.row(index)))
            if not drawer.proved:
                self.warn_once(
                    "The envelopes are not proved to lie above f: a search found them, which can "
                    f"miss a spike. {' '.join(drawer.target.notes)}".strip()
                )
            return drawer.sample(count, np.random.SeedSequence(self._entropy, spawn_key=(0, index)))

    @contextmanager
    def _naming(self, index: int) -> Iterator[None]:
        try:
            yield
        except RejsampError as error:
            error.args = (f"In {self._rows.describe(index)}: {error.reason}",)
            raise error from None

    def warn_once(self, sentence: str) -> None:
        if sentence not in self._said:
            self._said.add(sentence)
            warn(sentence)

    def _show(self, done: int) -> None:
        if perf_counter() > self._due:
            self._due = perf_counter() + SHOW_EVERY
            self.line.show(f"{done:,} of {self._rows.size:,} rows")
