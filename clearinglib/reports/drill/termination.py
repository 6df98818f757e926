"""Everything that a drill says of the end of the CDS service, and of its final accounts (8H28, 8H802.B.2 to 4)."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import Problem
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.inputs.tables.schema import ACCOUNT, MEMBER, Column, Schema, Type
from clearinglib.reporting.pages.blocks import Block, Heading, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import LAYERS, phrase
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Check, Section, computed
from clearinglib.reports.drill import layout
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.restoration import deposits_on
from clearinglib.rules import termination as rule
from clearinglib.rules.duties import Obligation
from clearinglib.rules.layers import Layer
from clearinglib.rules.model import Termination
from clearinglib.rules.termination import Ending, FinalAccount, FinalBond

BONDS = Schema(
    "final_bonds",
    "For cds-2013, the performance bond that is held when the service ends",
    key=("member", "account"),
    columns=(MEMBER, ACCOUNT, Column("performance_bond", Type.MONEY, "The bond held for that class", required=True)),
    is_rare=True,
)

_AMOUNTS = ("Collects", "Haircut", "Pays", "Performance\nbond", "Final\nsum")
_COLUMNS = (layout.MEMBER, Col("Account"), *(Col(label, Kind.MONEY, total=True) for label in _AMOUNTS))
_CHARGES = (Col("Party", Kind.FIRM), Col("Layer"), Col("Amount", Kind.MONEY, total=True))
_CAUSES = {
    Termination.LOSS: "is terminated by its losses",
    Termination.BANKRUPTCY: "is terminated by the clearing house’s bankruptcy",
    Termination.WIND_UP: "is wound up",
}


@computed
def ending(drill: DrillFigures) -> Ending | None:
    """Return the last cycle, if the service ends."""
    if drill.settings.termination is None or drill.service_ends is None:
        return None
    kind = Termination(drill.settings.termination)
    if drill.aftermath.cycles:  # the waterfall is spent, and the haircuts have their own account
        return Ending(kind, drill.aftermath.cycles[-1], {})
    cycle = rule.last_cycle(drill.settlements, drill.resolutions, drill.rulebook)
    safeguards = rule.remaining_safeguards(
        cycle.date, deposits_on(drill, cycle.date), drill.resolutions, drill.register
    )
    return rule.end(kind, cycle, safeguards, drill.rulebook)


@computed
def _accounts(drill: DrillFigures) -> list[FinalAccount]:
    if not (ended := ending(drill)):
        return []
    bonds = drill.facts(BONDS.name, FinalBond)
    return rule.final_accounts(ended.cycle, drill.settlements, bonds, ended.cycle.standings, drill.rulebook)


def borne_in_last_cycle(drill: DrillFigures) -> Counter[str]:
    """Return what the last cycle takes from each member, less what it repays, unless the haircuts already count it."""
    borne: Counter[str] = Counter()
    if (ended := ending(drill)) and not drill.aftermath.cycles:
        for (layer, party), amount in ended.charges.items():
            if layer is not Layer.CME_CONTRIBUTION:
                borne[party] += amount
        for holder, haircut in ended.cycle.haircuts.items():
            borne[holder.member] += haircut
    return borne


def _check_settings(drill: DrillFigures) -> Iterator[Problem]:
    settings = drill.settings
    kind = settings.termination
    if kind and "final_accounts" not in drill.rulebook:
        yield Problem(settings.at("termination"), "Only cds-2013 ends in final accounts. Remove this setting.")
    elif kind == Termination.BANKRUPTCY and not settings.close_out_date:
        yield Problem(settings.at("close_out_date"), "This is needed for a bankruptcy. Give its day.")
    elif kind == Termination.WIND_UP and settings.close_out_date:
        message = "A clearing house that fails does not wind up (8H28.1(c)). Write bankruptcy, or clear close_out_date."
        yield Problem(settings.at("termination"), message)
    if not kind and drill.facts(BONDS.name, FinalBond):
        yield Problem(settings.at("termination"), "This is needed with final_bonds. Write loss, bankruptcy or wind_up.")
    for name in ("wind_up_notice", "wind_up_approved"):
        if getattr(settings, name) and kind != Termination.WIND_UP:
            yield Problem(settings.at(name), "This goes with `termination: wind_up`. Set that, or remove this.")


def _check_last_cycle(drill: DrillFigures) -> Iterator[Problem]:
    place = drill.settings.at("termination")
    day = drill.service_ends
    if day is None:
        if drill.settings.termination and not drill.left_out:
            yield Problem(place, "This needs the close-out values. Give settlements, or positions and prices.")
        return
    for default in drill.setup.defaults:
        if default.date > day:
            message = f"This is after the last cycle, on {format_date(day)}, which ends the service."
            yield Problem(default.source.at("date"), f"{message} Correct one of the dates.")
            return
    ended = ending(drill)
    if day > (drill.setup.failure or day):
        message = f"The last cycle is later, on {format_date(day)}. Date its close-out values on this day."
        yield Problem(drill.settings.at("close_out_date"), message)
    elif ended and ended.kind is Termination.WIND_UP and drill.aftermath.uncovered:
        yield Problem(place, "A loss is uncovered, and a wind-up has no haircut to meet it. Write loss.")
    elif ended and ended.kind is Termination.WIND_UP and ended.cycle.non_payers:
        message = f"A pay is missed by {drill.named(ended.cycle.non_payers)}, and a wind-up has no haircut to meet it."
        yield Problem(place, f"{message} Give that firm's loss in defaults and accounts (8H28.2).")


def _invariants(drill: DrillFigures) -> Iterator[str]:
    if ended := ending(drill):
        yield rule.check(ended, _accounts(drill))


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    if ended := ending(drill):
        yield from rule.trace(ended, _accounts(drill), drill.rulebook)


@result_table(
    "every house account and customer class when the CDS service ends; `value` is owed to the member",
    keys={"member": Kind.FIRM, "account": Kind.WORD},
    columns=dict.fromkeys(["collects", "haircut", "pays", "performance_bond", "value"], Kind.MONEY),
    headline=["value"],
    since="1.2.0",
)
def final_accounts(drill: DrillFigures) -> Rows:
    for row in _accounts(drill):
        yield row.member, row.account, row.collects, row.haircut, row.pays, row.performance_bond, row.value


@result_table(
    "every amount that the remaining safeguards give to the last CDS cycle; what its surplus repays is negative",
    keys={"layer": Kind.WORD, "party": Kind.FIRM},
    columns={"amount": Kind.MONEY},
    totals=["amount"],
    since="1.2.0",
)
def final_charges(drill: DrillFigures) -> Rows:
    if ended := ending(drill):
        for (layer, party), amount in ended.charges.items():
            yield layer, party, amount


def _duties(drill: DrillFigures) -> Iterator[Obligation]:
    if not (ended := ending(drill)):
        return
    day = ended.cycle.date
    for row in _accounts(drill):
        if row.value:
            duty = "receive_final_collect" if row.value > 0 else "pay_final_account"
            yield Obligation(row.member, duty, abs(row.value), day, None, drill.rulebook.cite(ended.provision))
    citation = drill.rulebook.cite("remaining_safeguards")
    for (layer, party), amount in ended.charges.items():
        if layer is Layer.ASSESSMENTS and amount > 0:
            yield Obligation(party, "pay_final_assessment", amount, day, None, citation)


def _last_day_for_notice(drill: DrillFigures, ended: Ending) -> date:
    return rule.last_day_for_notice(ended.cycle.date, drill.settings.wind_up_approved, drill.rulebook)


def _has_notice_period(drill: DrillFigures, ended: Ending) -> bool:
    """Return whether it is a wind-up by choice. One approved in a cooling-off period has none (8H28.1(b))."""
    notice = drill.settings.wind_up_notice or ended.cycle.date
    follows_a_default = drill.settings.wind_up_approved and any(notice in days for days in drill.liability.periods)
    return ended.kind is Termination.WIND_UP and not follows_a_default


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    if not (ended := ending(drill)):
        return
    bonded = {(row.member, row.account) for row in drill.facts(BONDS.name, FinalBond)}
    if firms := sorted({row.member for row in _accounts(drill) if (row.member, row.account) not in bonded}):
        yield Flag("A final account has no row in final_bonds, so its sum holds no bond.", f"See {drill.named(firms)}.")
    if ended.cycle.non_payers and not drill.aftermath.cycles:
        summary = "A member did not pay in the last cycle, so it is in default and has no final account."
        yield Flag(summary, f"See {drill.named(ended.cycle.non_payers)}.")
    if ended.kind is Termination.WIND_UP and ended.cycle.total_collects != ended.cycle.funds:
        yield Flag("The wind-up's collects and pays differ, so some account's close-out value is missing or wrong.")
    notice = drill.settings.wind_up_notice
    if notice and _has_notice_period(drill, ended) and notice > (last_day := _last_day_for_notice(drill, ended)):
        yield Flag("The wind-up has less notice than 8H28.1(c) requires.", f"It was due by {format_date(last_day)}.")


def _summary(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    if not (ended := ending(drill)):
        return
    yield f"The service {_CAUSES[ended.kind]} on {format_date(ended.cycle.date)}."
    if not drill.aftermath.cycles:
        if given := sum(amount for amount in ended.charges.values() if amount > 0):
            yield f"Beyond the charges for the defaults, its last cycle takes {edition.money(given)} of the safeguards."
        if ended.cycle.total_haircut:
            yield f"Haircuts take {edition.money(ended.cycle.total_haircut)}."
        if ended.cycle.carried:
            yield f"Even so, {edition.money(ended.cycle.carried)} is still owed."


def _rows(drill: DrillFigures) -> list[tuple[object, ...]]:
    in_order = sorted(final_accounts.rows(drill), key=lambda row: (row[-1] >= 0, -abs(row[-1])))
    return [(member, phrase(account), *amounts) for member, account, *amounts in in_order]


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    if not (ended := ending(drill)):
        return
    if charges := [(party, LAYERS[layer], amount) for layer, party, amount in final_charges.rows(drill)]:
        meaning = "These are beyond the charges for the defaults. What is repaid is negative."
        shown, rest, remark = layout.largest_rows(charges, _CHARGES, "row", "final_charges", meaning)
        is_short = max(ended.charges.values()) > 0
        what = "shortfall falls first on the safeguards" if is_short else "surplus repays the waterfall"
        note = edition.cite("remaining_safeguards", then=remark)
        yield grid(edition, f"The last cycle’s {what}", _CHARGES, shown, note, rest=rest)

    meaning = "A negative sum is paid by the member. Fund deposits, and firms in default, are left out."
    shown, rest, remark = layout.largest_rows(_rows(drill), _COLUMNS, "account", "final_accounts", meaning)
    cited = [ended.provision, "close_out_value"]
    if _has_notice_period(drill, ended):
        cited.append(rule.notice_provision(drill.settings.wind_up_approved))
        remark += f" Notice of this wind-up was due by {format_date(_last_day_for_notice(drill, ended))}."
    paid = sum(row.value for row in _accounts(drill) if row.value > 0)
    owed = sum(-row.value for row in _accounts(drill) if row.value < 0)
    collect = edition.money(paid) if paid else "nothing"
    pay = edition.money(owed) if owed else "nothing"
    title = f"In their final accounts members collect {collect} and pay {pay}"
    yield grid(edition, title, _COLUMNS, shown, edition.cite(*cited, then=remark), rest=rest)


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[str | Block]:
    for layer, party, amount in final_charges.rows(drill):
        if party == edition.reader:
            verb = edition.would("took", "taken") if amount > 0 else edition.would("repaid")
            what = "in assessments" if layer is Layer.ASSESSMENTS else "of your fund deposit"
            yield f"The service’s last cycle {verb} {edition.exact(abs(amount))} {what}."
    if rows := [row[1:] for row in _rows(drill) if row[0] == edition.reader]:
        yield Heading("Your final accounts", 2)
        yield say("The service ends, and each account is settled in one sum. You pay a negative one.", style="opening")
        yield grid(edition, "", [column._replace(total=False) for column in _COLUMNS[1:]], rows, exact=True)


SECTION = Section(
    "Termination",
    topics=("termination",),
    inputs=[BONDS],
    checks=[Check(_check_settings, reads=(BONDS.name,))],
    result_checks=[_check_last_cycle],
    invariants=_invariants,
    trace=_trace,
    tables=[final_accounts, final_charges],
    duties=_duties,
    findings=_findings,
    summary=_summary,
    exhibit=_exhibit,
    letter=_letter,
)
