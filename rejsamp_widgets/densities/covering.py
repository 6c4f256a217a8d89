"""Find an envelope in several variables: proved boxes if they come close, or else by a search."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp

from ..arrays import Floats
from ..budget import MAX_WORK
from ..enclosures.encloser import Unsupported
from ..enclosures.planes import Frame
from ..enclosures.regions import Region
from ..enclosures.tilted import TiltedSurface
from ..errors import DensityError
from ..symbolic.building import replace
from ..symbolic.compiled import compile_numpy
from ..symbolic.data import columns_of
from ..symbolic.intervals import Interval
from ..symbolic.nodes import LogSum
from .box_envelope import FAR, NEAR, BoxEnvelope, BoxSearch
from .charts import Chart, LogDensity
from .hills import Hills, hills_of
from .joint_envelope import JointEnvelope
from .searched_envelope import SearchedEnvelope
from .structure import as_quadratic

# Boxes are tried in this many variables at most, and in one more if log f is concave.
_MAX_DIMENSION = 5
# By dimension, the acceptance rate that a little work aims for, and that for which more is spent.
_AIMS = {2: (0.96, 0.8), 3: (0.88, 0.5), 4: (0.6, 0.25)}
_OTHER_AIMS = 0.5, 0.2
# For a picture, it is the number of boxes that ends the search. So many choose among the frames.
_COARSE_AIM, _TRIAL_BOXES = 0.999, 150
# A little work, for each variable; and how many times that is allowed in all.
_LITTLE_WORK, _MORE_WORK = MAX_WORK / 10, 6
# Over long data, a little work is still enough for so many boxes for each variable.
_LEAST_BOXES = 250
# A proof is given up only for an envelope that takes this many times fewer darts.
_WORTH_OF_PROOF = 30
# Boxes are slanted if the correlations stretch f by more than this; if it has edges, by more still.
_STRETCH, _STRETCH_WITH_EDGES = 1.6, 5.0
_NO_CORRELATION = 0.02
_STARTS, _MAX_TERMS = 24, 40


@dataclass(frozen=True, eq=False)
class Covering:
    """All that an envelope is found from.

    Attributes
    ----------
    log
        The log form of f, or None if nothing can be proved of it.
    points
        Some at which f is positive.
    batch
        How many values of f it is reasonable to take at once.
    """

    logpdf: LogDensity
    log: sp.Expr | None
    region: Region
    box: tuple[Floats, Floats]
    points: Floats
    batch: int

    def envelope(self) -> JointEnvelope:
        search = self._box_search()
        boxes = search.envelope() if search else None
        if search and boxes and search.kept > 1 / _WORTH_OF_PROOF:
            return boxes
        starts = [self._ranked_starts(_STARTS), *self._tops_of_terms()]
        starts += [self._best_probes(search)] if search else []
        searched = SearchedEnvelope(self.logpdf, self._chart, self._hills(starts), self.batch)
        if boxes and boxes.log_area < searched.log_area + math.log(_WORTH_OF_PROOF):
            return boxes
        return searched

    def coarse_boxes(self, count: int) -> BoxEnvelope | None:
        """About so many that can be seen, for a picture."""
        if (trial := self._coarse_trial) is None or trial.has_pole:
            return None
        surface = trial.surface
        search = BoxSearch(surface, Interval(*self.box), trial.radii, self.logpdf)
        work = _MORE_WORK * self._little_work(surface)
        search = self._far_enough(surface, _COARSE_AIM, work, count, search)
        return search.envelope() if search.kept > 1 / _WORTH_OF_PROOF else None

    @cached_property
    def _coarse_trial(self) -> BoxSearch | None:
        """Settles the frame and the window, so that a picture keeps them as its boxes multiply."""
        return self._box_search(_TRIAL_BOXES)

    def _little_work(self, surface: TiltedSurface) -> float:
        return self.region.dimension * max(_LITTLE_WORK, _LEAST_BOXES * surface.cost)

    @cached_property
    def _chart(self) -> Chart:
        faces = [as_quadratic(slack, self.region.variables) for slack in self.region.slacks]
        rows = [[it.constant, *it.linear] for it in faces if it and not any(it.matrix)]
        table = np.array(rows, dtype=float).reshape(-1, 1 + self.region.dimension)
        return Chart(*self.box, table)

    @cached_property
    def _ranked(self) -> Floats:
        t = self._chart.coordinates(self.points)
        t = t[np.isfinite(t).all(1)]
        logs = self._chart.pulled_back(self.logpdf)(t)
        if not np.any(logs > -np.inf):
            raise DensityError("f has no mass: its region has no volume. Check the region.")
        return t[np.argsort(-logs)[: np.count_nonzero(logs > -np.inf)]]

    def _ranked_starts(self, count: int) -> Floats:
        ranks = np.geomspace(1, max(len(self._ranked) // 2, 1), count).astype(int) - 1
        return self._ranked[np.unique(ranks)]

    def _hills(self, starts: Sequence[Floats]) -> Hills:
        log_f, t = self._chart.pulled_back(self.logpdf), np.concatenate(starts)
        return hills_of(log_f, t[log_f(t) > -np.inf])

    def _tops_of_terms(self) -> Iterator[Floats]:
        """A narrow member of a mixture is hidden by the others, until it is taken alone."""
        variables, sums = self.region.variables, self.log.atoms(LogSum) if self.log else ()
        terms = [
            (node, log)
            for node in sorted(sums, key=sp.default_sort_key)
            for _, log in node.terms
            if not columns_of(node) and sp.count_ops(log) > 2 * len(log.free_symbols)
        ]
        for node, log in terms[:_MAX_TERMS]:
            alone = compile_numpy(replace(self.log, {node: log}), variables)
            log_f = self._chart.pulled_back(lambda x, f=alone: f(*x.T))  # type: ignore[misc]
            if log_f(self._ranked[:1])[0] > -np.inf:
                yield hills_of(log_f, self._ranked[:1]).tops

    def _frames(self, searches: Sequence[BoxSearch]) -> Iterator[Frame]:
        """At the highest hill that is known; and again if the searches so far meet a higher one."""
        hills = self._hills([self._ranked[:1]])
        yield from self._frames_at(hills)
        found = self._hills([hills.tops, *map(self._best_probes, searches)])
        if found.heights[0] > hills.heights[0] + 1:
            yield from self._frames_at(found)

    def _best_probes(self, search: BoxSearch) -> Floats:
        t = self._chart.coordinates(search.best_probes)
        return t[np.isfinite(t).all(1)]

    def _frames_at(self, hills: Hills) -> list[Frame]:
        """The likelier to serve comes first."""
        top, widths = hills.tops[0], hills.widths[0]
        ahead, behind = (self._chart.points(top + side * widths.T)[0] for side in (1, -1))
        centre, spread = self._chart.points(top[None])[0][0], (ahead - behind).T / 2
        sd = np.linalg.norm(spread, axis=1)
        if not np.all((sd > 1e-100) & (sd < 1e100)):
            return [Frame(self.points[0], np.eye(len(top)))]
        upright = Frame(centre, np.diag(sd))
        # Edges are put first, as the first axis stays upright.
        has_edges = np.isfinite(self.box).any(0)
        order = np.argsort(~has_edges, kind="stable")
        root = np.transpose(np.linalg.qr((spread / sd[:, None])[order].T, mode="r"))
        root[np.tril(abs(root) < _NO_CORRELATION * abs(np.diag(root))[:, None], -1)] = 0.0
        stretch = np.linalg.cond(root)
        if not _STRETCH < stretch < 1e12:
            return [upright]
        slanted = Frame(centre, sd[:, None] * root[np.argsort(order)])
        is_upright_first = has_edges.sum() > 1 and stretch < _STRETCH_WITH_EDGES
        return [upright, slanted] if is_upright_first else [slanted, upright]

    def _box_search(self, count: int | None = None) -> BoxSearch | None:
        dimension = self.region.dimension
        searches: list[BoxSearch] = []
        if self.log is None or dimension > _MAX_DIMENSION + 1:
            return None
        aim, enough = _AIMS.get(dimension, _OTHER_AIMS)
        if count:
            aim, enough = _COARSE_AIM, 1 / _WORTH_OF_PROOF
        for frame in self._frames(searches):
            try:
                surface = TiltedSurface(self.log, self.region, frame)
            except Unsupported:
                return None
            if dimension > _MAX_DIMENSION + surface.is_concave:
                return None
            work = self._little_work(surface)
            searches.append(self._far_enough(surface, aim, work, count))
            # Boxes for a picture are so few that every frame is worth trying.
            if searches[-1].has_pole or (searches[-1].kept >= enough and not count):
                return searches[-1]
        best = min(searches, key=lambda search: search.log_area)
        return self._far_enough(best.surface, enough, _MORE_WORK * work, count, best)

    def _far_enough(
        self,
        surface: TiltedSurface,
        aim: float,
        work: float,
        count: int | None,
        begun: BoxSearch | None = None,
    ) -> BoxSearch:
        """A search in a window so wide that no mass is missed."""
        for radii in self._reaches(surface):
            if begun and radii[-1] < begun.radii[-1]:
                continue
            search = begun or BoxSearch(surface, Interval(*self.box), radii, self.logpdf)
            begun = None
            search.refine(aim, work, count)
            if search.reaches_far_enough():
                return search
        raise DensityError(
            "f has no finite integral, or tails so heavy that draws would lie beyond "
            f"{FAR[-2]:g} times its width. State a bounded region, or use a proper prior."
        )

    def _reaches(self, surface: TiltedSurface) -> Iterator[Floats]:
        if surface.is_concave and not np.isfinite(self.box).all():
            yield np.array(NEAR)
            yield np.array([*NEAR, *(16 * np.array(NEAR[1:]))])
        # Neither a narrow hill nor a distant one may shorten the reach in x.
        frame = surface.frame
        stretch = abs(frame.inverse.matrix).sum(1).max() * (1 + abs(frame.centre).max() / FAR[-1])
        yield np.array([*FAR[:-1], FAR[-1] * max(stretch, 1.0)])
