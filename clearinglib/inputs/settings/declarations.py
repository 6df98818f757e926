"""Every setting, declared once. The rulebooks declare those that override a provision.

Its check, its place in the notebooks' parameters, its row in the reference and its treatment in a run, a what-if and an
anonymous edition all follow from the declaration.
"""

import re
from copy import copy
from dataclasses import dataclass, field, fields
from datetime import date
from enum import Flag, auto
from fractions import Fraction
from typing import Any

from clearinglib.catalog import ANALYSES, REPORTS
from clearinglib.core import scalars
from clearinglib.core.errors import quoted
from clearinglib.inputs.settings import parsers
from clearinglib.inputs.settings.edits import Edit
from clearinglib.inputs.settings.parsers import Anonymize, Location, Parser, by_table, list_of, one_of, text
from clearinglib.rules import rulebook as rulebooks
from clearinglib.rules.model import TEAR_UPS, TERMINATIONS


class Trait(Flag):
    """What the rest of the software needs to know about a setting."""

    PRESENTS = auto()
    """It changes how a result is presented and never the result, so changing it makes no what-if."""
    REREADS = auto()
    """Changing it changes what is read."""
    PATH = auto()
    """It may hold paths, which a run points at its own copies."""
    STRUCTURED = auto()
    """It takes a list or a mapping."""
    MAY_BE_BLANK = auto()
    PUBLIC = auto()
    """An anonymous edition may show its value."""


PRESENTS = Trait.PRESENTS
REREADS = Trait.REREADS
PUBLIC = Trait.PUBLIC
STRUCTURED = Trait.STRUCTURED
_WORDS = PRESENTS | Trait.MAY_BE_BLANK
_SOURCE = Trait.PATH | REREADS
_DAILY = ("drill", "selection", "fund")
_BIDDING = ("drill", "selection")
SHAREABLE = ("title", "decision", "commentary", "scope", "scenario", "objectives", "actions")
EDITS = "what_if_edits"


@dataclass(frozen=True)
class Declaration:
    """One setting: how it is read, what it means, and which reports use it."""

    parse: Parser
    says: str
    traits: Trait
    reports: tuple[str, ...]


def _setting(default: Any, parse: Parser, says: str, traits: Trait, *reports: str) -> Any:
    """Return a dataclass field that carries a setting's declaration. With no `reports`, all use it."""
    declaration = Declaration(parse, says, traits, reports or ANALYSES)
    return field(default_factory=lambda: copy(default), metadata={"declaration": declaration})


def _extra(value: object) -> dict[str, Any]:
    extra = parsers.mapping(value, lambda item: item, "{threshold: 5}")
    for name in extra:
        if not re.fullmatch(r"[a-z]\w*", name, re.ASCII) or name in {*names(), "params"}:
            raise ValueError(f"{quoted(name)} cannot be a parameter. Use a plain name that is not a setting's.")
    return extra


