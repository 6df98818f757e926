"""What every anonymous edition may know. Each text that came from the user is cleared here, or withheld."""

import base64
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from clearinglib.catalog import REPORTS
from clearinglib.core.trace import Basis
from clearinglib.inputs.settings.declarations import DECLARATIONS, Trait, having
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.reporting import quotes
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.anonymous.aliases import mentions_in_words
from clearinglib.reporting.anonymous.disclosed import WITHHELD, Action, Disclosure, General, Provision, Revised, Setting
from clearinglib.reporting.anonymous.mentions import Mentions
from clearinglib.reporting.exhibits import common, facts
from clearinglib.reporting.exhibits.revision import letters_that_differ
from clearinglib.reporting.pages.blocks import Cover
from clearinglib.reporting.pages.edition import in_words
from clearinglib.reporting.readings import Reading
from clearinglib.reporting.results import Flag
from clearinglib.reporting.revision import revision_of
from clearinglib.reporting.what_ifs import what_if_words
from clearinglib.rules import rulebook as rulebooks

_ON_THE_COVER = ("organisation", "confidentiality", "prepared_by", "reviewed_by")


def disclose(analysis: Analysis) -> Disclosure:
    """Return what may be known of inputs that suit no report."""
    return Disclosure(general(analysis))


def general(
    analysis: Analysis, readings: Sequence[Reading] = (), moves: str = "", assumed: Sequence[str] = ()
) -> General:
    """Return what any kind of report discloses. `moves` ends a sentence on each reading that moves anything.

    `assumed` are further assumptions, in words that hold no figure of any firm.
    """
    settings = analysis.settings
    mentions = mentions_in_words(analysis)
    sign = currency_sign(settings.currency)
    departures = facts.departures(analysis, sign, _is_secret, partial(_in_our_words, analysis=analysis))
    moving = []
    for reading in facts.moving(readings):
        cause = f"{common.describe_reading(reading)} would"
        if reading.current.name == "margin_weight":  # a nearer one may do so too, and would compare two firms
            cause = f"A margin weight other than {reading.current.shown} could"
        moving.append(f"{cause} change {moves} ({_in_our_words(reading.current, analysis).cites}).")
    return General(
        kind=analysis.kind,
        date=analysis.date,
        aggregate=settings.anonymize == "aggregate",
        cover=_cover(analysis, mentions),
        caveat=_caveat(analysis),
        has_desk_rulebook=settings.desk is not None,
        sign=sign,
        hypothetical=settings.data != "actual",
        fictional=settings.data == "fictional",
        decision=_decision(analysis, mentions),
        commentary=shared_words(analysis, "commentary"),
        actions=_actions(analysis, mentions),
        exceptions=list(dict.fromkeys(_exception(flag, mentions) for flag in analysis.flags)),
        accepted=list(dict.fromkeys(_exception(flag, mentions) for flag in analysis.flags if flag.reason)),
        assumptions=[*departures, *sorted(moving), *assumed],
        revised=_revised(analysis),
        rulebook_text=rulebooks.load(analysis.rulebook.name).text,
        provisions=list(_provisions(analysis, sign)),
        settings=list(_settings(analysis, sign)),
        rows_read={name: len(table) for name, table in analysis.inputs.tables.items()},
        checks=analysis.checks,
        members=len(analysis.members),
    )


def _is_secret(provision: rulebooks.Provision) -> bool:
    """Return whether a provision is the desk's selection formula, which it keeps from its members."""
    return provision.basis is Basis.GUIDELINES and provision.topic == "selection"


def _in_our_words(provision: rulebooks.Provision, analysis: Analysis) -> rulebooks.Provision:
    """Return a provision without the desk's wording and citations, which are free text like the analyst's."""
    ours = rulebooks.load(analysis.rulebook.name).provisions[provision.name]
    says = ours.says
    if provision.value != ours.value and not provision.kind:  # our wording describes another strategy
        says = f"{provision.name.replace('_', ' ').capitalize()}: {provision.shown.replace('_', ' ')}"
    cites = "the desk’s rulebook"
    if provision.cites == ours.cites or provision.basis is Basis.ASSUMPTION:
        cites = ours.cites
    return replace(provision, says=says, cites=cites)


def _rulebook_title(analysis: Analysis) -> str:
    title = rulebooks.load(analysis.rulebook.name).title
    return f"{title}, with the desk’s changes" if analysis.settings.desk else title


def _caveat(analysis: Analysis) -> str:
    ours = rulebooks.load(analysis.rulebook.name).caveat
    if analysis.rulebook.caveat == ours:
        return ours
    return f"{ours} The desk’s own warning is {WITHHELD}.".strip()


