"""Every input table and column. Its checks, messages, blank workbook and reference entry all follow from here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial

from clearinglib.inputs import limits
from clearinglib.rules.model import ACCOUNTS


class Type(StrEnum):
    """What a column holds, in the words that the reference uses."""

    ID = "id"
    TEXT = "text"
    WORD = "word"
    FLAG = "flag"
    MONEY = "money"
    PRICE = "price"
    WHOLE = "whole number"
    NUMBER = "number"
    SHARE = "share"
    CURRENCY = "currency"
    DATE = "date"
    TIME = "date and time"


AMOUNTS = (Type.MONEY, Type.PRICE)
FIGURES = (*AMOUNTS, Type.WHOLE, Type.NUMBER)


@dataclass(frozen=True)
class Column:
    """One column of an input table. A required one must be present, and have no blanks."""

    name: str
    type: Type
    about: str
    required: bool = False
    sign: str = "zero or more"
    """For a figure: `any`, `zero or more` or `above zero`."""
    choices: tuple[str, ...] = ()
    names: str = ""
    """For an id, the kind of thing that it names."""
    general: bool = False
    """Whether it is one of those that many tables may have, and that few do."""
    is_rare: bool = False
    """Whether few desks ever need it, so that the blank workbooks leave it out."""
    day_will_do: bool = False
    """For a time: whether a day alone may be given, which is then read as that day's last moment."""
    may_be_a_namesake: bool = False
    """Whether files often use this heading for something else. It is then read only if it has one of our words."""
    advisory: bool = False
    """Whether it is read only to check the other columns, so that a cell which cannot be read is passed over."""


@dataclass(frozen=True)
class Schema:
    """One input table. No two of its rows may be equal in every column of `key`."""

    name: str
    about: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    most_rows: int = limits.ROWS
    identity: tuple[str, ...] = ()
    """In a table whose rows add up, the columns that say what a row is about. Rows that share them are a doubt."""
    depends_on_defaulters: bool = False
    """Whether its rows hold only for the firms that did default, so that a what-if on others leaves it out."""
    is_rare: bool = False
    """Whether few desks ever need it, so that the blank workbooks leave it out."""
    is_a_source: bool = False
    """Whether it is a table as delivered, whose columns are whatever its headings say."""

    def _changing(self, names: tuple[str, ...], change: Callable[[Column], Column]) -> "Schema":
        columns = [change(column) if column.name in names else column for column in self.columns]
        return replace(self, columns=tuple(columns))

    def needing(self, *names: str) -> "Schema":
        """Return the table with these columns required."""
        return self._changing(names, partial(replace, required=True))

    def not_needing(self, *names: str) -> "Schema":
        """Return the table with these columns optional, since others can stand in for them."""
        return self._changing(names, partial(replace, required=False))

    def relaxing(self, *names: str) -> "Schema":
        """Return the table with these columns as text, for a report that uses them only to tell rows apart."""
        return self._changing(names, lambda column: Column(column.name, Type.TEXT, column.about))

    def consulting(self, *names: str) -> "Schema":
        """Return the table with these columns advisory, for a report that uses them only to check the others."""
        return self._changing(names, partial(replace, required=False, advisory=True))

    def with_usual_columns(self) -> "Schema":
        """Return the table as the blank workbooks show it."""
        usual = [column for column in self.columns if not column.general and not column.is_rare]
        return replace(self, columns=tuple(usual))

    def only(self, *names: str) -> "Schema":
        """Return the table with only these columns, for a report that ignores the others."""
        return replace(self, columns=tuple(column for column in self.columns if column.name in names or column.general))


def _id(name: str, about: str, names: str = "", required: bool = True) -> Column:
    return Column(name, Type.ID, about, required, names=names or name)


def _rare_day(name: str, about: str) -> Column:
    return Column(name, Type.DATE, about, is_rare=True)


def _money(name: str, about: str, required: bool = False, sign: str = "zero or more") -> Column:
    return Column(name, Type.MONEY, about, required, sign)


MEMBER = _id("member", "The firm's id in members")
CATEGORY = _id("category", "Product category")
DEFAULTER = _id("defaulter", "The firm's id in defaults")
DATE = Column("date", Type.DATE, "The day", required=True)
ACCOUNT = Column("account", Type.WORD, "Account class", required=True, choices=ACCOUNTS)
ANY_ACCOUNT = replace(ACCOUNT, about="Account class; blank means proprietary", required=False)
CUSTOMER = _id("customer", "The customer, within a customer account", required=False)
PRODUCT_CLASS = _id("product_class", "For base-2024; blank means that no class can be named", required=False)
CYCLE = Column("cycle", Type.WHOLE, "The cycle's number within its day; blank means 1")
GROUNDS = ("no_product", "disproportionate", "no_desk", "operational")

