"""Which product categories need mandates, and the evidence for each (914; 24-346 section A)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

from clearinglib.core.errors import require
from clearinglib.core.money import Cents
from clearinglib.core.trace import Entry
from clearinglib.rules.model import Member
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.screening import Roster, roster_provision
from clearinglib.rules.selection import Panel
from clearinglib.rules.sizing import Group, groups


class Ground(StrEnum):
    """Why a category is mandatory, or is not."""

    BY_RULE = "by_rule"
    TOO_FEW = "too_few_volunteers"
    PUT_ON = "put_on_the_list"
    MANDATED_ANYWAY = "mandated_anyway"
    """It has enough volunteers, but an override or the threshold mandates a firm."""
    ENOUGH = "enough_volunteers"
    TAKEN_OFF = "taken_off_the_list"


class CategoryChange(StrEnum):
    """A category against the mandates in force. NONE is empty, and so is false."""

    NONE = ""
    ADDED = "added"
    RETAINED = "retained"
    REMOVED = "removed"


@dataclass(frozen=True)
class Review:
    """Whether one category is mandatory, with the evidence."""

    panel: Panel
    ground: Ground
    was_mandatory: bool
    bond_share: Fraction
    largest: Group
    """The affiliates, or the lone member, with most bond in the category. It is empty where nobody has any."""
    largest_share: Fraction | None

    @property
    def is_mandatory(self) -> bool:
        """Whether the category is on the list that the clearing house publishes."""
        return self.ground not in (Ground.ENOUGH, Ground.TAKEN_OFF)

    @property
    def change(self) -> CategoryChange:
        """Whether it joins that list, stays on it or leaves it."""
        if self.is_mandatory:
            return CategoryChange.RETAINED if self.was_mandatory else CategoryChange.ADDED
        return CategoryChange.REMOVED if self.was_mandatory else CategoryChange.NONE

    @property
    def bidders_left(self) -> int | None:
        """How many bidders are left if the largest group defaults."""
        return len(self.panel.bidders.difference(self.largest)) if self.largest else None


def is_proposed(panel: Panel) -> bool:
    """Return whether a category has fewer capable volunteers than the bidders that it requires (24-346 section A)."""
    return len(panel.volunteers) < panel.category.required_bidders


def find_ground(panel: Panel) -> Ground:
    """Return why a category is mandatory or not. If it is unmarked, a mandate or a shortfall makes it so (914)."""
    if panel.category.otc:
        return Ground.BY_RULE
    if panel.category.is_closed:
        return Ground.TAKEN_OFF
    if is_proposed(panel):
        return Ground.TOO_FEW
    if panel.category.mandatory:
        return Ground.PUT_ON
    return Ground.MANDATED_ANYWAY if panel.mandated else Ground.ENOUGH


def review(panels: Sequence[Panel], bonds: Mapping[str, Mapping[str, Cents]], roster: Roster) -> list[Review]:
    """Return each category's review, from each member's bond in it over the window and all accounts (914)."""
    all_bond = sum(sum(by_member.values()) for by_member in bonds.values())
    in_force = {category for _, category in roster.in_force}
    reviews = []
    for panel in panels:
        by_member = bonds[panel.name]
        bond = sum(by_member.values())
        largest, held = _find_largest_group(by_member, roster.register.members_on(roster.day))
        bond_share = Fraction(bond, all_bond or 1)
        largest_share = Fraction(held, bond) if bond else None
        reviews.append(Review(panel, find_ground(panel), panel.name in in_force, bond_share, largest, largest_share))
    return reviews


def _find_largest_group(bonds: Mapping[str, Cents], members: Sequence[Member]) -> tuple[Group, Cents]:
    """Return the group with most bond, and that bond. Of equals, it is the one with the smallest id."""
    largest: Group = ()
    most = 0
    for group in groups(members):
        held = sum(bonds.get(firm, 0) for firm in group)
        if held > most:
            largest = group
            most = held
    return largest, most


def check(reviews: Sequence[Review]) -> str:
    """Return the invariant that every category satisfies, or raise CheckError."""
    optional = [reviewed.panel for reviewed in reviews if not reviewed.is_mandatory]
    holds = not any(panel.mandated or (panel.shortfall and not panel.category.is_closed) for panel in optional)
    return require(holds, "A category that is not mandatory has no mandate, and no shortfall but by decision.")


_TRACED = {
    Ground.BY_RULE: "The rules make it mandatory, whatever its volunteers",
    Ground.TOO_FEW: "It has too few volunteers, so it is mandatory",
    Ground.PUT_ON: "It has enough volunteers, but is marked as mandatory",
    Ground.MANDATED_ANYWAY: "It has enough volunteers, but a firm is mandated in it, so it is mandatory",
    Ground.ENOUGH: "It has enough volunteers, so it is not mandatory",
    Ground.TAKEN_OFF: "It is marked as not mandatory",
}


def trace(reviewed: Review, rulebook: Rulebook) -> Entry:
    """Return the step that says whether a category is mandatory."""
    provision = roster_provision(rulebook) if reviewed.ground is Ground.BY_RULE else "mandatory_categories"
    panel = reviewed.panel
    return Entry(panel.name, "", _TRACED[reviewed.ground], None, rulebook.cite(provision), (panel.category.source,))
