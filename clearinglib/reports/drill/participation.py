"""Who took part in a drill's auctions, who failed to bid, and who was excused."""

from collections.abc import Sequence
from math import ceil
from typing import Any, NamedTuple

from clearinglib.core import money
from clearinglib.core.calendar import format_date
from clearinglib.core.scalars import natural
from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block, Cell, absent, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid, marks
from clearinglib.reporting.pages.words import capital, count_in_words, number, phrase
from clearinglib.reports.drill import words as drill_words
from clearinglib.reports.drill.conduct import Conduct, Part, conduct_in, mandated_firms, part_played
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.layout import NO_AUCTION
from clearinglib.reports.drill.lots import LotTurnout, Turnout, auctions_as_held, proportionality, turnout_in
from clearinglib.rules.auction import Auction, Verdict
from clearinglib.rules.duty import Excuse


class _Mark(NamedTuple):
    letter: str
    tone: str


_MARKS = {
    Part.WON: _Mark("W", "good"),
    Part.COMPETITIVE: _Mark("C", ""),
    Part.NON_COMPETITIVE: _Mark("N", "warn"),
    Part.ABSENT: _Mark("A", "bad"),
    Part.DECLINED: _Mark("D", "bad"),
    Part.INVALID: _Mark("I", "bad"),
    Part.LATE: _Mark("L", "bad"),
    Part.BELOW_MINIMUM: _Mark("M", "bad"),
    Part.EXCUSED: _Mark("E", "quiet"),
}
_MOST_LOTS_IN_WORDS = 3
"""With more, there is room only for a letter under each lot."""
_MOST_LOTS_WITH_ROLES = 10

Parts = Sequence[Part | None]
"""One firm's part in each auction."""


def part_cell(auction: Auction, firm: str, part: Part | None) -> Cell:
    """A firm's part in one auction, in a word. It is marked as bad only where it is a failure to bid."""
    if part is None:
        return Cell("")
    return Cell(phrase(part), phrase(part), _MARKS[part].tone if firm in auction.verdicts else "quiet")


def is_voluntary(auction: Auction, firm: str) -> bool:
    """Whether the firm had no mandate for this lot."""
    return firm not in auction.verdicts or auction.verdicts[firm].mandate is None


def why_excused(verdict: Verdict) -> str:
    """The ground, with the date of the open interest where it rests on that."""
    mandate = verdict.mandate
    if verdict.excuse is Excuse.EXEMPT or mandate is None:
        return "Held an exemption on the default date"
    ground = f"Open interest of {mandate.open_interest:,} was too small"
    if verdict.excuse is Excuse.NO_OPEN_INTEREST:
        ground = "No open interest"
    if day := mandate.open_interest_date or mandate.as_of:
        return f"{ground}, as of {format_date(day)}"
    return f"{ground}; the figure has no date"


def participation(drill: Drill) -> list[Block]:
    """Who bid for what, who failed to, whether each lot drew enough bids, and the proportionality test."""
    ed = edition_of(drill)
    if not drill.auctions:
        return [absent(NO_AUCTION)]
    conduct, auctions = conduct_in(drill), auctions_as_held(drill)
    blocks: list[Block] = []
    if parts := _parts_by_firm(drill, conduct, auctions):
        blocks.append(_firms_by_lot(drill, ed, conduct, auctions, parts))
    blocks.append(_turnout(drill, ed, turnout_in(drill)))
    if conduct.excused:
        blocks.append(_excuses(ed, conduct))
    return blocks + _proportionality(drill, ed)


def _parts_by_firm(drill: Drill, conduct: Conduct, auctions: Sequence[Auction]) -> dict[str, Parts]:
    """The mandated firms and then the volunteers, each with the worst first."""
    mandated = mandated_firms(*auctions)

    def worst_first(firm: str) -> tuple[Any, ...]:
        failures, wide = conduct.failures.get(firm, ()), conduct.non_competitive.get(firm, ())
        return firm not in mandated, -len(failures), -len(wide), natural(drill.name(firm))

    found: dict[str, Parts] = {}
    for firm in sorted(drill.firms, key=worst_first):
        parts = [part_played(auction, firm) for auction in auctions]
        if any(parts):
            found[firm] = parts
    return found


def _grid_cell(auction: Auction, firm: str, part: Part | None, in_words: bool) -> Cell:
    """A voluntary part is in brackets."""
    cell = part_cell(auction, firm, part)
    if part is None:
        return cell
    text = cell.text if in_words else _MARKS[part].letter
    if is_voluntary(auction, firm):
        text = f"({text})"
    return cell._replace(text=text)


