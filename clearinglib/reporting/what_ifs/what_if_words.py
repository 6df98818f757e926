"""A what-if's edits in words."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

from clearinglib.core import money, scalars
from clearinglib.core.wording import counted, inflect, listed, one_stop
from clearinglib.inputs.load import Service
from clearinglib.inputs.services import TITLES
from clearinglib.inputs.settings.declarations import DECLARATIONS, Trait, having
from clearinglib.inputs.settings.edits import OF_ROWS, Edit, Edited
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.reporting.what_ifs.what_if import ADDED, in_force

_MOST_FUNDS_NAMED = 3
_MOVING_A_LOSS = {Edited.BID, Edited.LOSS, Edited.TABLE, Edited.DEFAULTER, Edited.FURTHER_DEFAULTER}
_OF_BOOKS = {Edited.MARKET, Edited.HEDGES}
_COUNTED_AS = {
    Edited.BID: ("bid", "bids"),
    Edited.LOSS: ("loss", "losses"),
    Edited.TOTAL_LOSS: ("default's whole loss", "defaults' whole losses"),
    Edited.EXEMPTION: ("exemption", "exemptions"),
    Edited.MANDATES: ("category's list of mandates", "categories' lists of mandates"),
    Edited.BIDDERS: ("category's number of bidders", "categories' numbers of bidders"),
}
_WITHOUT_FIRMS = {
    Edited.DEFAULTER: "Who defaults is changed.",
    Edited.FURTHER_DEFAULTER: "Who defaults is changed.",
    Edited.MARKET: "The market's move is changed.",
    Edited.HEDGES: "The hedges are changed.",
    Edited.FUND: "The fund is changed.",
    Edited.LIMIT: "The largest assessments are changed.",
}


def sentences(settings: Settings, names: Mapping[str, str]) -> list[str]:
    """Return each edit in words, with firms' names and amounts. Many members' funds share one sentence."""
    edits = in_force(settings)
    said = []
    for kind, together in groupby(sorted(edits, key=_limits_last), lambda edit: edit.edit):
        alike = list(together)
        if kind in (Edited.FUND, Edited.LIMIT) and len(alike) > _MOST_FUNDS_NAMED and all(edit.of for edit in alike):
            said.append(_many_amounts(alike, settings.currency))
        else:
            said += [sentence(edit, settings, names) for edit in alike]
    kinds = [edit.edit for edit in settings.what_if_edits]
    if Edited.TOTAL_LOSS in kinds and not _MOVING_A_LOSS.isdisjoint(kinds[kinds.index(Edited.TOTAL_LOSS) :]):
        said.append("Changes that were made after the whole loss was set may have moved it.")
    losses_set = [place for place, kind in enumerate(kinds) if kind in (Edited.LOSS, Edited.TOTAL_LOSS)]
    if losses_set and not _OF_BOOKS.isdisjoint(kinds[losses_set[0] :]):
        said.append("The book was changed after a loss was set, and what that change loses is added to it.")
    return list(map(one_stop, said))


def _limits_last(edit: Edit) -> bool:
    return edit.edit is Edited.LIMIT


def _many_amounts(edits: Sequence[Edit], currency: str) -> str:
    now = sum(scalars.money(edit.to) for edit in edits)
    noun = "funds" if edits[0].edit is Edited.FUND else "largest assessments"
    return f"The {noun} of {len(edits):,} members are set anew, and come to {_amount(money.plain(now), currency)}."


def sentence(edit: Edit, settings: Settings, names: Mapping[str, str]) -> str:
    """Return one edit in words."""
    match edit.edit:
        case Edited.SETTING:
            # A path is rewritten in a run folder, so the edit's own record of it is the true one.
            now = edit.to if edit.of[0] in having(Trait.PATH) else settings.shown(edit.of[0])
            return f"The setting {edit.of[0]} is {now or 'not set'}; it was {edit.was or 'not set'}."
        case Edited.TABLE:
            return f"The {edit.of[0]} table is {'added' if edit.was == ADDED else 'replaced'}. {edit.to}".strip()
    return _OF_ROWS[edit.edit](edit, settings.currency, names)


def _amount(written: str, currency: str) -> str:
    try:
        cents = scalars.signed_money(written)
    except ValueError:  # the analysis refuses it when the edit is applied
        return written
    text = currency_sign(currency) + money.format_amount(abs(cents))
    return f"-{text}" if cents < 0 else text


def _bid(edit: Edit, currency: str, names: Mapping[str, str]) -> str:
    lot, bidder = edit.of
    if not edit.to:
        return f"{names.get(bidder, bidder)} makes no bid for {lot}."
    rungs = [f"{_amount(price, currency)} for {_part_of(lot, share)}" for price, share in edit.rungs]
    return f"{names.get(bidder, bidder)} bids {listed(rungs, len(rungs))}."


def _part_of(lot: str, share: str) -> str:
    if share == "1":
        return lot
    return f"{money.percent(scalars.share(share))} of {lot}"


def _loss(edit: Edit, currency: str, names: Mapping[str, str]) -> str:
    firm, *account = edit.of
    where = ", ".join(filter(None, account)).replace("customer_", "customer ") or "every account"
    text = f"The loss of {names.get(firm, firm)} ({where}) before auction costs is {_amount(edit.to, currency)}"
    if edit.was:
        return f"{text}; it was {_amount(edit.was, currency)}."
    return f"{text}."


def _total_loss(edit: Edit, currency: str, names: Mapping[str, str]) -> str:
    firm = names.get(edit.of[0], edit.of[0])
    now = _amount(edit.to, currency)
    was = _amount(edit.was, currency)
    said = f"The whole loss of {firm}, with its auctions' cost, is set to {now}; it was {was}."
    with suppress(ValueError):  # the analysis refuses it when the edit is applied
        if scalars.money(edit.to) < scalars.money(edit.was):
            return f"{said} The cut comes off any shortfall, then the proprietary loss, then customers' losses."
    return said


def _exemption(edit: Edit, _: str, names: Mapping[str, str]) -> str:
    member, category = edit.of
    if edit.to:
        return f"The exemption of {names.get(member, member)} in {category} is {edit.to}."
    return f"{names.get(member, member)} has no exemption in {category}."


def _defaulter(edit: Edit, _: str, names: Mapping[str, str]) -> str:
    old = names.get(edit.of[0], edit.of[0])
    new = names.get(edit.to, edit.to)
    if not new:
        return f"{old} does not default, and owes no bid."
    return f"{new} defaults in place of {old}, with the same accounts, assets, lots and bids. {old} owes no bid."


def _further_defaulter(edit: Edit, _: str, names: Mapping[str, str]) -> str:
    firm = names.get(edit.of[0], edit.of[0])
    model = names.get(edit.to, edit.to)
    return f"{firm} also defaults, and is assumed to have the day and the accounts of {model}, but no lots."


def _fund(edit: Edit, currency: str, names: Mapping[str, str]) -> str:
    now = _amount(edit.to, currency)
    was = _amount(edit.was, currency)
    if not edit.of:
        return f"The whole fund, with any defaulter's, is scaled pro rata to {now}; it was {was}."
    return f"The fund of {names.get(edit.of[0], edit.of[0])} is {now}; it was {was}."


def _limit(edit: Edit, currency: str, names: Mapping[str, str]) -> str:
    if not edit.of:
        share = money.percent(scalars.multiple(edit.to))
        return f"No max_assessment is given, so each member's is assumed to be {share} of its fund."
    return f"The largest assessment of {names.get(edit.of[0], edit.of[0])} is {_amount(edit.to, currency)}."


def _mandates(edit: Edit, _: str, names: Mapping[str, str]) -> str:
    category, *firms = edit.of
    if not firms:
        return f"Nobody is mandated in {category}."
    holders = listed((names.get(firm, firm) for firm in firms), len(firms))
    return f"{holders} {inflect(len(firms), 'is', 'are')} mandated in {category}, and no other firm."


def _bidders(edit: Edit, _: str, __: Mapping[str, str]) -> str:
    return f"The number of bidders required in {edit.of[0]} is {edit.to}; it was {edit.was}."


def _market(edit: Edit, _: str, __: Mapping[str, str]) -> str:
    return (
        f"Until the book closes, every price moves {edit.to} times as far, the fills' prices too. Bids, collateral, "
        "expenses and losses that have no book are as given."
    )


def _hedges(edit: Edit, _: str, __: Mapping[str, str]) -> str:
    if edit.to == "yes":
        return "The fills are as given."
    return "No fill is made, so every position is held until the book closes. Lots, bids and expenses are as given."


_OF_ROWS: dict[Edited, Callable[[Edit, str, Mapping[str, str]], str]] = {
    Edited.BID: _bid,
    Edited.LOSS: _loss,
    Edited.TOTAL_LOSS: _total_loss,
    Edited.EXEMPTION: _exemption,
    Edited.DEFAULTER: _defaulter,
    Edited.FURTHER_DEFAULTER: _further_defaulter,
    Edited.FUND: _fund,
    Edited.LIMIT: _limit,
    Edited.MANDATES: _mandates,
    Edited.BIDDERS: _bidders,
    Edited.MARKET: _market,
    Edited.HEDGES: _hedges,
}


def without_firms(settings: Settings, services: Iterable[Service]) -> list[str]:
    """Return every service's edits for a reader who may learn no firm's name or amounts: rows are only counted."""
    said = _without_firms(settings)
    for service in services:
        said += [f"{TITLES[service.name]}: {edit}" for edit in _without_firms(service.settings)]
    return said


def _without_firms(settings: Settings) -> list[str]:
    said = []
    edits = in_force(settings)
    for edit in (edit for edit in edits if edit.edit not in OF_ROWS):
        name = edit.of[0]
        is_public = name in having(Trait.PUBLIC) or name not in DECLARATIONS
        if edit.edit is Edited.TABLE or (edit.edit is Edited.SETTING and is_public):
            said.append(sentence(replace(edit, to=""), settings, {}))
        elif edit.edit is Edited.SETTING:
            said.append(f"The setting {name} is changed.")
    said += dict.fromkeys(_WITHOUT_FIRMS[edit.edit] for edit in edits if edit.edit in _WITHOUT_FIRMS)
    for kind, nouns in _COUNTED_AS.items():
        if count := len([edit for edit in edits if edit.edit is kind]):
            said.append(f"{counted(count, *nouns)} {inflect(count, 'is', 'are')} changed.")
    return said
