"""Everything that a drill says of how contributions and haircuts meet what the waterfall leaves (802.B.7)."""

from collections.abc import Iterator
from dataclasses import replace

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.money import Cents
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.core.wording import counted, inflect
from clearinglib.inputs.tables.schema import CUSTOMER, MEMBER, Column, Schema, Type
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, body_and_rest, grid, others
from clearinglib.reporting.pages.words import LAYERS, capital, count_in_words, percent, phrase
from clearinglib.reporting.results import Flag, Rows, Urgent, result_table
from clearinglib.reporting.sections import Check, Section
from clearinglib.reports.drill import layout
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import AFTER_THE_WATERFALL, HOLDER
from clearinglib.reports.drill.refunds import refunds_to
from clearinglib.reports.drill.waterfall.sentences import at_least
from clearinglib.reports.drill.withdrawal import why_it_cannot_clear
from clearinglib.rules import haircuts as rule
from clearinglib.rules.haircuts import Aftermath
from clearinglib.rules.settlement import REVERSE_ORDER

CONTRIBUTIONS = Schema(
    "contributions",
    "Voluntary contributions offered",
    key=("member", "customer"),
    columns=(
        MEMBER,
        Column("amount", Type.MONEY, "The offer", required=True),
        replace(CUSTOMER, about="The customer that offers it; blank means the member"),
    ),
    depends_on_defaulters=True,
)

_CYCLE_KEYS = {"date": Kind.DATE, "cycle": Kind.COUNT}
_HOLDER_KEYS = {**_CYCLE_KEYS, "member": Kind.FIRM, "account": Kind.WORD, "customer": Kind.TEXT}
_WHEN = (Col("Date", Kind.DATE), Col("Cycle", Kind.COUNT))
_BY_CYCLE = (
    *_WHEN,
    Col("Owed at\nthe start", Kind.MONEY),
    Col("Collects", Kind.MONEY, total=True),
    Col("Pays\nreceived", Kind.MONEY, total=True),
    Col("Defaulters’\ncollateral", Kind.MONEY, total=True, optional=True),
    Col("Voluntary", Kind.MONEY, total=True, optional=True),
    Col("Haircut", Kind.MONEY, total=True),
    Col("Share of\ncollects", Kind.SHARE),
    Col("Surplus", Kind.MONEY, total=True, optional=True),
    Col("Carried\non", Kind.MONEY),
)
_BY_MEMBER = (
    layout.MEMBER,
    Col("Voluntary", Kind.MONEY, total=True, optional=True),
    Col("Haircuts", Kind.MONEY, total=True, optional=True),
    Col("Waterfall\ncharges", Kind.MONEY, total=True),
    Col("Borne\nin all", Kind.MONEY, total=True),
)
_MEMBERS_IN_BODY = 10


def _check_contributions(drill: DrillFigures) -> Iterator[Problem]:
    for offer in drill.contributions:
        if "voluntary" not in drill.rulebook:
            yield Problem(offer.source.file, f"{drill.rulebook.name} has no voluntary step. Remove this table.")
        elif offer.member in drill.setup.default_dates and not offer.customer:
            yield Problem(offer.source.at("member"), "A defaulter cannot contribute. Put this in its other_assets.")
        elif not offer.customer and (why := _why_it_cannot_offer(drill, offer.member)):
            yield Problem(offer.source.at("member"), f"{why} Only a member can contribute, so remove this row.")


def _why_it_cannot_offer(drill: DrillFigures, firm: str) -> str:
    """Return why a firm was no member on the day of some default. An offer has no date, so it could meet any."""
    for default in drill.setup.defaults:
        if why := why_it_cannot_clear(drill, firm, default.date):
            return f"On {format_date(default.date)} {quoted(firm)} {why}."
    return ""


def _invariants(drill: DrillFigures) -> Iterator[str]:
    if drill.aftermath.uncovered:
        yield rule.check(drill.aftermath)


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    return rule.trace(drill.aftermath, drill.contributions, drill.rulebook)


