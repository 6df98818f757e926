"""Everything that a drill says of the same default in other services, and of the surplus that crosses."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

from clearinglib.core.calendar import format_date
from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry, Source
from clearinglib.core.wording import listed
from clearinglib.inputs.services import TITLES, find_misfits, placed_in
from clearinglib.inputs.settings.edits import Edited
from clearinglib.inputs.tables.headings import squeeze
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import phrase
from clearinglib.reporting.results import Flag, ResultTable, Rows, result_table
from clearinglib.reporting.sections import Check, Section
from clearinglib.reports.drill.auctions.conduct import conduct_in
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import scope_of
from clearinglib.reports.drill.waterfall import sentences
from clearinglib.reports.drill.waterfall.losses import loss_facts
from clearinglib.rules import services as rule
from clearinglib.rules.estate import Account, Default, Estate
from clearinglib.rules.model import PROPRIETARY
from clearinglib.rules.services import BASE, IRS, Crossing

_LETTERS_COMPARED = 5
"""Two names for one id are taken for one firm's if they start with this many of the same letters."""


def _commingled(drill: DrillFigures) -> list[Account]:
    return [account for account in drill.inputs.facts("accounts", Account) if account.commingled]


def _check_commingled(drill: DrillFigures) -> Iterator[Problem]:
    irs = next((service for service in drill.inputs.services if service.name == IRS), None)
    for account in _commingled(drill):
        place = account.source.at("commingled")
        if drill.service != BASE or account.account != PROPRIETARY:
            yield Problem(place, "Only Base house futures can be commingled with IRS (8G831). Clear this cell.")
        elif irs is None and len(drill.inputs.services) == len(drill.settings.services):
            yield Problem(place, "These futures belong to the IRS waterfall. List the IRS drill under `services`.")
        elif irs and account.defaulter not in irs.inputs.tables["defaults"].distinct("defaulter"):
            yield Problem(place, "These futures belong to the IRS waterfall. Add this default to the IRS drill.")


def _check_defaults_agree(drill: DrillFigures) -> Iterator[Problem]:
    earliest: dict[str, tuple[date, str]] = {}
    for service in drill.inputs.services:
        for default in service.inputs.facts("defaults", Default):
            dated = (default.date, TITLES[service.name])
            earliest[default.defaulter] = min(dated, earliest.get(default.defaulter, dated))
    # Every service makes this check, so a difference is reported by whichever has the later date.
    for default in drill.inputs.facts("defaults", Default):
        day, title = earliest.get(default.defaulter, (default.date, ""))
        if day < default.date:
            message = f"{quoted(default.defaulter)} defaults on {format_date(day)} in {title}. Give one date for both."
            yield Problem(default.source.at("date"), message)
        if default.irs_loss and any(service.name == IRS for service in drill.inputs.services):
            yield Problem(default.source.at("irs_loss"), "The IRS drill gives this figure. Clear this cell.")


def _check_others(drill: DrillFigures) -> Iterator[Problem]:
    misfits = []
    for service in drill.inputs.services:  # a what-if may have changed the rulebook or the currency
        misfits += find_misfits(service.settings, [drill.settings], drill.settings.at("services"))
    if misfits:
        yield from misfits
        return
    for other in drill.others.values():
        yield from placed_in(other.settings, other.problems())


def _doubts(drill: DrillFigures) -> Iterator[Doubt]:
    if not drill.others:
        return
    for service, other in drill.others.items():
        accepted = next(given.settings.accept for given in drill.inputs.services if given.name == service)
        for doubt in other.doubts:
            if doubt.id not in accepted:
                yield replace(doubt, topic=f"{service}.{doubt.topic}", summary=_within(service, doubt.summary))
        yield from _doubt_namesakes(drill, other)
    for other in (drill, *drill.others.values()):
        yield from _doubt_survivors(drill, other)


def _within(service: str, sentence: str) -> str:
    return f"{TITLES[service]}: {sentence}"


