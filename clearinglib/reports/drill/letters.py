"""A letter for each survivor and outside bidder, fit to send. It holds nothing of any other firm's."""

from collections.abc import Iterator

from clearinglib.core.calendar import format_date
from clearinglib.core.table import Kind
from clearinglib.core.wording import listed
from clearinglib.reporting.actions import Action, State
from clearinglib.reporting.exhibits import letters as frame
from clearinglib.reporting.history import DrillRecord
from clearinglib.reporting.pages.blocks import Block, Cell, Heading, bullets, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, out_of
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.facts import DrillFacts, facts_of
from clearinglib.reports.drill.invitations import invitations
from clearinglib.reports.drill.letter_bidding import your_bidding
from clearinglib.reports.drill.letter_chain import your_other_parts
from clearinglib.reports.drill.letter_charges import your_charges
from clearinglib.reports.drill.lots import auctions_as_held
from clearinglib.reports.drill.objectives_exhibit import how_it_was_kept
from clearinglib.reports.drill.trend import Trend, actions_of, trend_of
from clearinglib.rules.auction import Outcome


def letters(drill: Drill) -> dict[str, list[Block]]:
    """By firm. A firm that defaulted first, or that had withdrawn and took no part, gets none."""
    _ = drill.checks  # no letter is made until the drill has passed them
    facts, trend, actions = facts_of(drill), trend_of(drill), actions_of(drill)
    invited, auctions = invitations(drill), auctions_as_held(drill)
    outside = {firm for firm in (*invited, *(bid.bidder for bid in drill.book.bids)) if firm not in drill.names}
    written = {}
    for firm in sorted({*drill.charged, *facts.conduct.bids, *outside}):
        ed = Edition(drill, firm)
        own_actions = [action for action in actions if action.member == firm]
        written[firm] = [
            *_opening(drill, ed, facts),
            *your_bidding(drill, ed, auctions, invited.get(firm, ())),
            *_your_steps(ed, facts),
            *your_charges(drill, ed),
            *your_other_parts(drill, ed),
            *_your_record(ed, trend),
            *_your_actions(drill, ed, own_actions),
            *frame.ending(ed, _request(ed, facts)),
        ]
    return written


def _opening(drill: Drill, ed: Edition, facts: DrillFacts) -> Iterator[Block]:
    day = format_date(drill.first_default_date)
    if ed.hypothetical:
        subject, caveat = f"the default drill of {day}", "A drill moves no money, so every amount is hypothetical."
    else:
        subject, caveat = f"the default of {day}", ""
    yield frame.masthead(ed, capital(subject.removeprefix("the ")))
    yield frame.greeting(ed)
    yield say(f"We write to give you your firm’s result in {subject}.", caveat)
    lead, *others = _findings(drill, ed, facts)
    yield say(*others, lead=lead, style="decision")
    yield from frame.message(ed)


def _findings(drill: Drill, ed: Edition, facts: DrillFacts) -> Iterator[str]:
    """The duty to bid first, and apart from it how well the firm bid."""
    firm, conduct = ed.reader, facts.conduct
    owed, failed = conduct.owed[firm], len(conduct.failures.get(firm, ()))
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
        borne = ed.exact(drill.borne[firm]) if drill.borne[firm] else "none"
        yield f"It {ed.would('bore', 'borne')} {borne} of the loss."


def _your_steps(ed: Edition, facts: DrillFacts) -> Iterator[Block]:
    steps = [own for own in facts.milestones if own.member == ed.reader]
    rows = [(ed.without_others(own.step), own.due, own.time, how_it_was_kept(own)) for own in steps]
    if rows:
        yield Heading("Other steps that we asked of you", 2)
        yield grid(ed, "", [Col("Step"), Col("Due", Kind.TIME), Col("Done", Kind.TIME), Col("Result")], rows)


def _your_record(ed: Edition, trend: Trend | None) -> Iterator[Block]:
    lines = []
    for record in trend.earlier if trend else ():
        if did := _what_it_did(ed.reader, record):
            lines.append(f"{format_date(record.date)}: your firm {did}.")
    if lines:
        yield Heading("Your record in earlier drills", 2)
        yield bullets("", lines)


def _what_it_did(firm: str, record: DrillRecord) -> str:
    """A drill that is known only by its summary says no more than that the firm failed to bid."""
    if record.entries is None:
        return "failed to bid" if firm in (record.failed_firms or ()) else ""
    entries = [entry for entry in record.entries if entry.firm == firm]
    outcomes, owed = [entry.outcome for entry in entries], [entry for entry in entries if entry.owed]
    deeds = []
    if failed := outcomes.count(Outcome.FAILED_TO_BID):
        deeds.append(f"failed to bid in {out_of(failed, len(owed), 'auction')} in which it had to")
    elif owed:
        deeds.append("met its duty to bid")
    if wide := outcomes.count(Outcome.NON_COMPETITIVE):
        deeds.append(f"made {count_in_words(wide, 'non-competitive bid')}")
    if won := outcomes.count(Outcome.WON):
        deeds.append(f"won in {count_in_words(won, 'auction')}")
    if not deeds and Outcome.COMPETITIVE in outcomes:
        deeds.append("bid voluntarily")
    return listed(deeds)


def _your_actions(drill: Drill, ed: Edition, actions: list[Action]) -> Iterator[Block]:
    rows = []
    for action in actions:
        state = action.state(drill.date)
        if state is not State.CLOSED:
            standing = Cell("Overdue", tone="bad") if state is State.OVERDUE else Cell("Open")
            rows.append((ed.without_others(action.action), action.due, standing))
    if rows:
        yield Heading("Actions that concern your firm", 2)
        yield grid(ed, "", [Col("Action"), Col("Due", Kind.DATE, optional=True), Col("Status")], rows)


def _request(ed: Edition, facts: DrillFacts) -> str:
    if ed.reader in facts.conduct.failures:
        return "Please send a written explanation, with what you will do to prevent another failure to bid, {to}."
    return "Please send any question or correction {to}."
