"""What a reader must be told about who had to bid, and about a desk's own tier amounts."""

from collections.abc import Iterator

from clearinglib.core.calendar import add_months, format_date
from clearinglib.core.trace import describe
from clearinglib.core.wording import counted, inflect, listed
from clearinglib.reporting.results import Flag
from clearinglib.reports.drill.conduct import conduct_in, mandated_firms
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules import rulebook as rulebooks
from clearinglib.rules.layers import Layer
from clearinglib.rules.model import Mandate
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.strategies import DutyToBid
from clearinglib.rules.tiers import tier_earned, tier_limit


def duty_flags(drill: DrillFigures) -> Iterator[Flag]:
    """Each could change who failed to bid, or what that costs."""
    yield from _undecided_exemptions(drill)
    for resolution in drill.resolutions:
        yield from _mandates_after_default(resolution)
        yield from _stale_mandates(drill, resolution)
        yield from _members_left_unmandated(drill, resolution)
        yield from _tier_amounts_unused(drill, resolution)
        if resolution.has_desks_tiers:
            yield from _seniorized_above_the_letter(drill, resolution)
            yield from _tier_amounts_against_outcomes(drill, resolution)


def _undecided_exemptions(drill: DrillFigures) -> Iterator[Flag]:
    pending = []
    for firm, failures in conduct_in(drill).failures.items():
        for category in dict.fromkeys(failure.auction.lot.category for failure in failures):
            if has_undecided_exemption(drill, firm, category):
                pending.append(f"{drill.name(firm)} in {category}")
    if pending:
        which = counted(len(pending), "request for exemption is", "requests for exemption are")
        yield Flag(f"{which} undecided where the firm failed to bid.", f"See {listed(pending)}.")


def has_undecided_exemption(drill: DrillFigures, firm: str, category: str) -> bool:
    """Whether a firm's request is neither denied nor for a time that had ended by the first default."""
    rows = [row for row in drill.book.exemptions if (row.member, row.category) == (firm, category)]
    denied = {row.expires for row in rows if row.status == "denied"}
    for row in rows:
        has_ended = row.expires is not None and row.expires < drill.first_default_date
        if row.status == "requested" and row.expires not in denied and not has_ended:
            return True
    return False


def _mandates_used(resolution: Resolution) -> set[Mandate]:
    verdicts = (verdict for auction in resolution.auctions for verdict in auction.verdicts.values())
    return {verdict.mandate for verdict in verdicts if verdict.mandate}


def _mandates_after_default(resolution: Resolution) -> Iterator[Flag]:
    day = resolution.default.date
    if later := [own.as_of for own in _mandates_used(resolution) if own.as_of and own.as_of > day]:
        which = counted(len(later), "mandate is", "mandates are")
        summary = f"{which} dated after the default, and may not have been in force."
        yield Flag(summary, f"The review is dated {format_date(max(later))}, and the default {format_date(day)}.")


def _stale_mandates(drill: DrillFigures, resolution: Resolution) -> Iterator[Flag]:
    """A rulebook with no review of its own is held to the Base period."""
    rulebook = drill.rulebook if "review_months" in drill.rulebook else rulebooks.load("base")
    months, day = rulebook.review_months, resolution.default.date
    dates = [own.as_of for own in _mandates_used(resolution) if own.as_of]
    if stale := [as_of for as_of in dates if add_months(as_of, months) < day]:
        which = counted(len(stale), "mandate was", "mandates were")
        summary = f"{which} more than {counted(months, 'month')} old at the default, and so due for review."
        yield Flag(summary, f"The review is dated {format_date(min(stale))}.")


def _members_left_unmandated(drill: DrillFigures, resolution: Resolution) -> Iterator[Flag]:
    if drill.rulebook.duty_to_bid is not DutyToBid.EVERY_MEMBER:
        return
    left_out: set[str] = set()
    gone = {member.member for member in drill.members if member.withdrawn or member.released}
    for auction in resolution.auctions:
        left_out |= set(resolution.survivors) - gone - mandated_firms(auction)
    if left_out:
        who = "CDS member" if drill.rulebook.name == "cds-2013" else "member"
        summary = f"Every {who} must bid, but the mandates leave out {counted(len(left_out), 'member')}."
        yield Flag(summary, f"See {drill.named(sorted(left_out))}.")


def _tier_amounts_unused(drill: DrillFigures, resolution: Resolution) -> Iterator[Flag]:
    if resolution.by_class and any(row.defaulter == resolution.defaulter for row in drill.book.tier_amounts):
        yield Flag("The desk's tier amounts are not used, as a loss in several product classes has no tiers.")


def _seniorized_above_the_letter(drill: DrillFigures, resolution: Resolution) -> Iterator[Flag]:
    defaulter, balances = drill.book.member(resolution.defaulter), resolution.resources.balances
    rows = []
    for row in drill.book.tier_amounts:
        is_used = row.defaulter == defaulter.member and row.member in balances
        if is_used and row.seniorized > tier_limit(balances[row.member], defaulter, drill.rulebook):
            rows.append(row.source)
    if rows:
        which = counted(len(rows), "seniorized amount is", "seniorized amounts are")
        summary = (
            f"{which} above the maximum in the filing's cover letter, and {inflect(len(rows), 'was', 'were')} used."
        )
        yield Flag(summary, f"See {describe(rows)}.")


def _tier_amounts_against_outcomes(drill: DrillFigures, resolution: Resolution) -> Iterator[Flag]:
    """The desk's table does not follow the bids, so it may be of another run of them."""
    auctions = [auction for auction in resolution.auctions if not auction.lot.replaced_by]
    firms = []
    for member, balance in resolution.resources.balances.items():
        earned = {tier_earned(member, auction) for auction in auctions} - {Layer.MAINTAINED}
        given = {tier for tier in (Layer.SUBORDINATED, Layer.SENIORIZED) if resolution.tiers[tier][member]}
        if auctions and balance and (given - earned or Layer.SUBORDINATED in earned - given):
            firms.append(member)
    if firms:
        summary = (
            f"The desk's tier amounts do not follow the bidding of {counted(len(firms), 'member')}, and were used."
        )
        yield Flag(summary, f"See {drill.named(firms)}.")
