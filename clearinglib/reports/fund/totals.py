"""The requirements taken together: what minimums add, what stands behind them, and the change from the present."""

from clearinglib.core.money import Cents
from clearinglib.reporting.movement import Movement, movement
from clearinglib.reports.fund.figures import FundFigures
from clearinglib.reports.fund.requirement import Requirement


def on_minimum(fund: FundFigures) -> list[Requirement]:
    """The members that deposit their minimum and no more, in order of id."""
    return [required for required in fund.shares if required.on_minimum]


def added_by_minimums(fund: FundFigures) -> Cents:
    """How far the requirements together are above the fund's size."""
    return fund.total - fund.size


def largest_assessments(fund: FundFigures) -> Cents:
    """The most that all the members could be assessed for one default."""
    return sum(required.max_assessment for required in fund.shares)


def net_change(fund: FundFigures) -> Cents | None:
    """The total required less the total held. It is known only when every member's present fund is."""
    changes = _known_changes(fund)
    if len(changes) < len(fund.shares):
        return None
    return sum(changes)


def changes_from_present(fund: FundFigures) -> Movement | None:
    """The rises and falls among the members whose present fund is known, if any is."""
    if changes := _known_changes(fund):
        return movement(changes)
    return None


def _known_changes(fund: FundFigures) -> list[Cents]:
    return [required.change for required in fund.shares if required.change is not None]
