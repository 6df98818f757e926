"""What stands in for a firm's name in an anonymous edition."""

import hashlib
from collections.abc import Mapping
from functools import lru_cache
from typing import TypeVar

from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.anonymous.mentions import Mentions, mentions_of
from clearinglib.reporting.revision import earlier_analysis

T = TypeVar("T")


def aliases(analysis: Analysis) -> dict[str, str]:
    """Return each firm's alias, in an order that is keyed by the confidential inputs, so no reader can work it out.

    A revised edition keeps those of the one that it corrects, and numbers any new firm after them.
    """
    funds = [(member.member, member.fund) for member in analysis.members]
    secret = "".join(sorted(analysis.inputs.digests.values())) + repr(funds)
    order = sorted(analysis.firms, key=lambda firm: hashlib.sha256(f"{secret}Firm{firm}".encode()).digest())
    kept = _earlier_aliases(analysis)
    digits = len(str(len(kept or order)))
    new = [firm for firm in order if firm not in kept]
    return kept | {firm: f"Firm {place:0{digits}}" for place, firm in enumerate(new, len(kept) + 1)}


def _earlier_aliases(analysis: Analysis) -> dict[str, str]:
    """Return the superseded edition's aliases. A named run stores none, so its inputs give them."""
    if analysis.inputs.superseded and analysis.inputs.superseded.aliases:
        return analysis.inputs.superseded.aliases
    if earlier := earlier_analysis(analysis):
        return aliases(earlier)
    return {}


def shown_aliases(analysis: Analysis) -> dict[str, str]:
    """Return the aliases that the edition may use. An aggregate edition uses none."""
    if analysis.settings.anonymize == "aggregate":
        return {}
    return aliases(analysis)


def by_alias(analysis: Analysis, by_firm: Mapping[str, T]) -> dict[str, T]:
    """Key values by alias, in order of alias, since any other order would say something of the firms."""
    return {alias: by_firm[firm] for firm, alias in shown_aliases(analysis).items() if firm in by_firm}


@lru_cache(maxsize=2)
def mentions_in_words(analysis: Analysis) -> Mentions:
    """Return the names to be replaced in whatever the analyst wrote."""
    return mentions_of(analysis, shown_aliases(analysis))
