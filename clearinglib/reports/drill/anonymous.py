"""A drill's anonymous edition: page one, the loss, and the trend."""

from clearinglib.core.money import format_amount
from clearinglib.core.wording import inflect, listed
from clearinglib.reporting.anonymous.disclosed import Band, DrillDisclosure
from clearinglib.reporting.anonymous.exhibits import Exhibits, closing, own_words, would
from clearinglib.reporting.anonymous.listing import Listing, amount, amount_cell, spread_chart, spread_listing
from clearinglib.reporting.pages import parts
from clearinglib.reporting.pages.blocks import Block, Cell, Figures, Heading, Headline, absent, say
from clearinglib.reporting.pages.words import LAYERS, REACHED, capital, count_in_words, number, out_of
from clearinglib.reports.drill import anonymous_auctions as auctions
from clearinglib.reports.drill import words as drill_words
from clearinglib.rules.layers import Layer

_TOO_FEW = "With so few firms the total is withheld."


def summary(drill: DrillDisclosure) -> list[Block]:
    """Show whether the drill passed, how firms bid, how deep the loss went, and the decision."""
    test = drill.test
    headline = _headline(drill)
    loss = _what_members_bore(drill)
    if test.objectives_set:
        loss.insert(0, f"{headline}.")
        headline = drill_words.verdict(test.objectives_met, test.objectives_set)
    blocks: list[Block] = [Headline(headline), _key_figures(drill)]
    if test.milestones:
        blocks.append(say(f"{drill_words.timeliness(test.milestones)}.", lead="The test."))
    if drill.lots:
        blocks.append(say(*auctions.conduct_in_brief(drill), lead="Bidding."))
        blocks.append(say(*auctions.lots_in_brief(drill), lead="The auctions."))
    blocks.append(say(*loss, lead="The loss."))
    if drill.services:
        others = [f"{title}: {_headline(other)}." for title, other in drill.services.items()]
        blocks.append(say(*others, "The other figures on this page leave them out.", lead="Other services."))
    blocks.append(_layers(drill).grid(f"The loss {_how_far(drill)}" if drill.loss else "No layer is used"))
    all_services = [drill, *drill.services.values()]
    unsold = [lot for service in all_services for lot in auctions.last_rounds(service) if lot.status != "sold"]
    unmet = test.objectives_set - test.objectives_met
    failures = sum(sum(service.reasons.values()) for service in all_services)
    is_uncovered = any(service.uncovered for service in all_services)
    return blocks + closing(drill.general, drill_words.decision(unmet, failures, len(unsold), is_uncovered))


def objectives(drill: DrillDisclosure) -> list[Block]:
    """Show the counts, and those of the analyst's words that `shareable` lists."""
    test = drill.test
    blocks = own_words("Scope.", test.scope) + own_words("Scenario.", test.scenario)
    if test.objectives is None:
        blocks += own_words("Objectives.", None)
    elif test.objectives:
        blocks.append(parts.objectives(test.objectives))
    if test.milestones:
        blocks.append(say(f"{drill_words.timeliness(test.milestones)}. Who was late is withheld.", lead="Milestones."))
    return blocks or [absent(drill_words.NO_TEST)]


def _how_far(drill: DrillDisclosure) -> str:
    if drill.depth == Layer.UNCOVERED:
        return f"{would(drill.general, 'left')} an amount uncovered"
    if drill.depth == Layer.DEFAULTER:
        resources = drill_words.first_layer(drill.defaults, drill.uses_customers_collateral)
        return f"{would(drill.general, 'stayed')} within {resources}"
    return f"{would(drill.general, 'reached')} {REACHED[drill.depth]}"


def _headline(drill: DrillDisclosure) -> str:
    if drill.loss is None:
        none = "no known loss" if drill.is_floor else "no loss"
        return f"The {inflect(drill.defaults, 'default')} {would(drill.general, 'caused')} {none}"
    subject = f"A loss of {'at least ' if drill.is_floor else ''}{amount(drill.loss, drill.general)}"
    if drill.defaults > 1:
        subject += f" from {number(drill.defaults)} defaults"
    return f"{subject} {_how_far(drill)}"


