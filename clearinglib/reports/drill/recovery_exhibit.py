"""A drill past one default's waterfall: haircuts, tear-ups and refunds, after its cooling-off period."""

from collections.abc import Iterator
from typing import Any

from clearinglib.core.calendar import format_date
from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block, absent, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid, others
from clearinglib.reporting.pages.words import LAYERS, capital, count_in_words, percent
from clearinglib.reports.drill.calls import fund_calls, recharges
from clearinglib.reports.drill.close_out import close_out
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.layout import MEMBER, body_and_rest
from clearinglib.reports.drill.recovery import (
    CycleTotals,
    aftermath_totals,
    class_refunds,
    cycle_totals,
    given_by_member,
    last_class_repaid,
)
from clearinglib.reports.drill.tear_ups import tear_ups
from clearinglib.rules.layers import Layer
from clearinglib.rules.refunds import Recovery

CYCLE = (Col("Date", Kind.DATE), Col("Cycle", Kind.COUNT))
_MEMBERS_IN_BODY = 10


def recovery(drill: Drill) -> list[Block]:
    """The cooling-off timeline with headroom, calls, liquidity, haircuts, tear-ups, refunds and close-out, if any."""
    ed = edition_of(drill)
    blocks = [
        *drill.section_blocks("recovery", ed),
        *fund_calls(drill, ed),
        *recharges(drill, ed),
        *_liquidation_cap(drill, ed),
        *_cycles(drill, ed),
        *_borne_beyond_the_waterfall(drill, ed),
        *_surpluses(drill, ed),
        *tear_ups(drill, ed),
    ]
    for recovered in drill.recoveries:
        blocks.append(_refunds(ed, recovered))
    blocks += close_out(drill, ed)
    if blocks:
        return blocks
    ends = format_date(drill.resolutions[-1].period.last)
    return [absent(f"No assessment, haircut, tear-up or refund applies. The cooling-off period ends on {ends}.")]


def _liquidation_cap(drill: Drill, ed: Edition) -> Iterator[Block]:
    if kept_out := drill.aftermath.not_admitted:
        yield say(
            f"The cap on liquidation payments keeps {ed.money(kept_out)} out of the cycles, and it is still owed.",
            ed.cite("liquidation_cap", "liquidation_payments"),
        )


def _cycles(drill: Drill, ed: Edition) -> Iterator[Block]:
    if not drill.aftermath.cycles:
        return
    columns = [
        *CYCLE,
        Col("Owed at\nthe start", Kind.MONEY),
        Col("Collects", Kind.MONEY, total=True),
        Col("Pays\nreceived", Kind.MONEY, total=True),
        Col("Voluntary", Kind.MONEY, total=True, optional=True),
        Col("Haircut", Kind.MONEY, total=True),
        Col("Share of\ncollects", Kind.SHARE),
        Col("Surplus", Kind.MONEY, total=True, optional=True),
        Col("Carried\non", Kind.MONEY),
    ]
    yield grid(ed, _cycles_title(drill), columns, map(_cycle_row, cycle_totals(drill)), _cycles_note(drill, ed))


def _cycles_note(drill: Drill, ed: Edition) -> str:
    aftermath, cited, remarks = drill.aftermath, ["haircuts", "haircut_days"], ["Performance bond is never cut."]
    if any(aftermath.voluntary.values()):
        cited.append("voluntary")
    if len([own for own in drill.resolutions if own.allocation.uncovered]) > len(aftermath.periods):
        cited.append("pooled_losses")
    if len(aftermath.periods) > 1:
        remarks.append("Each cooling-off period starts again from its own uncovered loss.")
    if drill.is_marked:
        cited.append("variation")
    if missing := sum(sum(cycle.unreceived.values()) for cycle in aftermath.cycles):
        cited.append("funds_received")
        remarks.append(f"A further {ed.money(missing)} of pays was not received.")
    if kept := sum(sum(cycle.withheld.values()) for cycle in aftermath.cycles):
        cited.append("defaulters_gains")
        remarks.append(f"Defaulters’ own collects of {ed.money(kept)} are not paid out.")
    return ed.cite(*cited, then=" ".join(remarks))


