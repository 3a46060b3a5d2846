"""The cheapest fair clustering from several starts, and the color-blind one to compare it with."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from .assignment import Assignment, color_blind_labels, compared, measured
from .checks import Floats, InfeasibleError
from .infeasible import explained
from .refine import Clustering, Refiner
from .whole_rows import if_fair


def cheapest(refiner: Refiner, starts: Sequence[Floats]) -> Clustering:
    """Judge each start by its fair cost. Fail only if all do, and then as the first did.

    Most later starts lead nowhere, so they get the full strict search only once they are ahead.
    """
    request, best, errors = refiner.request, None, []
    is_plain = request.confidence is None and request.membership.people is None
    is_brief = is_plain and request.is_strict
    later = replace(refiner, request=replace(request, brief=is_brief))
    for at, start in enumerate(starts):
        if refiner.watch and len(starts) > 1:
            refiner.watch(f"start {at + 1} of {len(starts)}")
        try:
            centers = refiner.populated(start) if at and refiner.max_iter else start
            found = (later if at else refiner).run(centers)
        except InfeasibleError as error:
            errors.append(error)
            continue
        if best is None or found.cost < (1 - 1e-12) * best.cost:
            best = refiner.searched_again(found) if at and is_brief else found
    if best is None:
        raise errors[0]
    return best


def fair_and_blind(
    refiner: Refiner, starts: Sequence[Floats], bounds_name: str
) -> tuple[Clustering, Assignment, Floats]:
    """Give both sides the same effort. Return the fair one, its measures, and the blind centers."""
    try:
        fair = cheapest(refiner, starts)
    except InfeasibleError as error:
        raise explained(error, refiner.relax(starts[0]), bounds_name) from None
    result = compared(fair.relaxation, fair.whole, color_blind_labels(fair.relaxation))
    blind = None
    if refiner.max_iter or len(starts) > 1:
        with suppress(InfeasibleError):
            blind = cheapest(replace(refiner, request=refiner.request.color_blind()), starts)
    if blind is None or blind.cost >= result.blind_cost:
        return fair, result, fair.centers
    labels = blind.whole.labels
    if blind.cost < result.cost and (whole := if_fair(fair.relaxation, labels)):  # no bound binds
        fair = Clustering(blind.centers, refiner.relax(blind.centers), whole, fair.lp_costs)
        result = measured(fair.relaxation, whole)
    nearest = blind.relaxation.nearest_cost
    everybody = blind.relaxation.with_empty_rows(labels)
    result = replace(result, blind_cost=blind.cost, blind_labels=everybody, nearest_cost=nearest)
    return fair, result, blind.centers
