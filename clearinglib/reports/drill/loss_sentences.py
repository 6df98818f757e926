"""Page one's paragraphs on the loss. A function words one sentence, and returns nothing where it would not be true."""

from collections.abc import Iterator

from clearinglib.core.calendar import format_date
from clearinglib.core.money import Cents
from clearinglib.core.wording import inflect
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import REACHED, article, capital, count_in_words, number
from clearinglib.reports.drill import words as drill_words
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.facts import DrillFacts
from clearinglib.reports.drill.losses import LossFacts
from clearinglib.reports.drill.lots import Sales, sales_in
from clearinglib.reports.drill.period import unpaid_assessments
from clearinglib.reports.drill.recovery import AftermathTotals, aftermath_totals, contracts_torn_up, total_refunded
from clearinglib.rules.layers import Layer


def headline(drill: Drill, ed: Edition, loss: LossFacts) -> str:
    """The loss, how deep it went, and what members bore."""
    borne = drill.borne.total() if loss.uncovered else loss.charged
    is_floor = bool(sales_in(drill).uncosted)
    before_unsold = ", before the cost of what is unsold" if is_floor else ""
    if not loss.loss:
        return f"The {inflect(loss.defaults, 'default')} {ed.would('caused')} no loss{before_unsold}"
    burden = at_least(drill, ed, borne) if borne else f"nothing{before_unsold}"
    return f"{_the_loss(drill, ed, loss)} {_how_far(ed, loss)}, and members {ed.would('bore', 'borne')} {burden}"


def _the_loss(drill: Drill, ed: Edition, loss: LossFacts) -> str:
    amount = at_least(drill, ed, loss.loss)
    subject = f"{capital(article(amount))} {amount} loss"
    if not amount[1:2].isdigit():  # "at least", or a currency's code, does not read well before a noun
        subject = f"A loss of {amount}"
    if loss.defaults > 1:
        subject += f" from {number(loss.defaults)} defaults"
    return subject


def _how_far(ed: Edition, loss: LossFacts) -> str:
    if loss.depth is Layer.UNCOVERED:
        return f"{ed.would('exhausted')} the waterfall"
    if loss.depth is Layer.DEFAULTER:
        return f"{ed.would('stayed')} within {drill_words.first_layer(loss.defaults, loss.customers > 0)}"
    return f"{ed.would('reached')} {REACHED[loss.depth]}"


def how_the_loss_is_met(drill: Drill, ed: Edition, facts: DrillFacts) -> list[str]:
    """Who defaulted, and then each layer of the waterfall in its order."""
    loss = facts.loss
    return [
        _who_defaulted(drill, ed),
        *_unsold(ed, facts.sales),
        _first_resources(ed, loss),
        f"{_state_of_the_fund(ed, loss)}, and {_assessments(ed, loss)}.",
        _non_payers(drill, ed),
        _several_classes(drill),
    ]


def _who_defaulted(drill: Drill, ed: Edition) -> str:
    """Those that defaulted by not paying have a sentence of their own."""
    resolutions = [resolution for resolution in drill.resolutions if not resolution.cause]
    firms = ed.firms([resolution.defaulter for resolution in resolutions])
    first, last = resolutions[0].default.date, resolutions[-1].default.date
    when = f"on {format_date(first)}"
    if last != first:
        when = f"between {format_date(first)} and {format_date(last)}"
    if ed.analysis.edits:
        return f"In this what-if, {firms} defaulted {when}."
    if ed.hypothetical:
        return f"In the drill, {firms} defaulted {when}."
    return f"{firms} defaulted {when}."


def _unsold(ed: Edition, sales: Sales) -> Iterator[str]:
    if sales.carried:
        cost = sum(auction.unsold_at_mark or 0 for auction in sales.carried)
        effect = f"adds {ed.money(cost)} to" if cost >= 0 else f"takes {ed.money(-cost)} off"
        yield (
            f"At the mark, what is unsold of {count_in_words(len(sales.carried), 'lot')} {effect} the accounts’ losses."
        )
    if sales.uncosted:
        yield (
            f"The loss leaves out what is unsold of {count_in_words(len(sales.uncosted), 'lot')}, "
            "whose cost is unknown."
        )


def at_least(drill: Drill, ed: Edition, amount: Cents) -> str:
    """Word an amount that the loss drives. It is only a floor while an unsold lot has no mark."""
    return f"at least {ed.money(amount)}" if sales_in(drill).uncosted else ed.money(amount)


def _first_resources(ed: Edition, loss: LossFacts) -> str:
    """The defaulter's own, its customers' collateral and CME's contribution, each as a figure of its own."""
    if not loss.loss:
        return ""
    own = ed.money(loss.own) if loss.own else "none of it"
    sentence = f"{capital(drill_words.first_layer(loss.defaults, False))} meet {own}"
    if loss.spare and loss.depth is Layer.DEFAULTER:
        sentence += f", with {ed.money(loss.spare)} to spare"
    if loss.customers:
        sentence += f", and customers’ collateral meets {ed.money(loss.customers)} of their own losses"
    if loss.cme:
        return f"{sentence}. CME’s contribution meets {ed.money(loss.cme)}."
    return f"{sentence}."


def _state_of_the_fund(ed: Edition, loss: LossFacts) -> str:
    if loss.fund_held is None:
        return f"The survivors’ fund meets {ed.money(loss.fund) if loss.fund else 'none of it'}"
    if not loss.fund_held:
        return "The survivors hold no fund"
    if not loss.fund:
        return f"The survivors’ fund of {ed.money(loss.fund_held)} is untouched"
    if loss.fund < loss.fund_held:
        return f"The survivors’ fund keeps {ed.money(loss.fund_held - loss.fund)} of {ed.money(loss.fund_held)}"
    return f"The survivors’ fund of {ed.money(loss.fund_held)} is spent"


def _assessments(ed: Edition, loss: LossFacts) -> str:
    if loss.assessed:
        return f"members pay {ed.money(loss.assessed)} of assessments"
    if loss.unpaid:
        return "none of what is assessed is paid"
    if loss.uncovered:
        return "no assessment can be made"
    if loss.advance:
        return f"the {ed.money(loss.advance)} that is assessed in advance is not needed"
    return "no assessment is needed"


def _non_payers(drill: Drill, ed: Edition) -> str:
    unpaid = unpaid_assessments(drill)
    if not unpaid:
        return ""
    return f"{ed.firms(unpaid)} did not pay {ed.money(unpaid.total())} of assessments, and so defaulted too."


def _several_classes(drill: Drill) -> str:
    if any(resolution.by_class for resolution in drill.resolutions):
        return "The loss falls in several product classes, so it is met tranche by tranche."
    return ""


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