_SCHEMAS = (
    Schema("members", "Every clearing member, defaulters included", ("member",), (
        replace(MEMBER, about="The firm's id"),
        Column("name", Type.TEXT, "The name that reports show"),
        _money("fund", "Its guaranty fund requirement, which may be 0"),
        _money("max_assessment", "Its largest assessment, for irs-2012 and cds-2013"),
        _id("group", "Shared by affiliates", required=False),
        Column("otc", Type.FLAG, "Whether it clears OTC products; blank means no"),
        Column("affiliated", Type.FLAG, "Whether the lower IRS minimum applies; blank means no"),
        Column("withdrawn", Type.DATE, "The day of its notice of withdrawal; for cds-2013, when its book is flat"),
        Column("released", Type.DATE, "The last day on which it is liable; for cds-2013, when staff approved"),
        _money("deposit", "What it has in the fund; blank means its fund"),
        _money("capital", "Its capital, against which a stress report sets its worst charge"),
        _money("fund_cash", "The part of its deposit that is cash"),
        Column("dealer", Type.FLAG, "Whether it or an affiliate is a government securities dealer; blank means no"),
        Column("elected", Type.DATE, "The day on which, left unpaid, it chose to close out alone", is_rare=True),
        Column("overdue_notice", Type.DATE, "When it gave notice of being unpaid; blank means in time", is_rare=True),
        _id("successor", "The member that it merged into", "member", required=False),
        Column("admitted", Type.DATE, "Its first day as a member; blank means always"),
        Column("merged", Type.DATE, "The day on which its successor took over; blank means withdrawn, or else always"),
        Column("contact", Type.TEXT, "The person or desk that its letters are for"),
        Column("email", Type.TEXT, "Where its letters go; put a semicolon between addresses"),
        _rare_day("assessments_paid", "When a leaver had paid its assessments and restored its deposit"),
        _rare_day("conditions_met", "When a leaver met Rule 913.A; if either day is blank, it was in time"),
        Column(
            "kind", Type.WORD, "A partner exchange or clearing house is never assessed; blank means member",
            choices=("member", "partner"), is_rare=True, may_be_a_namesake=True,
        ),
    ), limits.MEMBERS),
    Schema("deposits", "Changes to requirements and deposits; members has them before the first", ("date", "member"), (
        replace(DATE, about="The first day on which the row is in force"), MEMBER,
        _money("fund", "Its requirement from that day", required=True),
        _money("deposit", "What it has in the fund from that day; blank means its fund"),
    )),
    Schema("activity", "Daily activity; rows add up", (), (
        DATE, MEMBER, replace(CATEGORY, about="Product category; with a products table, product may stand in"),
        _money("performance_bond", "That day's performance bond", required=True),
        Column("volume", Type.WHOLE, "Contracts traded", required=True),
        Column("open_interest", Type.WHOLE, "Gross open contracts", required=True),
        ANY_ACCOUNT,
        _money("fx_settlements", "Foreign currency settlements"),
        _id("product", "Product", required=False),
    ), limits.BULK_ROWS, identity=("date", "member", "category", "account", "product")),
    Schema("products", "Each product's category, for rows of activity that give none, and its weight", ("product",), (
        _id("product", "Product"),
        replace(CATEGORY, about="Blank means that it is out of a selection's scope", required=False),
        Column("weight", Type.NUMBER, "What multiplies its volume in a fund review; blank means 1"),
    )),
    Schema("categories", "Product categories", ("category",), (
        CATEGORY,
        Column("required_bidders", Type.WHOLE, "Bidders wanted, volunteers included", required=True),
        Column("otc", Type.FLAG, "Whether it is an OTC category; blank means no"),
        Column("mandatory", Type.FLAG, "No seats nobody; blank means yes if it has a mandate or a shortfall"),
        Column("reason", Type.TEXT, "Why it is mandatory, or is not"),
    )),
    Schema("volunteers", "Voluntary bidders, members or not", ("category", "bidder", "since"), (
        CATEGORY, _id("bidder", "A member's id, or an outside bidder's name"),
        Column("since", Type.DATE, "Its first day as a volunteer; blank means always, or for a member its admission"),
        Column("until", Type.DATE, "Its last day as a volunteer; blank means none, or for a member its release"),
    )),
    Schema("exemptions", "Requests for exemption", ("member", "category", "status", "granted", "expires"), (
        MEMBER, CATEGORY,
        Column("status", Type.WORD, "The decision so far", True, choices=("requested", "granted", "denied")),
        Column("ground", Type.WORD, "The ground claimed", choices=GROUNDS),
        Column("expires", Type.DATE, "Its last day; blank means none"),
        Column("granted", Type.DATE, "Its first day; blank means always"),
    )),
    Schema("mandates", "The mandates in force", ("member", "category"), (
        MEMBER, CATEGORY,
        Column("open_interest", Type.WHOLE, "Its gross open interest in the category"),
        Column("as_of", Type.DATE, "The date of the review"),
        Column("open_interest_date", Type.DATE, "The date of open_interest; blank means as_of"),
        Column("minimum_share", Type.SHARE, "The least share that it must bid for, of a lot sold in parts"),
    )),
    Schema("defaults", "The defaults", ("defaulter",), (
        _id("defaulter", "The firm's id in members", "member"), DATE,
        _money("other_assets", "Its other assets available to the clearing house"),
        _money("recovery", "What is later recovered from it, net"),
        _money("irs_loss", "Its unresolved IRS loss, which a proprietary surplus may meet"),
        Column("called", Type.TIME, "When the assessment was called"),
        _money("advance", "For cds-2013, the advance assessment demanded"),
        Column("share_paid", Type.MONEY, "For cds-2013, what it paid of later defaults' assessments", is_rare=True),
        _money("hedge_bond", "For cds-2013, the performance bond of hedges"),
        Column("closed", Type.DATE, "The day on which its book closes; blank means that of its last lot's deadline"),
        Column("board_contribution", Type.MONEY, "What the Board adds to CME's contribution from then", is_rare=True),
        Column("guaranty_paid", Type.MONEY, "What was paid for it under a cross-margining guaranty", is_rare=True),
        Column("cross_margin_received", Type.MONEY, "What its cross-margin account elsewhere yielded", is_rare=True),
    )),
    Schema("accounts", "The defaulters' accounts", (
        "defaulter", "account", "customer", "product_class", "commingled",
    ), (
        DEFAULTER, ACCOUNT,
        _money("performance_bond", "The bond required", required=True),
        _money("loss", "The loss before auction costs; a gain is negative; the book fills a blank", sign="any"),
        CUSTOMER,
        _money("collateral", "Collateral held; blank means its assets in collateral, or else the bond"),
        _money("variation", "What it owes in the default cycle; the book or default_cycles fills a blank", sign="any"),
        PRODUCT_CLASS,
        _money("paid", "What a swaps customer itself paid of its loss; if blank, its excess does not help it to port"),
        Column("commingled", Type.FLAG, "Whether these futures are margined with IRS; blank means no", is_rare=True),
    )),
    Schema("actions", "Findings and actions", (), (
        Column("action", Type.TEXT, "What is to be done", required=True),
        Column("finding", Type.TEXT, "What was found"),
        Column("owner", Type.TEXT, "Who will do it"),
        Column("due", Type.DATE, "By when"),
        Column("status", Type.TEXT, "How it stands; closed, done and the like close it"),
        Column("member", Type.TEXT, "The id or name of the firm whose letter carries it"),
    ), identity=("action", "member", "finding")),
    Schema("stress", "Stress losses", ("date", "scenario", "member", "account", "customer"), (
        _id("scenario", "Scenario"), MEMBER,
        _money("loss", "Before performance_bond if that is given, or else after it; a gain is negative", True, "any"),
        replace(DATE, about="The day of the results; with none, they are of as_of", required=False),
        ANY_ACCOUNT, CUSTOMER,
        _money("performance_bond", "The account's bond that is both required and on deposit, with no excess"),
        _money("pnl", "In place of loss, with a gain positive", sign="any"),
    ), limits.BULK_ROWS),
    Schema("exposures", "Daily IRS or CDS exposures", ("date", "member"), (
        DATE, MEMBER,
        _money("residual_loss", "Potential residual loss", required=True),
        _money("notional", "Gross notional open interest", required=True),
    ), limits.BULK_ROWS),
    Schema("fx", "Exchange rates, for amounts in another currency than the report's", ("currency",), (
        Column("currency", Type.CURRENCY, "Its three-letter code", required=True),
        Column("rate", Type.NUMBER, "The report's currency for one unit of it", required=True, sign="above zero"),
    )),
)  # fmt: skip
PLAIN_WORDS = ("objectives", "milestones", "earlier_drills", "products", "scores", "ports", "carried", "findings")
"""Tables with names that other files often have, so that a file which only looks like one is a doubt, and no fault."""
SIGNED = {
    "bids": "price",
    "accounts": "loss",
    "settlements": "amount",
    "positions": "quantity",
    "stress": "loss",
    "fills": "quantity",
}
"""By table, the figure that a `sign` column applies to."""
INCLUDE = Column("include", Type.FLAG, "In any table: no leaves the row out; blank means yes", general=True)
CURRENCY = Column(
    "currency", Type.CURRENCY, "In any table with money: blank means the report's, or for a bid its lot's", general=True
)
SIGN = Column(
    "sign",
    Type.WORD,
    "The sign of the price, loss, amount or quantity in " + ", ".join(SIGNED),
    choices=("plus", "minus"),
    general=True,
)


def with_general_columns(schema: Schema) -> Schema:
    """Return the table with the columns that any table of its sort may have."""
    general = [INCLUDE]
    if any(column.type in AMOUNTS for column in schema.columns):
        general.append(CURRENCY)
    if schema.name in SIGNED:
        general.append(SIGN)
    return replace(schema, columns=(*schema.columns, *general))


SCHEMAS = {schema.name: schema for schema in _SCHEMAS}
"""The tables that several reports read. A section declares any other."""
