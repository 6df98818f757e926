"""What every report has: its masthead, and page one's decision, exceptions and assumptions."""

import base64
from collections.abc import Sequence

from clearinglib.catalog import of_kind, resolve
from clearinglib.core.calendar import format_date
from clearinglib.reporting import quotes
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.exhibits import facts, revision
from clearinglib.reporting.pages import parts
from clearinglib.reporting.pages.blocks import Block, Cover, absent
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.words import count_in_words, factor_name
from clearinglib.reporting.readings import Reading
from clearinglib.reporting.revision import superseded_on
from clearinglib.reporting.sections import SectionedAnalysis

_MEDIA = {".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".svg": "image/svg+xml"}
_CHAIR = "Chair of the committee"
_READINGS = {
    "tier_share": "Letting bidding move {other} of what the rule allows, in place of {current},",
    "proportionality_threshold": (
        "Excusing firms below {other} of the defaulter’s open interest, in place of {current},"
    ),
    "haircut_days": "Cutting gains for {other} {days}, in place of {current},",
    "margin_weight": "A margin weight of {other}, in place of {current},",
    "selection_months": "A window of {other} months, in place of {current},",
    "incumbent_buffer": "Giving holders no buffer",
    "seats_per_group": "Setting no limit on a group’s seats",
    "mandate_above": "Mandating nobody beyond the seats",
    "per_lot": "Capping what bidding can move lot by lot, in place of one cap for all lots,",
    "per_default": "One cap on what bidding can move, in place of a cap for each lot,",
    "larger_first": "Taking the larger of one day’s defaults first",
    "smaller_first": "Taking the smaller of one day’s defaults first",
    "no": "Not restoring the fund within the period",
    "yes": "Restoring the fund within the period",
    "fail": "Treating unassessed firms as not capable",
    "pass": "Treating unassessed firms as capable",
}


def details_of(analysis: Analysis) -> list[str]:
    """Return the cover's date, if there is one, and the rulebook's title."""
    if analysis.date is None:
        return [analysis.rulebook.title]
    return [format_date(analysis.date), analysis.rulebook.title]


def _stamp(analysis: Analysis) -> str:
    if analysis.settings.data == "fictional":
        return "Fictional data"
    if analysis.settings.data == "drill" and analysis.kind in ("drill", "stress"):
        return "Hypothetical amounts"
    return ""


def masthead_of(analysis: Analysis) -> Cover:
    """Return the masthead of a report that names firms."""
    settings = analysis.settings
    details = details_of(analysis)
    logo = []
    if analysis.title != analysis.default_title:
        details.insert(0, analysis.default_title)
    if analysis.inputs.logo:
        suffix, picture = analysis.inputs.logo
        logo = [_MEDIA[suffix], base64.b64encode(picture).decode()]
    return Cover(
        title=analysis.title,
        details=details,
        stamp=_stamp(analysis),
        draft=settings.status == "draft",
        organisation=settings.organisation,
        logo=logo,
        accent=settings.accent,
        confidentiality=settings.confidentiality,
        paper=settings.paper,
        signatories=[("Prepared by", settings.prepared_by), ("Reviewed by", settings.reviewed_by), (_CHAIR, "")],
        ids={name: firm for firm, name in analysis.names.items() if name != firm},
        what_if=analysis.edits,
    )


def cover(analysis: Analysis) -> list[Block]:
    """Show the masthead, with a note where the rulebook is historical or the edition is revised."""
    _ = analysis.checks
    blocks = [masthead_of(analysis), *parts.caveat(analysis.rulebook.caveat, analysis.settings.desk is not None)]
    if dated := superseded_on(analysis):
        blocks.append(parts.revised(dated))
    return blocks


def summary(analysis: Analysis) -> list[Block]:
    """Show page one: what happened, the decision requested, the exceptions, and the assumptions that matter."""
    if page_one := of_kind(analysis.kind).summary:
        return list(resolve(page_one)(analysis))
    return []


def describe_reading(reading: Reading) -> str:
    """Return the subject of a sentence about an alternative reading."""
    if reading.current.name == "factors":
        first, *others = reading.other.value
        return "Summing every factor over the window" if others else f"Ranking on {factor_name(first)} alone"
    text = _READINGS.get(reading.current.name) or _READINGS[reading.other.shown]
    if reading.current.name == "tier_share" and not reading.other.value:
        return "Sharing the fund without regard to bidding"
    days = "Business Day" if reading.other.value == 1 else "Business Days"
    return text.format(other=reading.other.shown, current=reading.current.shown, days=days)


def closing(edition: Edition, decision: str, assumptions: Sequence[str]) -> list[Block]:
    """Return the foot of page one. In a revised edition, what changed comes straight after it."""
    analysis = edition.analysis
    flags = list(dict.fromkeys(map(edition.flag, analysis.flags)))
    accepted = [edition.flag(flag) for flag in analysis.flags if flag.reason]
    return [
        parts.decision(analysis.settings.decision, decision, analysis.settings.status == "final"),
        *parts.foot_of_page_one(accepted, flags, [*facts.departures(analysis, edition.sign), *assumptions]),
        *revision.what_changed(edition),
    ]


def _effect(edition: Edition, reading: Reading) -> str:
    less = reading.relieved
    more = reading.burdened
    if less is None or more is None:
        return f"move {count_in_words(reading.moved, 'seat')}"
    if less.total == more.total:
        return (
            f"move {edition.money(less.total)} from {count_in_words(less.count, 'firm')} "
            f"to {count_in_words(more.count, 'other')}"
        )
    effects = []
    for verb, moved in (("save", less), ("cost", more)):
        if moved.count:
            effects.append(f"{verb} {count_in_words(moved.count, 'firm')} {edition.money(moved.total)}")
    return " and ".join(effects)


def top_readings(edition: Edition, readings: Sequence[Reading], money: bool) -> list[str]:
    """Return a sentence on each of the assumptions that move most."""
    lines = []
    for reading in facts.moving(readings):
        lines.append(f"{describe_reading(reading)} would {_effect(edition, reading)} ({reading.current.cites}).")
    if lines:
        return lines
    thing = "money" if money else "seat"
    if len(readings) > 1:
        return [f"None of the {count_in_words(len(readings), 'alternative reading')} tried moves any {thing}."]
    return [f"No alternative reading that applies here moves any {thing}."]


def actions(analysis: Analysis, member: str | None = None) -> list[Block]:
    """Show the analyst's commentary, and the actions with their owners and dates: all, or one member's."""
    rows = facts.actions(analysis, None if member is None else analysis.firm(member))
    blocks = parts.led("Commentary.", facts.paragraphs(quotes.commentary(analysis)))
    blocks += parts.actions(rows, analysis.date)
    return blocks or [absent(f"The analyst has recorded no commentary or action{' for this firm' if member else ''}.")]


def sections_in(exhibit: str, analysis: SectionedAnalysis, *kinds: str) -> list[Block]:
    """Return the blocks of the sections that an exhibit shows. The exhibit is for these kinds of analysis."""
    # Another kind has no section in this exhibit, and would seem to have nothing to show.
    if analysis.kind not in kinds:
        raise TypeError(f"{exhibit}() takes a {' or a '.join(kinds)} analysis, and this is a {analysis.kind}.")
    return list(analysis.section_blocks(exhibit, edition_of(analysis)))


def completeness(analysis: SectionedAnalysis) -> list[Block]:
    """Show the days that a selection's or a fund review's extract covers, its gaps, and the rows set aside."""
    return sections_in("completeness", analysis, "selection", "fund")
