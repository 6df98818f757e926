"""What a drill says of the tiers into which bidding, or the desk's own table, sorts each fund (802.B.1.iii)."""

from collections.abc import Iterator

from clearinglib.core.errors import Problem, quoted
from clearinglib.core.table import Kind
from clearinglib.core.trace import Source, describe
from clearinglib.core.wording import counted, inflect
from clearinglib.inputs.tables.schema import MEMBER, Column, Schema, Type
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import number
from clearinglib.reporting.results import Flag, Rows, Urgent, result_table
from clearinglib.reporting.sections import Check, Section
from clearinglib.reports.drill.auctions.conduct import conduct_in
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.waterfall.charges import Subordination, subordination_in
from clearinglib.rules.layers import TIERS, Layer
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.strategies import TierLimit
from clearinglib.rules.tiers import tier_earned, tier_limit

TIER_AMOUNTS = Schema(
    "tier_amounts",
    "The desk's own tier amounts, in place of our assumption",
    key=("defaulter", "member"),
    columns=(
        MEMBER,
        Column("subordinated", Type.MONEY, "The part of its fund that is used first", required=True),
        Column("seniorized", Type.MONEY, "The part of its fund that is used last", required=True),
        Column("defaulter", Type.ID, "Whose default it is for; may be blank with one default", names="defaulter"),
    ),
    depends_on_defaulters=True,
)


def _check_rows(drill: DrillFigures) -> Iterator[Problem]:
    """Check that each row is for one member in one default, under a rulebook that has tiers."""
    rows = drill.setup.tier_amounts
    if rows and "tier_amounts" not in drill.rulebook:
        yield Problem(rows[0].source.file, f"Under {drill.rulebook.name} bidding moves no money. Remove this table.")
        return
    seen: dict[tuple[str, str], Source] = {}
    for row in rows:
        key = (row.defaulter, row.member)
        if not row.defaulter:
            yield Problem(row.source.at("defaulter"), "With several defaults, say which this row is for.")
        elif key in seen:
            message = f"{quoted(row.member)} is already in {seen[key]}. Keep one row for it."
            yield Problem(row.source.at("member"), message)
        seen[key] = row.source


@result_table(
    "every survivor of every default",
    keys={"defaulter": Kind.FIRM, "member": Kind.FIRM},
    columns={"subordinated": Kind.MONEY, "maintained": Kind.MONEY, "seniorized": Kind.MONEY},
    since="1.0.0",
)
def priorities(drill: DrillFigures) -> Rows:
    for resolution in drill.resolutions:
        for member in resolution.survivors:
            held = [resolution.tiers[tier][member] for tier in TIERS]
            yield resolution.defaulter, member, *held


def _check_amounts(drill: DrillFigures) -> list[Problem]:
    """Work the defaults, in which the rule refuses any amount that is more than a member's balance allows."""
    if drill.setup.tier_amounts:
        _ = drill.resolutions
    return []


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    given_for = {row.defaulter for row in drill.setup.tier_amounts}
    for resolution in drill.resolutions:
        if resolution.by_class and resolution.defaulter in given_for:
            yield Urgent("The desk's tier amounts are not used, as a loss in several product classes has no tiers.")
        if resolution.has_desks_tiers:
            yield from _flag_seniorized_above_the_letter(drill, resolution)
            yield from _flag_amounts_against_outcomes(drill, resolution)


def _flag_seniorized_above_the_letter(drill: DrillFigures, resolution: Resolution) -> Iterator[Flag]:
    defaulter = resolution.members[resolution.defaulter]
    balances = resolution.resources.balances
    rows = []
    for row in drill.setup.tier_amounts:
        is_used = row.defaulter == defaulter.member and row.member in balances
        if is_used and row.seniorized > tier_limit(balances[row.member], defaulter, drill.rulebook):
            rows.append(row.source)
    if rows:
        amounts_are = counted(len(rows), "seniorized amount is", "seniorized amounts are")
        were = inflect(len(rows), "was", "were")
        summary = f"{amounts_are} above the maximum in the filing's cover letter, and {were} used."
        yield Urgent(summary, f"See {describe(rows)}.")


