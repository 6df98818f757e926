"""A letter for each survivor and outside bidder, fit to send. It holds nothing of any other firm's."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from clearinglib.core.calendar import format_date
from clearinglib.inputs.services import TITLES
from clearinglib.reporting.exhibits import letters as frame
from clearinglib.reporting.pages.blocks import Block, Heading, bullets, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import capital, count_in_words, number
from clearinglib.reports.drill.auctions.conduct import conduct_in
from clearinglib.reports.drill.auctions.forms import invitations
from clearinglib.reports.drill.auctions.letter import your_bidding
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.restoration import say_what_to_put_back
from clearinglib.reports.drill.services import describe_texts
from clearinglib.reports.drill.waterfall.charges import your_charges
from clearinglib.rules.services import BASE

_EXPLANATION = "Please send a written explanation, with what you will do to prevent another failure to bid, {to}."


def letters(drill: Drill) -> dict[str, list[Block]]:
    """Return each firm's letter. There is one, however many services it is in."""
    drills_by_firm: dict[str, list[Drill]] = {}
    for service in (drill, *drill.others.values()):
        for firm in find_readers(service):
            drills_by_firm.setdefault(firm, []).append(service)
    return {firm: _write_letter(drill, firm, drills) for firm, drills in sorted(drills_by_firm.items())}


def _write_letter(drill: Drill, firm: str, services: Sequence[Drill]) -> list[Block]:
    """Return one firm's letter, with a part for each service that it is in."""
    results: list[Block] = []
    body: list[Block] = []
    for service in services:
        edition = Edition(service, firm)
        lead, *others = summarise_result(service, edition)
        parts = explain_result(service, edition)
        if drill.others:
            title = TITLES[service.service]
            lead = f"{title}: {lead}"
            parts = [_with_service(block, title) for block in parts]
        results.append(say(*others, lead=lead, style="decision"))
        body += parts
    if any(service.service != BASE for service in services) and drill.others:
        body.append(say(describe_texts(services), style="note"))
    has_failed = any(firm in conduct_in(service).failures for service in services)
    return frame_letter(drill, Edition(drill, firm), results, body, has_failed)


def _with_service(block: Block, title: str) -> Block:
    """Return a heading with the service that it is about, or any other block as it is."""
    if isinstance(block, Heading):
        return replace(block, text=f"{block.text} ({title})")
    return block


def find_readers(drill: Drill) -> list[str]:
    """Return the firms that get a letter. One that defaulted first, or had withdrawn and took no part, gets none."""
    _ = drill.checks  # no letter is made until the drill has passed them
    bidders = (*invitations(drill), *(bid.bidder for bid in drill.setup.bids))
    outside = {firm for firm in bidders if firm not in drill.names}
    return sorted({*drill.charged, *conduct_in(drill).bids, *outside})


def frame_letter(
    drill: Drill, edition: Edition, results: Iterable[Block], body: Iterable[Block], has_failed: bool
) -> list[Block]:
    """Return a whole letter around its leading paragraphs and its body. A firm that failed to bid is asked why."""
    day = format_date(drill.first_default_date)
    subject = f"default drill of {day}" if edition.hypothetical else f"default of {day}"
    caveat = "A drill moves no money, so every amount is hypothetical." if edition.hypothetical else ""
    return [
        *frame.opening(edition, capital(subject)),
        say(f"We write to give you your firm’s result in the {subject}.", caveat),
        *results,
        *frame.message(edition),
        *body,
        *frame.ending(edition, _EXPLANATION if has_failed else frame.QUESTIONS),
    ]


def explain_result(drill: Drill, edition: Edition) -> list[Block]:
    """Return the body of a firm's letter: its bidding, its charges, and what the other sections tell it."""
    return [*your_bidding(drill, edition), *your_charges(drill, edition), *_your_other_parts(drill, edition)]


def summarise_result(drill: Drill, edition: Edition) -> Iterator[str]:
    """Yield a firm's lead sentences: whether it met its duty to bid, how well it bid, and what that cost."""
    firm = edition.reader
    conduct = conduct_in(drill)
    owed = conduct.owed[firm]
    failed = len(conduct.failures.get(firm, ()))
    waived = len(conduct.waived.get(firm, ()))
    if failed:
        yield _say_failures(failed, owed)
    elif waived:
        yield "No failure to bid stands against your firm."
    elif owed:
        yield "Your firm met its duty to bid."
    elif drill.auctions or firm not in drill.charged:
        yield "Your firm owed no bid."
    if waived:
        yield f"We waived its failure to bid in {count_in_words(waived, 'other auction' if failed else 'auction')}."
    if wide := len(conduct.non_competitive.get(firm, ())):
        yield f"It made {count_in_words(wide, 'non-competitive bid')}."
    if won := [auction for auction in drill.auctions if firm in auction.sale.awards]:
        yield f"It was a winner in {count_in_words(len(won), 'auction')}."
    if firm in drill.charged:
        borne = edition.exact(drill.borne[firm]) if drill.borne[firm] else "none"
        subject = "It" if drill.auctions else "Your firm"
        yield f"{subject} {edition.would('bore', 'borne')} {borne} of the loss."
        yield from say_what_to_put_back(drill, edition)


def _say_failures(failed: int, owed: int) -> str:
    if owed == 1:
        return "Your firm had to bid in one auction, and failed to bid."
    where = "any of them" if failed == owed else number(failed)
    return f"Your firm had to bid in {count_in_words(owed, 'auction')}, and failed to bid in {where}."


def _your_other_parts(drill: Drill, edition: Edition) -> list[Block]:
    """Return what the sections tell a firm, with their single sentences gathered into one list."""
    parts = drill.section_letters(edition)
    blocks = [part for part in parts if not isinstance(part, str)]
    if sentences := [part for part in parts if isinstance(part, str)]:
        # Blocks with no heading of their own continue the firm's share of the loss, so the list follows them.
        place = next((place for place, block in enumerate(blocks) if isinstance(block, Heading)), len(blocks))
        blocks[place:place] = [Heading("What else concerns your firm", 2), bullets("", sentences)]
    return blocks
