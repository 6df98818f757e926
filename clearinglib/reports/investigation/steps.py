"""A firm's trace, as numbered sentences under each default, category or stage."""

import re
from collections.abc import Iterator, Sequence

from clearinglib.core.money import MINUS
from clearinglib.core.trace import Basis, Entry, describe
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.pages.blocks import Block, Heading, Items, Span, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.words import count_in_words
from clearinglib.reports.drill.drill import Drill

_LEADS_TO_AN_AMOUNT = re.compile(r" (by|of|at|in|to|is|meets?|raise|leave|lose|paid|withdraw|leaves uncovered)$")
_LARGE_AMOUNT = re.compile(r"(?<= )(-?)(\d{1,3}(?:,\d{3})+\.\d\d|0\.00)(?![\d%])")
_BASES = {Basis.RULE: "Rule {}", Basis.LETTER: "Cover letter {}", Basis.ASSUMPTION: "Our assumption ({})"}
_KEPT_AT_EACH_END = 60
_DEFAULTERS_BOOK = ("book_prices", "fills", "expenses", "first_cycle", "later_cycles", "collateral_value")
"""The provisions whose steps value a defaulter's positions and collateral. Later steps give their totals."""


def trace(analysis: Analysis, member: str) -> list[Block]:
    """Show why this member got this result: each step with its paragraph, basis and input rows."""
    edition = edition_of(analysis)
    explanation = analysis.explain(member)
    if not explanation.entries:
        return [say(f"No step concerns {explanation.name}.")]
    kept = list(explanation.entries)
    if isinstance(analysis, Drill) and all(row.defaulter != explanation.member for row in analysis.resolutions):
        kept = [entry for entry in kept if entry.member or entry.citation.provision not in _DEFAULTERS_BOOK]
    by_scope: dict[str, list[Entry]] = {}
    for entry in kept:
        by_scope.setdefault(entry.scope, []).append(entry)
    blocks: list[Block] = []
    for scope, entries in by_scope.items():
        blocks += [Heading(scope, 2), *_steps(edition, entries)]
    if left_out := len(explanation.entries) - len(kept):
        steps = count_in_words(left_out, "more step")
        blocks.append(say(f"The run’s trace has {steps}, on the defaulter’s positions and collateral.", style="note"))
    return blocks


def _steps(edition: Edition, entries: Sequence[Entry]) -> Iterator[Block]:
    numbered = list(enumerate(entries, 1))
    left_out = len(numbered) - 2 * _KEPT_AT_EACH_END
    if left_out > 0:
        del numbered[_KEPT_AT_EACH_END:-_KEPT_AT_EACH_END]
    items = [[Span(_sentence(edition, entry)), Span(f" {_grounds(entry)}", "quiet")] for _, entry in numbered]
    yield Items(items, markers=[f"{number}." for number, _ in numbered], depths=[0] * len(items))
    if left_out > 0:
        yield say(f"Steps from the middle are left out, {left_out:,} in all. The run’s trace has them.", style="note")


def _sentence(edition: Edition, entry: Entry) -> str:
    step = _LARGE_AMOUNT.sub(lambda amount: f"{MINUS if amount[1] else ''}{edition.sign}{amount[2]}", entry.step)
    if entry.amount is None:
        return f"{step.removesuffix('.')}."
    joint = " " if _LEADS_TO_AN_AMOUNT.search(entry.step) else ": "
    return f"{step}{joint}{edition.exact(entry.amount)}."


def _grounds(entry: Entry) -> str:
    cited = _BASES.get(entry.citation.basis, "{}").format(entry.citation.paragraph)
    return "; ".join(filter(None, [cited, describe(entry.sources)]))