@result_table(
    "every settlement cycle in the haircut days; `pays` were received, and `collateral` met others",
    keys=_CYCLE_KEYS,
    columns=dict.fromkeys(
        [
            "owed",
            "collects",
            "pays",
            "voluntary",
            "haircut",
            "surplus",
            "carried",
            "not_received",
            "withheld",
            "collateral",
        ],
        Kind.MONEY,
    ),
    totals=["collects", "pays", "voluntary", "haircut", "surplus"],
    since="1.0.0",
)
def cycles(drill: DrillFigures) -> Rows:
    for cycle in drill.aftermath.cycles:
        amounts = (cycle.owed, cycle.total_collects, cycle.pays, cycle.total_given, cycle.total_haircut)
        not_moved = (sum(cycle.unreceived.values()), sum(cycle.withheld.values()))
        yield cycle.date, cycle.cycle, *amounts, cycle.surplus, cycle.carried, *not_moved, cycle.total_from_collateral


@result_table(
    "every voluntary contribution, once a loss is uncovered",
    keys={"member": Kind.FIRM},
    columns={"amount": Kind.MONEY},
    totals=["amount"],
    since="1.0.0",
)
def offers_used(drill: DrillFigures) -> Rows:
    yield from drill.aftermath.voluntary.items()


@result_table(
    "every collect in the haircut days",
    keys=_HOLDER_KEYS,
    columns={"collect": Kind.MONEY, "haircut": Kind.MONEY},
    headline=["haircut"],
    totals=["collect", "haircut"],
    since="1.0.0",
)
def haircuts(drill: DrillFigures) -> Rows:
    for cycle in drill.aftermath.cycles:
        for holder, collect in cycle.collects.items():
            yield cycle.date, cycle.cycle, *holder, collect, cycle.haircuts[holder]


@result_table(
    "every futures customer with a gain in an account that collects",
    keys=_HOLDER_KEYS,
    columns={"gain": Kind.MONEY, "haircut": Kind.MONEY},
    totals=["gain", "haircut"],
    since="1.0.0",
)
def customer_haircuts(drill: DrillFigures) -> Rows:
    for cycle in drill.aftermath.cycles:
        for holder, (gain, haircut) in cycle.passed_on.items():
            yield cycle.date, cycle.cycle, *holder, gain, haircut


@result_table(
    "every amount that a cycle's surplus repays",
    keys={**_CYCLE_KEYS, "layer": Kind.WORD, "party": Kind.FIRM},
    columns={"amount": Kind.MONEY},
    totals=["amount"],
    since="1.0.0",
)
def surpluses(drill: DrillFigures) -> Rows:
    for cycle in drill.aftermath.cycles:
        for layer, repaid in cycle.repaid.items():
            for party, amount in sorted(repaid.items()):
                if amount:
                    yield cycle.date, cycle.cycle, layer, party, amount


def _new_defaults(drill: DrillFigures) -> Iterator[Flag]:
    if firms := drill.aftermath.non_payers:
        who = counted(len(firms), "member")
        summary = f"{who} did not pay in a haircut cycle, and so {inflect(len(firms), 'is', 'are')} in default."
        effect = "What it did not pay is met in the cycles, and not by a waterfall, and it bears no later default."
        yield Urgent(summary, f"See {drill.named(firms)}. {effect}")


def _total_repaid(aftermath: Aftermath) -> Cents:
    return rule.repaid_in(aftermath.cycles, *REVERSE_ORDER).total()


