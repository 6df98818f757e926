"""Whether each category has the bidders that it requires, as things stand and after a default."""

from collections import Counter
from dataclasses import dataclass

from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.rules.selection import Panel, Status
from clearinglib.rules.sizing import Group, groups


@dataclass(frozen=True)
class Bidders:
    """One category's bidders after overrides. A volunteer that is also mandated counts once, as mandated."""

    category: str
    required: int
    volunteers: int
    mandated: int
    shortfall: int
    reserves: int


@dataclass(frozen=True)
class Remaining:
    """One category after a group has defaulted."""

    category: str
    required: int
    lost: int
    left: int
    reserves: int
    """Those outside the group."""
    least_left: int
    """After the default of whichever group has most of this category's bidders."""

    @property
    def short(self) -> int:
        """How many more bidders it would need."""
        return max(0, self.required - self.left)


def by_category(selection: SelectionFigures) -> list[Bidders]:
    """The count of bidders in every category, OTC or ranked."""
    counts = []
    for panel in selection.panels:
        mandated = len(panel.having(Status.MANDATED))
        counts.append(
            Bidders(
                category=panel.category.category,
                required=panel.category.required_bidders,
                volunteers=len(panel.bidders) - mandated,
                mandated=mandated,
                shortfall=panel.shortfall,
                reserves=len(panel.having(Status.RESERVE)),
            )
        )
    return counts


def largest_group(selection: SelectionFigures) -> Group | None:
    """The group or lone member that holds most seats, mandated or volunteered; among equals, that with most margin."""
    seats, margin = Counter[str](), Counter[str]()
    for panel in selection.panels:
        seats.update(panel.bidders)
        margin.update({candidate.member: candidate.activity.margin for candidate in panel.candidates})

    def size(group: Group) -> tuple[int, int]:
        return sum(seats[firm] for firm in group), sum(margin[firm] for firm in group)

    largest = max(groups(selection.members), key=size)
    return largest if any(seats[firm] for firm in largest) else None


def after_a_default(selection: SelectionFigures, group: Group) -> list[Remaining]:
    """What each category has left without a group."""
    found = []
    for panel in selection.panels:
        left = len(panel.bidders.difference(group))
        reserves = [candidate for candidate in panel.having(Status.RESERVE) if candidate.member not in group]
        name, required, least = (
            panel.category.category,
            panel.category.required_bidders,
            selection.without_largest_group(panel),
        )
        found.append(Remaining(name, required, len(panel.bidders) - left, left, len(reserves), least))
    return found


def short_panels(selection: SelectionFigures) -> list[Panel]:
    """The categories with fewer bidders than they require."""
    return [panel for panel in selection.panels if panel.shortfall]


def total_shortfall(selection: SelectionFigures) -> int:
    """The bidders lacking over all categories. One category's surplus does not make up for another's lack."""
    return sum(panel.shortfall for panel in selection.panels)