def _unless_it_names(text: str, mentions: Mentions) -> str:
    return f"({WITHHELD})" if mentions.in_prose(text) else text


def _cover(analysis: Analysis, mentions: Mentions) -> Cover:
    """Build the cover afresh, so that a field added to the named cover does not come along."""
    settings = analysis.settings
    named = common.masthead_of(analysis)
    title = analysis.default_title
    details = [*common.details_of(analysis)[:-1], _rulebook_title(analysis)]
    if settings.title and "title" in settings.shareable:
        title = mentions.replaced(settings.title)
        details = [analysis.default_title, *details]
    elif settings.title:
        title += f" (title {WITHHELD})"
    edition = "Aggregate edition" if settings.anonymize == "aggregate" else "Anonymous edition"
    cover = Cover(
        title=title,
        details=[*details, edition],
        stamp=named.stamp,
        draft=named.draft,
        organisation=_unless_it_names(settings.organisation, mentions),
        accent=settings.accent,
        confidentiality=_unless_it_names(settings.confidentiality, mentions),
        paper=settings.paper,
        signatories=[(role, _unless_it_names(name, mentions)) for role, name in named.signatories],
        anonymous=True,
        what_if=what_if_words.without_firms(settings, analysis.inputs.services),
    )
    if named.logo and not mentions.in_picture(base64.b64decode(named.logo[1])):
        return replace(cover, logo=named.logo)
    return cover


def _decision(analysis: Analysis, mentions: Mentions) -> str | None:
    if analysis.settings.decision and "decision" not in analysis.settings.shareable:
        return None
    return mentions.replaced(analysis.settings.decision)


def shared_words(analysis: Analysis, setting: str) -> list[str] | None:
    """Return the paragraphs of one of the analyst's settings under aliases, or None unless `shareable` lists it."""
    words = getattr(analysis.settings, setting)
    if setting == "commentary":
        words = quotes.without_figures(analysis, f"[figure {WITHHELD}]")
    paragraphs = facts.paragraphs(words)
    if paragraphs and setting not in analysis.settings.shareable:
        return None
    return list(map(mentions_in_words(analysis).replaced, paragraphs))


def _actions(analysis: Analysis, mentions: Mentions) -> list[Action] | None:
    actions = facts.actions(analysis)
    if actions and "actions" not in analysis.settings.shareable:
        return None
    clear = mentions.replaced
    return [
        action._replace(
            finding=clear(action.finding),
            action=clear(action.action),
            owner=clear(action.owner),
            status=clear(action.status),
            firm="",
        )
        for action in actions
    ]


def _exception(flag: Flag, mentions: Mentions) -> str:
    """Return a flag's summary. It is meant to hold no name, and one that seems to is withheld all the same."""
    said = in_words(flag.summary)
    if mentions.in_file(flag.summary.encode()):
        said = f"An exception is {WITHHELD}, since it could identify a firm."
    return f"{said} This was accepted, and the reason is {WITHHELD}." if flag.reason else said


def _revised(analysis: Analysis) -> Revised | None:
    revision = revision_of(analysis)
    if revision is None:
        return None
    tables = list(revision.inputs) if revision.earlier else None
    return Revised(revision.dated, tables, len(revision.firms_moved()), len(letters_that_differ(analysis, revision)))


def _provisions(analysis: Analysis, sign: str) -> Iterator[Provision]:
    for provision in facts.applied(analysis):
        public = _in_our_words(provision, analysis)
        yield Provision(
            public.says,
            public.cites,
            public.basis,
            WITHHELD if _is_secret(public) else facts.listed_value(public, sign),
        )


def _is_public(setting: Setting, analysis: Analysis) -> bool:
    if setting.name not in DECLARATIONS:
        return not _is_secret(analysis.rulebook.provisions[setting.name])
    if setting.name in ("report", "rulebook"):  # either may be a path
        return setting.value in (*REPORTS, *rulebooks.NAMES)
    return setting.name in having(Trait.PUBLIC) or setting.name not in analysis.settings.given


def _settings(analysis: Analysis, sign: str) -> Iterator[Setting]:
    """Yield the settings. A general one shows its value only if that is declared public, or was not given."""
    for setting in facts.settings(analysis, sign):
        if not setting.value or _is_public(setting, analysis):
            yield setting
        elif setting.name in (*_ON_THE_COVER, *analysis.settings.shareable):
            yield setting._replace(value="as the report shows it")
        else:
            yield setting._replace(value=WITHHELD)
