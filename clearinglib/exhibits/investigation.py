"""An investigation's exhibits: a trace, a comparison, a loss curve, the cost of bidding, and the assumptions."""

from decimal import Decimal
from typing import Any

from clearinglib.analyses import investigate
from clearinglib.analyses.analysis import Analysis
from clearinglib.analyses.drill import Drill
from clearinglib.analyses.selection import Selection
from clearinglib.core.table import AMOUNTS, Kind
from clearinglib.core.trace import describe
from clearinglib.exhibits import charts, common
from clearinglib.exhibits.blocks import Block, Cell, Chart, Headline, say
from clearinglib.exhibits.edition import edition
from clearinglib.exhibits.grids import Col, grid
from clearinglib.exhibits.words import LAYERS, brief, capital, phrase, some

_WITHHELD = "This would identify a firm, so the anonymous edition leaves it out."
_NO_MONEY = "A selection charges nobody, so this does not apply."
_MOST_ROWS = 12


def focus(analysis: Drill | Selection, member: str) -> list[Block]:
    """Page one of an investigation: one firm's result, and the assumptions that matter most."""
    ed, firm = edition(analysis), analysis.firm(member)
    if isinstance(analysis, Drill):
        borne = analysis.borne[firm]
        headline = f"{ed.firm(firm)} {ed.would('bore', 'borne')} {ed.own(borne) if borne else 'none'} of a loss of {ed.money(analysis.used.total())}"
    else:
        headline = f"{ed.firm(firm)} is mandated in {ed.labelled(analysis.obligations(firm)) or 'no category'}"
    about = "This investigation traces that result to its input rows, changes one thing at a time, and reruns each assumption."
    readings = common.top_readings(ed, analysis.readings, money=isinstance(analysis, Drill))
    chart = [block for block in (loss_curve(analysis, firm) if isinstance(analysis, Drill) else assumptions(analysis)) if isinstance(block, Chart)]
    return [Headline(headline), say(about), *chart, *common.closing(ed, "note the findings.", readings)]


def trace(analysis: Analysis, member: str) -> list[Block]:
    """Why this member got this result: each step with its paragraph, basis and input rows."""
    ed, found = edition(analysis), analysis.explain(member)
    if ed.anonymous or not found.entries:
        return [say(_WITHHELD if ed.anonymous else f"No step concerns {found.name}.")]
    columns = [Col("Step"), Col("Amount", Kind.OWN, optional=True), Col("Paragraph and basis"), Col("Input rows")]
    blocks: list[Block] = []
    for scope in dict.fromkeys(entry.scope for entry in found.entries):
        rows = [(e.step, e.amount, Cell("; ".join(e.citation), tone="quiet"), Cell(describe(e.sources), tone="quiet")) for e in found.entries if e.scope == scope]
        blocks.append(grid(ed, f"{scope}: {some(len(rows), 'step leads', 'steps lead')} to {found.name}’s result", columns, rows, exact=True))
    return blocks


def comparison(before: Analysis, after: Analysis, change: str) -> list[Block]:
    """Before and after one change, side by side. `change` says in words what was changed."""
    ed, changes = edition(before), after.compare(before).changes
    blocks: list[Block] = [say(ed.private(change, "One input is changed."), "" if changes else "No outcome, seat or amount differs.", lead="What if.")]
    for name in dict.fromkeys(c.layout.name for c in changes):
        own = sorted((c for c in changes if c.layout.name == name), key=lambda c: -abs(c.moved or 0))
        layout, kind = own[0].layout, own[0].kind
        keys = list(layout.columns.items())[: layout.keys]
        kept = [i for i, (key, _) in enumerate(keys) if key != "defaulter" or len({c.key[i] for c in own}) > 1]

        def value(text: str | Decimal | None, kind: Kind = kind) -> Any:
            if text is None or text == "":
                return None
            return int(Decimal(text) * 100) if kind in AMOUNTS else phrase(str(text)) if kind is Kind.WORD else int(text)

        shown = own if ed.anonymous else own[:_MOST_ROWS]
        rows = [
            (*(LAYERS.get(c.key[i], phrase(c.key[i])) if keys[i][1] is Kind.WORD else c.key[i] for i in kept), phrase(c.column) * (name == "seats"), *map(value, (c.before, c.after, c.moved)))
            for c in shown
        ]
        columns = [Col(phrase(keys[i][0]), keys[i][1] if keys[i][1] in (Kind.FIRM, Kind.LABEL, Kind.PRIVATE) else Kind.WORD) for i in kept]
        columns += [Col("", optional=True), Col("Before", kind), Col("After", kind), Col("Change", kind, optional=True)]
        note = f"The {len(shown)} largest changes; compare() gives them all." * (len(shown) < len(own))
        blocks.append(grid(ed, f"{capital(some(len(own), 'entry', 'entries'))} in the {name.replace('_', '-')} table change{'s' * (len(own) == 1)}", columns, rows, note, exact=True))
    return blocks


