"""A notice for each member, with nothing of any other firm's, and the advisory to all, which names no firm."""

from collections.abc import Iterator, Sequence
from typing import Any

from clearinglib.core.calendar import format_date
from clearinglib.core.scalars import natural
from clearinglib.core.table import Kind
from clearinglib.core.wording import inflect, listed
from clearinglib.reporting.exhibits import letters as frame
from clearinglib.reporting.exhibits.letters import letter_date
from clearinglib.reporting.pages.blocks import Block, Cell, bullets, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, factor_name, phrase
from clearinglib.reports.selection.categories import categories_that_are, reviews_of
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.reports.selection.mandates import is_inherited
from clearinglib.reports.selection.standing import GRANTED, UNASSESSED, describe_roster, reason, score_text
from clearinglib.rules.categories import CategoryChange
from clearinglib.rules.screening import Status
from clearinglib.rules.seating import IN_A_SEAT, Seating
from clearinglib.rules.selection import Candidate, Change, Panel
from clearinglib.rules.strategies import TierLimit

_NEWS = {
    Change.ADDED: "You are newly mandated in",
    Change.RELEASED: "You are released from",
    Change.RETAINED: "Your mandate continues in",
}
_BY_SCORE = {Status.MANDATED: "Score above the cut", Status.RESERVE: "Score below the cut"}
_TO_THE_FIRM = {
    Seating.BY_BUFFER: "You hold the mandate, and rank near the cut",
    Seating.GAVE_WAY: "Another holder near the cut keeps the seat",
    Seating.GROUP_FULL: "Your group has reached its limit of seats",
    Seating.BY_THRESHOLD: "Your score reaches the threshold",
}
_MOST_PRODUCTS = 60
_FEWEST_OTHER_FIRMS = 4
_SHARES_WITHHELD = (
    "We give no shares or score in a category where fewer than four other firms have activity of each kind, since "
    "they would reveal those firms’ figures."
)
_DUTIES = (
    "A mandated firm takes part in default drills, and bids in each default auction in its categories where it has "
    "proprietary open interest (Rule 914.2). It must report any change in its ability to do so (914.3)."
)
_OTC_DUTIES = (
    "In an OTC category, a firm with open interest in any account bids in each default auction (Rule 8F014), and no "
    "exemption applies."
)
_COST = "Failing to bid breaches the rules."
_SUBORDINATED = (
    "It can also subordinate {part}. This means that if a default’s loss reaches the guaranty fund, that amount is "
    "used ahead of contributions that are not subordinated. A bid too far from the winning price can do the same."
)
_AT_STAKE = {
    TierLimit.LESSER_OF_FUNDS: "your fund contribution, up to the lesser of your requirement and the defaulter’s",
    TierLimit.WHOLE_BALANCE: "part or all of your fund contribution",
}
_ALL_MEMBERS = " all members"
"""The advisory's reader. No id starts with a space, so every firm's name is kept from it."""
_EXEMPTION = (
    "You may ask to be exempt in a category if you do not trade its products, if bidding would be out of proportion to "
    "your business, if you have no desk for it, or for an operational reason. Please send any request, with your "
    "reason, {to}."
)


def letters(selection: SelectionFigures) -> dict[str, list[Block]]:
    """Return a notice for each firm that the review affects."""
    affected = {member for member, _ in selection.moves(*_NEWS)}
    return {firm: list(_notice(selection, Edition(selection, firm))) for firm in sorted(affected)}


def _notice(selection: SelectionFigures, edition: Edition) -> Iterator[Block]:
    held = selection.obligations(edition.reader)
    where = count_in_words(len(held), "category", "categories") if held else "no category"
    finding = f"Your firm is mandated to bid in {where}."
    yield from frame.opening(edition, "Notice of your firm’s mandates to bid")
    yield say(f"We have reviewed which members must bid in default auctions, as of {format_date(selection.date)}.")
    yield say(*_news(selection, edition), *_dates(selection), lead=finding, style="decision")
    yield from frame.message(edition)
    yield _categories_table(selection, edition)
    yield from _products(selection, edition, held, "The products that your mandates cover")

    holds_ranked = any(category not in selection.otc for category in held)
    holds_otc = any(category in selection.otc for category in held)
    if held:
        yield say(_DUTIES if holds_ranked else "", _describe_roster_duty(selection, edition) if holds_otc else "")
        at_stake = _AT_STAKE.get(selection.rulebook.tier_limit)
        yield say(_COST, _SUBORDINATED.format(part=at_stake) if at_stake else "")
    for part in selection.section_letters(edition):
        yield say(part) if isinstance(part, str) else part
    yield from frame.ending(edition, _EXEMPTION if holds_ranked else frame.QUESTIONS)


def advisory(selection: SelectionFigures) -> list[Block]:
    """Return the one notice to all members, if a category is added or removed (24-346 section A)."""
    edition = Edition(selection, _ALL_MEMBERS)
    added = categories_that_are(CategoryChange.ADDED, selection)
    removed = categories_that_are(CategoryChange.REMOVED, selection)
    if not added and not removed:
        return []
    news = []
    for categories, words in ((added, "becomes mandatory"), (removed, "is no longer mandatory")):
        if categories:
            news.append(f"Bidding {words} in {edition.labelled(categories)}.")
    mandatory = [review.panel.name for review in reviews_of(selection) if review.is_mandatory]
    the_list = "No category is now mandatory."
    if mandatory:
        which = inflect(len(mandatory), "The only mandatory category is", "The mandatory categories are")
        the_list = f"{which} now {edition.labelled(mandatory)}."
    return [
        frame.masthead(edition, "Advisory: categories with mandatory bidding"),
        say("To all clearing members,", style="opening"),
        say(f"We have reviewed where members must bid in default auctions, as of {format_date(selection.date)}."),
        say(*_dates(selection), lead=" ".join(news), style="decision"),
        say(the_list),
        *_products(selection, edition, added, "The products in each category that is added"),
        say("Each firm that is mandated or released is told in a notice of its own. This advisory mandates no firm."),
        *frame.ending(edition, frame.QUESTIONS),
    ]


