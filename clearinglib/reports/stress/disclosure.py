"""What an anonymous edition may know of a stress sweep."""

import math
from collections.abc import Iterator
from fractions import Fraction

from clearinglib.reporting.anonymous.aliases import by_alias, mentions_in_words
from clearinglib.reporting.anonymous.bands import band, bands_by_firm, spread
from clearinglib.reporting.anonymous.disclosed import Band, ScenarioReach, StressDisclosure
from clearinglib.reporting.anonymous.disclosure import general
from clearinglib.reporting.anonymous.mentions import labels_of
from clearinglib.reports.stress.depths import reach_of, worst_of_scenarios
from clearinglib.reports.stress.figures import NO_AUCTION, ONE_DATE, describe_multiple
from clearinglib.reports.stress.resources import cover_2_test, exhaustions, frontier_points
from clearinglib.reports.stress.stress import Stress
from clearinglib.solvers.sweep import DEPTHS


def disclose(stress: Stress) -> StressDisclosure:
    """Return how deep the cases go, and each member's worst charge as a band."""
    charges = {member: charge for member, (charge, _) in stress.worst.items()}
    return StressDisclosure(
        general=general(stress, assumed=(NO_AUCTION, ONE_DATE)),
        what_multiples_scale=describe_multiple(stress),
        meets_cover_2=not cover_2_test(stress).failures,
        counts_cme=cover_2_test(stress).funded.cme is not None,
        depths=reach_of(stress).by_layer,
        scenarios=sorted(_scenarios(stress), key=_deepest_first),
        frontier=[_band_multiple(point.multiple) for point in frontier_points(stress)],
        charges=spread(charges),
        by_alias=by_alias(stress, bands_by_firm(charges)),
        withheld=stress.withheld_sections(),
    )


def _band_multiple(multiple: Fraction) -> Band:
    """Return a multiple's band, in millionths. A firm that knows its own loss could turn an exact one into a fund."""
    banded = band(max(1, math.floor(multiple * 1_000_000)))
    assert banded is not None  # only zero has no band
    return banded


def _scenarios(stress: Stress) -> Iterator[ScenarioReach]:
    labels = labels_of(stress, mentions_in_words(stress))
    for worst in worst_of_scenarios(stress):
        past_fund = past_assessments = None
        if past := exhaustions(stress).get(worst.scenario):
            past_fund = _band_multiple(past.fund)
            past_assessments = _band_multiple(past.assessments)
        label = labels.get(worst.scenario, worst.scenario)
        yield ScenarioReach(label, worst.depth, band(worst.mutualized), past_fund, past_assessments)


def _deepest_first(scenario: ScenarioReach) -> tuple[int, float, str]:
    """Return a key that sorts by what is shown, since an order by the exact loss would give more away."""
    multiple = math.inf if scenario.past_fund is None else scenario.past_fund.low
    return -list(DEPTHS).index(scenario.depth), multiple, scenario.scenario
