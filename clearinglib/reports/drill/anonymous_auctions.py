"""A drill's auctions in an anonymous edition: counts, outcomes under aliases, and bids as a distribution."""

from collections import Counter

from clearinglib.core.wording import listed
from clearinglib.reporting.anonymous.disclosed import Behind, DrillDisclosure, LotCounts
from clearinglib.reporting.anonymous.listing import NO_ROWS_FOR_FIRMS, Listing
from clearinglib.reporting.charts import Bar, bars
from clearinglib.reporting.pages.blocks import Block, Cell, Chart, Grid, Head, absent, say
from clearinglib.reporting.pages.parts import mark_alignment
from clearinglib.reporting.pages.words import capital, count_in_words, out_of, phrase
from clearinglib.reports.drill import words as drill_words

_NO_AUCTION = "No auction was held."
_MARKS = {
    "won": ("W", "good"),
    "competitive": ("C", ""),
    "non_competitive": ("N", "warn"),
    "failed_to_bid": ("F", "bad"),
    "excused": ("E", "quiet"),
}
_REASONS = {
    "absent": "absent",
    "below_minimum": "under the minimum share",
    "declined": "declined",
    "invalid": "invalid",
    "late": "late",
    "rejected": "rejected",
    "superseded": "superseded and not replaced",
    "withdrawn": "withdrawn",
}
_RESULTS = {"sold": ("Sold", ""), "part_sold": ("Partly sold", "warn"), "failed": ("Failed", "warn")}
_MOST_LOTS_IN_WORDS = 4


def _how_lots_ended(drill: DrillDisclosure) -> list[str]:
    sentences = []
    for are_hedges in (False, True):
        statuses = Counter(lot.status for lot in last_rounds(drill) if lot.is_hedge == are_hedges)
        if statuses:
            sentences.append(drill_words.how_lots_ended(statuses, are_hedges))
    return sentences


def last_rounds(drill: DrillDisclosure) -> list[LotCounts]:
    """Return the rounds that count as lots, since no other replaces them."""
    return [lot for lot in drill.lots if lot.status != "replaced"]


def _who_failed(drill: DrillDisclosure) -> str:
    return drill_words.who_failed(drill.firms_that_failed, drill.firms_that_owed, drill.waived > 0)


def conduct_in_brief(drill: DrillDisclosure) -> list[str]:
    """Word the failures to bid with their reasons, and apart from them the non-competitive bids."""
    sentences = [f"{_who_failed(drill)}."]
    if reasons := [
        f"{count_in_words(count, 'was', 'were')} {_REASONS[reason]}" for reason, count in sorted(drill.reasons.items())
    ]:
        sentences.append(f"Of the bids owed, {listed(reasons, len(reasons))}.")
    if drill.waived:
        failures_were = capital(count_in_words(drill.waived, "failure to bid was", "failures to bid were"))
        sentences.append(f"{failures_were} waived, and so excused.")
    if wide := sum(lot.outcomes.get("non_competitive", 0) for lot in drill.lots):
        who = capital(count_in_words(drill.non_competitive_firms, "firm"))
        sentences.append(
            f"{who} made {count_in_words(wide, 'non-competitive bid')}, which is no breach of the duty to bid."
        )
    return sentences


def lots_in_brief(drill: DrillDisclosure) -> list[str]:
    """Say what was sold, and what was hedged."""
    return [f"{sentence}." for sentence in _how_lots_ended(drill)]


def _mark(outcome: str, in_words: bool) -> Cell:
    if not outcome:
        return Cell("")
    letter, tone = _MARKS[outcome]
    return Cell(phrase(outcome) if in_words else letter, phrase(outcome), tone)