def loss_curve(drill: Drill | Selection, member: str, defaulter: str | None = None) -> list[Block]:
    """A member's charge as the loss grows, with its exact breakpoints."""
    ed, firm = edition(drill), drill.firm(member)
    if ed.anonymous or not isinstance(drill, Drill):
        return [say(_WITHHELD if isinstance(drill, Drill) else _NO_MONEY)]
    if firm not in drill.charged:
        return [say(f"{ed.firm(firm)} has no fund at stake, so no loss is charged to it.")]
    resolution = investigate.survived(drill, firm, defaulter)
    if resolution.by_class:
        return [say("The loss falls in several product classes, so the charge depends on which of them grows.")]
    rows = [(loss, charge, capital(event.replace("cme_contribution", "CME’s contribution"))) for loss, charge, event in investigate.loss_curve(drill, firm, defaulter).rows]
    now = (resolution.estate.loss, resolution.allocation.total(firm) + resolution.unpaid.get(firm, 0))
    path = [(loss / 100, charge / 100) for loss, charge, _ in rows]
    path.append((max(path[-1][0], now[0] / 100) * 1.06, path[-1][1]))
    points = [charts.Point(now[0] / 100, now[1] / 100, ["This drill"])]
    points += [charts.Point(loss / 100, charge / 100, [event.removesuffix(" starts")] * bool(loss), "hollow") for loss, charge, event in rows]
    free = max(loss for loss, charge, _ in rows if not charge)
    title = f"{ed.firm(firm)} pays nothing up to a loss of {ed.money(free)}, and at most {ed.money(rows[-1][1])}" if rows[-1][1] else f"{ed.firm(firm)} pays nothing at any loss"
    note = ed.cite("subordinated", "maintained", "seniorized", "assessments", then=f"The default of {ed.firm(resolution.defaulter)}, with its bids and any earlier default held fixed.")
    svg = charts.plot(points, ed.accent, ("Loss", "Charge"), lambda amount: brief(round(amount), ed.sign), path, height=190)
    columns = [Col("At this point"), Col("Loss", Kind.OWN), Col("Charge", Kind.OWN)]
    return [Chart(title, svg, note), grid(ed, f"The charge is a straight line between {some(len(rows), 'breakpoint')}", columns, [(e, loss, c) for loss, c, e in rows], note, exact=True)]


def bidding_effect(drill: Drill | Selection) -> list[Block]:
    """What bidding well or badly cost or saved each member."""
    if not isinstance(drill, Drill):
        return [say(_NO_MONEY)]
    ed, rows = edition(drill), [row for row in investigate.bidding_effect(drill).rows if row[3]]
    if not rows:
        return [say("No member’s own bidding changed its charge.")]
    cost, saved = [row[3] for row in rows if row[3] > 0], [-row[3] for row in rows if row[3] < 0]
    parts = [f"{verb} {some(len(own), 'member')} {ed.shared(own)}" for verb, own in (("cost", cost), ("saved", saved)) if own]
    columns = [Col("Member", Kind.FIRM), Col("Charge", Kind.OWN), Col("Had its bids all been\nmerely competitive", Kind.OWN), Col("Cost, or saving\nif negative", Kind.OWN)]
    note = ed.cite("tier_limit", "tier_share", "tier_cap", then="Each row holds the loss and every other firm’s tiers fixed.")
    return [grid(ed, f"Their own bidding {' and '.join(parts)}", columns, rows, note, exact=True)]


def assumptions(analysis: Drill | Selection) -> list[Block]:
    """Each assumption rerun under its other readings, ranked by the money or seats that it moves."""
    ed, readings, money = edition(analysis), analysis.readings, isinstance(analysis, Drill)
    if not readings:
        return [say("No assumption with an alternative reading applies here.")]
    top = readings[0]
    title = f"The assumption that matters most is {top.current.name}, which moves up to {ed.own(top.moved) if money else some(top.moved, 'seat')}"
    title = title if top.moved else f"No alternative reading moves any {'money' if money else 'seat'}"
    note = ed.cite(*(r.current.name for r in readings), then="Each reading is rerun alone." + " Money moved is the larger of what some members bear more and what others bear less." * money)
    labels = [common.reading(r).rstrip(",") for r in readings]
    if money and ed.anonymous:
        return [grid(ed, title, [Col("Alternative reading"), Col("Moves", Kind.OWN)], list(zip(labels, (r.moved for r in readings), strict=True)), note)]
    texts = [(ed.own(r.moved) if money else str(r.moved)) if r.moved else "none" for r in readings]
    bars = [charts.Bar(label, r.moved, text) for label, r, text in zip(labels, readings, texts, strict=True)]
    return [Chart(title, charts.bars(bars, ed.accent, "Money moved" if money else "Seats moved"), note)]
