"""Everything that a drill says of partner exchanges and of cross-margining (802.A.2 to 4, 830)."""

from collections.abc import Iterator

from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reporting.sections import Section
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import scope_of
from clearinglib.rules import partners as rule


@result_table(
    "every partner in each default that it survives",
    keys={"defaulter": Kind.FIRM, "member": Kind.FIRM},
    columns={"balance": Kind.MONEY, "charge": Kind.MONEY},
    totals=["charge"],
    since="1.2.0",
)
def partners(drill: DrillFigures) -> Rows:
    for resolution in drill.resolutions:
        for firm, balance in resolution.resources.balances.items():
            if resolution.members[firm].is_partner:
                yield resolution.defaulter, firm, balance, resolution.allocation.total(firm)


@result_table(
    "every default with a cross-margining payment or receipt",
    keys={"defaulter": Kind.FIRM},
    columns={"guaranty_paid": Kind.MONEY, "cross_margin_received": Kind.MONEY},
    totals=["guaranty_paid", "cross_margin_received"],
    since="1.2.0",
)
def cross_margining(drill: DrillFigures) -> Rows:
    for resolution in drill.resolutions:
        default = resolution.default
        if default.guaranty_paid or default.cross_margin_received:
            yield default.defaulter, default.guaranty_paid, default.cross_margin_received


def _invariants(drill: DrillFigures) -> Iterator[str]:
    if drill.setup.partners:
        yield rule.check(drill.resolutions)


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    for resolution in drill.resolutions:
        yield from rule.trace(resolution, scope_of(drill, resolution), drill.rulebook)


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    default = Col("Default of", Kind.FIRM)
    if rows := drill.result("partners").rows:
        columns = [default, Col("Partner", Kind.FIRM), Col("In the fund", Kind.MONEY), Col("Used", Kind.MONEY)]
        title = "A partner’s deposit is in the fund, and it is never assessed"
        yield grid(edition, title, columns, rows, edition.cite("partner_deposit"))
    if rows := drill.result("cross_margining").rows:
        columns = [default, Col("Guaranty paid", Kind.MONEY), Col("Received", Kind.MONEY)]
        title = "A cross-margining guaranty adds to the loss, and a receipt to the defaulter’s assets"
        yield grid(edition, title, columns, rows, edition.cite("cross_margining"))


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    if edition.reader in drill.setup.partners and edition.reader in drill.charged:
        yield "As a partner, you are taken to stake your deposit and never to be assessed."


SECTION = Section(
    "Partners and cross-margining",
    topics=("partners", "cross_margining"),
    member_columns=("kind",),
    invariants=_invariants,
    trace=_trace,
    tables=[partners, cross_margining],
    exhibit=_exhibit,
    letter=_letter,
)
