"""Everything that a drill says of porting: which of a defaulter's customers move, and what keeps the rest (802.G)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import Problem, quoted, suggest
from clearinglib.core.table import Kind
from clearinglib.core.trace import describe
from clearinglib.core.wording import counted, inflect, listed
from clearinglib.inputs.tables.schema import ACCOUNT, CUSTOMER, DEFAULTER, Column, Schema, Type
from clearinglib.reporting.pages.blocks import Block, Cell
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, out_of
from clearinglib.reporting.results import Flag, Rows, Urgent, result_table
from clearinglib.reporting.sections import Check, Section
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import account_name, largest_rows, see_rows, short_amount
from clearinglib.rules import porting as rule
from clearinglib.rules.model import PROPRIETARY, SWAPS
from clearinglib.rules.porting import Obstacle, Porting
from clearinglib.rules.resolution import Resolution

PORTS = Schema(
    "ports",
    "Attempts to move a defaulter's customers",
    key=("defaulter", "account", "customer"),
    columns=(
        DEFAULTER,
        ACCOUNT,
        Column("receiver", Type.ID, "The member that is asked to take them", required=True, names="member"),
        Column("accepted", Type.FLAG, "Whether it agreed", required=True),
        replace(CUSTOMER, about="One customer; blank means the rest of the class"),
    ),
)

_ACCOUNTS_NAMED = 3
_OBSTACLES = {
    Obstacle.OWES_VARIATION: "{who} owes variation",
    Obstacle.SHORT_OF_BOND: "{who} is short of its bond",
    Obstacle.NOT_ACCEPTED: "it was not accepted",
    Obstacle.RECEIVER_GONE: "its receiver has defaulted or withdrawn",
}
_COLUMNS = (
    Col("Account"),
    Col("Receiver", Kind.FIRM),
    Col("Bond", Kind.MONEY, total=True),
    Col("Collateral", Kind.MONEY, total=True),
    Col("Result"),
    Col("Why", optional=True),
)


def all_attempts(drill: DrillFigures) -> list[Porting]:
    """Return every attempt to port, default by default."""
    return [attempt for resolution in drill.resolutions for attempt in resolution.portings]


def _check_ports(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse a port that is not of a customer account which the defaulter has, or that goes to the defaulter."""
    for row in drill.setup.ports:
        accounts = drill.setup.accounts_of(row.defaulter)
        customers = [account.customer for account in accounts if account.account == row.account]
        if row.account == PROPRIETARY:
            yield Problem(row.source.at("account"), "Only customers port. Give a customer account, or remove this row.")
        elif not customers:
            message = f"{quoted(row.defaulter)} has no {row.account} row in accounts. Add one, or correct this."
            yield Problem(row.source.at("account"), message)
        elif row.customer and row.customer not in customers:
            cure = suggest(row.customer, customers, "Add its row there, or clear this cell to port the whole class.")
            yield Problem(row.source.at("customer"), f"{quoted(row.customer)} is not in accounts. {cure}")
        if row.receiver == row.defaulter:
            yield Problem(row.source.at("receiver"), "This is the defaulter. Name the member that takes its customers.")