def _describe_roster_duty(selection: SelectionFigures, edition: Edition) -> str:
    if selection.ranks_members:
        return _OTC_DUTIES
    return f"In each default auction, {describe_roster(selection)} must bid ({edition.paragraph('duty_to_bid')})."


def _news(selection: SelectionFigures, edition: Edition) -> Iterator[str]:
    for change, opening in _NEWS.items():
        categories = [category for member, category in selection.moves(change) if member == edition.reader]
        inherited = [category for category in categories if is_inherited(selection, edition.reader, category)]
        if not_inherited := [category for category in categories if category not in inherited]:
            yield f"{opening} {edition.labelled(not_inherited)}."
        if inherited:
            where = edition.labelled(inherited)
            fate = f"You are released from {inflect(len(inherited), 'that mandate', 'those mandates')}"
            if change is Change.RETAINED:
                fate = f"{inflect(len(inherited), 'That mandate is', 'Those mandates are')} new to you"
            yield f"A firm that merged into yours was mandated in {where}. {fate}."


def _dates(selection: SelectionFigures) -> Iterator[str]:
    if day := selection.settings.effective_from:
        yield f"This applies from {format_date(day)}."
    else:
        yield "We will confirm the day from which this applies."
    if selection.next_review >= letter_date(selection):
        yield f"The next review is due by {format_date(selection.next_review)}."


def _categories_table(selection: SelectionFigures, edition: Edition) -> Block:
    reader = edition.reader
    gives_scores = selection.settings.notice_scores
    columns = [Col("Category", Kind.LABEL), Col("Change"), Col("Why")]
    if gives_scores:
        for factor in selection.formula:
            columns.append(Col(f"Your share of\n{factor_name(factor)}", Kind.SHARE, optional=True))
        columns.append(Col("Your\nscore", Kind.SHARE, optional=True))

    panels = [panel for panel in selection.panels if panel.candidate(reader).change]
    rows = []
    for panel in panels:
        candidate = panel.candidate(reader)
        is_new = candidate.change is Change.RETAINED and is_inherited(selection, reader, panel.name)
        change = "New to you" if is_new else phrase(candidate.change)
        row: list[Any] = [panel.name, change, _why(selection, panel, candidate)]
        if gives_scores:
            figures = [*candidate.shares, Cell(score_text(candidate))]
            may_give = not panel.category.otc and _may_give_shares(panel, reader)
            row += figures if may_give else [None] * len(figures)
        rows.append(row)

    notes = []
    if gives_scores and selection.formula:
        notes.append(f"We measured your activity from {selection.window}.")
    if reader in selection.roster.heirs.values():
        notes.append("The activity and mandates of any firm that merged into yours count as your own.")
    if gives_scores and not all(panel.category.otc or _may_give_shares(panel, reader) for panel in panels):
        notes.append(_SHARES_WITHHELD)
    return grid(edition, "", columns, rows, " ".join(notes))


def _may_give_shares(panel: Panel, reader: str) -> bool:
    """Return whether enough other firms are active in a category for a firm to be told its shares and score.

    A firm's own figure over its share is the total of that factor, so each factor needs enough firms behind it. The
    score would give away a share that was left out, so they are all given or none is.
    """
    # Where the desk gives the scores there are no factors, and the score may itself be a share.
    figures = {candidate.member: candidate.shares or (candidate.score,) for candidate in panel.candidates}
    others_by_factor = []
    for factor in zip(*figures.values(), strict=True):
        active = {member for member, share in zip(figures, factor, strict=True) if share}
        if active:  # a factor that is zero for everybody reveals no total
            others_by_factor.append(len(active - {reader}))
    return min(others_by_factor, default=0) >= _FEWEST_OTHER_FIRMS


def _why(selection: SelectionFigures, panel: Panel, candidate: Candidate) -> str:
    """Return the reason for a firm's status. It sees no ranking, so it is told even what that would make plain."""
    if candidate.seating in _TO_THE_FIRM and candidate.status is candidate.computed:
        return _TO_THE_FIRM[candidate.seating]
    if candidate.status is Status.VOLUNTEER:
        return "You volunteer, so you need no mandate"
    special = reason(selection, panel, candidate)
    if not special or special == UNASSESSED:
        if not selection.ranks_members:
            return f"{capital(describe_roster(selection))} must bid"
        if candidate.status is Status.RESERVE and not panel.seats:
            return "Volunteers are enough"
        return "OTC open interest" if panel.category.otc else _BY_SCORE.get(candidate.status, "")
    if candidate.seating in IN_A_SEAT and candidate.member not in panel.overrides:
        return "You take a seat that a higher-ranked firm cannot"
    if candidate.status is Status.EXEMPT and special != GRANTED and not panel.category.is_closed:
        return f"{GRANTED}: {special.lower()}"
    return special


def _products(selection: SelectionFigures, edition: Edition, categories: Sequence[str], title: str) -> Iterator[Block]:
    lines = []
    for name in categories:
        products = [product for product, category in selection.products.items() if category == name]
        products = list(map(edition.without_others, products))
        if products:
            lines.append(f"{edition.label(name)}: {listed(sorted(products, key=natural), _MOST_PRODUCTS)}.")
    if lines:
        yield bullets(title, lines)
