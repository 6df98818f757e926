"""A drill past one default's waterfall: haircuts, tear-ups and refunds, after its cooling-off period."""

from collections.abc import Iterator
from typing import Any

from clearinglib.analyses.drill.drill import Drill
from clearinglib.analyses.drill.recovery import (
    CycleTotals,
    aftermath_totals,
    class_refunds,
    contracts_left_open,
    cycle_totals,
    given_by_member,
    last_class_repaid,
    tear_up_size,
)
from clearinglib.core.calendar import spelt
from clearinglib.core.table import Kind
from clearinglib.exhibits.drill.layout import MEMBER, body_and_rest
from clearinglib.exhibits.drill.period import calls, headroom, timeline
from clearinglib.exhibits.kit.blocks import Block, absent, say
from clearinglib.exhibits.kit.edition import Edition, edition
from clearinglib.exhibits.kit.grids import Col, grid, others
from clearinglib.exhibits.kit.words import LAYERS, capital, percent, some
from clearinglib.rules.layers import Layer
from clearinglib.rules.refunds import Recovery

CYCLE = (Col("Date", Kind.DATE), Col("Cycle", Kind.COUNT))
_MEMBERS_IN_BODY = 10
_TEAR_UPS = {"voluntary": "A voluntary", "line_by_line": "A line-by-line", "products": "A product", "full": "A full"}


def recovery(drill: Drill) -> list[Block]:
    """The cooling-off timeline with each member's headroom, calls, haircuts, tear-ups and refunds, where they apply."""
    ed = edition(drill)
    blocks = [
        *timeline(drill, ed),
        *headroom(drill, ed),
        *calls(drill, ed),
        *_liquidation_cap(drill, ed),
        *_cycles(drill, ed),
        *_borne_beyond_the_waterfall(drill, ed),
        *_surpluses(drill, ed),
        *_tear_ups(drill, ed),
    ]
    for recovered in drill.recoveries:
        blocks.append(_refunds(ed, recovered))
    if blocks:
        return blocks
    ends = spelt(drill.resolutions[-1].period.last)
    return [absent(f"No assessment, haircut, tear-up or refund applies. The cooling-off period ends on {ends}.")]


def _liquidation_cap(drill: Drill, ed: Edition) -> Iterator[Block]:
    if kept_out := drill.aftermath.not_admitted:
        yield say(
            f"The cap on liquidation payments keeps {ed.money(kept_out)} out of the cycles, and it is still owed.",
            ed.cite("liquidation_cap"),
        )


def _cycles(drill: Drill, ed: Edition) -> Iterator[Block]:
    if not drill.aftermath.cycles:
        return
    columns = [
        *CYCLE,
        Col("Owed at\nthe start", Kind.MONEY),
        Col("Collects", Kind.MONEY, total=True),
        Col("Pays", Kind.MONEY, total=True),
        Col("Voluntary", Kind.MONEY, total=True, optional=True),
        Col("Haircut", Kind.MONEY, total=True),
        Col("Share of\ncollects", Kind.SHARE),
        Col("Surplus", Kind.MONEY, total=True, optional=True),
        Col("Carried\non", Kind.MONEY),
    ]
    note = ed.cite("haircuts", "voluntary", "haircut_days", "pooled_losses", then="Performance bond is never cut.")
    yield grid(ed, _cycles_title(drill), columns, map(_cycle_row, cycle_totals(drill)), note)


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
    who_bears = capital(some(len(given), "member bears", "members bear"))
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


def _tear_ups(drill: Drill, ed: Edition) -> Iterator[Block]:
    rows = []
    for tear_up in drill.torn_up:
        if tear_up.torn or tear_up.defaulted:
            size = tear_up_size(tear_up)
            rows.append(
                (tear_up.contract, tear_up.defaulted, size.holders, size.torn, size.voluntary, tear_up.left_open)
            )
    if not rows:
        return
    columns = [
        Col("Contract", Kind.LABEL),
        Col("Defaulted\nnet position", Kind.COUNT),
        Col("Holders\naffected", Kind.COUNT),
        Col("Their contracts\ntorn up", Kind.COUNT, total=True),
        Col("Of which\nvoluntary", Kind.COUNT, total=True, optional=True),
        Col("Defaulted,\nstill open", Kind.COUNT),
    ]
    note = ed.cite("tear_ups", "voluntary_tear_ups", then="Long is positive. The appendix lists every holder.")
    yield grid(ed, _tear_ups_title(drill), columns, rows, note)


def _tear_ups_title(drill: Drill) -> str:
    left = "the book matched"
    if contracts := contracts_left_open(drill):
        left = f"defaulted positions in {some(len(contracts), 'contract')}"
    title = f"{_TEAR_UPS[drill.tear_up_mode]} tear-up leaves {left}"
    if drill.tear_up_is_what_if:
        return f"What-if, as there is no haircut cycle: {title}"
    return title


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
    remark = "Only what was borne for this default counts, and a firm that later defaults is repaid only haircuts."
    return grid(ed, title, columns, rows, ed.cite("refunds", then=remark))


def _how_far(recovered: Recovery) -> str:
    if recovered.surplus:
        return "leaves a surplus"
    layer = last_class_repaid(recovered)
    if layer == Layer.CME_CONTRIBUTION:
        return f"runs out in {LAYERS[layer]}"
    return f"runs out in the {LAYERS[layer].lower()}"
