"""A drill beside the earlier ones, from `history` and from the `earlier_drills` table."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import InputError, Problem, quoted
from clearinglib.core.trace import Source
from clearinglib.core.wording import counted, inflect, listed
from clearinglib.reporting.actions import Action, given_actions, with_those_carried
from clearinglib.reporting.history import DrillRecord, drill_record, outdated_editions, past_drills
from clearinglib.reporting.results import Flag
from clearinglib.reports.drill.figures import DrillFigures

_AS_GIVEN = ("lots", "bids", "owed", "failed_to_bid", "non_competitive", "cost", "performance_bond", "loss", "charged")
_PART_OF = {"failed_to_bid": "owed", "non_competitive": "bids"}


@dataclass(frozen=True)
class Trend:
    """At least one earlier drill, oldest first, and this one."""

    earlier: list[DrillRecord]
    current: DrillRecord

    @property
    def drills(self) -> list[DrillRecord]:
        """All of them, ending with this one."""
        return [*self.earlier, self.current]

    @property
    def names_failures(self) -> bool:
        """Whether every earlier drill says which firms failed to bid."""
        return all(record.failed_firms is not None for record in self.earlier)

    def failures_of(self, firm: str) -> list[DrillRecord]:
        """The drills in which a firm is known to have failed to bid."""
        return [record for record in self.drills if firm in (record.failed_firms or ())]

    def that_can_tell(self, firm: str) -> list[DrillRecord]:
        """The drills that name their failures, but for those in which the firm is known to have owed no bid."""
        found = []
        for record in self.drills:
            may_have_owed = record.entries is None or any(own.firm == firm and own.owed for own in record.entries)
            if record.failed_firms is not None and may_have_owed:
                found.append(record)
        return found

    @property
    def repeat_failures(self) -> list[str]:
        """The firms that failed to bid in more than one drill, the one with most first."""
        firms = set[str]().union(*(record.failed_firms or () for record in self.drills))
        repeated = [firm for firm in firms if len(self.failures_of(firm)) > 1]
        return sorted(repeated, key=lambda firm: (-len(self.failures_of(firm)), firm))


def trend_of(drill: DrillFigures) -> Trend | None:
    """This drill is read from its result tables, as a later run would read it. None where there is no earlier one."""
    earlier = earlier_drills(drill)
    if not earlier:
        return None
    tables = {name: drill.result(name).text_rows() for name in ("waterfall", "outcomes", "measures")}
    return Trend(earlier, drill_record(drill.first_default_date, drill.title, drill.settings.currency, tables))


def earlier_drills(drill: DrillFigures) -> list[DrillRecord]:
    """Oldest first, and each once."""
    kept = [record for record in _given(drill) if not _why_left_out(record, drill)]
    return sorted(kept, key=lambda record: record.date)


def actions_of(drill: DrillFigures) -> list[Action]:
    """Its own, and those that the earlier drills left open."""
    return with_those_carried(given_actions(drill), earlier_drills(drill))


def _given(drill: DrillFigures) -> list[DrillRecord]:
    return [*past_drills(drill).drills, *(_summarised(drill, row) for _, row in _summaries(drill))]


def _why_left_out(record: DrillRecord, drill: DrillFigures) -> str:
    defaulters = frozenset(default.defaulter for default in drill.book.defaults)
    this = DrillRecord(drill.first_default_date, drill.title, drill.settings.currency, defaulters)
    if record.is_the_same_drill(this):
        return "it is this same drill"
    if record.date > this.date:
        return "it is later than this one"
    if record.entries is None and any(map(record.is_the_same_drill, past_drills(drill).drills)):
        return "its run is in the history too"
    return ""


def _summaries(drill: DrillFigures) -> list[tuple[Source, dict[str, Any]]]:
    if "earlier_drills" not in drill.inputs.tables:
        return []
    return list(drill.inputs.tables["earlier_drills"].rows())


def _firms_named(row: Mapping[str, Any]) -> list[str]:
    return [name.strip() for name in row.get("failed_firms", "").split(";") if name.strip()]


def _firm_or_stranger(drill: DrillFigures, written: str) -> str:
    """A firm may have left since."""
    try:
        return drill.firm(written)
    except InputError:
        return written


def _summarised(drill: DrillFigures, row: Mapping[str, Any]) -> DrillRecord:
    failed = None
    if _firms_named(row) or row.get("failed_to_bid") == 0:
        failed = frozenset(_firm_or_stranger(drill, name) for name in _firms_named(row))
    median = None
    if "median_minutes" in row:
        median = timedelta(seconds=round(row["median_minutes"] * 60))
    figures: dict[str, Any] = {name: row.get(name) for name in _AS_GIVEN}
    title, currency = row.get("title", ""), drill.settings.currency
    return DrillRecord(
        row["date"], title, currency, lot_bids=row.get("bids"), median_to_spare=median, failed_firms=failed, **figures
    )


def check_earlier_drills(drill: DrillFigures) -> Iterator[Problem]:
    """No count is above the one that it is a part of."""
    for source, row in _summaries(drill):
        for part, whole in _PART_OF.items():
            if part in row and whole in row and row[part] > row[whole]:
                yield Problem(source.at(part), f"This is more than `{whole}`, which includes it. Correct one of them.")
        if len(_firms_named(row)) > row.get("failed_to_bid", len(_firms_named(row))):
            yield Problem(source.at("failed_firms"), "These are more than `failed_to_bid`. Correct one of them.")


def trend_flags(drill: DrillFigures) -> Iterator[Flag]:
    """Drills that were given and do not count, and firms that they name and this one does not know."""
    yield from outdated_editions(drill)
    strangers: set[str] = set()
    for record in _given(drill):
        if why := _why_left_out(record, drill):
            yield Flag(f"A drill of {format_date(record.date)} is left out of the trend, as {why}.")
        elif record.entries is None:
            strangers |= set(record.failed_firms or ()) - set(drill.firms)
    if strangers:
        which = f"{counted(len(strangers), 'firm')} that failed to bid in an earlier drill"
        summary = f"{which} {inflect(len(strangers), 'is', 'are')} not in this one, so no repeat can be seen."
        yield Flag(summary, f"See {listed(map(quoted, sorted(strangers)))} in earlier_drills.")
