"""What each member pays in a drill, and what its bidding had to do with it."""

from collections.abc import Iterator, Sequence
from typing import Any

from clearinglib.core.table import Kind
from clearinglib.reporting import charts
from clearinglib.reporting.pages.blocks import Block, Chart, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid, others
from clearinglib.reporting.pages.words import count_in_words, number, percent
from clearinglib.reports.drill.charges import Charge, DefaultCharges, charges_for
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.layout import MEMBER, body_and_rest, default_heading
from clearinglib.rules.layers import MEMBER_LAYERS, Layer
from clearinglib.rules.resolution import Resolution

_MEMBERS_IN_BODY = 14
_MEMBERS_IN_CHART = 10


def members(drill: Drill) -> list[Block]:
    """Tiers and charges beside plain pro rata."""
    ed = edition_of(drill)
    blocks: list[Block] = []
    for resolution in drill.resolutions:
        blocks += default_heading(drill, ed, resolution)
        blocks += _one_default(ed, charges_for(drill, resolution))
    return blocks


def cite_charges(ed: Edition, charges: DefaultCharges, remark: str = "") -> str:
    """The note under one default's charges: each layer that was used, and the tiers if they moved."""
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
    return ed.cite(*provisions, then=remark)


def cite_tiers(drill: Drill, ed: Edition, remark: str = "") -> str:
    """The note under an exhibit of what bidding moves, over all defaults."""
    provisions = ["subordination_limit", "tier_limit"]
    for resolution in drill.resolutions:
        if resolution.has_desks_tiers:
            provisions.append("tier_amounts")
        elif resolution.auctions:
            provisions += ["tier_share", "tier_cap"]
    return ed.cite(*provisions, then=remark)


def _one_default(ed: Edition, charges: DefaultCharges) -> Iterator[Block]:
    if charges.total:
        yield _largest_charges(ed, charges)
    else:
        yield say(f"No member pays anything for this default: {_why_none_pays(charges.resolution)}.")
    if charges.total or charges.moved:
        yield _against_pro_rata(ed, charges)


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


def _largest_charges(ed: Edition, charges: DefaultCharges) -> Chart:
    shown = _largest_first(charges.payers)[:_MEMBERS_IN_CHART]
    bars = []
    for charge in shown:
        tick = charge.pro_rata if charges.differs_from_pro_rata else None
        bars.append(charts.Bar(ed.firm(charge.member), charge.total, ed.money(charge.total), tick=tick))
    remarks = []
    if len(shown) < len(charges.each):
        remarks.append(f"The {number(len(shown))} largest charges.")
    if charges.differs_from_pro_rata:
        remarks.append("A diamond marks what plain pro rata would have charged.")
    svg = charts.bars(bars, ed.accent, "Charge", key="Pro rata")
    return Chart(_charged_most(ed, charges, shown), svg, cite_charges(ed, charges, " ".join(remarks)))


def _charged_most(ed: Edition, charges: DefaultCharges, largest_first: Sequence[Charge]) -> str:
    largest, *rest = largest_first
    rank = "is charged most"
    if any(charge.total == largest.total for charge in rest):
        rank = "is among those charged most"
    share = percent(charges.share_of_total(largest), 0)
    return f"{ed.firm(largest.member)} {rank}: {ed.money(largest.total)}, or {share} of what members pay"


def _against_pro_rata(ed: Edition, charges: DefaultCharges) -> Block:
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
        ed,
        _effect_of_bidding(ed, charges),
        columns,
        [_charge_row(charge, compared) for charge in shown],
        cite_charges(ed, charges, "The appendix has every member, to the cent."),
        rest=others([_charge_row(charge, compared) for charge in rest], columns, "member"),
    )


def _most_telling_first(charges: DefaultCharges) -> list[Charge]:
    """Those whose fund bidding moved, by how much that changed their charge; then the others, by their charge."""
    moved = sorted(charges.moved, key=lambda charge: (-abs(charge.difference), -charge.total))
    return moved + _largest_first([charge for charge in charges.each if not charge.is_moved])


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


def _effect_of_bidding(ed: Edition, charges: DefaultCharges) -> str:
    if charges.paying_more:
        who = count_in_words(len(charges.paying_more), "member")
        return f"Bidding moves {ed.money(charges.shifted)} onto {who}, against plain pro rata"
    if charges.total:
        return "Members pay what plain pro rata would have charged"
    return f"Bidding reorders the fund of {count_in_words(len(charges.moved), 'member')}"