def _check_what_ported(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse a customer that both ports and is in default. Working the ports also refuses a lot that has ported."""
    if not drill.setup.ports:
        return
    moves = drill.moves
    message = "This customer has ported, so it is not in default. Clear this cell, or remove its row of ports."
    for row in drill.positions:
        if row.defaulted and moves.move(row) is not row:
            yield Problem(row.source.at("defaulted"), message)


def _doubts(drill: DrillFigures) -> Iterator[Doubt]:
    """Doubt a port that may owe variation, since a blank there can take a loss or its cover out of the drill."""
    for attempt in all_attempts(drill):
        if attempt.is_ported and any(account.variation is None and account.loss > 0 for account in attempt.tested):
            if any(account.variation is None and account.loss > 0 for account in attempt.accounts):
                summary = "An account with a loss ports, though nothing says whether it owed variation."
                taken = f"a loss of {short_amount(drill, sum(account.loss for account in attempt.accounts))}"
            else:
                summary = "An account ports from a class with a loss, though nothing says whether that owed variation."
                taken = f"{short_amount(drill, attempt.collateral)} of collateral"
            yield Doubt(
                "ports.variation",
                f"{attempt.port.defaulter}, {attempt.holder.title}",
                summary,
                f"{see_rows(attempt.tested)} The port takes {taken} out of the drill.",
                "Give `variation` in accounts, with 0 if none was owed.",
            )


def _invariants(drill: DrillFigures) -> Iterator[str]:
    if attempts := all_attempts(drill):
        pools = [pool for resolution in drill.resolutions for pool in resolution.estate.pools]
        yield rule.check(attempts, [account for pool in pools for account in pool.accounts])


@result_table(
    "every account that is to port; `lacking` is the variation or collateral that keeps it",
    keys={"defaulter": Kind.FIRM, "account": Kind.WORD, "customer": Kind.TEXT},
    columns={
        "receiver": Kind.FIRM,
        "ported": Kind.FLAG,
        "reason": Kind.WORD,
        "performance_bond": Kind.MONEY,
        "collateral": Kind.MONEY,
        "lacking": Kind.MONEY,
    },
    headline=["ported"],
    since="1.1.0",
)
def porting(drill: DrillFigures) -> Rows:
    for attempt in all_attempts(drill):
        yield (
            *attempt.holder,
            attempt.port.receiver,
            attempt.is_ported,
            attempt.obstacle,
            attempt.bond,
            attempt.collateral,
            attempt.lacking,
        )


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    defaulters = {resolution.defaulter for resolution in drill.resolutions}
    failed = []
    to_defaulters = []
    for attempt in all_attempts(drill):
        if not attempt.is_ported:
            defaulter = drill.name(attempt.port.defaulter)
            why = _OBSTACLES[attempt.obstacle].format(who=attempt.who)
            failed.append(f"{attempt.holder.title} at {defaulter} ({why})")
        elif attempt.port.receiver in defaulters:
            to_defaulters.append(attempt.port.source)
    if failed:
        stay = inflect(len(failed), "stays", "stay")
        summary = f"{counted(len(failed), 'account')} could not port, and {stay} with the defaulter."
        yield Urgent(summary, f"See {listed(failed, _ACCOUNTS_NAMED)}.")
    if to_defaulters:
        summary = "Customers port to a firm that defaults later. They count in that default only if accounts has them."
        yield Flag(summary, f"See {describe(to_defaulters)}.")
    yield from _flag_short_parts(drill)


def _flag_short_parts(drill: DrillFigures) -> Iterator[Flag]:
    parts = []
    for resolution in drill.resolutions:
        for part in rule.short_parts(resolution.portings):
            where = f"goes to {drill.name(part.receiver)}" if part.receiver else "stays"
            of_class = f"{part.account.replace('_', ' ')} at {drill.name(resolution.defaulter)}"
            parts.append(f"{of_class} (what {where} lacks {short_amount(drill, part.lacking)})")
    if parts:
        yield Flag(
            "A port divides an account class, and leaves a part short of its bond.",
            f"See {listed(parts, _ACCOUNTS_NAMED)}.",
        )


def _how_many_ported(edition: Edition, attempts: Sequence[Porting]) -> str:
    """Return words such as `two of three customer accounts port, with $900.0m of collateral`."""
    ported = [attempt for attempt in attempts if attempt.is_ported]
    verb = "port" if len(ported) > 1 else "ports"
    words = f"{out_of(len(ported), len(attempts), 'customer account')} {verb}"
    if ported:
        words += f", with {edition.money(sum(attempt.collateral for attempt in ported))} of collateral"
    return words


def _summary(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    attempts = all_attempts(drill)
    if not attempts:
        return
    yield f"{capital(_how_many_ported(edition, attempts))}."
    if any(attempt.is_ported for attempt in attempts):
        yield "The accounts that port are not counted in the loss."
    attempted = {account for attempt in attempts for account in attempt.accounts}
    pools = [pool for resolution in drill.resolutions for pool in resolution.estate.customers]
    if untried := [pool for pool in pools if not attempted.issuperset(pool.accounts)]:
        yield f"No port was attempted for {count_in_words(len(untried), 'other')}."


def ports_table(edition: Edition, resolution: Resolution) -> Iterator[Block]:
    """Yield one default's ports, which are shown with its accounts. Those that stay come first, then the largest."""
    if not resolution.portings:
        return
    attempts = sorted(resolution.portings, key=lambda attempt: (attempt.is_ported, -attempt.collateral))
    rows = []
    for attempt in attempts:
        name = account_name(attempt.port.account, attempt.customer)
        result = Cell("Ported", tone="good") if attempt.is_ported else Cell("Stays", tone="bad")
        rows.append((name, attempt.port.receiver, attempt.bond, attempt.collateral, result, _explain(edition, attempt)))

    meaning = "To port is to move, with positions and collateral, to another member."
    if any(attempt.port.account == SWAPS and attempt.is_tested_with_others for attempt in attempts):
        meaning += " An account class is tested as a whole."
    elif any(attempt.port.account != SWAPS for attempt in attempts):
        meaning += " A futures account class is tested as a whole, and each swaps customer alone."
    shown, rest, remark = largest_rows(rows, _COLUMNS, "account", "porting", meaning)
    title = f"{edition.firm(resolution.defaulter)}: {_how_many_ported(edition, attempts)}"
    note = edition.cite("porting", "porting_collateral", then=remark)
    yield grid(edition, title, _COLUMNS, shown, note, rest=rest)


def _explain(edition: Edition, attempt: Porting) -> str:
    """Say why an account stays, or why one that is short of its own bond can port all the same."""
    subject = capital(attempt.who)
    match attempt.obstacle:
        case Obstacle.OWES_VARIATION:
            still = "still " if any(account.paid is not None for account in attempt.tested) else ""
            return f"{subject} {still}owes {edition.money(attempt.lacking)} of variation"
        case Obstacle.SHORT_OF_BOND:
            return f"{subject} is {edition.money(attempt.lacking)} short of its bond"
        case Obstacle.NOT_ACCEPTED:
            return "The receiver did not accept"
        case Obstacle.RECEIVER_GONE:
            return "The receiver has defaulted or withdrawn"
    if attempt.collateral < attempt.bond and attempt.is_tested_with_others:
        return "Its class as a whole passes"
    if attempt.attached:
        return f"Its excess met {edition.money(attempt.attached)} of variation"
    return ""


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    offered = [attempt for attempt in all_attempts(drill) if attempt.port.receiver == edition.reader]
    if taken := [attempt for attempt in offered if attempt.is_ported]:
        collateral = edition.exact(sum(attempt.collateral for attempt in taken))
        accounts = count_in_words(len(taken), "customer account")
        yield f"You {edition.would('took', 'taken')} {accounts}, with {collateral} of collateral."
    if stayed := [attempt for attempt in offered if attempt.port.accepted and not attempt.is_ported]:
        yield f"You accepted {count_in_words(len(stayed), 'customer account')} that could not be ported."


SECTION = Section(
    "Porting",
    topics=("porting", "porting_collateral", "partial_port"),
    inputs=[PORTS],
    checks=[Check(_check_ports, reads=("accounts", PORTS.name))],
    result_checks=[_check_what_ported],
    doubts=_doubts,
    invariants=_invariants,
    tables=[porting],
    findings=_findings,
    summary=_summary,
    letter=_letter,
    is_disclosed=True,
)