def _summary(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    aftermath = drill.aftermath
    if not aftermath.uncovered:
        return
    yield f"The waterfall leaves {at_least(drill, edition, aftermath.uncovered)} uncovered."
    net_collects = sum(cycle.total_collects - cycle.pays for cycle in aftermath.cycles)
    if net_collects > 0:
        yield f"In the cycles that follow, gains exceed what is paid in by {edition.money(net_collects)}."
    if net_collects < 0:
        yield f"In the cycles that follow, what is paid in exceeds the gains by {edition.money(-net_collects)}."
    if collateral := sum(cycle.total_from_collateral for cycle in aftermath.cycles):
        yield f"Defaulters’ remaining collateral meets {edition.money(collateral)} of the pays that they missed."
    if aftermath.cycles or aftermath.voluntary.total():
        yield _what_meets_the_loss(edition, aftermath)
    if repaid := _total_repaid(aftermath):
        yield f"A surplus repays {edition.money(repaid)} of the waterfall."


def _what_meets_the_loss(edition: Edition, aftermath: Aftermath) -> str:
    means = []
    if given := aftermath.voluntary.total():
        means.append(f"voluntary contributions give {edition.money(given)}")
    if cut := aftermath.haircuts.total():
        means.append(f"haircuts of gains take {edition.money(cut)}")

    sentence = "nothing more is owed."
    if aftermath.outstanding:
        sentence = f"{edition.money(aftermath.outstanding)} is still owed."
    if means:
        sentence = f"{' and '.join(means)}; {sentence}"
    if aftermath.cycles:
        sentence = f"over {count_in_words(len(aftermath.cycles), 'settlement cycle')}, {sentence}"
    return capital(sentence)


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    aftermath = drill.aftermath
    if aftermath.not_admitted:
        kept_out = edition.money(aftermath.not_admitted)
        yield say(
            f"The cap on liquidation payments keeps {kept_out} out of the cycles, and it is still owed.",
            edition.cite("liquidation_cap", "liquidation_payments"),
        )
    if aftermath.cycles:
        yield _cycles_table(drill, edition)
    if aftermath.voluntary.total() or aftermath.haircuts.total():
        yield _members_table(drill, edition)
    if _total_repaid(aftermath):
        yield _surpluses_table(edition, aftermath)


def _cycles_table(drill: DrillFigures, edition: Edition) -> Block:
    rows = []
    for cycle in drill.aftermath.cycles:
        collateral = cycle.total_from_collateral
        amounts = (cycle.owed, cycle.total_collects, cycle.pays, collateral, cycle.total_given, cycle.total_haircut)
        rows.append((cycle.date, cycle.cycle, *amounts, cycle.haircut_share, cycle.surplus, cycle.carried))
    title = "No cycle needs a haircut"
    if deepest := max(cycle.haircut_share for cycle in drill.aftermath.cycles):
        share = percent(deepest) if len(rows) == 1 else f"up to {percent(deepest)}"
        title = f"Haircuts take {share} of a cycle’s gains"
    return grid(edition, title, _BY_CYCLE, rows, _cycles_note(drill, edition))


def _cycles_note(drill: DrillFigures, edition: Edition) -> str:
    aftermath = drill.aftermath
    cited = ["haircuts", "haircut_days"]
    remarks = ["Performance bond is never cut."]
    if aftermath.voluntary.total():
        cited.append("voluntary")
    short_defaults = [resolution for resolution in drill.resolutions if resolution.allocation.uncovered]
    if len(short_defaults) > len(aftermath.periods):
        cited.append("pooled_losses")
    if len(aftermath.periods) > 1:
        remarks.append("Each cooling-off period starts again from its own uncovered loss.")
    if drill.is_marked:
        cited.append("variation")
    if missing := sum(sum(cycle.unreceived.values()) for cycle in aftermath.cycles):
        cited.append("funds_received")
        remarks.append(f"A further {edition.money(missing)} of pays was not received.")
    if any(cycle.from_collateral for cycle in aftermath.cycles):
        cited.append("remaining_collateral")
    if kept := sum(sum(cycle.withheld.values()) for cycle in aftermath.cycles):
        cited.append("defaulters_gains")
        remarks.append(f"Defaulters’ house gains of {edition.money(kept)} are kept for their own defaults.")
    return edition.cite(*cited, then=" ".join(remarks))


def _members_table(drill: DrillFigures, edition: Edition) -> Block:
    given = drill.aftermath.voluntary
    cut = drill.aftermath.haircuts
    totals = given + cut
    rows = []
    for member, _ in totals.most_common():
        rows.append((member, given[member], cut[member], drill.charged[member], drill.borne[member]))
    shown, rest = body_and_rest(rows, _MEMBERS_IN_BODY)
    who_bears = capital(count_in_words(len(rows), "member bears", "members bear"))
    title = f"{who_bears} {edition.money(totals.total())} beyond the waterfall"
    remark = "Haircuts include those of a member’s customers, and the last column is net of any cycle’s surplus."
    note = edition.cite("haircuts", "voluntary", "pass_through", then=remark)
    return grid(edition, title, _BY_MEMBER, shown, note, rest=others(rest, _BY_MEMBER, "member"))


def _surpluses_table(edition: Edition, aftermath: Aftermath) -> Block:
    rows = []
    for cycle in aftermath.cycles:
        for layer, repaid in cycle.repaid.items():
            if total := sum(repaid.values()):
                rows.append((cycle.date, cycle.cycle, LAYERS[layer], total))
    title = f"A cycle’s surplus repays {edition.money(_total_repaid(aftermath))} of the waterfall, and no haircut"
    columns = [*_WHEN, Col("Layer"), Col("Repaid", Kind.MONEY, total=True)]
    return grid(edition, title, columns, rows, edition.cite("cycle_surplus"))


def _appendix(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    for table, noun, opening, provision in (
        (haircuts, "collect", "Haircuts fall on", "haircuts"),
        (customer_haircuts, "gain", "Members pass haircuts on to customers, on", "pass_through"),
    ):
        rows = []
        for day, cycle, member, account, customer, gain, haircut in table.rows(drill):
            if haircut:
                rows.append((day, cycle, member, phrase(account), customer, gain, haircut))
        if rows:
            amounts = (Col(capital(noun), Kind.MONEY, total=True), Col("Haircut", Kind.MONEY, total=True))
            title = f"{opening} {count_in_words(len(rows), noun)}"
            yield grid(edition, title, [*_WHEN, *HOLDER, *amounts], rows, edition.cite(provision), exact=True)


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[str | Block]:
    """Tell a member what it did not pay, and set out what it bore after the waterfall, net of any refund."""
    for cycle in drill.aftermath.cycles:
        if edition.reader in cycle.non_payers:
            unpaid = sum(amount for holder, amount in cycle.unreceived.items() if holder.member == edition.reader)
            missing = f"we did not receive {edition.exact(unpaid)} of your pays"
            yield f"On {format_date(cycle.date)} {missing}, which is itself a default."

    if edition.reader not in drill.charged:
        return
    rows = [(item, amount) for item, amount in _items_for_reader(drill, edition) if amount]
    refunds = refunds_to(drill, edition.reader)
    if rows:
        for layer, amount in refunds.items():
            rows.append((f"Repaid from a later recovery: {LAYERS[layer].lower()}", -amount))
        yield say("These amounts follow the waterfall. What is repaid to you is negative.", style="opening")
        yield grid(edition, "", [Col("Item"), Col("Amount", Kind.MONEY, total=True)], rows, exact=True)
    elif refunds:
        yield say(f"A later recovery {edition.would('repaid')} you {edition.exact(sum(refunds.values()))}.")


def _items_for_reader(drill: DrillFigures, edition: Edition) -> Iterator[tuple[str, Cents]]:
    yield "Voluntary contribution used", drill.aftermath.voluntary[edition.reader]
    for cycle in drill.aftermath.cycles:
        day = format_date(cycle.date)
        for holder, haircut in cycle.haircuts.items():
            if holder.member == edition.reader:
                account = f"{phrase(holder.account).lower()} {edition.label(holder.customer)}".strip()
                yield f"Haircut on {day}, cycle {cycle.cycle}: {account}", haircut
        for layer, repaid in cycle.repaid.items():
            yield f"Repaid from the surplus of {day}: {LAYERS[layer].lower()}", -repaid.get(edition.reader, 0)


SECTION = Section(
    "Haircuts",
    topics=("recovery",),
    inputs=[CONTRIBUTIONS],
    checks=[Check(_check_contributions, reads=("members", "defaults", CONTRIBUTIONS.name))],
    invariants=_invariants,
    trace=_trace,
    tables=[cycles, offers_used, haircuts, customer_haircuts, surpluses],
    summary=_summary,
    lead=AFTER_THE_WATERFALL,
    exhibit=_exhibit,
    appendix=_appendix,
    letter=_letter,
    is_disclosed=True,
)
NEW_DEFAULTS = Section("New defaults", findings=_new_defaults)
"""This is a section apart so that it can be listed first, as a new default comes before every other exception."""
