"""How one analysis's names and figures are put to a reader who may see them."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import cached_property, lru_cache

from clearinglib.core import money
from clearinglib.core.calendar import format_date
from clearinglib.core.money import Cents
from clearinglib.core.trace import Basis
from clearinglib.core.wording import inflect, listed
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.anonymous.mentions import Mentions, everyone_in, labels_of, mentions_of
from clearinglib.reporting.pages import words
from clearinglib.reporting.results import Flag

_BASES = {Basis.RULE: "Rule", Basis.LETTER: "Cover letter:", Basis.GUIDELINES: "The desk’s guidelines:"}
_PARTS_CITED_AS_ONE = 3


def in_words(summary: str) -> str:
    """Return a flag's summary for print, spelling out a small count that starts it."""
    return words.curl(re.sub(r"^\d(?= )", lambda digit: words.capital(words.number(int(digit[0]))), summary))


def _join_paragraphs(cites: Sequence[str]) -> str:
    """Join citations into a list, in which three parts of one paragraph are cited as that paragraph."""
    parents = [re.sub(r"\.[a-c]$", "", cite) for cite in cites]
    shown = []
    for parent, cite in zip(parents, cites, strict=True):
        shown.append(parent if parents.count(parent) >= _PARTS_CITED_AS_ONE else cite)
    return ", ".join(dict.fromkeys(shown))


