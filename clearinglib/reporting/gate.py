"""The one place where a named edition parts from an anonymous one.

For an anonymous analysis the named exhibit is never called. Its anonymous counterpart is, and that is given only
the disclosure: plain data in which names are already aliases and amounts are already bands. An exhibit with no
counterpart is withheld. So an exhibit cannot leak by forgetting to ask.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, wraps
from typing import NamedTuple, ParamSpec

from clearinglib.catalog import of_kind, resolve
from clearinglib.core.calendar import format_date
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.anonymous import exhibits as general
from clearinglib.reporting.anonymous.disclosed import Disclosure
from clearinglib.reporting.exhibits import corrections, spreadsheet
from clearinglib.reporting.exhibits.letters import Addressee
from clearinglib.reporting.exhibits.revision import corrects_advisory, letters_that_differ, write_advisory
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.sheets import Model, Sheet
from clearinglib.reporting.revision import revision_of

P = ParamSpec("P")


def gated(named: Callable[P, list[Block]]) -> Callable[P, list[Block]]:
    """Wrap an exhibit so that an anonymous analysis never reaches it, and each block knows its analysis."""

    @wraps(named)
    def exhibit(*args: P.args, **kwargs: P.kwargs) -> list[Block]:
        analyses = [given for given in (*args, *kwargs.values()) if isinstance(given, Analysis)]
        if not analyses:
            raise TypeError(f"{named.__name__}() takes an analysis, such as `load` returns.")
        for analysis in analyses:
            if analysis.settings.anonymize:
                return _with_origin(analysis, _anonymous(named.__name__, analysis))
        return _with_origin(analyses[0], named(*args, **kwargs))

    return exhibit


def _with_origin(analysis: Analysis, blocks: list[Block]) -> list[Block]:
    return [replace(block, origin=analysis) for block in blocks]


@lru_cache(maxsize=2)
def disclosure_of(analysis: Analysis) -> Disclosure:
    """Return all that an anonymous edition of this analysis is made from."""
    _ = analysis.checks
    disclosure: Disclosure = resolve(of_kind(analysis.kind).disclosure)(analysis)
    return disclosure


def _anonymous(name: str, analysis: Analysis) -> list[Block]:
    exhibits = general.EXHIBITS | resolve(of_kind(analysis.kind).anonymous).EXHIBITS
    blocks: list[Block] = exhibits.get(name, general.withheld)(disclosure_of(analysis))
    return blocks


def sheets(analysis: Analysis) -> list[Sheet]:
    """Return the workbook's sheets."""
    if not analysis.settings.anonymize:
        return spreadsheet.sheets(analysis)
    disclosure = disclosure_of(analysis)
    return [listing.sheet() for listing in resolve(of_kind(analysis.kind).anonymous).listings(disclosure)]


def models(analysis: Analysis) -> list[Model]:
    """Return the workbook's waterfalls in formulas. They hold every firm's figures, so none is anonymous."""
    source = of_kind(analysis.kind).models
    return resolve(source)(analysis) if source and not analysis.settings.anonymize else []


def advisory(analysis: Analysis) -> list[Block]:
    """Return the notice to all members, if one is due. It names no firm, so an anonymous run has the same."""
    blocks = write_advisory(analysis)
    revision = revision_of(analysis)
    if blocks and revision and corrects_advisory(analysis, revision):
        earlier = f"the one that we sent earlier, from our review dated {format_date(revision.dated)}"
        blocks.insert(1, say(f"This advisory corrects, and replaces, {earlier}.", style="what-if"))
    return blocks


class Letter(NamedTuple):
    """A letter with what is needed to send it."""

    addressee: Addressee
    blocks: list[Block]
    must_be_sent_again: bool | None
    """None unless the edition is a revised one."""


def address_letters(analysis: Analysis) -> list[Letter]:
    """Return each firm's letter, ready to send. It names its reader, in an anonymous run too, and nobody else."""
    if not (writer := of_kind(analysis.kind).letters):
        return []
    written = dict(resolve(writer)(analysis))
    again: dict[str, bool] = {}
    if revision := revision_of(analysis):
        again = dict.fromkeys(written, False)
        for firm in sorted(letters_that_differ(analysis, revision)):
            again[firm] = True
            edition = Edition(analysis, firm)
            if firm in written:
                written[firm] = corrections.correct(written[firm], edition, revision)
            else:
                written[firm] = corrections.withdraw(edition, revision)
    return [
        Letter(corrections.find_addressee(analysis, revision, firm), blocks, again.get(firm))
        for firm, blocks in written.items()
    ]


def letters(analysis: Analysis) -> dict[str, list[Block]]:
    """Return the blocks of each letter, by its firm."""
    return {letter.addressee.member: letter.blocks for letter in address_letters(analysis)}
