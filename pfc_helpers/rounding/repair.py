"""The search for whole, fair labels near one solution of the LP: sweep, dive, and polish."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..checks import InfeasibleError, Ints
from ..lp.prices import solve_by_prices
from ..lp.problem import Problem, Solution
from .beam import beam_search, widest_beam
from .dive import dive
from .found import Found, judge
from .integer import BRANCH_ONLY, best_pairs, tally
from .polish import Search, polish
from .pool import Pool, every_pair, gather

WIDTHS = (40, 160, 640, 2560)  # moves offered into each cluster, and out of it
NARROW = 10  # the same, for HiGHS and for a second look
TINY = 150  # pairs, up to which HiGHS searches them all
FEW_ROWS = 7  # of a cluster, up to which the beams leave little for a wider search to find
HUGE = 100_000  # rows, beyond which pools come from those near a tie, if they are plenty
LARGE = 4_000  # pairs, beyond which a wider pool gets no new dive
# Gaps to the LP's cost: one that ends the search, one worth asking HiGHS, one worth a wider pool.
CLOSE, NOTABLE, WIDE = 1e-4, 1e-3, 1e-2
# Each beam's width of pool, and its heat. No one setting suits all inputs, so they take turns.
SWEEPS = tuple(zip((10, 20, 5, 40) * 3, (1, 3, 1, 2, 5, 0.5, 0.3, 6, 0.3, 1.5, 3, 1), strict=True))
# Up to each gap: how many beams in a row may gain nothing, and the answers in each.
EFFORTS = {
    2e-6: (0, 0),
    CLOSE: (2, 1_000),
    NOTABLE: (5, 2_500),
    WIDE: (5, 8_000),
    1e300: (7, 8_000),
    np.inf: (2, 1_000),  # nothing fair yet
}
SIMPLE_BEAM = 2_500  # answers that are enough for few rows


@dataclass(frozen=True)
class Repair:
    """Its limits count steps and nodes, so the result does not depend on the machine's speed."""

    problem: Problem
    lp: Solution
    close_centers: bool
    watch: Callable[[str], object]
    hasty: bool = False  # one short try: between merges, or where HiGHS found nothing
    brief: bool = False  # a fair answer from the first few beams will do

    def run(self, start: Found) -> Found:
        """Return the cheapest fair labels found; failing that, the nearest miss."""
        if start.is_fair:
            return start
        if self.is_tiny:
            may_close = np.logical_and(self.close_centers, (self.problem.b > 0).any(axis=1))
            found = self.solved(every_pair(self.problem), start, may_close, **BRANCH_ONLY)
            return found if found.is_fair else replace(self, hasty=True).widened(start)
        if self.hasty or self.has_weights or not self.fits_a_beam(start):
            return self.polish_first(start)
        return self.sweep_first(start)

    def polish_first(self, start: Found) -> Found:
        """Heavy rows need more moves than a beam can weigh; among very many, almost any will do."""
        found = self.widened(start)
        if not found.is_fair or self.gap(found) <= NOTABLE:
            return found
        near = found if self.has_weights else start
        return min(found, self.second_opinion(near, (WIDTHS[0], NARROW)), key=Found.rank)

    def sweep_first(self, start: Found) -> Found:
        """Among equal rows, the best answer often takes several moves that pay only together."""
        swept = self.swept(start)
        if self.brief and swept.is_fair:
            return swept
        found = self.improved(swept)
        if not found.is_fair or (self.gap(found) > NOTABLE and not self.is_simple):
            found = min(found, self.widened(start), key=Found.rank)
        worth_asking = CLOSE if self.has_few_kinds else np.inf if self.is_simple else WIDE
        if found.is_fair and self.gap(found) > worth_asking:
            found = min(found, self.second_opinion(start, (NARROW,)), key=Found.rank)
        is_new = found.is_fair and found.rank() < swept.rank()
        found = self.swept(found) if is_new and self.gap(found) > 3 * CLOSE else found
        may_close = self.close_centers and found.is_fair and self.gap(found) > WIDE
        return min(found, self.with_one_fewer(found), key=Found.rank) if may_close else found

    def with_one_fewer(self, found: Found) -> Found:
        """A cluster of a few people can be dear to make fair. Close it, if the LP says it pays."""
        sizes = self.problem.weights @ self.lp.x
        centers = np.sort(np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes) - 1])
        if not len(centers):
            return found
        try:
            lp = solve_by_prices(fewer := self.problem.at(centers), hint=self.lp.prices[centers])
        except InfeasibleError:
            return found
        if lp.value > (self.lp.value + found.cost) / 2:
            return found
        repair = replace(self, problem=fewer, lp=lp)
        return self.judged(centers[repair.run(repair.judged(lp.x.argmax(axis=1))).labels])

    def swept(self, start: Found) -> Found:
        """Search one beam after another: the more is left to gain, the more and the wider."""
        best, misses = start, 0
        for turn, (width, heat) in enumerate(SWEEPS):
            gap = self.gap(best) if best.is_fair else np.inf
            tries, answers = next(effort for most, effort in EFFORTS.items() if gap <= most)
            if misses >= tries or (self.brief and turn >= 3):
                break
            near = best if best.is_fair else start
            pool = self.pool(near, width)
            answers = min(answers, SIMPLE_BEAM if self.is_simple else answers, widest_beam(pool))
            self.watch(f"settling the clusters in turn: try {turn + 1}")
            chosen = beam_search(pool, self.lp, heat, answers, turn)
            found = self.judged(pool.relabel(near.labels, chosen))
            misses = 0 if found.is_fair and self.gap(found) < 0.98 * gap - 1e-5 else misses + 1
            best = min(best, found, key=Found.rank)
        return best

    def fits_a_beam(self, start: Found) -> bool:
        """With very many clusters or rows, a beam that is wide enough takes too long."""
        if len(start.labels) > HUGE:
            return False
        pool = self.pool(start, NARROW)
        return len(pool.points) > 0 and widest_beam(pool) >= 1_000

    @property
    def has_few_kinds(self) -> bool:
        """Known groups make a small integer program: it only has to find their head counts."""
        return self.is_simple and bool(np.isin(self.problem.p, (0, 1)).all())

    @property
    def is_simple(self) -> bool:
        return len(self.problem.rows) <= FEW_ROWS

    @property
    def is_tiny(self) -> bool:
        costs = self.problem.costs
        return bool(len(costs) <= TINY and np.isfinite(costs).sum() <= TINY)

    @property
    def has_weights(self) -> bool:
        return bool(np.ptp(self.problem.weights))

    def widened(self, start: Found) -> Found:
        """Offer ever more moves, for as long as that promises to help.

        With weights, each wider pool gets a new dive from the start, until that is too dear.
        Otherwise the search goes on from its nearest miss.
        """
        best, dives = start, self.has_weights
        for width in WIDTHS:
            found = start if dives else best
            if not len((pool := self.pool(found, width)).points):
                break
            if dives:
                found = self.judged(dive(self.problem, self.lp, pool, found.labels, self.watch))
            found = self.polished(pool, found)
            found = self.improved(found if found.is_fair else self.solved(pool, found))
            is_stuck = width > WIDTHS[1] and found.shortfall > 0.9 * best.shortfall
            best = min(best, found, key=Found.rank)
            dives &= len(pool.costs) < LARGE and 2 * width < len(start.labels)
            is_good = best.is_fair and (self.gap(best) <= WIDE or not dives)
            if is_good or is_stuck or self.hasty or width >= len(start.labels):
                break
        return best

    def improved(self, found: Found) -> Found:
        """Gather moves around fair labels and polish again, until that gains little."""
        before, width = np.inf, WIDTHS[0] if self.has_weights else NARROW
        while found.is_fair and CLOSE < self.gap(found) < 0.95 * before - CLOSE:
            if not len((pool := self.pool(found, width)).points):
                break
            before, found = self.gap(found), min(found, self.polished(pool, found), key=Found.rank)
        return found

    def second_opinion(self, near: Found, widths: tuple[int, ...]) -> Found:
        """HiGHS finds trades of many points at once, which the other searches can miss."""
        pools = (self.pool(near, width) for width in widths)
        return next((self.solved(pool, near) for pool in pools if tally(pool)), near)

    def polished(self, pool: Pool, start: Found) -> Found:
        chosen, splits = pool.chosen_by(start.labels), self.lp.x.nnz - len(start.labels)
        tolerance = 1e-12 * (start.sizes[:, None] + self.problem.weights.mean())
        search = Search(pool, chosen, self.lp.prices, tolerance)
        patience = min(600 + 30 * splits, 3_000, 3 * len(pool.costs)) // (4 if self.hasty else 1)
        enough = (1 + CLOSE) * self.lp.value - pool.other_costs
        return self.judged(pool.relabel(start.labels, polish(search, enough, patience, self.watch)))

    def solved(
        self, pool: Pool, start: Found, may_close: np.ndarray | None = None, **options: Any
    ) -> Found:
        """Hand the pool to HiGHS, if it is small enough, and return the better of the two."""
        self.watch("trying an integer program")
        if may_close is None:
            may_close = np.zeros(len(pool.needs), dtype=bool)
            options["mip_abs_gap"] = 4 * CLOSE * self.lp.value / pool.unit
        known = pool.chosen_by(start.labels) if start.is_fair else None
        if (chosen := best_pairs(pool, may_close, known, **options)) is None:
            return start
        return min(start, self.judged(pool.relabel(start.labels, chosen)), key=Found.rank)

    def pool(self, near: Found, width: int) -> Pool:
        """An empty center stays closed if one point could not open it."""
        closed = self.close_centers & (near.sizes == 0) & (self.problem.b > 0).any(axis=1)
        among, doubt = None, self.lp.in_doubt
        if doubt is not None and len(doubt) > HUGE and doubt.sum() > 20 * width * len(closed):
            among = np.flatnonzero(doubt)
        return gather(self.problem, self.lp.prices, near, width, closed, among)

    def judged(self, labels: Ints) -> Found:
        return judge(self.problem, labels, self.close_centers)

    def gap(self, found: Found) -> float:
        """What a better search could gain; nothing for k-center, where only the radius counts."""
        if self.lp.radius < np.inf:
            return 0
        return found.cost / self.lp.value - 1 if self.lp.value > 0 else float(found.cost > 0)
