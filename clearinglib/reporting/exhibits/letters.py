"""What every letter to a firm has: its dates, its masthead, its address, and whom to answer."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from clearinglib.core.calendar import format_date
from clearinglib.core.wording import counted
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.anonymous.contacts import split_addresses
from clearinglib.reporting.exhibits.common import masthead_of
from clearinglib.reporting.exhibits.facts import paragraphs
from clearinglib.reporting.pages.blocks import Block, Cover, Span, Text, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.results import Flag, Note
from clearinglib.reporting.what_ifs.what_if_words import without_firms
from clearinglib.rules.model import Member

QUESTIONS = "Please send any question or correction {to}."


def _unless_it_names(edition: Edition, text: str, otherwise: str = "") -> str:
    if edition.names_another(text):
        return otherwise
    return text


def masthead(edition: Edition, title: str) -> Cover:
    """Return a letter's masthead. The report's title is only here, so that retitling changes no letter's body."""
    analysis = edition.analysis
    cover = masthead_of(edition.analysis)
    details = [format_date(letter_date(analysis)), _unless_it_names(edition, analysis.settings.title)]
    return replace(
        cover,
        title=title,
        details=list(filter(None, details)),
        organisation=_unless_it_names(edition, cover.organisation),
        confidentiality=_unless_it_names(edition, cover.confidentiality, "Confidential"),
        signatories=[],
        ids={name: firm for name, firm in cover.ids.items() if firm == edition.reader},
        what_if=without_firms(analysis.settings, analysis.inputs.services),
    )


class Addressee(NamedTuple):
    """Whom a letter is for. Each part is on one line, and is empty if it is not known."""

    member: str
    name: str
    contact: str
    email: str


def find_addressee(analysis: Analysis, firm: str) -> Addressee:
    """Return a firm's id, name and contact, from the first service that gives one. An outside bidder has none."""
    rows = (member for member in analysis.all_members if member.member == firm and (member.contact or member.email))
    member = next(rows, Member(firm))
    parts = (analysis.name(firm), member.contact, "; ".join(split_addresses(member.email)) or member.email)
    return Addressee(firm, *(" ".join(part.split()) for part in parts))


def address(addressee: Addressee) -> list[Block]:
    """Return the lines that say whom a letter is for, and the greeting."""
    lines = []
    if addressee.member != addressee.name or any(map(str.isdigit, addressee.member)):  # or its id is only its name
        lines.append(f"Your firm’s number: {addressee.member}")
    if contact := " · ".join(filter(None, [addressee.contact, addressee.email])):
        lines.append(f"For the attention of: {contact}")
    greeting = say(f"Dear {addressee.name},", style="opening")
    return [Text([Span("\n".join(lines))]), greeting] if lines else [greeting]


def opening(edition: Edition, title: str) -> list[Block]:
    """Return the masthead, the address and the greeting."""
    return [masthead(edition, title), *address(find_addressee(edition.analysis, edition.reader))]


def message(edition: Edition) -> Iterator[Block]:
    """Yield the analyst's words to every firm."""
    for paragraph in paragraphs(edition.analysis.settings.member_message):
        yield say(edition.without_others(paragraph))


def ending(edition: Edition, request: str) -> Iterator[Block]:
    """Yield the request and the signature. In `request`, `{to}` stands for where and when to answer."""
    settings = edition.analysis.settings
    to = f"to {edition.without_others(settings.contact) or 'us'}"
    if day := reply_date(edition.analysis):
        to += f" by {format_date(day)}"
    yield say(request.replace("{to}", to), style="opening")
    senders = [_unless_it_names(edition, sender) for sender in (settings.prepared_by, settings.organisation)]
    yield say("\n".join(["Yours faithfully,", *(list(filter(None, senders)) or ["The clearing house"])]))


def letter_date(analysis: Analysis) -> date:
    """Return a drill's `as_of` date, or else today, but never a day before what the letter reports."""
    if analysis.kind == "drill" and analysis.settings.as_of:
        return analysis.settings.as_of
    return max(date.today(), analysis.date or date.min)


def reply_date(analysis: Analysis) -> date | None:
    """Return the day by which a letter asks for an answer, unless there is none or it has passed."""
    day = analysis.settings.reply_by
    if day is None or day < letter_date(analysis):
        return None
    return day


def letter_flags(analysis: Analysis) -> Iterator[Flag]:
    """Flag each date that the letters leave out, and each address that could send one astray."""
    if analysis.kind == "selection" and analysis.settings.member_sheets and not analysis.settings.effective_from:
        yield Flag("The notices give no day from which they apply.", "Set `effective_from`.")
    day = analysis.settings.reply_by
    if analysis.settings.member_sheets and day and not reply_date(analysis):
        yield Flag(f"The date for replies, {format_date(day)}, has passed, so the letters leave it out.")
    if analysis.settings.member_sheets and any(member.email for member in analysis.all_members):
        yield from _address_flags(analysis)


def _address_flags(analysis: Analysis) -> Iterator[Flag]:
    holders: dict[str, list[Member]] = {}
    for member in analysis.all_members:
        for email in split_addresses(member.email):
            holders.setdefault(email.casefold(), []).append(member)
    sharing: set[str] = set()
    for members in holders.values():
        groups = {member.member: member.group or member.successor or member.member for member in reversed(members)}
        if len(set(groups.values())) > 1:
            sharing.update(groups)
    if sharing:
        summary = f"{len(sharing)} firms share an email address with a firm outside their group."
        yield Flag(summary, f"Check it before sending the letters of {analysis.named(sorted(sharing))}.")
    reached = {member.member for members in holders.values() for member in members}
    if without := sorted({member.member for member in analysis.all_members} - reached):
        summary = f"{counted(len(without), 'member has', 'members have')} no email address that can be used."
        yield Note(summary, f"See {analysis.named(without)}.")
