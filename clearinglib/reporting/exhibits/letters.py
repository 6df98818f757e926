"""What every letter to a firm has: its masthead, its greeting, and whom to answer. It names no other firm."""

from collections.abc import Iterator
from dataclasses import replace

from clearinglib.core.calendar import format_date
from clearinglib.reporting.exhibits.common import masthead_of
from clearinglib.reporting.exhibits.facts import paragraphs
from clearinglib.reporting.letters import letter_date, reply_date
from clearinglib.reporting.pages.blocks import Block, Cover, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.what_ifs.what_if_words import without_firms


def _unless_it_names(ed: Edition, text: str, otherwise: str = "") -> str:
    if ed.names_another(text):
        return otherwise
    return text


def masthead(ed: Edition, title: str) -> Cover:
    """Return a letter's masthead. The report's title is only here, so that retitling changes no letter's body."""
    analysis = ed.analysis
    cover = masthead_of(ed.analysis)
    details = [format_date(letter_date(analysis)), _unless_it_names(ed, analysis.settings.title)]
    return replace(
        cover,
        title=title,
        details=list(filter(None, details)),
        organisation=_unless_it_names(ed, cover.organisation),
        confidentiality=_unless_it_names(ed, cover.confidentiality, "Confidential"),
        signatories=[],
        ids={name: firm for name, firm in cover.ids.items() if firm == ed.reader},
        what_if=without_firms(analysis.settings),
    )


def greeting(ed: Edition) -> Block:
    """Return the line that opens a letter."""
    return say(f"Dear {ed.firm(ed.reader)},", style="opening")


def message(ed: Edition) -> Iterator[Block]:
    """Yield the analyst's words to every firm."""
    for paragraph in paragraphs(ed.analysis.settings.member_message):
        yield say(ed.without_others(paragraph))


def ending(ed: Edition, request: str) -> Iterator[Block]:
    """Yield the request and the signature. In `request`, `{to}` stands for where and when to answer."""
    settings = ed.analysis.settings
    to = f"to {ed.without_others(settings.contact) or 'us'}"
    if day := reply_date(ed.analysis):
        to += f" by {format_date(day)}"
    yield say(request.replace("{to}", to), style="opening")
    senders = [_unless_it_names(ed, sender) for sender in (settings.prepared_by, settings.organisation)]
    yield say("\n".join(["Yours faithfully,", *(list(filter(None, senders)) or ["The clearing house"])]))