def _key_figures(drill: DrillDisclosure) -> Figures:
    general = drill.general
    label = "Hypothetical loss" if general.hypothetical else "Loss"
    figures = [
        (amount_cell(drill.loss, general, "none").text, f"{label}, at least" if drill.is_floor else label),
        (f"{drill.charged.firms} of {drill.survivors}", "Surviving members charged"),
    ]
    if lots := [lot for lot in auctions.last_rounds(drill) if not lot.is_hedge]:
        figures.append((f"{len([lot for lot in lots if lot.status == 'sold'])} of {len(lots)}", "Lots sold in full"))
    if drill.firms_that_owed:
        figures.append((f"{drill.firms_that_failed} of {drill.firms_that_owed}", "Firms failed to bid"))
    return Figures(figures)


def _what_members_bore(drill: DrillDisclosure) -> list[str]:
    general = drill.general
    who = capital(out_of(drill.charged.firms, drill.survivors, "surviving member"))
    paid = would(general, "paid")
    if not drill.charged.firms:
        sentences = [f"{who} {paid} anything in the waterfall."]
    elif drill.charged.band is None:
        sentences = [f"{who} {paid} part of the loss.", _TOO_FEW]
    else:
        sentences = [f"{who} {paid} part of the loss, {amount(drill.charged.band, general)} in all."]
    if drill.uncovered:
        sentences.append(f"The waterfall {would(general, 'left')} {amount(drill.uncovered, general)} uncovered.")
    return sentences


def _cme_contribution(drill: DrillDisclosure) -> str:
    addition = " and the Board’s addition" if drill.has_board_contribution else ""
    if isinstance(drill.cme_contribution, Band):
        return amount(drill.cme_contribution, drill.general) + addition
    return drill.general.sign + format_amount(drill.cme_contribution).removesuffix(".00") + addition


def _layers(drill: DrillDisclosure) -> Listing:
    rows: list[tuple[str, Cell, int | None]] = []
    if drill.uses_customers_collateral:
        rows.append(("Customers’ collateral", Cell("Only for their own losses", tone="strong"), None))
    for layer, extent, firms in drill.layers:
        name = LAYERS[layer]
        if layer == Layer.CME_CONTRIBUTION:
            name += f" of {_cme_contribution(drill)}"
        tone = "quiet" if extent in ("empty", "not reached") else "strong"
        rows.append((name, Cell(capital(extent), tone=tone), firms))
    columns = {"layer": "Layer", "used": "How far it is used", "firms": "Members that pay in it"}
    return Listing("waterfall", "each layer, over all defaults", columns, rows)


def accounts(drill: DrillDisclosure) -> list[Block]:
    """Withhold the accounts, since they give the defaulter's fund and what the winners paid."""
    whose = inflect(drill.defaults, "defaulter’s", "defaulters’")
    return [say(f"Withheld: the {whose} accounts would show a guaranty fund and the winning prices.", style="withheld")]


def waterfall(drill: DrillDisclosure) -> list[Block]:
    """Say why the layers, which are on page one, have no amounts."""
    why = (
        "The layers are used in the order of 802.B.1. Their amounts are withheld, since a tier may hold one firm’s "
        "fund, or a multiple of the defaulter’s."
    )
    if drill.loss is None:
        return [say("There is no loss to meet.")]
    contribution = f"CME’s contribution is {_cme_contribution(drill)} for a cooling-off period."
    return [say(f"The loss {_how_far(drill)}.", contribution, why)]


def members(drill: DrillDisclosure) -> list[Block]:
    """Show the charges as a distribution, under no firm's alias."""
    blocks: list[Block] = [say(*_what_members_bore(drill))]
    if drill.charged.band:
        blocks.append(spread_chart("charges", drill.charges, drill.general))
    return blocks


