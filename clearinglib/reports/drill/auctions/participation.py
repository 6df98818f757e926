"""The tables that show who took part in a drill's auctions, who failed to bid, and who was excused."""

from collections.abc import Iterator, Sequence
from math import ceil
from typing import Any

from clearinglib.core.money import percent
from clearinglib.core.scalars import natural
from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block, Cell, absent, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid, marks
from clearinglib.reporting.pages.words import capital, count_in_words, number, phrase
from clearinglib.reports.drill import words as drill_words
from clearinglib.reports.drill.auctions.conduct import (
    SYMBOLS,
    conduct_in,
    describe_excuse,
    is_voluntary,
    mandated_firms,
    part_cell,
    part_played,
)
from clearinglib.reports.drill.auctions.sales import auctions_as_held, is_thin, required_bidders, sales_in
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import NO_AUCTION
from clearinglib.rules.auction import Auction
from clearinglib.rules.bids import Fate
from clearinglib.rules.duty import Excuse, lots_in_category, open_interest_of

_MOST_LOTS_IN_WORDS = 3
"""With more, there is room only for a letter under each lot."""
_MOST_LOTS_WITH_ROLES = 10

_TURNOUT = (
    Col("Lot", Kind.LABEL),
    Col("Category", Kind.LABEL),
    Col("Mandated\nfirms", Kind.COUNT, optional=True),
    Col("Standing\nbids", Kind.COUNT),
    Col("Bidders\nrequired", Kind.COUNT, optional=True),
    Col("Volunteers that stayed away", Kind.FIRMS, optional=True),
)
_PROPORTIONALITY = (
    Col("Category", Kind.LABEL),
    Col("Defaulter", Kind.FIRM, optional=True),
    Col("Defaulter’s\nopen interest", Kind.COUNT),
    Col("Least that\nowes a bid", Kind.COUNT),
    Col("Firms\ntested", Kind.COUNT),
    Col("Firms below it", Kind.FIRMS, optional=True),
)


def participation(drill: DrillFigures) -> list[Block]:
    """Show who bid for what, who failed to, whether each lot drew enough bids, and the proportionality test."""
    return list(drill.section_blocks("participation", edition_of(drill))) or [absent(NO_AUCTION)]


