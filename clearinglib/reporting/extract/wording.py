"""What is said of an extract's anomalies. One on which a result depends is a doubt, and any other is a note."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from clearinglib.core import money
from clearinglib.core.calendar import format_date
from clearinglib.core.doubts import Doubt, naming
from clearinglib.core.wording import counted, inflect, listed
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.extract.anomalies import Anomaly, Effect, ExtractChecks, Instance, Oddity
from clearinglib.reporting.results import Flag, Note
from clearinglib.rules.formula import OPEN_INTEREST, VOLUME


class _Words(NamedTuple):
    summary: str
    mended: str
    """How a sentence on what it moves begins."""
    cure: str


_FILLED = "With those days filled from the rows on either side"
_SUPPLY = "Add the missing rows, with zeros for a day on which a firm was flat."
_WORDS = {
    Oddity.REPEATED: _Words(
        "Rows of {table} repeat the key of another, and both count.",
        "With only the last of each",
        "Remove the rows that are replaced, or keep the last of each with `repeats: {{{table}: last}}`.",
    ),
    Oddity.BLANK_ACCOUNT: _Words(
        "Rows with no account count as proprietary, though other rows give theirs.",
        "Without those rows",
        "Give every row its account.",
    ),
    Oddity.CATEGORY_OUT_OF_LINE: _Words(
        "On some days most firms' figures are far from their usual ones, as if in another unit.",
        "With those days scaled to the usual level",
        "Correct the unit on those days.",
    ),
    Oddity.FIRM_OUT_OF_LINE: _Words(
        "A firm's figures are far out of line with the size of its book, as if in another unit.",
        "At the rate of the other firms",
        "Correct that firm's unit.",
    ),
    Oddity.OUT_OF_LINE: _Words(
        "On some days a firm's figures are far from its usual ones, and they count as given.",
        "With those days at their usual level",
        "Correct those days.",
    ),
    Oddity.ZERO_FOR_WEEKS: _Words(
        "One of a firm's figures is zero for weeks while the others go on, as if a feed were missing.",
        "With those days at a usual level",
        "Fill in those days.",
    ),
    Oddity.WEEKENDS: _Words(
        "Rows on Saturdays and Sundays count like any others.", "Without those rows", "Remove any that repeat Friday's."
    ),
    Oddity.MISSING_DAYS: _Words(
        "The window is only partly covered: {missing}.",
        _FILLED,
        "Add those days, or list under `closed_days` any on which the market was shut.",
    ),
    Oddity.CATEGORY_GAP: _Words("A whole category has no rows on days when others do.", _FILLED, _SUPPLY),
    Oddity.MEMBER_GAP: _Words("A firm is missing days, which count as zero.", _FILLED, _SUPPLY),
    Oddity.JOINED: _Words(
        "A firm has no rows until well into the window, so it either joined then or is missing days.",
        "Had its first day's figures held from the start",
        "Add its earlier rows if it has any.",
    ),
}
_NAMED = 3


def extract_doubts(checks: ExtractChecks) -> Iterator[Doubt]:
    """Yield a doubt for each anomaly on which a result depends."""
    table = checks.table.schema.name
    for anomalies in _grouped([anomaly for anomaly in checks.anomalies if anomaly.is_doubt]):
        oddity = anomalies[0].oddity
        subject = naming(_subject(anomaly, instance) for anomaly in anomalies for instance in anomaly.instances)
        clauses = [anomaly.effect.clause for anomaly in anomalies if anomaly.effect]
        moves = "The report's figures for those days rest on it."
        if anomalies[0].effect is None and oddity not in (Oddity.REPEATED, Oddity.CATEGORY_OUT_OF_LINE):
            moves = "So many are missing that we cannot tell their effect."
        if clauses:
            moves = f"{_WORDS[oddity].mended}, {'; '.join(clauses[:_NAMED])}."
        detail = f"{_where(checks, anomalies)} {moves}".strip()
        cure = _WORDS[oddity].cure.format(table=table)
        yield Doubt(f"{table}.{oddity}", subject, _summary(checks, oddity), detail, cure)


def extract_flags(checks: ExtractChecks) -> Iterator[Flag]:
    """Yield a note for each kind of anomaly that moves nothing, or an exception where that cannot be told."""
    for oddity in Oddity:
        of_kind = [anomaly for anomaly in checks.anomalies if anomaly.oddity is oddity]
        if oddity is Oddity.MISSING_DAYS and any(anomaly.is_doubt for anomaly in of_kind):
            continue  # every category lacks the same days, and the doubt has named them
        undoubted = [anomaly for anomaly in of_kind if not anomaly.is_doubt]
        if unknown := [anomaly for anomaly in undoubted if anomaly.effect is None]:
            yield Flag(f"{_summary(checks, oddity)} We cannot tell its effect.", _where(checks, unknown))
        for anomaly in undoubted:
            if anomaly.effect:  # only a firm's joining can move a result and yet be no doubt
                detail = f"{_where(checks, [anomaly])} {_WORDS[oddity].mended}, {anomaly.effect.clause}."
                yield Flag("A firm joined within the window, and so counts for fewer days.", detail)
        if idle := [anomaly for anomaly in undoubted if anomaly.effect == Effect()]:
            yield Note(
                _summary(checks, oddity), f"{_where(checks, idle)} {_WORDS[oddity].mended}, {checks.unmoved}.".strip()
            )


def _grouped(anomalies: Sequence[Anomaly]) -> Iterator[list[Anomaly]]:
    """Yield each anomaly alone, but for the days that every category lacks, which are one doubt."""
    yield from ([anomaly] for anomaly in anomalies if anomaly.oddity is not Oddity.MISSING_DAYS)
    if missing := [anomaly for anomaly in anomalies if anomaly.oddity is Oddity.MISSING_DAYS]:
        yield missing


def _subject(anomaly: Anomaly, instance: Instance) -> str:
    category = "" if anomaly.oddity is Oddity.MISSING_DAYS else anomaly.category
    days = str(instance.days[0])
    if len(instance.days) > 1:
        days = f"{len(instance.days)} days from {instance.days[0]} to {instance.days[-1]}"
    return ", ".join(filter(None, [instance.member, category, instance.column, days]))


def _summary(checks: ExtractChecks, oddity: Oddity) -> str:
    missing = ""
    if days := checks.missing:
        which = f"{len(days)} of its {len(checks.expected)} trading days"
        missing = f"{which} {inflect(len(days), 'has', 'have')} no rows ({_span(days)})"
    return _WORDS[oddity].summary.format(table=checks.table.schema.name, missing=missing)


def _span(days: Sequence[date]) -> str:
    if len(days) == 1:
        return format_date(days[0])
    return f"the first on {format_date(days[0])}, the last on {format_date(days[-1])}"


def _where(checks: ExtractChecks, anomalies: Sequence[Anomaly]) -> str:
    analysis = checks.analysis
    if anomalies[0].oddity is Oddity.MISSING_DAYS:
        return ""
    if anomalies[0].oddity is Oddity.JOINED:
        firms = dict.fromkeys(instance.member for anomaly in anomalies for instance in anomaly.instances)
        joiners = [f"{analysis.name(firm)} (from {format_date(checks.joined[firm])})" for firm in firms]
        return f"See {listed(joiners, _NAMED)}."
    places = [_who(analysis, anomaly, instance) for anomaly in anomalies for instance in anomaly.instances]
    first = anomalies[0].instances[0]
    sentence = f"See {places[0]}, on {counted(len(first.days), 'day')} ({_span(first.days)})"
    if shown := evidence(analysis, first):
        sentence += f": {shown}"
    if others := [place for place in dict.fromkeys(places) if place != places[0]]:
        sentence += f". See also {listed(others, _NAMED)}"
    return f"{sentence}."


def _who(analysis: Analysis, anomaly: Anomaly, instance: Instance) -> str:
    return " in ".join(filter(None, [analysis.name(instance.member), anomaly.category])) or "every firm"


def evidence(analysis: Analysis, instance: Instance) -> str:
    """Return the row that repeats, or the figure that is out of line."""
    if not instance.column:
        return instance.rows
    if instance.column == OPEN_INTEREST and (instance.figure, instance.usual) == (0, 1):
        return "no open interest"  # one contract only stands in for a position that no row shows
    figure = f"{instance.figure:,}"
    usual = f"{instance.usual:,}"
    if instance.column not in (VOLUME, OPEN_INTEREST):
        sign = currency_sign(analysis.settings.currency)
        figure = money.short(instance.figure, sign)
        usual = money.short(instance.usual, sign)
    return f"{instance.column.replace('_', ' ')} of {figure}, against a usual {usual}"
