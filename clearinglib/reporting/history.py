"""Earlier runs, as evidence beside this one. They move no outcome, seat or charge."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import NamedTuple

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import quoted
from clearinglib.core.money import Cents
from clearinglib.core.table import unguard
from clearinglib.inputs.earlier import PastRun
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.compare import TextRows, cents
from clearinglib.reporting.results import Flag
from clearinglib.reporting.sections import computed
from clearinglib.rules.auction import Outcome
from clearinglib.rules.duty import Excuse
from clearinglib.rules.layers import MEMBER_LAYERS


class LotOutcome(NamedTuple):
    """One firm's outcome on one lot."""

    firm: str
    category: str
    outcome: str
    owed: bool
    has_bid: bool
    is_waived: bool
    """Whether it failed to bid, and that was waived. The bid was owed all the same."""


@dataclass(frozen=True)
class DrillRecord:
    """What is known of a drill. None is not known, and is never taken for zero."""

    date: date
    """The day of its first default, whatever the date of its report."""
    title: str
    currency: str
    defaulters: frozenset[str] = frozenset()
    lots: int | None = None
    lot_bids: int | None = None
    """Standing bids in the lots' last rounds."""
    bids: int | None = None
    """Standing bids in every round."""
    owed: int | None = None
    failed_to_bid: int | None = None
    non_competitive: int | None = None
    cost: Cents | None = None
    performance_bond: Cents | None = None
    median_to_spare: timedelta | None = None
    timed_bids: int | None = None
    loss: Cents | None = None
    charged: Cents | None = None
    failed_firms: frozenset[str] | None = None
    entries: Sequence[LotOutcome] | None = None
    """A drill that is known only by its summary has none."""
    actions: TextRows = field(default=(), repr=False)

    def is_the_same_drill(self, other: "DrillRecord") -> bool:
        """Return whether both are of one day, unless both name defaulters and have none in common."""
        if self.date != other.date:
            return False
        return not (self.defaulters and other.defaulters and self.defaulters.isdisjoint(other.defaulters))


def _cents_if_given(text: str) -> Cents | None:
    return cents(text) if text else None


def _read_outcome(row: Mapping[str, str]) -> LotOutcome:
    """Read a row of `outcomes`. Release 1.0.0 did not say whether a firm that bid would have been excused."""
    is_waived = row.get("excuse") == Excuse.WAIVED
    owed = is_waived or (row.get("owed", row["mandated"]) == "yes" and row["outcome"] != Outcome.EXCUSED)
    return LotOutcome(
        unguard(row["bidder"]), unguard(row["category"]), row["outcome"], owed, bool(row["price"]), is_waived
    )


def drill_record(day: date, title: str, currency: str, tables: Mapping[str, TextRows]) -> DrillRecord:
    """Return a drill as its result tables give it. `day` serves if they do not give its date."""
    used: Counter[str] = Counter()
    for row in tables["waterfall"]:
        used[row["layer"]] += _cents_if_given(row["used"]) or 0
    entries = list(map(_read_outcome, tables["outcomes"]))
    outcomes = Counter(entry.outcome for entry in entries)
    bids = len([entry for entry in entries if entry.has_bid])
    record = DrillRecord(
        date=min((date.fromisoformat(row["date"]) for row in tables.get("headroom", ())), default=day),
        title=title,
        currency=currency,
        defaulters=frozenset(unguard(row["defaulter"]) for row in tables["waterfall"]),
        lots=len({row["lot"] for row in tables["outcomes"]}),
        lot_bids=bids,
        bids=bids,
        owed=len([entry for entry in entries if entry.owed]),
        failed_to_bid=outcomes[Outcome.FAILED_TO_BID],
        non_competitive=outcomes[Outcome.NON_COMPETITIVE],
        loss=used.total(),
        charged=sum(used[layer] for layer in MEMBER_LAYERS),
        failed_firms=frozenset(entry.firm for entry in entries if entry.outcome == Outcome.FAILED_TO_BID),
        entries=entries,
        actions=tables.get("actions", ()),
    )
    if "measures" in tables:
        return _measured(record, tables["measures"][0])
    return record


def _measured(record: DrillRecord, row: Mapping[str, str]) -> DrillRecord:
    return replace(
        record,
        date=date.fromisoformat(row["date"]),
        lots=int(row["lots"]),
        lot_bids=int(row["lot_bids"]),
        cost=_cents_if_given(row["cost"]),
        performance_bond=_cents_if_given(row["performance_bond"]),
        median_to_spare=timedelta(seconds=int(row["median_seconds"])) if row["median_seconds"] else None,
        timed_bids=int(row["timed_bids"]),
    )


class PastDrills(NamedTuple):
    """The drills of `history`, oldest first and each once, and the editions that a later one of them outdates."""

    drills: list[DrillRecord]
    outdated: list[PastRun]


def past_drills(analysis: Analysis) -> PastDrills:
    """Return the drills of `history`. Of several editions of one drill, the last that was made counts."""
    runs = [run for run in analysis.inputs.history if run.analysis == "drill"]
    corrected = {run.supersedes for run in runs}
    if analysis.inputs.superseded:
        corrected.add(analysis.inputs.superseded.run.seal)
    drills: list[DrillRecord] = []
    outdated = []
    for run in sorted(runs, key=lambda run: run.created, reverse=True):
        record = drill_record(run.date, run.title, run.currency, run.tables)
        if run.seal in corrected or any(map(record.is_the_same_drill, drills)):
            outdated.append(run)
        else:
            drills.append(record)
    return PastDrills(sorted(drills, key=lambda record: record.date), outdated)


def outdated_editions(analysis: Analysis) -> Iterator[Flag]:
    """Flag each edition that is left out, so that no drill counts twice."""
    for run in past_drills(analysis).outdated:
        detail = f"It is {quoted(run.title)}, made on {format_date(run.created)}."
        yield Flag("A run in the history is left out, as a later edition of the same drill takes its place.", detail)


@computed
def previous_ranks(analysis: Analysis) -> dict[tuple[str, str], int]:
    """Return each scored firm's rank in the latest earlier selection, by category and member."""
    selections = [run for run in analysis.inputs.history if run.analysis == "selection"]
    if not selections:
        return {}
    ranks = {}
    for row in selections[-1].tables["ranking"]:
        if row["rank"] and float(row["score"]):
            ranks[unguard(row["category"]), unguard(row["member"])] = int(row["rank"])
    return ranks