def _firms_by_lot(
    drill: Drill, ed: Edition, conduct: Conduct, auctions: Sequence[Auction], parts_by_firm: dict[str, Parts]
) -> Block:
    in_words, mandated = len(auctions) <= _MOST_LOTS_IN_WORDS, mandated_firms(*auctions)
    columns = [
        Col("Firm", Kind.FIRM),
        Col("Role", optional=True),
        *marks(ed, [auction.lot.lot for auction in auctions], in_words),
        Col("Bids\nowed", Kind.COUNT, total=True, optional=True),
        Col("Failed\nto bid", Kind.COUNT, total=True, optional=True),
        Col("Non-\ncompetitive", Kind.COUNT, total=True, optional=True),
    ]
    rows = []
    for firm, parts in parts_by_firm.items():
        cells = [_grid_cell(auction, firm, part, in_words) for auction, part in zip(auctions, parts, strict=True)]
        failures, wide = conduct.failures.get(firm, ()), conduct.non_competitive.get(firm, ())
        role = _role(drill, firm, mandated) if len(auctions) <= _MOST_LOTS_WITH_ROLES else None
        rows.append((firm, role, *cells, conduct.owed[firm], len(failures), len(wide)))

    title = drill_words.who_failed(len(conduct.failures), len(conduct.owed))
    if conduct.non_competitive:
        title += f"; {count_in_words(len(conduct.non_competitive), 'firm')} bid non-competitively"
    remarks = [] if in_words else [_legend(parts_by_firm)]
    if any(is_voluntary(auction, bid.bidder) for auction in auctions for bid, _ in auction.fates):
        remarks.append("Brackets mark a part taken without a mandate.")
    cut = len(mandated) if len(mandated) < len(rows) else 0
    if cut:
        remarks.append("The firms below the line had no mandate at all.")
    if conduct.failures:
        remarks.append("Black marks a failure to bid, which alone is a compliance finding.")
    note = ed.cite("duty_to_bid", "competitive_band", "standing_bid", then=" ".join(remarks))
    return grid(ed, title, columns, rows, note, cut=cut)


def _role(drill: Drill, firm: str, mandated: set[str]) -> Cell:
    if firm in mandated:
        return Cell("Mandated")
    return Cell("Volunteer" if firm in drill.names else "Outside", tone="quiet")


def _legend(parts_by_firm: dict[str, Parts]) -> str:
    """Only the letters that the table uses."""
    used = set[Part | None]().union(*parts_by_firm.values())
    entries = [f"{mark.letter} {phrase(part).lower()}" for part, mark in _MARKS.items() if part in used]
    return f"{'; '.join(entries)}."


def _turnout(drill: Drill, ed: Edition, turnout: Turnout) -> Block:
    title = (
        f"{capital(count_in_words(len(turnout.lots), 'auction'))} drew "
        f"{count_in_words(turnout.standing, 'standing bid')}"
    )
    if len(turnout.lots) < len(drill.auctions):
        title += " in the last round"
    if any(lot.required for lot in turnout.lots):
        title += f", and {number(len(turnout.thin))} drew fewer than required"
    columns = [
        Col("Lot", Kind.LABEL),
        Col("Category", Kind.LABEL),
        Col("Mandated\nfirms", Kind.COUNT, optional=True),
        Col("Standing\nbids", Kind.COUNT),
        Col("Bidders\nrequired", Kind.COUNT, optional=True),
        Col("Volunteers that stayed away", Kind.FIRMS, optional=True),
    ]
    remarks = []
    if any(lot.lot.pricing for lot in turnout.lots):
        remarks.append("A firm’s rows for one lot are one bid.")
    note = ed.cite("duty_to_bid", "standing_bid", then=" ".join(remarks))
    return grid(ed, title, columns, map(_turnout_row, turnout.lots), note)


def _turnout_row(turnout: LotTurnout) -> tuple[Any, ...]:
    standing = Cell(str(turnout.standing), turnout.standing, "warn" if turnout.thin else "")
    return turnout.lot.lot, turnout.lot.category, turnout.mandated, standing, turnout.required, turnout.stayed_away


def _excuses(ed: Edition, conduct: Conduct) -> Block:
    lots: dict[tuple[str, str], list[str]] = {}
    for excused in conduct.excused:
        lots.setdefault((excused.firm, why_excused(excused.verdict)), []).append(excused.auction.lot.lot)
    firms = {firm for firm, _ in lots}
    title = f"{capital(count_in_words(len(firms), 'mandated firm was', 'mandated firms were'))} excused"
    rows = [(firm, ", ".join(names), why) for (firm, why), names in lots.items()]
    cited = ["excuse"]
    if any(excused.verdict.excuse is Excuse.DISPROPORTIONATE for excused in conduct.excused):
        cited.append("proportionality_threshold")
    return grid(ed, title, [Col("Firm", Kind.FIRM), Col("From"), Col("Why")], rows, ed.cite(*cited))


def _proportionality(drill: Drill, ed: Edition) -> list[Block]:
    tests, share = proportionality(drill), drill.rulebook.proportionality_threshold
    if not tests:
        return []
    if not share:
        sentence = "No threshold is set, so a mandated firm’s size excuses it only if it has no open interest."
        return [say(sentence, ed.cite("proportionality_threshold"), lead="Proportionality.")]
    below = {firm for test in tests for firm in test.below}
    who = capital(count_in_words(len(below), "mandated firm holds", "mandated firms hold"))
    title = f"{who} under {money.percent(share)} of the defaulter’s open interest in a category"
    columns = [
        Col("Category", Kind.LABEL),
        Col("Defaulter", Kind.FIRM, optional=True),
        Col("Defaulter’s\nopen interest", Kind.COUNT),
        Col("Least that\nowes a bid", Kind.COUNT),
        Col("Firms\ntested", Kind.COUNT),
        Col("Firms below it", Kind.FIRMS, optional=True),
    ]
    rows = []
    for test in tests:
        defaulter = test.defaulter if len(drill.resolutions) > 1 else ""
        least = max(1, ceil(test.threshold))
        rows.append((test.category, defaulter, test.open_interest, least, test.tested, test.below))
    return [grid(ed, title, columns, rows, ed.cite("excuse", "proportionality_threshold", then="In contracts."))]