def _doubt_namesakes(drill: DrillFigures, other: DrillFigures) -> Iterator[Doubt]:
    """Doubt an id with two names, since one letter would then give a firm another's figures."""
    for firm in sorted(drill.names.keys() & other.names.keys()):
        names = [drill.name(firm), other.name(firm)]
        if firm not in names and len({squeeze(name)[:_LETTERS_COMPARED] for name in names}) > 1:
            summary = "One id has different names in two services, and is taken as one firm with one letter."
            detail = f"{firm} is {names[0]} in {TITLES[drill.service]}, and {names[1]} in {TITLES[other.service]}."
            yield Doubt("services.member", f"{firm} in {other.service}", summary, detail, "Give each firm one id.")


def _doubt_survivors(drill: DrillFigures, where: DrillFigures) -> Iterator[Doubt]:
    """Doubt a firm that defaults in one service, and that another counts on as a survivor."""
    for other in (drill, *drill.others.values()):
        for default in other.setup.defaults:
            firm = default.defaulter
            if any(firm in later.survivors and later.default.date >= default.date for later in where.resolutions):
                yield Doubt(
                    "services.survivor",
                    f"{firm} in {where.service}",
                    "A firm that defaults in one service counts as a survivor in another.",
                    f"{drill.name(firm)} defaults in {TITLES[other.service]}, and not in {TITLES[where.service]}.",
                    "Add its default there too, with a loss of 0 if that is meant.",
                )


def _invariants(drill: DrillFigures) -> Iterator[str]:
    if not drill.others:
        return
    estates: dict[str, dict[str, Estate]] = {}
    for other in (drill, *drill.others.values()):
        for resolution in other.resolutions:
            estates.setdefault(resolution.defaulter, {})[other.service] = resolution.estate
    yield rule.check(estates)
    for service, other in drill.others.items():
        yield f"All {len(other.checks)} checks of the {TITLES[service]} service pass too."


def _describe(crossing: Crossing) -> str:
    whose = "house" if crossing.account == PROPRIETARY else phrase(crossing.account).lower()
    return f"{TITLES[crossing.source]} {whose} surplus"


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    for resolution in drill.resolutions:
        scope = scope_of(drill, resolution)
        for account in resolution.estate.accounts:
            if account.commingled and drill.service == IRS:
                step = "Commingled futures bring from Base, with their bond, a loss of"
                source = Source(f"Base {account.source.file}", account.source.row)
                yield Entry(scope, "", step, account.loss, drill.rulebook.cite("commingled_futures"), (source,))
        for crossing in drill.joint.crossings:
            if crossing.defaulter == resolution.defaulter and drill.service in (crossing.source, crossing.target):
                step = f"Its {_describe(crossing)} meets, of its {TITLES[crossing.target]} loss"
                citation = drill.rulebook.cite(crossing.provision)
                yield Entry(scope, "", step, crossing.amount, citation, (resolution.default.source,))
    for service, other in drill.others.items():
        for entry in other.record.entries:
            sources = tuple(source._replace(file=f"{TITLES[service]} {source.file}") for source in entry.sources)
            yield entry._replace(scope=_within(service, entry.scope), sources=sources)


@result_table(
    "every surplus that crosses from one service to another",
    keys={"defaulter": Kind.FIRM, "source": Kind.WORD, "target": Kind.WORD, "account": Kind.WORD},
    columns={"amount": Kind.MONEY},
    headline=["amount"],
    totals=["amount"],
    since="1.2.0",
)
def cross_service(drill: DrillFigures) -> Rows:
    yield from drill.joint.crossings