class Edition:
    """The wording of a named report or, given a `reader`, of the letter to that firm, which must name no other."""

    def __init__(self, analysis: Analysis, reader: str = "") -> None:
        if analysis.settings.anonymize and not reader:
            raise TypeError("This analysis is anonymous. Call its exhibits from `clearinglib.exhibits`.")
        self.analysis = analysis
        self.reader = reader
        self.sign = currency_sign(analysis.settings.currency)
        self.hypothetical = analysis.settings.data != "actual"
        self.accent = analysis.settings.accent

    @cached_property
    def mentions(self) -> Mentions:
        """Return the names that the reader of a letter must not see."""
        return mentions_of(self.analysis, {}, self.reader)

    @cached_property
    def _labels(self) -> dict[str, str]:
        if self.reader and labels_of(self.analysis, everyone_in(self.analysis)):
            return labels_of(self.analysis, self.mentions)
        return {}

    def names_another(self, text: str) -> bool:
        """Return whether a text names anyone but the reader. Most texts name nobody, which is quicker to tell."""
        return everyone_in(self.analysis).in_prose(text) and self.mentions.in_prose(text)

    def without_others(self, text: str) -> str:
        """Return a text with a stand-in for the name of anyone but the reader."""
        return self.mentions.replaced(text) if self.names_another(text) else text

    def firm(self, firm: str) -> str:
        """Return a firm's name."""
        return self.analysis.name(firm)

    def firms(self, firms: Iterable[str], most: int = 4) -> str:
        """Return some firms' names as a list in a sentence."""
        return self.analysis.named(firms, most)

    def groups(self, firms: Iterable[str], most: int = 4) -> str:
        """Return some firms' names as a list in a sentence, naming a group as one if all its members are there."""
        firms = list(firms)
        named = []
        for firm in firms:
            name, affiliates = self._groups.get(firm, ("", ()))
            if len(affiliates) > 1 and set(affiliates) <= set(firms):
                named.append(name if name.casefold().endswith(" group") else f"the {name} group")
            else:
                named.append(self.firm(firm))
        return listed(dict.fromkeys(named), most)

    @cached_property
    def _groups(self) -> dict[str, tuple[str, list[str]]]:
        """Return the name and the members of each member's group."""
        members: dict[str, list[str]] = {}
        for member in self.analysis.members:
            members.setdefault(member.group, []).append(member.member)
        groups = {}
        for member in self.analysis.members:
            if member.group:
                groups[member.member] = (member.group, members[member.group])
        return groups

    def label(self, text: str) -> str:
        """Return the name of a lot, a category or the like. A letter replaces one that could point to another firm."""
        return self._labels.get(text, text)

    def labelled(self, texts: Sequence[str]) -> str:
        """Return the names of some lots, categories or the like as a list in a sentence, with none left out."""
        return listed(map(self.label, texts), len(texts))

    def flag(self, flag: Flag) -> str:
        """Return an exception as it is printed."""
        said = f"{in_words(flag.summary)} {flag.detail}".replace("`", "").strip()
        return f"{said} {flag.acceptance}".strip()

    def money(self, amount: Cents) -> str:
        """Format an amount for a sentence, as in `$390.0m`."""
        return money.short(amount, self.sign)

    def exact(self, amount: Cents) -> str:
        """Format an amount to the cent."""
        return money.exact(amount, self.sign)

    def would(self, past: str, participle: str = "") -> str:
        """Return a verb in the past tense, or in the conditional if the data is not actual and so moved no money."""
        return f"would have {participle or past}" if self.hypothetical else past

    def moment(self, time: datetime) -> str:
        """Format a time in the report's zone, as in `10:30 on 14 October 2026`."""
        local = time.astimezone(self.analysis.settings.zone)
        clock = f"{local:%H:%M:%S}".removesuffix(":00")
        return f"{clock} on {format_date(local)}"

    @property
    def clock(self) -> str:
        """Return a note on the zone that times are shown in."""
        zone = self.analysis.settings.time_zone
        if zone.startswith("Etc/") or "/" not in zone:
            return f"Times are in {zone}."
        return f"Times are {zone.rpartition('/')[2].replace('_', ' ')} time."

    def is_assumed(self, provision: str) -> bool:
        """Return whether a provision is only our assumption. A desk's rulebook may have settled it."""
        return self.analysis.rulebook.cite(provision).basis is Basis.ASSUMPTION

    def paragraph(self, provision: str) -> str:
        """Return a provision's citation, as in `Rule 914.2`. What is not rulebook text is not called a rule."""
        paragraph, basis, _ = self.analysis.rulebook.cite(provision)
        if basis is Basis.RULE:
            return f"Rule {paragraph}"
        return paragraph

    def source_of(self, provision: str) -> str:
        """Return what completes `The amount is ...`, such as `our assumption` or `the desk’s own (Guidelines 4.2)`."""
        paragraph, basis, _ = self.analysis.rulebook.cite(provision)
        if basis is Basis.ASSUMPTION:
            return "our assumption"
        if basis is Basis.GUIDELINES:
            return f"the desk’s own ({paragraph})"
        return f"as {paragraph} gives it"

    def cite(self, *names: str, then: str = "") -> str:
        """Return the note under an exhibit: the paragraphs that it rests on, and what is only our assumption.

        A letter cites only the rulebook's own text.
        """
        provisions = self.analysis.rulebook.provisions
        stated: dict[Basis, list[str]] = {}
        assumed: dict[str, list[str]] = {}
        for name in names:
            provision = provisions.get(name)
            if provision is None or (self.reader and provision.basis is not Basis.RULE):
                continue
            if provision.basis is Basis.ASSUMPTION:
                assumed.setdefault(provision.gist, []).append(provision.cites)
                self.analysis.assumptions_noted.add(name)
            else:
                stated.setdefault(provision.basis, []).append(provision.cites)
        parts = [f"{label} {_join_paragraphs(stated[basis])}." for basis, label in _BASES.items() if basis in stated]
        parts += [f"{cites}." for cites in stated.get(Basis.REGULATION, ())]  # each names its own regulation
        if assumed:
            assumptions = "; ".join(f"{gist} ({_join_paragraphs(cites)})" for gist, cites in assumed.items())
            parts.append(f"Our {inflect(len(assumed), 'assumption')}: {words.curl(assumptions)}.")
        return " ".join([then, *parts]).strip()


@lru_cache(maxsize=2)
def edition_of(analysis: Analysis) -> Edition:
    """Return an analysis's edition, after running its checks, so that no exhibit is made of one that fails them."""
    _ = analysis.checks
    return Edition(analysis)
