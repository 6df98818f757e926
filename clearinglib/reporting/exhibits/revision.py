"""The page of a revised edition: why, what changed, who moved, and whose letters must be sent again."""

from collections.abc import Mapping

from clearinglib.catalog import of_kind, resolve
from clearinglib.core.scalars import natural
from clearinglib.core.wording import inflect
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.exhibits import facts
from clearinglib.reporting.exhibits.changes import before_and_after
from clearinglib.reporting.pages import parts
from clearinglib.reporting.pages.blocks import Block, Heading, bullets, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import capital, count_in_words
from clearinglib.reporting.revision import Revision, revision_of

_MOST_INPUTS = 12
_MOST_NAMED = 10
_MOST_ROWS = 8
_NOT_BY_ROW = "This release refuses the earlier edition’s inputs, so they are compared by file and not by row."


def what_changed(edition: Edition) -> list[Block]:
    """Return the page that says what changed, if the edition supersedes another."""
    analysis = edition.analysis
    revision = revision_of(analysis)
    if revision is None:
        return []
    moved = before_and_after(edition, revision.changes, _MOST_ROWS, "clearing diff")
    return [
        Heading(parts.WHAT_CHANGED),
        *parts.led("Why.", facts.paragraphs(analysis.settings.revision_reason)),
        *_letters(edition, revision),
        *_advisory(analysis, revision),
        *_inputs(revision),
        *(moved or [say("No outcome, seat or amount differs.")]),
    ]


def _inputs(revision: Revision) -> list[Block]:
    lines = [line for of_a_table in revision.inputs.values() for line in of_a_table]
    lines += [f"The setting {line}" for line in revision.settings]
    lines = [line.replace(" -> ", " becomes ") for line in lines]
    if len(lines) > _MOST_INPUTS:
        lines[_MOST_INPUTS:] = ["More inputs changed; clearing diff lists them."]
    blocks: list[Block] = [bullets("Inputs that changed", lines or ["None, nor any setting that moves a result."])]
    if revision.earlier is None:
        blocks.append(say(_NOT_BY_ROW, style="note"))
    return blocks


def _letters(edition: Edition, revision: Revision) -> list[Block]:
    if not of_kind(edition.analysis.kind).letters:
        return []
    firms = sorted(letters_that_differ(edition.analysis, revision), key=lambda firm: natural(edition.firm(firm)))
    if not firms:
        return [say("No firm’s letter differs, so none need be sent again.", lead="Letters.")]
    which = capital(
        f"{count_in_words(len(firms), 'letter')} {inflect(len(firms), 'differs', 'differ')}, and must be sent again"
    )
    sentences = [f"{which}: {_whose(edition, firms)}."]
    if edition.analysis.inputs.superseded and not edition.analysis.inputs.superseded.has_letters:
        sentences.append("The earlier run made no letters itself.")
    return [say(*sentences, lead="Letters.")]


def write_advisory(analysis: Analysis | None) -> list[Block]:
    """Return an analysis's notice to all members, which is empty where none is due."""
    if analysis and (writer := of_kind(analysis.kind).advisory):
        return list(resolve(writer)(analysis))
    return []


def corrects_advisory(analysis: Analysis, revision: Revision) -> bool:
    """Return whether the earlier edition had an advisory, and this one's differs below the masthead."""
    before = write_advisory(revision.earlier)
    return bool(before) and before[1:] != write_advisory(analysis)[1:]


def _advisory(analysis: Analysis, revision: Revision) -> list[Block]:
    is_due = bool(write_advisory(analysis))
    if corrects_advisory(analysis, revision):
        said = "It differs, and must be sent again." if is_due else "None is now due, so withdraw the earlier one."
        return [say(said, lead="Advisory.")]
    if is_due and not write_advisory(revision.earlier):
        return [say("One is due, and must be sent to all members.", lead="Advisory.")]
    return []


def _whose(edition: Edition, firms: list[str]) -> str:
    """Name the firms, or else those that are left out, where those are far fewer."""
    written = resolve(of_kind(edition.analysis.kind).letters)(edition.analysis)
    same = [firm for firm in written if firm not in firms]
    if len(firms) <= _MOST_NAMED or len(same) > _MOST_NAMED or not set(firms) <= set(written):
        return edition.firms(firms, len(firms))
    if same:
        return f"all but those of {edition.firms(same, len(same))}"
    return "every firm’s"


def letters_that_differ(analysis: Analysis, revision: Revision) -> set[str]:
    """Return the firms whose letters differ. Both editions' are written afresh, and compared below the masthead."""
    if not (writer := of_kind(analysis.kind).letters):
        return set()
    now: Mapping[str, list[Block]] = resolve(writer)(analysis)
    if revision.earlier is None:
        return set(now)
    before: Mapping[str, list[Block]] = resolve(writer)(revision.earlier)
    differing = {firm for firm in {*now, *before} if now.get(firm, [])[1:] != before.get(firm, [])[1:]}
    return differing | revision.firms_moved(only_headlines=True).intersection(now)
