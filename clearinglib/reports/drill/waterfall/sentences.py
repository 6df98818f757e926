"""What page one says of the loss. Each function words one sentence, and returns none where it would be untrue."""

from collections.abc import Iterator

from clearinglib.core.calendar import format_date
from clearinglib.core.money import Cents
from clearinglib.core.wording import inflect
from clearinglib.inputs.services import TITLES
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import REACHED, article, capital, count_in_words, number
from clearinglib.reports.drill import words as drill_words
from clearinglib.reports.drill.auctions.sales import Sales, sales_in
from clearinglib.reports.drill.book.pages import say_why
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.waterfall.assessments import unpaid_assessments
from clearinglib.reports.drill.waterfall.losses import LossFacts, loss_facts
from clearinglib.rules.layers import Layer


def headline(drill: DrillFigures, edition: Edition, loss: LossFacts) -> str:
    """Say how large the loss is, how deep it went, and what members bore."""
    borne = drill.borne.total() if loss.uncovered or drill.service_ends else loss.charged
    is_floor = bool(sales_in(drill).uncosted)
    before_unsold = ", before the cost of what is unsold" if is_floor else ""
    where = f" in {TITLES[drill.service]}" if drill.is_joined else ""
    if not loss.loss:
        return f"The {inflect(loss.defaults, 'default')} {edition.would('caused')} no loss{where}{before_unsold}"
    burden = at_least(drill, edition, borne) if borne else f"nothing{before_unsold}"
    bore = edition.would("bore", "borne")
    whose = "its " if where else ""
    return f"{_the_loss(drill, edition, loss)}{where} {_how_far(edition, loss)}, and {whose}members {bore} {burden}"


def _the_loss(drill: DrillFigures, edition: Edition, loss: LossFacts) -> str:
    amount = at_least(drill, edition, loss.loss)
    subject = f"{capital(article(amount))} {amount} loss"
    if not amount[1:2].isdigit():  # "at least", or a currency's code, does not read well before a noun
        subject = f"A loss of {amount}"
    if loss.defaults > 1:
        subject += f" from {number(loss.defaults)} defaults"
    return subject


def _how_far(edition: Edition, loss: LossFacts) -> str:
    if loss.depth is Layer.UNCOVERED:
        return f"{edition.would('exhausted')} the waterfall"
    if loss.depth is Layer.DEFAULTER:
        return f"{edition.would('stayed')} within {drill_words.first_layer(loss.defaults, loss.customers > 0)}"
    return f"{edition.would('reached')} {REACHED[loss.depth]}"


def how_the_loss_is_met(drill: DrillFigures, edition: Edition) -> list[str]:
    """Say who defaulted, and then what each layer of the waterfall met."""
    loss = loss_facts(drill)
    return [
        _who_defaulted(drill, edition),
        *say_why(drill, edition),
        *_unsold(edition, sales_in(drill)),
        _first_resources(edition, loss),
        f"{_state_of_the_fund(edition, loss)}, and {_assessments(edition, loss)}.",
        _non_payers(drill, edition),
        _several_classes(drill),
    ]


def _who_defaulted(drill: DrillFigures, edition: Edition) -> str:
    """Say who defaulted and when. Those that defaulted by not paying have a sentence of their own."""
    resolutions = [resolution for resolution in drill.resolutions if not resolution.cause]
    firms = edition.firms([resolution.defaulter for resolution in resolutions])
    first = resolutions[0].default.date
    last = resolutions[-1].default.date
    when = f"on {format_date(first)}"
    if last != first:
        when = f"between {format_date(first)} and {format_date(last)}"
    if edition.analysis.edits:
        return f"In this what-if, {firms} defaulted {when}."
    if edition.hypothetical:
        return f"In the drill, {firms} defaulted {when}."
    return f"{firms} defaulted {when}."


def _unsold(edition: Edition, sales: Sales) -> Iterator[str]:
    if sales.carried:
        cost = sum(auction.unsold_at_mark or 0 for auction in sales.carried)
        effect = f"adds {edition.money(cost)} to" if cost >= 0 else f"takes {edition.money(-cost)} off"
        yield (
            f"At the mark, what is unsold of {count_in_words(len(sales.carried), 'lot')} {effect} the accounts’ losses."
        )
    if sales.uncosted:
        yield (
            f"The loss leaves out what is unsold of {count_in_words(len(sales.uncosted), 'lot')}, "
            "whose cost is unknown."
        )


def at_least(drill: DrillFigures, edition: Edition, amount: Cents) -> str:
    """Word an amount that the loss drives. It is only a floor while an unsold lot has no mark."""
    return f"at least {edition.money(amount)}" if sales_in(drill).uncosted else edition.money(amount)


def _first_resources(edition: Edition, loss: LossFacts) -> str:
    """Say what the defaulter's own resources, its customers' collateral and CME's contribution each meet."""
    if not loss.loss:
        return ""
    amount = edition.money(loss.own) if loss.own else "none of it"
    sentence = f"{capital(drill_words.first_layer(loss.defaults, False))} meet {amount}"
    if loss.spare and loss.depth is Layer.DEFAULTER:
        sentence += f", with {edition.money(loss.spare)} to spare"
    if loss.customers:
        sentence += f", and customers’ collateral meets {edition.money(loss.customers)} of their own losses"
    if loss.cme:
        return f"{sentence}. CME’s contribution meets {edition.money(loss.cme)}."
    return f"{sentence}."


def _state_of_the_fund(edition: Edition, loss: LossFacts) -> str:
    if loss.fund_held is None:
        return f"The survivors’ fund meets {edition.money(loss.fund) if loss.fund else 'none of it'}"
    if not loss.fund_held:
        return "The survivors hold no fund"
    if not loss.fund:
        return f"The survivors’ fund of {edition.money(loss.fund_held)} is untouched"
    if loss.fund < loss.fund_held:
        return (
            f"The survivors’ fund keeps {edition.money(loss.fund_held - loss.fund)} of {edition.money(loss.fund_held)}"
        )
    return f"The survivors’ fund of {edition.money(loss.fund_held)} is spent"


def _assessments(edition: Edition, loss: LossFacts) -> str:
    if loss.assessed:
        return f"members pay {edition.money(loss.assessed)} of assessments"
    if loss.unpaid:
        return "none of what is assessed is paid"
    if loss.uncovered:
        return "no assessment can be made"
    if loss.advance:
        return f"the {edition.money(loss.advance)} that is assessed in advance is not needed"
    return "no assessment is needed"


def _non_payers(drill: DrillFigures, edition: Edition) -> str:
    unpaid = unpaid_assessments(drill)
    if not unpaid:
        return ""
    return f"{edition.firms(unpaid)} did not pay {edition.money(unpaid.total())} of assessments, and so defaulted too."


def _several_classes(drill: DrillFigures) -> str:
    if any(resolution.by_class for resolution in drill.resolutions):
        return "The loss falls in several product classes, so it is met tranche by tranche."
    return ""
