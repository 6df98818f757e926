"""Each firm's steps, which a row of the HTML opens."""

from collections.abc import Iterator, Sequence

from clearinglib.core.money import format_amount
from clearinglib.core.trace import Entry, describe
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.pages.blocks import Traces
from clearinglib.reporting.pages.words import signed

_MOST_STEPS = 60
"""The limit on a firm's steps in one scope, and again on the common ones. A book of customers has thousands."""
Step = tuple[str, str, str, str, str]


def traces(analysis: Analysis) -> Traces:
    """Return each firm's steps, with the common steps of each scope that it has a part in."""
    entries = analysis.record.entries
    # One pass indexes the trace by firm and scope, since a drill may have thousands of steps and hundreds of firms.
    places: dict[str, dict[str, list[int]]] = {}
    for place, entry in enumerate(entries):
        places.setdefault(entry.member, {}).setdefault(entry.scope, []).append(place)
    common = places.get("", {})

    found = {}
    for key, firm in enumerate(analysis.firms):
        scopes = [(its_places, common.get(scope, [])) for scope, its_places in places.get(firm, {}).items()]
        scopes.sort(key=lambda scope: min(scope[0][:1] + scope[1][:1]))
        steps: list[Step] = []
        for its_places, common_places in scopes:
            steps += _steps(entries, its_places, common_places)
        found[str(key)] = analysis.name(firm), steps
    return Traces(found)


def _steps(entries: Sequence[Entry], of_the_firm: list[int], common: list[int]) -> Iterator[Step]:
    shown = [entries[place] for place in sorted(of_the_firm[:_MOST_STEPS] + common[:_MOST_STEPS])]
    for entry in shown:
        amount = "" if entry.amount is None else signed(format_amount(entry.amount))
        yield entry.scope, entry.step, amount, str(entry.citation), describe(entry.sources)
    if more := len(of_the_firm) + len(common) - len(shown):
        yield shown[0].scope, f"Steps that are only in trace.csv: {more:,}", "", "", ""
