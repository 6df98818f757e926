"""The exceptions that the activity raises. Each says whether a seat depends on it."""

from collections.abc import Iterator, Sequence
from datetime import date

from clearinglib.analyses.results import Flag
from clearinglib.analyses.selection.doubts import Doubt, Fault, Instance, doubts_of
from clearinglib.analyses.selection.figures import SelectionFigures
from clearinglib.core import money
from clearinglib.core.calendar import spelt
from clearinglib.core.wording import counted, form, listed
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.rules.formula import BOND
from clearinglib.solvers.reseating import Swing

_SUMMARIES = {
    Fault.REPEATED: "Rows of activity repeat the key of another, and both were counted.",
    Fault.CATEGORY_OUT_OF_LINE: "A whole category has days far out of line with its others, as if in another unit.",
    Fault.OUT_OF_LINE: "A firm has days far out of line with its others, which were counted as given.",
    Fault.CATEGORY_GAP: "A whole category has no rows on days when others do.",
    Fault.MEMBER_GAP: "A firm is missing days in a category, which count as zero.",
    Fault.JOINED: "A firm seems to have joined within the window, so it is scored on fewer days.",
}
_FILLED = "With those days filled from the rows on either side"
_MENDED = {
    Fault.REPEATED: "With only the last of each",
    Fault.CATEGORY_OUT_OF_LINE: "With those days scaled to the usual level",
    Fault.OUT_OF_LINE: "With those days at their usual level",
    Fault.JOINED: "Had its first day's figures held from the start",
}
_NAMED = 3
DECISIVE = "A seat depends on it."


def data_flags(selection: SelectionFigures) -> Iterator[Flag]:
    """One for each doubt on which a seat depends; and then one for all the others of each kind."""
    doubts = doubts_of(selection).found
    for doubt in doubts:
        if doubt.swing:
            effect = f"{_MENDED.get(doubt.fault, _FILLED)}, {what_moves(selection, doubt.swing)} in {doubt.category}."
            summary = f"{_summary(selection, doubt.fault)} {DECISIVE}"
            yield Flag(summary, f"{_where(selection, [doubt])} {effect}".strip())
    for fault in Fault:
        of_kind = [doubt for doubt in doubts if doubt.fault is fault]
        others = [doubt for doubt in of_kind if not doubt.swing]
        if fault is Fault.MISSING_DAYS and len(others) < len(of_kind):
            continue  # every category lacks the same days, and they have been named
        if others:
            verdict = _no_seat(selection, others, "No seat" if others == of_kind else "No other seat")
            yield Flag(f"{_summary(selection, fault)} {verdict}", _where(selection, others))


def _summary(selection: SelectionFigures, fault: Fault) -> str:
    if fault is not Fault.MISSING_DAYS:
        return _SUMMARIES[fault]
    missing, expected = doubts_of(selection).missing, doubts_of(selection).expected
    return (
        f"The window is only partly covered: {len(missing)} of its {len(expected)} trading days "
        f"{form(len(missing), 'has', 'have')} no rows ({span(missing)})."
    )


def _no_seat(selection: SelectionFigures, doubts: Sequence[Doubt], none: str) -> str:
    if all(doubt.swing is not None for doubt in doubts):
        proviso = "" if doubts[0].fault in _MENDED else ", if those days were like the ones on either side"
        return f"{none} depends on it{proviso}."
    if selection.formula:
        return "So many are missing that whether a seat depends on it cannot be told."
    return "The scores are the desk's own, so whether a seat depends on it cannot be told."


def what_moves(selection: SelectionFigures, swing: Swing) -> str:
    """`B would be mandated in place of C`"""
    if not swing.gain:
        return f"{selection.named(swing.lose)} would not be mandated"
    said = f"{selection.named(swing.gain)} would be mandated"
    if swing.lose:
        said += f" in place of {selection.named(swing.lose)}"
    return said


def span(days: Sequence[date]) -> str:
    """The first and the last of some days."""
    if len(days) == 1:
        return spelt(days[0])
    return f"the first on {spelt(days[0])}, the last on {spelt(days[-1])}"


def _where(selection: SelectionFigures, doubts: Sequence[Doubt]) -> str:
    fault = doubts[0].fault
    if fault is Fault.MISSING_DAYS:
        return ""
    if fault is Fault.JOINED:
        joined = doubts_of(selection).joined
        firms = dict.fromkeys(own.member for doubt in doubts for own in doubt.instances)
        return f"See {listed((f'{selection.name(firm)} (from {spelt(joined[firm])})' for firm in firms), _NAMED)}."
    first, *others = ((doubt.category, own) for doubt in doubts for own in doubt.instances)
    category, instance = first
    who = _who(selection, category, instance)
    sentences = [f"See {who}, on {counted(len(instance.days), 'day')} ({span(instance.days)})"]
    if evidence := shown_by(selection, instance):
        sentences[0] += f": {evidence}"
    if more := [own for own in dict.fromkeys(_who(selection, *other) for other in others) if own != who]:
        sentences.append(f"See also {listed(more, _NAMED)}")
    return " ".join(f"{sentence}." for sentence in sentences)


def _who(selection: SelectionFigures, category: str, instance: Instance) -> str:
    if instance.member:
        return f"{selection.name(instance.member)} in {category}"
    return category


def shown_by(selection: SelectionFigures, instance: Instance) -> str:
    """The row that repeats, or the figure that is out of line."""
    if not instance.column:
        return instance.rows
    figure, usual = f"{instance.figure:,}", f"{instance.usual:,}"
    if instance.column == BOND:
        sign = currency_sign(selection.settings.currency)
        figure, usual = money.short(instance.figure, sign), money.short(instance.usual, sign)
    return f"{instance.column.replace('_', ' ')} of {figure}, against a usual {usual}"
