"""Each firm's steps, which a row of the HTML opens."""

from collections.abc import Iterator, Sequence

from clearinglib.core.money import format_amount
from clearinglib.core.trace import Entry, describe
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.pages.blocks import Traces
from clearinglib.reporting.pages.words import signed

_MOST_STEPS = 60
"""Of a firm's own in one scope, and of those that are common to it. A book of customers has thousands."""
Step = tuple[str, str, str, str, str]


def traces(analysis: Analysis) -> Traces:
    """A firm's own steps, with the common ones of each scope that it has a part in."""
    entries, places = analysis.record.entries, dict[str, dict[str, list[int]]]()
    for place, entry in enumerate(entries):
        places.setdefault(entry.member, {}).setdefault(entry.scope, []).append(place)
    common, found = places.get("", {}), {}
    for key, firm in enumerate(analysis.firms):
        scopes = [(own, common.get(scope, [])) for scope, own in places.get(firm, {}).items()]
        scopes.sort(key=lambda scope: min(scope[0][:1] + scope[1][:1]))
        found[str(key)] = analysis.name(firm), [step for scope in scopes for step in _steps(entries, *scope)]
    return Traces(found)


def _steps(entries: Sequence[Entry], own: list[int], common: list[int]) -> Iterator[Step]:
    shown = [entries[place] for place in sorted(own[:_MOST_STEPS] + common[:_MOST_STEPS])]
    for entry in shown:
        amount = "" if entry.amount is None else signed(format_amount(entry.amount))
        yield entry.scope, entry.step, amount, str(entry.citation), describe(entry.sources)
    if more := len(own) + len(common) - len(shown):
        yield shown[0].scope, f"Steps that are only in trace.csv: {more:,}", "", "", ""
