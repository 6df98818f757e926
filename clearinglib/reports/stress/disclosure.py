"""What an anonymous edition may know of a stress sweep."""

import math
from collections.abc import Iterator
from fractions import Fraction

from clearinglib.reporting.anonymous.aliases import by_alias, mentions_in_words
from clearinglib.reporting.anonymous.bands import band, bands_by_firm, spread
from clearinglib.reporting.anonymous.disclosed import Band, ScenarioReach, StressDisclosure
from clearinglib.reporting.anonymous.disclosure import general
from clearinglib.reporting.anonymous.mentions import labels_of
from clearinglib.reports.stress import exhaustion
from clearinglib.reports.stress.stress import Stress
from clearinglib.solvers.sweep import DEPTHS

_ASSUMED = (
    "There are no bids, so the whole fund is shared pro rata.",
    "Both groups default on one date, and the fund is not restored between them.",
)


def disclose(stress: Stress) -> StressDisclosure:
    """How deep the cases go, and each member's worst charge as a band."""
    charges = {member: charge for member, (charge, _) in stress.worst.items()}
    return StressDisclosure(
        general=general(stress, assumed=_ASSUMED),
        meets_cover_2=not stress.test.failures,
        depths=stress.depths,
        scenarios=sorted(_scenarios(stress), key=_deepest_first),
        frontier=[_band_multiple(point.multiple) for point in stress.frontier_points],
        charges=spread(charges),
        by_alias=by_alias(stress, bands_by_firm(charges)),
    )


def _band_multiple(multiple: Fraction) -> Band:
    """Return a multiple's band, in millionths. A firm that knows its own loss could turn an exact one into a fund."""
    banded = band(max(1, math.floor(multiple * 1_000_000)))
    assert banded is not None  # only zero has no band
    return banded


def _scenarios(stress: Stress) -> Iterator[ScenarioReach]:
    labels, multiples = labels_of(stress, mentions_in_words(stress)), exhaustion.by_scenario(stress)
    for worst in stress.worst_of_scenarios:
        past_fund = past_assessments = None
        if past := multiples.get(worst.scenario):
            past_fund, past_assessments = _band_multiple(past.fund), _band_multiple(past.assessments)
        label = labels.get(worst.scenario, worst.scenario)
        yield ScenarioReach(label, worst.depth, band(worst.mutualized), past_fund, past_assessments)


def _deepest_first(scenario: ScenarioReach) -> tuple[int, float, str]:
    """By what is shown, and not by the exact loss."""
    multiple = math.inf if scenario.past_fund is None else scenario.past_fund.low
    return -list(DEPTHS).index(scenario.depth), multiple, scenario.scenario
