"""Page one's paragraphs on the loss. A function words one sentence, and returns nothing where it would not be true."""

from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import capital, count_in_words
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.recovery import AftermathTotals, aftermath_totals, contracts_torn_up, total_refunded
from clearinglib.reports.drill.waterfall.sentences import at_least


def beyond_the_waterfall(drill: Drill, ed: Edition) -> list[str]:
    """What meets an uncovered loss, and any tear-up or later recovery."""
    sentences = []
    if drill.aftermath.uncovered:
        totals = aftermath_totals(drill)
        sentences += [
            f"The waterfall leaves {at_least(drill, ed, drill.aftermath.uncovered)} uncovered.",
            _imbalance_of_cycles(ed, totals),
            _what_meets_it(drill, ed, totals),
            _surplus_of_cycles(ed, totals),
        ]
    return [*sentences, _tear_up(drill), _later_recovery(drill, ed)]


def _imbalance_of_cycles(ed: Edition, totals: AftermathTotals) -> str:
    if totals.net_collects > 0:
        return f"The cycles’ own collects exceed the pays received by {ed.money(totals.net_collects)}."
    if totals.net_collects < 0:
        return f"The pays received in the cycles exceed their collects by {ed.money(-totals.net_collects)}."
    return ""


def _what_meets_it(drill: Drill, ed: Edition, totals: AftermathTotals) -> str:
    aftermath = drill.aftermath
    means = []
    if totals.voluntary:
        means.append(f"voluntary contributions give {ed.money(totals.voluntary)}")
    if totals.haircuts:
        means.append(f"haircuts of gains take {ed.money(totals.haircuts)}")
    if not means and not aftermath.cycles:
        return ""

    sentence = "nothing more is owed."
    if aftermath.outstanding:
        sentence = f"{ed.money(aftermath.outstanding)} is still owed."
    if means:
        sentence = f"{' and '.join(means)}; {sentence}"
    if aftermath.cycles:
        sentence = f"over {count_in_words(len(aftermath.cycles), 'settlement cycle')}, {sentence}"
    return capital(sentence)


def _surplus_of_cycles(ed: Edition, totals: AftermathTotals) -> str:
    if not totals.repaid:
        return ""
    return f"Their surplus repays {ed.money(totals.repaid)} of the waterfall."


def _tear_up(drill: Drill) -> str:
    if drill.terminated:
        return "Every CDS contract is terminated."
    contracts = contracts_torn_up(drill)
    if not contracts:
        return ""
    if all(map(drill.is_what_if, drill.torn_up)):
        return f"As a what-if, positions in {count_in_words(len(contracts), 'contract')} are torn up."
    return f"Positions in {count_in_words(len(contracts), 'contract')} are torn up."


def _later_recovery(drill: Drill, ed: Edition) -> str:
    if not drill.recoveries:
        return ""
    if repaid := total_refunded(drill):
        return f"A later recovery repays {ed.money(repaid)}."
    return "A later recovery has nobody to repay."
