"""The pages on what each member pays and what its bidding had to do with it, in the body and in the annex."""

from collections.abc import Iterator, Sequence
from typing import Any

from clearinglib.core.scalars import natural
from clearinglib.core.table import Kind
from clearinglib.reporting import charts
from clearinglib.reporting.pages.blocks import Block, Chart, Heading, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, body_and_rest, grid, others
from clearinglib.reporting.pages.words import capital, count_in_words, number, percent
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import MEMBER, default_heading
from clearinglib.reports.drill.waterfall.charges import Charge, DefaultCharges, charges_for
from clearinglib.reports.drill.waterfall.layers import layers_table
from clearinglib.reports.drill.waterfall.losses import layer_use
from clearinglib.rules.layers import MEMBER_LAYERS, Layer
from clearinglib.rules.resolution import Resolution

_MEMBERS_IN_BODY = 14
_MEMBERS_IN_CHART = 10
_TIERS = (
    Col("Subordinated", Kind.MONEY, total=True, optional=True),
    Col("Maintained", Kind.MONEY, total=True, optional=True),
    Col("Seniorized", Kind.MONEY, total=True, optional=True),
)


def members(drill: DrillFigures) -> list[Block]:
    """Show each member's tiers and charges beside plain pro rata, and what it must put back."""
    edition = edition_of(drill)
    blocks: list[Block] = []
    for resolution in drill.resolutions:
        blocks += default_heading(drill, edition, resolution)
        blocks += _one_default(edition, charges_for(drill, resolution))
    return [*blocks, *drill.section_blocks("members", edition)]


def _cite_charges(edition: Edition, charges: DefaultCharges, remark: str = "") -> str:
    """Return the note under one default's charges, citing each layer used, and the tiers if they moved."""
    resolution = charges.resolution
    provisions = [resolution.provision(layer) for layer in MEMBER_LAYERS if resolution.used[layer]]
    if charges.moved:
        provisions += [
            "subordination_limit",
            "tier_limit",
            "tier_amounts" if resolution.has_desks_tiers else "tier_share",
        ]
    if resolution.used[Layer.ASSESSMENTS]:
        provisions.append("reassessment")
    return edition.cite(*provisions, then=remark)


def cite_tiers(drill: DrillFigures, edition: Edition, remark: str = "") -> str:
    """Return the note under an exhibit of what bidding moves, over all defaults."""
    provisions = ["subordination_limit", "tier_limit"]
    for resolution in drill.resolutions:
        if resolution.has_desks_tiers:
            provisions.append("tier_amounts")
        elif resolution.auctions:
            provisions += ["tier_share", "tier_cap"]
    return edition.cite(*provisions, then=remark)


def _one_default(edition: Edition, charges: DefaultCharges) -> Iterator[Block]:
    if charges.total:
        yield _largest_charges(edition, charges)
    else:
        yield say(f"No member pays anything for this default: {_why_none_pays(charges.resolution)}.")
    if charges.total or charges.moved:
        yield _against_pro_rata(edition, charges)


def _why_none_pays(resolution: Resolution) -> str:
    if resolution.unpaid:
        return "no survivor has any fund left, and what is assessed is not paid"
    if resolution.used[Layer.UNCOVERED]:
        return "no survivor has any fund or assessment left to give"
    if resolution.used[Layer.CME_CONTRIBUTION]:
        return "CME’s contribution meets all that is mutualized"
    return "none of its loss is mutualized"


def _largest_first(charges: Sequence[Charge]) -> list[Charge]:
    return sorted(charges, key=lambda charge: -charge.total)


def _largest_charges(edition: Edition, charges: DefaultCharges) -> Chart:
    shown = _largest_first(charges.payers)[:_MEMBERS_IN_CHART]
    bars = []
    for charge in shown:
        tick = charge.pro_rata if charges.differs_from_pro_rata else None
        bars.append(charts.Bar(edition.firm(charge.member), charge.total, edition.money(charge.total), tick=tick))
    remarks = []
    if len(shown) < len(charges.survivors):
        remarks.append(f"The {number(len(shown))} largest charges.")
    if charges.differs_from_pro_rata:
        remarks.append("A diamond marks what plain pro rata would have charged.")
    svg = charts.bars(bars, edition.accent, "Charge", key="Pro rata")
    return Chart(_charged_most(edition, charges, shown), svg, _cite_charges(edition, charges, " ".join(remarks)))


def _charged_most(edition: Edition, charges: DefaultCharges, largest_first: Sequence[Charge]) -> str:
    largest, *rest = largest_first
    rank = "is charged most"
    if any(charge.total == largest.total for charge in rest):
        rank = "is among those charged most"
    share = percent(charges.share_of_total(largest), 0)
    return f"{edition.firm(largest.member)} {rank}: {edition.money(largest.total)}, or {share} of what members pay"