def participation(drill: DrillDisclosure) -> list[Block]:
    """Show each firm's outcome on each lot, under its alias."""
    if not drill.lots:
        return [absent(_NO_AUCTION)]
    if not drill.conduct:
        return [say(*conduct_in_brief(drill), NO_ROWS_FOR_FIRMS if drill.general.aggregate else "")]
    labels = [lot.lot for lot in drill.lots]
    in_words = len(drill.lots) <= _MOST_LOTS_IN_WORDS
    align = "left" if in_words else mark_alignment(labels)
    rows = []
    for alias, outcomes in drill.conduct.items():
        rows.append([Cell(alias), *(_mark(outcome, in_words) for outcome in outcomes)])
    note = "Nothing in this edition gives the size of a firm under its alias."
    if not in_words:
        legend = "; ".join(f"{letter} {phrase(outcome).lower()}" for outcome, (letter, _) in _MARKS.items())
        note = f"{legend}. {note}"
    return [Grid(_who_failed(drill), [Head("Firm"), *(Head(label, align) for label in labels)], rows, note)]


def _lots(drill: DrillDisclosure) -> Listing:
    columns = {"lot": "Lot", "category": "Category", "result": "Result", "standing": "Standing\nbids"}
    columns |= {"non_competitive": "Non-\ncompetitive", "failed_to_bid": "Failed\nto bid", "excused": "Excused"}
    if any(lot.required for lot in drill.lots):
        columns["required"] = "Bidders\nrequired"
    rows = []
    for lot in drill.lots:
        counts = [lot.outcomes.get(outcome, 0) for outcome in ("non_competitive", "failed_to_bid", "excused")]
        word, tone = _RESULTS.get(lot.status, ("Replaced", "quiet"))
        result = Cell(f"Hedge, {word.lower().replace('sold', 'placed')}" if lot.is_hedge else word, tone=tone)
        row = (lot.lot, lot.category, result, lot.standing, *counts, lot.required)
        rows.append(row[: len(columns)])
    return Listing("lots", "every lot", columns, rows)


def _percent(share: float) -> str:
    return f"{share * 100:g}%"


def _range(behind: Behind) -> str:
    if behind.high is None:
        return f"{_percent(behind.low)} or more"
    if not behind.low:
        return f"Under {_percent(behind.high)}"
    return f"{_percent(behind.low)} to {_percent(behind.high)}"


def _verdict(behind: Behind) -> str:
    return "competitive" if behind.competitive else "non-competitive"


def lots(drill: DrillDisclosure) -> list[Block]:
    """Show each lot's counts, and how far the losing bids of all lots trailed."""
    if not drill.lots:
        return [absent(_NO_AUCTION)]
    title = ". ".join(_how_lots_ended(drill))
    blocks: list[Block] = [_lots(drill).grid(title, "Bids are confidential (802.B.6), so no price is shown.")]
    losing = sum(behind.bids for behind in drill.behind)
    if losing:
        passed = sum(behind.bids for behind in drill.behind if behind.competitive)
        rows = [Bar(f"{_range(group)}: {_verdict(group)}", group.bids, f"{group.bids:,}") for group in drill.behind]
        title = f"{capital(out_of(passed, losing, 'losing bid'))} {'was' if passed < 2 else 'were'} competitive"
        note = (
            "How far each bid trails the winning price, or else the reserve, as a share of its lot’s performance bond."
        )
        blocks.append(Chart(title, bars(rows, drill.general.cover.accent, "Bids"), note))
    return blocks


def listings(drill: DrillDisclosure) -> list[Listing]:
    """Return the workbook's sheets on the auctions."""
    outcomes = []
    for place, lot in enumerate(drill.lots):
        outcomes += [
            (lot.lot, alias, by_lot[place], lot.category) for alias, by_lot in drill.conduct.items() if by_lot[place]
        ]
    columns = {name: name for name in ("lot", "bidder", "outcome", "category")}
    ranges = [(_range(behind), _verdict(behind), behind.bids) for behind in drill.behind if behind.bids]
    return [
        Listing("outcomes", "every standing bid, and every mandated survivor without one", columns, outcomes),
        _lots(drill),
        Listing("bids", "each range by which losing bids trail", {"behind": "", "outcome": "", "bids": ""}, ranges),
    ]