def _flag_amounts_against_outcomes(drill: DrillFigures, resolution: Resolution) -> Iterator[Flag]:
    """Point out where the desk's table does not follow the bids, since it may be of another run of them."""
    auctions = resolution.last_rounds
    firms = []
    for member, balance in resolution.resources.balances.items():
        earned = {tier_earned(member, auction) for auction in auctions} - {Layer.MAINTAINED}
        given = {tier for tier in (Layer.SUBORDINATED, Layer.SENIORIZED) if resolution.tiers[tier][member]}
        if auctions and balance and (given - earned or Layer.SUBORDINATED in earned - given):
            firms.append(member)
    if firms:
        members = counted(len(firms), "member")
        summary = f"The desk's tier amounts do not follow the bidding of {members}, and were used."
        yield Urgent(summary, f"See {drill.named(firms)}.")


def _summary(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    """Say whose fund is used first for bidding poorly or not at all, and what that costs them."""
    subordination = subordination_in(drill)
    if not subordination.members:
        yield from _explain_why_none_is_subordinated(drill)
        return

    contributions_are = "The subordinated part of the fund is"
    if len(subordination.members) == 1:
        contributions_are = f"The subordinated contribution of {edition.firms(subordination.members)} is"

    if not drill.used[Layer.SUBORDINATED]:
        default = "this default" if len(drill.resolutions) == 1 else "the default concerned"
        yield f"{contributions_are} first in line, but {default} takes nothing from the fund."
    elif not subordination.difference:
        yield f"{contributions_are} used first, but here that changes nothing in total."
    else:
        yield f"{contributions_are} used first: {_compare_with_pro_rata(edition, subordination)}."
        yield _describe_source_of_amounts(drill, edition)


def _explain_why_none_is_subordinated(drill: DrillFigures) -> Iterator[str]:
    conduct = conduct_in(drill)
    if not conduct.failures and not conduct.non_competitive:
        return
    if drill.rulebook.tier_limit is TierLimit.NONE:
        yield "Under this rulebook bidding moves no money."
    else:
        yield "No member’s fund is subordinated."


def _compare_with_pro_rata(edition: Edition, subordination: Subordination) -> str:
    count = len(subordination.members)
    they_bear = inflect(count, "it bears", f"the {number(count)} firms in it bear")
    charged = edition.money(subordination.charged)
    pro_rata = edition.money(subordination.pro_rata)
    if charged != pro_rata:
        return f"{they_bear} {charged} in all, against {pro_rata} pro rata"
    # The two round to the same figure, so only their difference says anything.
    direction = "more" if subordination.difference > 0 else "less"
    return f"{they_bear} {charged}, {edition.money(abs(subordination.difference))} {direction} than pro rata"


def _describe_source_of_amounts(drill: DrillFigures, edition: Edition) -> str:
    """Say where the subordinated amounts come from. Only an assumption needs a reason."""
    concerned = [resolution for resolution in drill.resolutions if resolution.available[Layer.SUBORDINATED]]
    source = edition.source_of("tier_share")
    if all(resolution.has_desks_tiers for resolution in concerned):
        return "The amounts used first are the desk’s own."
    if any(resolution.has_desks_tiers for resolution in concerned):
        return f"The amounts used first are the desk’s own where it gave them, and else {source}."
    statement = f"The amount used first is {source}"
    if not edition.is_assumed("tier_share"):
        return f"{statement}."
    if drill.rulebook.tier_limit is TierLimit.LESSER_OF_FUNDS:
        return f"{statement}, as the rule sets only a maximum."
    return f"{statement}, as CME’s formula is confidential."


SECTION = Section(
    "Who pays first",
    inputs=[TIER_AMOUNTS],
    checks=[Check(_check_rows, reads=("defaults", TIER_AMOUNTS.name))],
    result_checks=[_check_amounts],
    tables=[priorities],
    findings=_findings,
    summary=_summary,
    is_disclosed=True,
)