def _against_pro_rata(edition: Edition, charges: DefaultCharges) -> Block:
    columns = [
        MEMBER,
        Col("Fund\nbalance", Kind.MONEY, total=True),
        Col("Of which\nsubordinated", Kind.MONEY, total=True, optional=True),
        Col("Of which\nseniorized", Kind.MONEY, total=True, optional=True),
        Col("Assessed", Kind.MONEY, total=True, optional=True),
        Col("Total\ncharge", Kind.MONEY, total=True),
    ]
    compared = charges.differs_from_pro_rata
    if compared:
        columns += [Col("Plain\npro rata", Kind.MONEY, total=True), Col("Difference", Kind.MONEY, total=True)]
    shown, rest = body_and_rest(_most_telling_first(charges), _MEMBERS_IN_BODY)
    shown = sorted(shown, key=lambda charge: (-charge.difference, -charge.total))
    return grid(
        edition,
        _effect_of_bidding(edition, charges),
        columns,
        [_charge_row(charge, compared) for charge in shown],
        _cite_charges(edition, charges, "The annex has every member, to the cent."),
        rest=others([_charge_row(charge, compared) for charge in rest], columns, "member"),
    )


def _most_telling_first(charges: DefaultCharges) -> list[Charge]:
    """Order the members whose fund bidding moved by how much that cost them, and then the others by charge."""
    moved = sorted(charges.moved, key=lambda charge: (-abs(charge.difference), -charge.total))
    return moved + _largest_first([charge for charge in charges.survivors if not charge.is_moved])


def _charge_row(charge: Charge, compared: bool) -> list[Any]:
    row = [
        charge.member,
        charge.balance,
        charge.held[Layer.SUBORDINATED],
        charge.held[Layer.SENIORIZED],
        charge.paid[Layer.ASSESSMENTS],
        charge.total,
    ]
    if compared:
        row += [charge.pro_rata, charge.difference]
    return row


def _effect_of_bidding(edition: Edition, charges: DefaultCharges) -> str:
    if charges.paying_more:
        who = count_in_words(len(charges.paying_more), "member")
        return f"Bidding moves {edition.money(charges.shifted)} onto {who}, against plain pro rata"
    if charges.total:
        return "Members pay what plain pro rata would have charged"
    return f"Bidding reorders the fund of {count_in_words(len(charges.moved), 'member')}"


def every_charge(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    """Yield the annex's tables for each default: its layers, and every member's charges and tiers, to the cent."""
    for resolution in drill.resolutions:
        yield from default_heading(drill, edition, resolution) or [Heading("Layers, charges and tiers", 2)]
        yield layers_table(drill, edition, resolution, exact=True)
        yield from _charges_and_tiers(drill, edition, charges_for(drill, resolution))
    yield from drill.section_appendices("members", edition)


def _charges_and_tiers(drill: DrillFigures, edition: Edition, charges: DefaultCharges) -> Iterator[Block]:
    by_name = sorted(charges.survivors, key=lambda charge: natural(drill.name(charge.member)))
    if charges.total:
        yield _exact_charges(edition, charges, by_name)
        if charges.moved and not charges.fund_is_spent:  # once it is spent, the charges are the tiers
            yield _exact_tiers(edition, charges, by_name)
    elif charges.fund:
        yield _exact_tiers(edition, charges, by_name)
    else:
        yield say("No member holds any fund, or is charged.")


def _exact_charges(edition: Edition, charges: DefaultCharges, by_name: Sequence[Charge]) -> Block:
    who = capital(count_in_words(len(charges.payers), "member is", "members are"))
    title = f"{who} charged {edition.exact(charges.total)}"
    tiers = list(_TIERS)
    if not layer_use(charges.resolution).is_tiered:  # then the whole fund is in the middle tier
        tiers[1] = Col("Guaranty fund", Kind.MONEY, total=True, optional=True)
    columns = [
        MEMBER,
        *tiers,
        Col("Assessment", Kind.MONEY, total=True, optional=True),
        Col("Total charge", Kind.MONEY, total=True),
    ]
    compared = charges.differs_from_pro_rata
    if compared:
        columns.append(Col("Plain pro rata", Kind.MONEY, total=True))
    rows = []
    for charge in by_name:
        row = [charge.member, *charge.paid.values(), charge.total]
        if compared:
            row.append(charge.pro_rata)
        rows.append(row)
    return grid(edition, title, columns, rows, _cite_charges(edition, charges), exact=True)


def _exact_tiers(edition: Edition, charges: DefaultCharges, by_name: Sequence[Charge]) -> Block:
    subordinated = charges.resolution.available[Layer.SUBORDINATED]
    amount = edition.money(subordinated) if subordinated else "none"
    title = f"Of the survivors’ fund of {edition.money(charges.fund)}, {amount} is subordinated"
    columns = [MEMBER, *_TIERS, Col("Fund balance", Kind.MONEY, total=True)]
    rows = [(charge.member, *charge.held.values(), charge.balance) for charge in by_name]
    return grid(edition, title, columns, rows, _cite_charges(edition, charges), exact=True)