def participation_tables(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    """Yield each firm's part in each lot, each lot's turnout, the excuses, and the proportionality test."""
    if not drill.auctions:
        return
    auctions = auctions_as_held(drill)
    if firms := _participants(drill, auctions):
        yield _firms_by_lot(drill, edition, auctions, firms)
    yield _turnout_table(drill, edition)
    yield from _excuses_table(drill, edition)
    yield from _proportionality_table(drill, edition)


def _participants(drill: DrillFigures, auctions: Sequence[Auction]) -> list[str]:
    """Return the mandated firms and then the volunteers, each with the worst first."""
    conduct = conduct_in(drill)
    mandated = mandated_firms(*auctions)

    def worst_first(firm: str) -> tuple[Any, ...]:
        failures = len(conduct.failures.get(firm, ()))
        non_competitive = len(conduct.non_competitive.get(firm, ()))
        return firm not in mandated, -failures, -non_competitive, natural(drill.name(firm))

    firms = [firm for firm in drill.firms if any(part_played(auction, firm) for auction in auctions)]
    return sorted(firms, key=worst_first)


def _firms_by_lot(drill: DrillFigures, edition: Edition, auctions: Sequence[Auction], firms: Sequence[str]) -> Block:
    conduct = conduct_in(drill)
    mandated = mandated_firms(*auctions)
    in_words = len(auctions) <= _MOST_LOTS_IN_WORDS
    columns = [
        Col("Firm", Kind.FIRM),
        Col("Role", optional=True),
        *marks(edition, [auction.lot.lot for auction in auctions], in_words),
        Col("Bids\nowed", Kind.COUNT, total=True, optional=True),
        Col("Failed\nto bid", Kind.COUNT, total=True, optional=True),
        Col("Non-\ncompetitive", Kind.COUNT, total=True, optional=True),
    ]
    rows = []
    for firm in firms:
        role = _role_cell(drill, firm, mandated) if len(auctions) <= _MOST_LOTS_WITH_ROLES else None
        cells = [_grid_cell(auction, firm, in_words) for auction in auctions]
        failures = len(conduct.failures.get(firm, ()))
        non_competitive = len(conduct.non_competitive.get(firm, ()))
        rows.append((firm, role, *cells, conduct.owed[firm], failures, non_competitive))

    title = drill_words.who_failed(len(conduct.failures), len(conduct.owed), bool(conduct.waived))
    if conduct.non_competitive:
        title += f"; {count_in_words(len(conduct.non_competitive), 'firm')} bid non-competitively"

    remarks = [] if in_words else [_legend(auctions, firms)]
    if any(is_voluntary(auction, bid.bidder) for auction in auctions for bid, _ in auction.fates):
        remarks.append("Brackets mark a part taken without a mandate.")
    line_after = len(mandated) if len(mandated) < len(rows) else 0
    if line_after:
        remarks.append("The firms below the line had no mandate at all.")
    if conduct.failures:
        remarks.append("Black marks a failure to bid, which alone is a compliance finding.")
    note = edition.cite("duty_to_bid", "competitive_band", "standing_bid", then=" ".join(remarks))
    return grid(edition, title, columns, rows, note, cut=line_after)


def _role_cell(drill: DrillFigures, firm: str, mandated: set[str]) -> Cell:
    if firm in mandated:
        return Cell("Mandated")
    return Cell("Volunteer" if firm in drill.names else "Outside", tone="quiet")


def _grid_cell(auction: Auction, firm: str, in_words: bool) -> Cell:
    cell = part_cell(auction, firm)
    part = part_played(auction, firm)
    if part is None:
        return cell
    text = cell.text if in_words else SYMBOLS[part].letter
    if is_voluntary(auction, firm):
        text = f"({text})"
    return cell._replace(text=text)


def _legend(auctions: Sequence[Auction], firms: Sequence[str]) -> str:
    """Explain those letters that the table uses."""
    used = {part_played(auction, firm) for auction in auctions for firm in firms}
    entries = [f"{symbol.letter} {phrase(part).lower()}" for part, symbol in SYMBOLS.items() if part in used]
    return f"{'; '.join(entries)}."


def _turnout_table(drill: DrillFigures, edition: Edition) -> Block:
    """Set the bids that each lot's last round drew against those that it was owed."""
    auctions = sales_in(drill).auctions
    required = required_bidders(drill)
    rows = []
    for auction in auctions:
        lot = auction.lot
        bids = len(auction.bidders)
        standing = Cell(str(bids), bids, "warn" if is_thin(drill, auction) else "")
        mandated = len(mandated_firms(auction))
        stayed_away = _absent_volunteers(drill, auction)
        rows.append((lot.lot, lot.category, mandated, standing, required.get(lot.category), stayed_away))

    all_bids = count_in_words(sum(len(auction.bidders) for auction in auctions), "standing bid")
    title = f"{capital(count_in_words(len(auctions), 'auction'))} drew {all_bids}"
    if len(auctions) < len(drill.auctions):
        title += " in their final rounds"
    if any(required.get(auction.lot.category) for auction in auctions):
        thin = sum(is_thin(drill, auction) for auction in auctions)
        title += f", and {number(thin)} drew fewer than required"

    has_ladders = any(auction.lot.pricing for auction in auctions)
    remark = "A firm’s rows for one lot are one bid." if has_ladders else ""
    return grid(edition, title, _TURNOUT, rows, edition.cite("duty_to_bid", "standing_bid", then=remark))


def _absent_volunteers(drill: DrillFigures, auction: Auction) -> list[str]:
    """Return the volunteers in a lot's category that sent no price, though they were not yet in `defaults`."""
    day = drill.day_of(auction.lot)
    volunteers = drill.register.volunteers_on(day)
    expected = {volunteer.bidder for volunteer in volunteers if volunteer.category == auction.lot.category}
    came = {bid.bidder for bid, fate in auction.fates if fate is not Fate.DECLINED}
    return sorted(expected - came - drill.setup.defaulted_by(day))


def _excuses_table(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    excused = conduct_in(drill).excused
    if not excused:
        return
    lots: dict[tuple[str, str], list[str]] = {}
    for judgement in excused:
        why = capital(describe_excuse(judgement.verdict))
        lots.setdefault((judgement.firm, why), []).append(judgement.auction.lot.lot)
    rows = [(firm, ", ".join(names), why) for (firm, why), names in lots.items()]

    firms = {judgement.firm for judgement in excused}
    title = f"{capital(count_in_words(len(firms), 'mandated firm was', 'mandated firms were'))} excused"
    if conduct_in(drill).waived:
        title += " other than by a waiver"
    cited = ["excuse"]
    if any(judgement.verdict.excuse is Excuse.DISPROPORTIONATE for judgement in excused):
        cited.append("proportionality_threshold")
    yield grid(edition, title, [Col("Firm", Kind.FIRM), Col("From"), Col("Why")], rows, edition.cite(*cited))


def _proportionality_table(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    """Show the test of 914 in each category of each default, where a mandated firm's open interest is given."""
    threshold = drill.rulebook.proportionality_threshold
    rows = {}
    all_below: set[str] = set()
    for auction in drill.last_rounds:
        lot = auction.lot
        if held := _open_interest_by_firm(auction):
            whole = open_interest_of(lots_in_category(lot, drill.setup))
            least = max(1, ceil(threshold * whole))
            below = [firm for firm, contracts in held.items() if contracts < least]
            all_below.update(below)
            defaulter = lot.defaulter if len(drill.resolutions) > 1 else ""
            rows[lot.defaulter, lot.category] = (lot.category, defaulter, whole, least, len(held), below)
    if not rows:
        return
    if not threshold:
        sentence = "No threshold is set, so a mandated firm’s size excuses it only if it has no open interest."
        yield say(sentence, edition.cite("proportionality_threshold"), lead="Proportionality.")
        return
    firms_hold = capital(count_in_words(len(all_below), "mandated firm holds", "mandated firms hold"))
    title = f"{firms_hold} under {percent(threshold)} of the defaulter’s open interest in a category"
    note = edition.cite("excuse", "proportionality_threshold", then="In contracts.")
    yield grid(edition, title, _PROPORTIONALITY, rows.values(), note)


def _open_interest_by_firm(auction: Auction) -> dict[str, int]:
    held = {}
    for firm, verdict in auction.verdicts.items():
        if verdict.mandate and verdict.mandate.open_interest is not None:
            held[firm] = verdict.mandate.open_interest
    return held
