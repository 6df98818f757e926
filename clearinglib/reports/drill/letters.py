"""A letter for each survivor and outside bidder, fit to send. It holds nothing of any other firm's."""

from collections.abc import Iterator

from clearinglib.core.calendar import format_date
from clearinglib.reporting.exhibits import letters as frame
from clearinglib.reporting.pages.blocks import Block, Heading, bullets, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import capital, count_in_words, out_of
from clearinglib.reports.drill.auctions.forms import invitations
from clearinglib.reports.drill.auctions.letter import your_bidding
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.facts import DrillFacts, facts_of
from clearinglib.reports.drill.waterfall.charges import your_charges


def letters(drill: Drill) -> dict[str, list[Block]]:
    """Return each firm's letter. A firm that defaulted first, or had withdrawn and took no part, gets none."""
    _ = drill.checks  # no letter is made until the drill has passed them
    facts = facts_of(drill)
    invited = invitations(drill)
    outside = {firm for firm in (*invited, *(bid.bidder for bid in drill.setup.bids)) if firm not in drill.names}
    written = {}
    for firm in sorted({*drill.charged, *facts.conduct.bids, *outside}):
        edition = Edition(drill, firm)
        written[firm] = [
            *_opening(drill, edition, facts),
            *your_bidding(drill, edition),
            *your_charges(drill, edition),
            *_your_other_parts(drill, edition),
            *frame.ending(edition, _request(edition, facts)),
        ]
    return written


def _opening(drill: Drill, edition: Edition, facts: DrillFacts) -> Iterator[Block]:
    day = format_date(drill.first_default_date)
    if edition.hypothetical:
        subject = f"the default drill of {day}"
        caveat = "A drill moves no money, so every amount is hypothetical."
    else:
        subject = f"the default of {day}"
        caveat = ""
    yield frame.masthead(edition, capital(subject.removeprefix("the ")))
    yield frame.greeting(edition)
    yield say(f"We write to give you your firm’s result in {subject}.", caveat)
    lead, *others = _findings(drill, edition, facts)
    yield say(*others, lead=lead, style="decision")
    yield from frame.message(edition)


def _findings(drill: Drill, edition: Edition, facts: DrillFacts) -> Iterator[str]:
    """Yield whether the firm met its duty to bid, and apart from that how well it bid and what it bore."""
    firm = edition.reader
    conduct = facts.conduct
    owed = conduct.owed[firm]
    failed = len(conduct.failures.get(firm, ()))
    if failed:
        yield f"Your firm failed to bid in {out_of(failed, owed, 'auction')} in which it had to."
    elif owed:
        yield "Your firm met its duty to bid."
    else:
        yield "Your firm owed no bid."
    if wide := len(conduct.non_competitive.get(firm, ())):
        yield f"It made {count_in_words(wide, 'non-competitive bid')}."
    if won := [auction for auction in drill.auctions if firm in auction.sale.awards]:
        yield f"It was a winner in {count_in_words(len(won), 'auction')}."
    if firm in drill.charged:
        borne = edition.exact(drill.borne[firm]) if drill.borne[firm] else "none"
        yield f"It {edition.would('bore', 'borne')} {borne} of the loss."


def _your_other_parts(drill: Drill, edition: Edition) -> list[Block]:
    """Return what the sections tell a firm, with their single sentences gathered into one list."""
    parts = drill.section_letters(edition)
    blocks = [part for part in parts if not isinstance(part, str)]
    if sentences := [part for part in parts if isinstance(part, str)]:
        # Blocks with no heading of their own continue the firm's share of the loss, so the list follows them.
        place = next((place for place, block in enumerate(blocks) if isinstance(block, Heading)), len(blocks))
        blocks[place:place] = [Heading("What else concerns your firm", 2), bullets("", sentences)]
    return blocks


def _request(edition: Edition, facts: DrillFacts) -> str:
    if edition.reader in facts.conduct.failures:
        return "Please send a written explanation, with what you will do to prevent another failure to bid, {to}."
    return "Please send any question or correction {to}."