def _beyond(drill: DrillDisclosure) -> Listing:
    rows = [(what, total.firms, amount_cell(total.band, drill.general)) for what, total in drill.beyond.items()]
    columns = {"what": "What", "firms": "Members", "amount": "In all"}
    return Listing("recovery", "each kind of amount after the waterfall", columns, rows)


def recovery(drill: DrillDisclosure) -> list[Block]:
    """Show what lies beyond the waterfall, in totals."""
    blocks: list[Block] = []
    if drill.uncovered:
        left = would(drill.general, "left")
        blocks.append(say(f"The waterfall {left} {amount(drill.uncovered, drill.general)} uncovered."))
    if drill.beyond:
        note = "A total is withheld where fewer than four firms share it."
        blocks.append(_beyond(drill).grid("What members bear, or get back, after the waterfall", note))
    if drill.contracts_torn_up:
        subject = "A tear-up, worked only as a what-if," if drill.tear_up_is_what_if else "The tear-up"
        blocks.append(
            say(f"{subject} reduces positions in {count_in_words(drill.contracts_torn_up, 'contract')} (802.B.8).")
        )
    if drill.withheld:
        blocks.append(say(f"Withheld, as each shows firms’ own figures: {listed(drill.withheld)}.", style="withheld"))
    return blocks or [absent("No loss is left uncovered, no position is torn up, and no member gets a refund.")]


def services(drill: DrillDisclosure) -> list[Block]:
    """Show which way a surplus crosses, with no amount, and each other service's bidding and loss in counts."""
    if not drill.services:
        return []
    ways = listed(f"from {source} to {target}" for source, target in drill.crossings)
    crossing = f"A defaulter’s surplus crosses {ways}. Its amount is withheld." if ways else "No surplus crosses."
    blocks: list[Block] = [Heading("Other services"), say(crossing, "The services’ rulebooks are of different years.")]
    for title, other in drill.services.items():
        blocks.append(Heading(f"The {title} service", 2))
        if other.lots:
            blocks.append(say(*auctions.conduct_in_brief(other), *auctions.lots_in_brief(other)))
        blocks += [say(*_what_members_bore(other)), _layers(other).grid(_headline(other))]
    return blocks


def _trend(drill: DrillDisclosure) -> Listing:
    rows = []
    for day, owed, failed, bids, wide in drill.trend:
        rows.append((day, drill_words.rate(failed, owed), drill_words.rate(wide, bids)))
    columns = {
        "date": "Drill",
        "failed_to_bid": "Failed to bid, of bids owed",
        "non_competitive": "Non-competitive, of standing bids",
    }
    return Listing("trend", "every drill", columns, rows)


def trend(drill: DrillDisclosure) -> list[Block]:
    """Show failures to bid and non-competitive bids, from drill to drill."""
    if not drill.trend:
        return [absent(drill_words.NO_TREND)]
    who = capital(count_in_words(drill.repeat_failures, "firm is", "firms are")).replace("No firms are", "No firm is")
    drills = count_in_words(len(drill.trend), "drill")
    return [_trend(drill).grid(f"{who} known to have failed to bid in more than one of {drills}")]


def drill_detail(_: DrillDisclosure) -> list[Block]:
    """Withhold the full results, which are each firm's own."""
    return [say("Withheld: the results in full give each firm’s fund, bids and charge.", style="withheld")]


def listings(drill: DrillDisclosure) -> list[Listing]:
    """Return the workbook's sheets."""
    charges = spread_listing("charges", "charges", drill.charges, drill.general)
    sheets = [*auctions.listings(drill), _layers(drill), charges, _beyond(drill), _trend(drill)]
    return [listing for listing in sheets if listing.rows]


EXHIBITS: Exhibits = {
    "summary": summary,
    "focus": summary,
    "objectives": objectives,
    "participation": auctions.participation,
    "lots": auctions.lots,
    "accounts": accounts,
    "waterfall": waterfall,
    "members": members,
    "recovery": recovery,
    "services": services,
    "trend": trend,
    "drill_detail": drill_detail,
}