def _cycles_title(drill: Drill) -> str:
    deepest = aftermath_totals(drill).deepest_haircut
    if not deepest:
        return "No cycle needs a haircut"
    if len(drill.aftermath.cycles) == 1:
        return f"Haircuts take {percent(deepest)} of a cycle’s gains"
    return f"Haircuts take up to {percent(deepest)} of a cycle’s gains"


def _cycle_row(totals: CycleTotals) -> tuple[Any, ...]:
    cycle = totals.cycle
    return (
        cycle.date,
        cycle.cycle,
        cycle.owed,
        totals.collects,
        cycle.pays,
        totals.voluntary,
        totals.haircut,
        totals.haircut_share,
        cycle.surplus,
        cycle.carried,
    )


def _borne_beyond_the_waterfall(drill: Drill, ed: Edition) -> Iterator[Block]:
    given = given_by_member(drill)
    if not given:
        return
    who_bears = capital(count_in_words(len(given), "member bears", "members bear"))
    title = f"{who_bears} {ed.money(given.total())} beyond the waterfall"
    columns = [
        MEMBER,
        Col("Voluntary", Kind.MONEY, total=True, optional=True),
        Col("Haircuts", Kind.MONEY, total=True, optional=True),
        Col("Waterfall\ncharges", Kind.MONEY, total=True),
        Col("Borne\nin all", Kind.MONEY, total=True),
    ]
    voluntary, haircuts = drill.aftermath.voluntary, drill.aftermath.haircuts
    rows = []
    for member, _ in given.most_common():
        rows.append(
            (member, voluntary.get(member, 0), haircuts.get(member, 0), drill.charged[member], drill.borne[member])
        )
    shown, rest = body_and_rest(rows, _MEMBERS_IN_BODY)
    remark = "Haircuts include those of a member’s customers, and the last column is net of any cycle’s surplus."
    note = ed.cite("haircuts", "voluntary", "pass_through", then=remark)
    yield grid(ed, title, columns, shown, note, rest=others(rest, columns, "member"))


def _surpluses(drill: Drill, ed: Edition) -> Iterator[Block]:
    rows = []
    for totals in cycle_totals(drill):
        for layer, repaid in totals.repaid.items():
            if repaid:
                rows.append((totals.cycle.date, totals.cycle.cycle, LAYERS[layer], repaid))
    if rows:
        title = f"A cycle’s surplus repays {ed.money(aftermath_totals(drill).repaid)} of the waterfall, and no haircut"
        columns = [*CYCLE, Col("Layer"), Col("Repaid", Kind.MONEY, total=True)]
        yield grid(ed, title, columns, rows, ed.cite("cycle_surplus"))


def _refunds(ed: Edition, recovered: Recovery) -> Block:
    title = f"A recovery of {ed.money(recovered.amount)} from {ed.firm(recovered.defaulter)} {_how_far(recovered)}"
    columns = [
        Col("Repaid in this order"),
        Col("Borne", Kind.MONEY, total=True),
        Col("Repaid", Kind.MONEY, total=True),
        Col("Share\nrepaid", Kind.SHARE),
    ]
    rows: list[tuple[Any, ...]] = []
    for refund in class_refunds(recovered):
        rows.append((LAYERS[refund.layer], refund.borne, refund.repaid, refund.share_repaid))
    if recovered.surplus:
        rows.append(("Surplus, after every class is repaid", None, recovered.surplus, None))
    remark = "Only what was borne for this default counts, and a firm in default is repaid only for its customers."
    if to_customers := sum(own.amount for own in recovered.customers):
        remark += f" Members pass {ed.money(to_customers)} on to customers."
    return grid(ed, title, columns, rows, ed.cite("refunds", then=remark))


def _how_far(recovered: Recovery) -> str:
    if recovered.surplus:
        return "leaves a surplus"
    layer = last_class_repaid(recovered)
    if layer == Layer.CME_CONTRIBUTION:
        return f"runs out in {LAYERS[layer]}"
    return f"runs out in the {LAYERS[layer].lower()}"
