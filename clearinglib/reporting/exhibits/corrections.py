"""What a revised edition tells a firm: which letter it replaces or withdraws, why, and what moved."""

import calendar
import re
from collections.abc import Sequence

from clearinglib.core.calendar import format_date
from clearinglib.inputs.services import TITLES
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.compare import Change, cents
from clearinglib.reporting.exhibits import letters as frame
from clearinglib.reporting.pages.blocks import Block, Text, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import phrase
from clearinglib.reporting.revision import Revision

_MOST_CHANGES = 8
_AMOUNTS = {"fund": "requirement", "max_assessment": "largest assessment"}
_MONTH = rf"(?:{'|'.join([*calendar.month_name[1:], *calendar.month_abbr[1:]])})\b"
_NO_AMOUNT = rf"\d\d? {_MONTH}(?: \d{{4}})?|{_MONTH} \d+(?:, \d{{4}})?|\d{{4}}-\d\d-\d\d|\d\d?(?::\d\d)+|Rule \S+"
_AMOUNT = r"(?:[-−+$€£¥]+|(?<![\w#])|(?<=\b[A-Z]{3}))\d(?:[\d,.]*\d)?(?:%|\s?(?:k|mm?|bn|million|billion)\b)?"
_FIGURE = re.compile(f"(?P<kept>{_NO_AMOUNT})|{_AMOUNT}")


def correct(letter: Sequence[Block], edition: Edition, revision: Revision) -> list[Block]:
    """Return a letter that is sent again. Under its greeting it says what it replaces, why, and what moved."""
    its_changes = [change for change in revision.changes if change.is_headline and edition.reader in change.key]
    moved = list(filter(None, (_describe_change(edition, change) for change in its_changes)))
    replaces = f"This letter corrects, and replaces, any that we sent you {_cite_earlier(revision)}."
    notice = say(replaces, _give_reason(edition, revision), *moved[:_MOST_CHANGES], style="what-if")
    greeting = next(place for place, block in enumerate(letter) if isinstance(block, Text) and block.style == "opening")
    return [*letter[: greeting + 1], notice, *letter[greeting + 1 :]]


def withdraw(edition: Edition, revision: Revision) -> list[Block]:
    """Return the letter to a firm that the earlier edition wrote to, and that this one has nothing to tell."""
    withdraws = f"We withdraw any letter that we sent you {_cite_earlier(revision)}."
    return [
        frame.masthead(edition, "Withdrawal of our earlier letter"),
        *frame.address(find_addressee(edition.analysis, revision, edition.reader)),
        say("The revised edition has no letter to take its place.", lead=withdraws, style="decision"),
        say(_give_reason(edition, revision)),
        *frame.ending(edition, frame.QUESTIONS),
    ]


def find_addressee(analysis: Analysis, revision: Revision | None, firm: str) -> frame.Addressee:
    """Return whom a letter is for. The earlier edition knows a firm that this one leaves out."""
    if revision and revision.earlier and firm not in analysis.all_firms:
        return frame.find_addressee(revision.earlier, firm)
    return frame.find_addressee(analysis, firm)


def _cite_earlier(revision: Revision) -> str:
    return f"under the earlier edition of our report, dated {format_date(revision.dated)}"


def _give_reason(edition: Edition, revision: Revision) -> str:
    """Return the analyst's reason without any other party of either edition. Beside one, a figure may be its own."""
    written = " ".join(edition.analysis.settings.revision_reason.split())
    reason = edition.without_others(written)
    if revision.earlier:
        reason = Edition(revision.earlier, edition.reader).without_others(reason)
    if reason != written:
        reason = _FIGURE.sub(lambda match: match["kept"] or "[a figure]", reason)
    return f"The reason: {reason}" + ("" if reason.endswith((".", "?", "!")) else ".")


def _describe_change(edition: Edition, change: Change) -> str:
    cells = dict(zip(change.layout.columns, change.key, strict=False))
    if edition.reader not in (cells.get("member"), cells.get("bidder")):
        return ""
    service, _, table = change.layout.name.rpartition(".")
    in_service = f" in {TITLES[service]}" if service else ""
    if table in ("charges", "requirements"):
        before = edition.exact(cents(change.before or "0"))
        after = edition.exact(cents(change.after or "0"))
        return f"A {_AMOUNTS.get(change.column, 'charge')}{in_service} of {before} becomes {after}."
    if table in ("outcomes", "ranking"):
        before = phrase(change.before or "none").lower()
        after = phrase(change.after or "none").lower()
        where = edition.label(cells.get("lot") or cells["category"])
        return f"In {where}{in_service}, your result changes from “{before}” to “{after}”."
    return ""
