"""The register: who was a member on a day, and what it held (802.A.4, 816, 914, 8H913).

Master files describe today, and a report describes its own date. So every report asks the register, and reads no
member's dates for itself.
"""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from clearinglib.core.calendar import Calendar
from clearinglib.core.money import Cents
from clearinglib.rules.model import Capability, Exemption, Fact, Mandate, Member, Volunteer
from clearinglib.rules.rulebook import Rulebook


@dataclass(frozen=True)
class Deposit(Fact):
    """A firm's requirement and deposit from a date on. With no deposit, it holds its requirement."""

    date: datetime.date
    member: str
    fund: Cents
    deposit: Cents | None = None


@dataclass(frozen=True)
class Requirement(Deposit):
    """A row that a CDS reset adds, which also sets the firm's largest assessment (8H07.2)."""

    max_assessment: Cents = 0
    due: datetime.date = date.max
    provision: str = ""
    """The provision that sets the day on which its deposit is due."""


@dataclass(frozen=True)
class Rise(Requirement):
    """A reset for a change of business. It adds to whatever the firm holds, even within a period (8H07.3)."""

    rise: Cents = 0
    as_bond: bool = False


@dataclass(frozen=True)
class Register:
    """Every firm that is or was a member, with the dates on which anything about it changed."""

    firms: tuple[Member, ...]
    deposits: tuple[Deposit, ...]
    calendar: Calendar
    rulebook: Rulebook
    exemptions: tuple[Exemption, ...] = ()
    volunteers: tuple[Volunteer, ...] = ()
    capabilities: tuple[Capability, ...] = ()

    @cached_property
    def _by_id(self) -> dict[str, Member]:
        return {firm.member: firm for firm in self.firms}

    @cached_property
    def _deposits_by_firm(self) -> dict[str, list[Deposit]]:
        by_firm: dict[str, list[Deposit]] = {}
        for row in sorted(self.deposits, key=lambda row: row.date):
            by_firm.setdefault(row.member, []).append(row)
        return by_firm

    @cached_property
    def _exemptions_by_firm(self) -> dict[str, list[Exemption]]:
        by_firm: dict[str, list[Exemption]] = {}
        for row in self.exemptions:
            by_firm.setdefault(row.member, []).append(row)
        return by_firm

    @cached_property
    def _assessments(self) -> dict[tuple[str, str], list[Capability]]:
        """By firm and category, the latest first. One with no date is the earliest."""
        grouped: dict[tuple[str, str], list[Capability]] = {}
        for row in sorted(self.capabilities, key=lambda row: row.assessed or date.min, reverse=True):
            grouped.setdefault((row.member, row.category), []).append(row)
        return grouped

    def last_day(self, firm: str) -> date | None:
        """Return the last day of a firm's membership, if it has one.

        Under CDS that is its Withdrawal Date: the earlier of its release and some Business Days after its book is flat
        (8H913.A).
        """
        member = self._by_id[firm]
        if "withdrawal_days" not in self.rulebook or member.withdrawn is None:
            return member.released
        at_the_latest = self.calendar.add(member.withdrawn, self.rulebook.withdrawal_days)
        return min(member.released or at_the_latest, at_the_latest)

    def is_admitted(self, firm: str, day: date) -> bool:
        """Return whether a firm had been admitted by a day."""
        admitted = self._by_id[firm].admitted
        return admitted is None or admitted <= day

    def has_merged(self, firm: str, day: date) -> bool:
        """Return whether a firm's successor had taken over by a day: on `merged`, or on `withdrawn`, or always."""
        member = self._by_id[firm]
        return bool(member.successor) and (member.merged or member.withdrawn or date.min) <= day

    def has_given_notice(self, firm: str, day: date) -> bool:
        """Return whether a firm had given notice of withdrawal by a day. It is a member until it is released."""
        return (self._by_id[firm].withdrawn or date.max) <= day

    def is_member(self, firm: str, day: date) -> bool:
        """Return whether a firm was a member on a day."""
        if firm not in self._by_id:
            return False
        has_left = (self.last_day(firm) or date.max) < day
        return self.is_admitted(firm, day) and not has_left and not self.has_merged(firm, day)

    def firm_on(self, firm: str, day: date) -> Member:
        """Return a firm's row as it stood on a day, with the requirement, deposit and successor that it then had."""
        member = self._by_id[firm]
        if member.successor and not self.has_merged(firm, day):
            member = replace(member, successor="")
        in_force = [row for row in self._deposits_by_firm.get(firm, ()) if row.date <= day]
        if not in_force:
            return member
        if resets := [row for row in in_force if isinstance(row, Requirement)]:
            member = replace(member, max_assessment=resets[-1].max_assessment)
        row = in_force[-1]
        return replace(member, fund=row.fund, deposit=row.deposit, source=row.source)

    def changes(self, firm: str, after: date, until: date) -> list[Deposit]:
        """Return a firm's rows of `deposits` and `resets` that take effect after one day, and up to another."""
        return [row for row in self._deposits_by_firm.get(firm, ()) if after < row.date <= until]

    def rises(self, firm: str, after: date, until: date) -> list[Rise]:
        """Return the resets that add to a firm's deposit after one day, and up to another (8H07.3)."""
        return [row for row in self.changes(firm, after, until) if isinstance(row, Rise)]

    def last_stated(self, firm: str, day: date) -> date:
        """Return the last day, up to this one, from which a row states a firm's whole deposit."""
        stated = [row.date for row in self.changes(firm, date.min, day) if not isinstance(row, Rise)]
        return max(stated, default=date.min)

    def members_on(self, day: date) -> tuple[Member, ...]:
        """Return the firms that were members on a day, as they then stood."""
        return tuple(self.firm_on(firm, day) for firm in self._by_id if self.is_member(firm, day))

    def heirs_on(self, day: date) -> dict[str, str]:
        """Return the firm at the end of each chain of mergers that had happened by a day (914)."""
        successors = {firm: member.successor for firm, member in self._by_id.items() if self.has_merged(firm, day)}
        return {firm: chain_of_successors(firm, successors)[-1] for firm in successors}

    def mandates_on(self, mandates: Iterable[Mandate], day: date) -> dict[tuple[str, str], Mandate]:
        """Return some mandates by the firm that held each on a day, and by category (914).

        A merged firm's is its successor's. Where that makes two, they are one, with the open interest of both.
        """
        heirs = self.heirs_on(day)
        held: dict[tuple[str, str], Mandate] = {}
        for row in sorted(mandates, key=lambda row: (row.member in heirs, row.member)):
            firm = heirs.get(row.member, row.member)
            own = held.get((firm, row.category))
            held[firm, row.category] = _joined(own, row) if own else replace(row, member=firm)
        return held

    def exemptions_begun_by(self, day: date) -> list[Exemption]:
        """Return the requests and exemptions, whatever became of them, but for those that belong to a later day."""
        begun = [row for row in self.exemptions if (row.granted or date.min) <= day]
        return [row for row in begun if row.member in self._by_id and self.is_admitted(row.member, day)]

    def exemptions_on(self, firm: str, category: str, day: date) -> list[Exemption]:
        """Return a firm's exemptions in a category that were in force on a day (914)."""
        return [row for row in self._exemptions_by_firm.get(firm, ()) if row.category == category and row.holds_on(day)]

    def assessment_on(self, firm: str, category: str, day: date) -> Capability | None:
        """Return a firm's last assessment by a day for the category, or else its last general one (914.C)."""
        return next(iter(self._assessments_made(firm, category, day)), None)

    def assessments_by(self, firm: str, category: str, day: date) -> list[Capability]:
        """Return each assessment that had counted for a firm in a category by a day, the earliest first (914.C)."""
        made = sorted(self._assessments_made(firm, category, day), key=lambda row: row.assessed or date.min)
        return [row for row in made if row == self.assessment_on(firm, category, row.assessed or date.min)]

    def _assessments_made(self, firm: str, category: str, day: date) -> list[Capability]:
        """Return a firm's assessments by a day: those for the category, then the general ones, each latest first."""
        rows = [*self._assessments.get((firm, category), ()), *self._assessments.get((firm, ""), ())]
        return [row for row in rows if (row.assessed or date.min) <= day]

    def has_assessments(self, day: date) -> bool:
        """Return whether any firm had been assessed by a day."""
        made = [row.member for row in self.capabilities if (row.assessed or date.min) <= day]
        return any(firm in self._by_id and self.is_admitted(firm, day) for firm in made)

    def volunteers_on(self, day: date) -> list[Volunteer]:
        """Return the offers to bid that stood on a day (914)."""
        return [row for row in self.volunteers if self._offer_stands(row, day)]

    def _offer_stands(self, offer: Volunteer, day: date) -> bool:
        """A member's offer lasts only while it is one. To bid from outside, it makes an offer while it is none."""
        firm = offer.bidder
        if not (offer.since or date.min) <= day <= (offer.until or date.max):
            return False
        if firm not in self._by_id or self.is_member(firm, day):
            return True
        if offer.since is None or self.has_merged(firm, day):
            return False
        return not self.is_admitted(firm, day) or offer.since > (self.last_day(firm) or date.max)

    def bidders_on(self, day: date) -> set[str]:
        """Return the firms that could bid on a day: the members, and the outside volunteers (802.B.6)."""
        members = {firm for firm in self._by_id if self.is_member(firm, day)}
        return members | {row.bidder for row in self.volunteers_on(day)}


def _joined(own: Mandate, inherited: Mandate) -> Mandate:
    """Return one firm's two mandates as one. Its open interest is unknown if either's is."""
    open_interest = None
    if own.open_interest is not None and inherited.open_interest is not None:
        open_interest = own.open_interest + inherited.open_interest
    return replace(own, open_interest=open_interest, minimum_share=max(own.minimum_share, inherited.minimum_share))


def chain_of_successors(firm: str, successors: Mapping[str, str]) -> list[str]:
    """Return a firm, its successor, and so on. A circular chain ends with the first firm to come again."""
    firms = [firm]
    while firms[-1] in successors and firms[-1] not in firms[:-1]:
        firms.append(successors[firms[-1]])
    return firms


def deposit_of(member: Member) -> Cents:
    """Return what a member has in the fund. All of it meets the member's own default (802.A.5.ii)."""
    return member.fund if member.deposit is None else member.deposit


def balance_of(member: Member) -> Cents:
    """Return what others' defaults can use of a deposit. Any excess may be withdrawn, so is not (802.A.4, 816)."""
    return min(deposit_of(member), member.fund)