def tables_of_others(drill: DrillFigures) -> dict[str, ResultTable]:
    """Return each other service's result tables, under names such as `irs.charges`."""

    def rows_of(service: str, name: str, lead: DrillFigures) -> Rows:
        return iter(lead.others[service].result(name).rows)

    if not drill.is_joined:
        return {}
    tables = {}
    for service in drill.inputs.services:
        for name, (layout, _) in type(drill).results.items():
            if name != cross_service.layout.name:
                renamed = replace(layout, name=f"{service.name}.{name}", since="1.2.0")
                tables[renamed.name] = ResultTable(renamed, partial(rows_of, service.name, name))
    return tables


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    if drill.inputs.services and not drill.is_joined:
        yield Flag("Other firms default, so the other services are left out, and no surplus crosses.")
    for service, other in drill.others.items():
        ours = {(doubt.summary, doubt.detail) for doubt in drill.doubts}  # these are flagged already, as accepted
        for flag in (*other.flags, *other.notes):
            summary = _within(service, flag.summary)
            if (summary, flag.detail) not in ours:
                yield replace(flag, summary=summary)
        if not other.setup.books and any(edit.edit in (Edited.MARKET, Edited.HEDGES) for edit in drill.changes):
            yield Flag(
                _within(service, "Its loss is typed, so the what-if on the market or the hedges leaves it alone.")
            )


def describe_texts(drills: Sequence[DrillFigures]) -> str:
    """Return the sentence that says which year's rulebook each of these services follows."""
    texts = []
    for drill in drills:
        year = drill.rulebook.name.partition("-")[2]
        which = f"the {year}" if year else "today’s"
        texts.append(f"{which} rulebook for {TITLES[drill.service]}")
    return f"The figures {'mix' if len(texts) > 1 else 'follow'} {listed(texts)}."


def _summary(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    if not drill.others:
        return
    for other in drill.others.values():
        yield f"{sentences.headline(other, edition_of(other), loss_facts(other))}."
        if failed := conduct_in(other).failures:
            yield f"There, {edition.firms(failed)} failed to bid."
    crossings = drill.joint.crossings
    if len(crossings) == 1:
        target = TITLES[crossings[0].target]
        surplus = f"The defaulter’s {_describe(crossings[0])}"
        amount = edition.money(crossings[0].amount)
        yield f"{surplus} meets {amount} of its {target} loss, and counts among its own resources there."
    elif crossings:
        total = edition.money(sum(crossing.amount for crossing in crossings))
        yield f"In all, {total} of surplus in one service meets losses in another."
    else:
        yield "No surplus crosses between the services."
    yield describe_texts([drill, *drill.others.values()])


def overview(drill: DrillFigures, edition: Edition) -> Block:
    """Return the table of each service's loss and what met it."""
    columns = [Col("Service")]
    for label in ("Loss", "Defaulter and\ncustomers", "From other\nservices", "CME", "Members", "Uncovered"):
        columns.append(Col(label, Kind.MONEY, total=True, optional=label == "Uncovered"))
    rows = []
    for other in (drill, *drill.others.values()):
        loss = loss_facts(other)
        received = sum(crossing.amount for crossing in drill.joint.crossings if crossing.target == other.service)
        own = loss.own + loss.customers - received
        rows.append((TITLES[other.service], loss.loss, own, received, loss.cme, loss.charged, loss.uncovered))
    crossed = sum(crossing.amount for crossing in drill.joint.crossings)
    title = f"{edition.money(crossed) if crossed else 'Nothing'} crosses between the services"
    provisions = [crossing.provision for crossing in drill.joint.crossings]
    if any(account.commingled for other in drill.alone.values() for account in other.setup.accounts):
        provisions.append("commingled_futures")
    note = "Only a defaulter’s own money crosses, and never a survivor’s fund or assessment."
    return grid(edition, title, columns, rows, edition.cite(*dict.fromkeys(provisions), then=note))


SECTION = Section(
    "Other services",
    topics=("services",),
    checks=[
        Check(_check_commingled, reads=("accounts",)),
        Check(_check_defaults_agree, reads=("defaults",)),
        Check(_check_others, reads=()),
    ],
    doubts=_doubts,
    invariants=_invariants,
    trace=_trace,
    tables=[cross_service],
    findings=_findings,
    summary=_summary,
    is_disclosed=True,
)