@dataclass(frozen=True, repr=False, eq=False)
class Declared:
    """The value of each general setting."""

    # fmt: off
    report: str = _setting(
        "", parsers.report, f"{', '.join(REPORTS)}, or your notebook's path", PRESENTS | Trait.PATH)
    analysis: str = _setting(
        "", one_of(*ANALYSES), "What an investigation or your own notebook opens; by default, whatever the tables suit",
        PRESENTS | PUBLIC)
    inputs: str = _setting(
        "", text, "A folder with a file per table, or a workbook with a sheet per table", _SOURCE)
    files: dict[str, Location] = _setting(
        {}, by_table(parsers.location, "{members: firms.csv}"),
        "Tables kept elsewhere: a file, pattern, folder, zip or gzip, a list of them, or {file, sheet}",
        _SOURCE | STRUCTURED)
    sources: dict[str, Location] = _setting(
        {}, parsers.sources, "Tables as delivered, by name: a path, or {file, sheet, table, figures, dates}",
        _SOURCE | STRUCTURED)
    queries: dict[str, str] = _setting(
        {}, by_table(text, "{activity: activity.sql}"),
        "By input table, one SELECT over the sources: its text, or the path of a .sql file", _SOURCE | STRUCTURED)
    title: str = _setting(
        "", text, "The report's title", _WORDS)
    as_of: date | None = _setting(
        None, parsers.day, "The report's date, and the last day of a selection's or fund's window", PUBLIC)
    rulebook: str = _setting(
        "base", parsers.rulebook, f"{', '.join(rulebooks.NAMES)}, or the path of your desk's own", _SOURCE)
    data: str = _setting(
        "drill", one_of("drill", "fictional", "actual"), "drill (amounts are hypothetical), fictional or actual",
        PRESENTS | PUBLIC)
    currency: str = _setting(
        "USD", parsers.currency, "The report's currency; amounts in another need a rate in fx",
        PRESENTS | PUBLIC | REREADS)
    decision: str = _setting(
        "", text, "The decision in your own words, in place of the request that is computed", _WORDS)
    commentary: str = _setting(
        "", text, "The analyst's own words; each line is a paragraph, and {loss} quotes a figure", _WORDS)
    prepared_by: str = _setting(
        "", text, "For the sign-off block", _WORDS)
    reviewed_by: str = _setting(
        "", text, "For the sign-off block", _WORDS)
    status: str = _setting(
        "draft", one_of("draft", "final"), "draft, or final to take off the draft stamp", PRESENTS | PUBLIC)
    supersedes: str = _setting(
        "", text, "The run folder that this edition corrects", PRESENTS | _SOURCE)
    revision_reason: str = _setting(
        "", text, "Why it is corrected", _WORDS)
    prices: str = _setting(
        "", one_of("bidder_pays", "clearing_house_pays"),
        "What a positive price means: bidder_pays or clearing_house_pays", PUBLIC, "drill")
    share_prices: str = _setting(
        "", one_of("whole_lot", "own_share"), "What the quote of a bid for a share is for: whole_lot or own_share",
        PUBLIC, "drill")
    later_bids: str = _setting(
        "", one_of("replace", "add"), "What a bidder's later rows do on a lot in parts: replace or add",
        PUBLIC, "drill")
    services: tuple[str, ...] = _setting(
        (), list_of(text), "The parameter files of the same drill in other services", _SOURCE | STRUCTURED, "drill")
    thirty_seconds: tuple[str, ...] = _setting(
        (), list_of(text), "The contracts whose prices may be in 32nds, like 132'205; ZN* is all that start so",
        REREADS | STRUCTURED, "drill")
    scope: str = _setting(
        "", text, "What the drill tested, in your words", _WORDS, "drill")
    scenario: str = _setting(
        "", text, "What the drill supposed, in your words", _WORDS, "drill")
    tear_up: str = _setting(
        "none", one_of(*TEAR_UPS), ", ".join(TEAR_UPS), PUBLIC, "drill")
    tear_up_products: tuple[str, ...] = _setting(
        (), list_of(text), "The products that `tear_up: products` closes", STRUCTURED, "drill")
    close_out_date: date | None = _setting(
        None, parsers.day, "The day on which the clearing house itself fails", PUBLIC, "drill")
    termination: str | None = _setting(
        None, one_of(*TERMINATIONS), "For CDS: loss, bankruptcy, wind_up", PUBLIC, "drill")
    wind_up_notice: date | None = _setting(
        None, parsers.day, "The day on which members had notice of a wind-up", PUBLIC, "drill")
    wind_up_approved: bool | None = _setting(
        None, scalars.flag, "Whether the CDS Risk Committee approved the wind-up", PUBLIC, "drill")
    most_defaults: int = _setting(
        10, lambda value: scalars.count(value, 1, 30), "How many groups the frontier goes up to", PUBLIC, "stress")
    fund_size: int | None = _setting(
        None, scalars.money, "In place of Cover 2", REREADS, "fund")
    fund_weights: dict[str, Fraction] = _setting(
        {}, parsers.weights, "Each factor's weight; they must add up to 1", REREADS | STRUCTURED | PUBLIC, "fund")
    closed_days: tuple[date, ...] = _setting(
        (), parsers.days, "Dates that are not Business Days", STRUCTURED | PUBLIC, *_DAILY)
    open_days: tuple[date, ...] = _setting(
        (), parsers.days, "Dates that are Business Days", STRUCTURED | PUBLIC, *_DAILY)
    history: tuple[str, ...] = _setting(
        (), list_of(text), "The run folders of earlier drills and selections", PRESENTS | _SOURCE | STRUCTURED,
        *_BIDDING)
    member: str = _setting(
        "", text, "The firm that an investigation starts from", PRESENTS, *_BIDDING)
    anonymize: Anonymize = _setting(
        False, parsers.anonymize, "yes for an edition under aliases, or aggregate for one with no row for any firm",
        PRESENTS | PUBLIC)
    shareable: tuple[str, ...] = _setting(
        (), list_of(one_of(*SHAREABLE)), f"What an anonymous edition keeps: {', '.join(SHAREABLE)}",
        PRESENTS | STRUCTURED | PUBLIC)
    member_sheets: bool = _setting(
        False, scalars.flag, "Also make a letter for each member and outside bidder", PRESENTS | PUBLIC, *_DAILY)
    member_message: str = _setting(
        "", text, "Your own words in every member's letter; each line is a paragraph", _WORDS, *_DAILY)
    contact: str = _setting(
        "", text, "Whom a member should answer", _WORDS, *_DAILY)
    reply_by: date | None = _setting(
        None, parsers.day, "The day by which a member should answer", PRESENTS | PUBLIC, *_DAILY)
    effective_from: date | None = _setting(
        None, parsers.day, "The day from which the mandates apply, for the notices", PRESENTS | PUBLIC, "selection")
    notice_scores: bool = _setting(
        True, scalars.flag, "Whether a notice gives the firm's own shares and score", PRESENTS | PUBLIC, "selection")
    organisation: str = _setting(
        "", text, "Your organisation's name", _WORDS)
    logo: str = _setting(
        "", text, "A PNG, JPEG or SVG file", _WORDS | _SOURCE)
    word_template: str = _setting(
        "", text, "Your organisation's .docx or .dotx, for its styles, headers and page", _WORDS | _SOURCE)
    slide_template: str = _setting(
        "", text, "Your organisation's .pptx or .potx, for its masters and layouts", _WORDS | _SOURCE)
    accent: str = _setting(
        "#14507a", parsers.colour, "The accent colour", PRESENTS | PUBLIC)
    confidentiality: str = _setting(
        "Confidential", text, "The line at the foot of each page", _WORDS)
    paper: str = _setting(
        "letter", one_of("letter", "a4"), "letter or a4", PRESENTS | PUBLIC)
    columns: dict[str, dict[str, str]] = _setting(
        {}, parsers.columns, "Your own headings, by table", REREADS | STRUCTURED)
    values: dict[str, dict[str, dict[str, str]]] = _setting(
        {}, parsers.codes, "Your own codes, by table and column", REREADS | STRUCTURED)
    ignore: dict[str, tuple[str, ...]] = _setting(
        {}, by_table(list_of(text), "{bids: [Notes]}"), "Columns that you know are not read, by table",
        REREADS | STRUCTURED)
    hidden_rows: str = _setting(
        "", one_of("use", "skip"), "use or skip, for a workbook's rows that are hidden or struck through",
        REREADS | PUBLIC)
    repeats: dict[str, str] = _setting(
        {}, by_table(one_of("last"), "{activity: last}"), "By table, last to keep only the last row of a repeated key",
        REREADS | STRUCTURED | PUBLIC)
    accept: dict[str, str] = _setting(
        {}, parsers.reasons, "By the id of each doubt that you accept, your reason", PRESENTS | STRUCTURED)
    units: dict[str, int] = _setting(
        {}, by_table(parsers.unit, "{members: thousands}"),
        "The unit of a table's money: ones, thousands, millions or billions", REREADS | STRUCTURED | PUBLIC)
    date_order: str = _setting(
        "", one_of("month_first", "day_first"), "month_first or day_first, where a column or a setting cannot tell",
        REREADS | PUBLIC)
    decimal_mark: str = _setting(
        "", one_of("point", "comma"), "point or comma, where a file cannot tell", REREADS | PUBLIC)
    time_zone: str = _setting(
        "America/Chicago", parsers.zone, "The zone of times that give none", REREADS | PUBLIC)
    encoding: str = _setting(
        "", parsers.encoding, "The encoding of text files that are not Unicode; by default cp1252", REREADS | PUBLIC)
    extra: dict[str, Any] = _setting(
        {}, _extra, "Parameters for your own notebook, as text", PRESENTS | STRUCTURED)
    what_if_edits: tuple[Edit, ...] = _setting(
        (), list_of(Edit.parse), "A what-if's edits, as its run records them", STRUCTURED)
    # fmt: on


DECLARATIONS: dict[str, Declaration] = {setting.name: setting.metadata["declaration"] for setting in fields(Declared)}


def in_own_words() -> list[str]:
    """Return the settings that hold the user's own text, where YAML must cut nothing."""
    paths = ["inputs", "files", "sources", "queries", "services", "history", "supersedes"]
    others = ["columns", "values", "ignore", "accept", "extra", "member", "tear_up_products"]
    return [*having(Trait.MAY_BE_BLANK), *paths, *others]


def having(trait: Trait) -> list[str]:
    """Return the general settings that have a trait."""
    return [name for name, declaration in DECLARATIONS.items() if trait in declaration.traits]


def declared(report: str = "") -> dict[str, str]:
    """Return the description of each general setting: all of them, or those that one kind of report uses."""
    descriptions = {}
    for name, declaration in DECLARATIONS.items():
        if name != EDITS and (not report or report in declaration.reports):
            descriptions[name] = declaration.says
    return descriptions


def names() -> list[str]:
    """Return every setting that an analyst gives, those that override a provision included."""
    return [*declared(), *rulebooks.settable()]
