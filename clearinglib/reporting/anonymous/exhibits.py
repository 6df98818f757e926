"""What every anonymous edition has: its cover, the foot of page one, the analyst's words and the annex."""

from collections.abc import Callable, Sequence
from typing import Any

from clearinglib.core.wording import listed
from clearinglib.reporting.anonymous.disclosed import Disclosure, General, Revised
from clearinglib.reporting.anonymous.listing import Listing
from clearinglib.reporting.pages import parts
from clearinglib.reporting.pages.blocks import Block, Heading, Headline, absent, bullets, say
from clearinglib.reporting.pages.words import COVER_2_TEST, capital, count_in_words

Exhibits = dict[str, Callable[[Any], list[Block]]]
"""By the name of the exhibit that each stands in for."""

_HOW = (
    "An amount is shown as a band on a scale of 1, 2, 5, and a total of members’ amounts only where at least four "
    "firms share it. No price is shown. Public figures are exact."
)


def withheld(_: Disclosure) -> list[Block]:
    """Stand in for an exhibit that has no anonymous form."""
    return [say("Withheld: this exhibit would show what is confidential to a firm.", style="withheld")]


def name_withheld(sections: Sequence[str]) -> list[Block]:
    """Return a note that names the sections which this edition leaves out, if there are any."""
    if not sections:
        return []
    return [say(f"Withheld, as each shows firms’ own figures: {listed(sections, len(sections))}.", style="withheld")]


def would(general: General, past: str) -> str:
    """Return a verb in the conditional, since a drill moves no money, unless the data is actual."""
    return f"would have {past}" if general.hypothetical else past


def cover(disclosure: Disclosure) -> list[Block]:
    """Show the masthead, and any warning about the rulebook."""
    general = disclosure.general
    blocks = [general.cover, *parts.caveat(general.caveat, general.has_desk_rulebook)]
    if general.revised:
        blocks.append(parts.revised(general.revised.dated))
    return blocks


def closing(general: General, decision: str) -> list[Block]:
    """Return the foot of page one. Where the analyst's decision is withheld, ours does not take its place."""
    asked = "Withheld from this edition." if general.decision is None else general.decision
    foot = parts.foot_of_page_one(general.accepted, general.exceptions, general.assumptions)
    return [parts.decision(asked, decision, not general.cover.draft), *foot, *_what_changed(general.revised)]


def _what_changed(revised: Revised | None) -> list[Block]:
    if revised is None:
        return []
    sentences = ["The reason and the amounts are withheld from this edition."]
    if revised.tables is not None:
        sentences.append(f"Input tables that changed: {listed(revised.tables, len(revised.tables)) or 'none'}.")
    sentences.append(f"An outcome, a seat or an amount differs for {count_in_words(revised.firms_moved, 'firm')}.")
    if revised.letters:
        sentences.append(f"{capital(count_in_words(revised.letters, 'letter'))} must be sent again.")
    return [Heading(parts.WHAT_CHANGED), say(*sentences)]


def own_words(lead: str, paragraphs: Sequence[str] | None) -> list[Block]:
    """Return the analyst's paragraphs, or a mark where they are withheld."""
    if paragraphs is None:
        return [say("Withheld from this edition.", lead=lead)]
    return parts.led(lead, paragraphs)


def actions(disclosure: Disclosure) -> list[Block]:
    """Show the commentary and actions, if `shareable` lists them."""
    general = disclosure.general
    blocks = own_words("Commentary.", general.commentary) + parts.actions(general.actions or (), general.date)
    if general.actions is None:
        blocks.append(say("Withheld from this edition.", lead="Findings and actions."))
    return blocks or [absent("The analyst has recorded no commentary or action.")]


def assumptions(disclosure: Disclosure) -> list[Block]:
    """Show which assumptions matter, but not by how much."""
    if not disclosure.general.assumptions:
        return [say("No alternative reading that was tried moves the result.")]
    return [bullets("", disclosure.general.assumptions), say("The amounts are withheld.", style="note")]


def appendix(disclosure: Disclosure) -> list[Block]:
    """Show the basis of the report, without file names, hashes, members or traces."""
    general = disclosure.general
    blocks: list[Block] = []
    if general.exceptions:
        blocks.append(bullets("Exceptions", general.exceptions))
    blocks += [Heading("What this edition withholds", 2), say(_firms(general), _HOW)]
    blocks += [Heading("Rules and assumptions", 2), parts.provisions(general.provisions)]
    blocks += [Heading("Settings", 2), parts.settings(general.settings)]
    blocks += [Heading("Inputs", 2), _inputs(general)]
    blocks += [Heading("Checks that passed", 2), parts.checks(general.checks)]
    software = parts.software(general.rulebook_text, general.has_desk_rulebook, general.fictional)
    return blocks + parts.basis(general.kind, general.provisions, software, len(general.rows_read), general.checks)


def _firms(general: General) -> str:
    members = capital(count_in_words(general.members, "member was", "members were"))
    if general.aggregate:
        return f"{members} read, and no row is for any firm."
    return (
        f"{members} read. Firms appear under aliases, in no meaningful order, though a reader who knows a firm’s "
        "business or conduct may still recognise it."
    )


def _inputs(general: General) -> Block:
    if not general.rows_read:
        return say("No table was read.")
    listing = Listing("inputs", "every table", {"table": "Table", "rows": "Rows"}, list(general.rows_read.items()))
    title = f"{capital(count_in_words(len(general.rows_read), 'table was', 'tables were'))} read"
    return listing.grid(title, "File names and hashes are withheld, since a hash can confirm a guess.")


def summary(_: Disclosure) -> list[Block]:
    """Show nothing, since inputs that suit no report have no page one."""
    return []


def listings(_: Disclosure) -> list[Listing]:
    """Return no sheets, since inputs that suit no report have no results."""
    return []


EXHIBITS: Exhibits = {exhibit.__name__: exhibit for exhibit in (cover, summary, actions, assumptions, appendix)}


def leading_with_cover_2(is_met: bool | None, counts_cme: bool, finding: str) -> list[Block]:
    """Say whether the test is passed, and then the finding. The margin would give two firms' losses."""
    if is_met is None:
        return [Headline(finding)]
    verdict = "meet" if is_met else "do not meet"
    resources = "CME’s contribution and members’ deposits" if counts_cme else "Members’ deposits alone"
    test = (
        f"{COVER_2_TEST} {resources} "
        f"{'are' if is_met else 'are not'} enough, counting no deposit above its requirement. The amounts are withheld."
    )
    return [Headline(f"Funded resources {verdict} Cover 2"), say(test, lead="Cover 2."), say(f"{finding}.")]
