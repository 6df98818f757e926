"""What a reader must be told about a drill's porting, withdrawals, liquidity and close-out."""

from collections.abc import Iterator

from clearinglib.core.trace import describe
from clearinglib.core.wording import counted, inflect, listed
from clearinglib.reporting.results import Flag
from clearinglib.reports.drill.chain import DrillChain
from clearinglib.reports.drill.edits.book import PROVISION_BY_COLUMN
from clearinglib.reports.drill.waterfall.assessments import last_days_liable
from clearinglib.rules.estate import Default
from clearinglib.rules.model import PROPRIETARY
from clearinglib.rules.porting import Obstacle

OBSTACLES = {
    Obstacle.OWES_VARIATION: "it owes variation",
    Obstacle.SHORT_OF_BOND: "it is short of its bond",
    Obstacle.NOT_ACCEPTED: "it was not accepted",
    Obstacle.RECEIVER_GONE: "its receiver has defaulted or withdrawn",
}


def chain_flags(drill: DrillChain) -> Iterator[Flag]:
    """Those that the committee must act on come first."""
    yield from _ports_that_failed(drill)
    yield from _unusual_ports(drill)
    yield from _recharges_to_defaulters(drill)
    yield from _notices_that_release_nobody(drill)
    yield from _calls_after_the_failure(drill)
    yield from _close_out_gaps(drill)
    yield from _inputs_not_used(drill)


def _ports_that_failed(drill: DrillChain) -> Iterator[Flag]:
    failed = []
    for resolution in drill.resolutions:
        for own in resolution.portings:
            if not own.is_ported:
                failed.append(f"{own.holder.title} at {drill.name(resolution.defaulter)} ({OBSTACLES[own.obstacle]})")
    if failed:
        stay = inflect(len(failed), "stays", "stay")
        summary = f"{counted(len(failed), 'account')} could not port, and {stay} with the defaulter."
        yield Flag(summary, f"See {listed(failed, 3)}.")


def _unusual_ports(drill: DrillChain) -> Iterator[Flag]:
    """Each is possible, so none is refused."""
    ported = [own for resolution in drill.resolutions for own in resolution.portings if own.is_ported]
    defaulters = {resolution.defaulter for resolution in drill.resolutions}
    if rows := [own.port.source for own in ported if own.port.receiver in defaulters]:
        summary = "Customers port to a firm that defaults later. They count in that default only if accounts has them."
        yield Flag(summary, f"See {describe(rows)}.")


def _recharges_to_defaulters(drill: DrillChain) -> Iterator[Flag]:
    defaulters = {resolution.defaulter for resolution in drill.resolutions}
    if firms := sorted({own.carried_member for own in drill.passed_on if own.amount} & defaulters):
        yield Flag("An assessment is passed on to a firm that defaults, and may not pay.", f"See {drill.named(firms)}.")


def _notices_that_release_nobody(drill: DrillChain) -> Iterator[Flag]:
    liable = last_days_liable(drill)
    if firms := [member for member, last in liable.items() if last is None]:
        summary = "A notice of withdrawal outside a cooling-off period releases nobody, as Rule 913 is not modelled."
        yield Flag(summary, f"See {drill.named(firms)}. Give `released` if it was.")
    if firms := [member for member, last in liable.items() if last and last < drill.first_default_date]:
        summary = (
            f"{counted(len(firms), 'member was', 'members were')} released before the first default, and bore nothing."
        )
        yield Flag(summary, f"See {drill.named(firms)}.")


def _calls_after_the_failure(drill: DrillChain) -> Iterator[Flag]:
    if drill.book.failure is None:
        return
    assessed = [own.default for own in drill.resolutions if any(own.allocation.assessments.values())]
    if rows := [default.source for default in assessed if default.called is None]:
        yield Flag(
            "Assessments with no time of call are taken as made before the clearing house failed.",
            f"See {describe(rows)}.",
        )


def _close_out_gaps(drill: DrillChain) -> Iterator[Flag]:
    if drill.book.failure and not drill.net_claims:
        yield Flag("The clearing house fails, but no closing_accounts were given, so no claim is netted.")
    if not drill.net_claims:
        return
    netted = {claim.holder.member for claim in drill.net_claims if claim.holder.account == PROPRIETARY}
    if firms := [member for member in drill.resolutions[-1].survivors if member not in netted]:
        who = counted(len(firms), "member")
        summary = f"The fund of {who} is not netted, for want of a proprietary row in closing_accounts."
        yield Flag(summary, f"See {drill.named(firms)}.")
    if drill.settings.currency != "USD":
        yield Flag("Close-out values are shown in the report's currency, but Rule 818.D fixes them in US dollars.")


def _inputs_not_used(drill: DrillChain) -> Iterator[Flag]:
    given = drill.inputs.facts("defaults", Default)
    for column, provision in PROVISION_BY_COLUMN.items():
        if provision not in drill.rulebook and any(getattr(row, column) for row in given):
            yield Flag(f"The what-if's rulebook has no use for the column {column} of defaults, which is left out.")
    if drill.left_out:
        yield Flag(f"Other firms default, so these tables are left out: {', '.join(drill.left_out)}.")
    elif drill.inputs.tables.get("default_cycles") and not drill.default_cycles:
        yield Flag("The what-if changes a loss, so the loss cycle by cycle is left out.")
