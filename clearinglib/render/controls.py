"""Live controls for a meeting: pick a member, move the loss or a bid, and see what changes."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

from markupsafe import escape

from clearinglib.core import money
from clearinglib.core.errors import InputError
from clearinglib.render import html
from clearinglib.reporting.pages.blocks import Block, Headline
from clearinglib.reporting.pages.edition import edition_of
from clearinglib.reports.drill.auctions.sales import whole_lot_quote
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.investigation.charges import loss_curve
from clearinglib.reports.investigation.steps import trace
from clearinglib.reports.investigation.what_ifs import comparison
from clearinglib.reports.selection.selection import Selection

Look = dict[str, Any]
"""The style and layout that every widget is given."""
_IN_SHORT = re.compile(r"(?P<figure>-?\$?\d{1,6}(\.\d{1,9})?) ?(?P<unit>m|bn)", re.IGNORECASE)
_UNITS = {"m": 10**6, "bn": 10**9}


class _Question(NamedTuple):
    """The widgets that ask a what-if, and the blocks that answer it as they stand."""

    boxes: list[Any]
    answer: Callable[[], list[Block]]


def controls(analysis: Drill | Selection, member: str | None = None) -> Any:
    """Return widgets that ask what-ifs in JupyterLab. The printed report leaves them out."""
    import ipywidgets as widgets

    analysis = analysis.rerun(anonymize=False)  # they name firms, and are for the analyst alone
    look = {"style": {"description_width": "10em"}, "layout": widgets.Layout(width="36em")}
    firms = _list_firms(analysis)
    member_box = widgets.Dropdown(options=firms, description="Member", **look)
    if member and (chosen := analysis.firm(member)) in dict(firms).values():
        member_box.value = chosen
    if isinstance(analysis, Drill):
        question = _ask_loss_and_bid(analysis, member_box, look)
    else:
        question = _ask_margin_weight(analysis, member_box, look)
    out = widgets.HTML()

    def refresh(_: object = None) -> None:
        """Show the answer, or what is wrong with the figure typed."""
        try:
            out.value = html.fragment(question.answer())
        except InputError as error:
            out.value = f"<pre>{escape(error)}</pre>"

    for box in (member_box, *question.boxes):
        box.observe(refresh, "value")
    refresh()
    return widgets.VBox([member_box, *question.boxes, out])


def _list_firms(analysis: Drill | Selection) -> list[tuple[str, str]]:
    """Return the name and id of each firm on offer. In a drill, those are the firms that can be charged."""
    firms = []
    for firm, name in analysis.names.items():
        if isinstance(analysis, Selection) or firm in analysis.charged:
            firms.append((name, firm))
    return firms


def _standing_bid(drill: Drill, lot: str, bidder: str) -> str:
    """Return a firm's best bid for the whole lot as it would be typed, or nothing if it has none."""
    for auction in drill.auctions:
        if auction.lot.lot == lot and bidder in auction.bidders:
            quote = whole_lot_quote(drill, auction.lot, auction.verdicts[bidder].bid)
            return money.format_amount(quote or 0)
    return ""


def _expand_amount(typed: str) -> str:
    """Write `$1.5bn` or `-80m` out in figures. Anything else is left for the what-if to judge."""
    if short := _IN_SHORT.fullmatch(typed.strip()):
        return f"{Decimal(short['figure'].replace('$', '')) * _UNITS[short['unit'].lower()]:f}"
    return typed


def _describe_effect(firm: str, drill: Drill, after: Drill) -> list[Block]:
    edition = edition_of(drill)
    headline = f"{drill.name(firm)} bears {edition.exact(after.borne[firm])}"
    if after.borne[firm] != drill.borne[firm]:
        headline += f", against {edition.exact(drill.borne[firm])} in the drill"
    curve = loss_curve(after, firm)[:1]
    if after.changes == drill.changes:
        return [Headline(headline), *curve]
    return [
        Headline(f"What-if: {headline}"),
        *curve,
        *comparison(drill, after, "With what is typed above"),
    ]


def _ask_loss_and_bid(drill: Drill, member_box: Any, look: Look) -> _Question:
    """Ask for the first default's loss, as its curve counts it, and the chosen member's bid on any one lot."""
    import ipywidgets as widgets

    first = drill.resolutions[0]
    label = "Total loss" if len(drill.resolutions) == 1 else f"Loss of {first.defaulter}"
    actual = money.format_amount(first.estate.loss)
    loss = widgets.Text(actual, description=label, continuous_update=False, **look)
    lot = widgets.Dropdown(options=[auction.lot.lot for auction in drill.auctions], description="Lot", **look)
    bid = widgets.Text(description="Its bid", placeholder="no standing bid", continuous_update=False, **look)

    def reset(_: object = None) -> None:
        """Show the standing bid, so that one typed for a member and lot does not carry over to the next."""
        bid.value = _standing_bid(drill, lot.value, member_box.value)

    def answer() -> list[Block]:
        # What is left as it was is no edit, and a bid that is cleared is withdrawn.
        total = None if loss.value.strip() in ("", actual) else {first.defaulter: _expand_amount(loss.value)}
        bids = {}
        if bid.value != _standing_bid(drill, lot.value, member_box.value):
            is_withdrawn = bid.value.strip().casefold() in ("", "pass", "no bid")
            bids[lot.value, member_box.value] = None if is_withdrawn else _expand_amount(bid.value)
        return _describe_effect(member_box.value, drill, drill.what_if(total_loss=total, bids=bids))

    for box in (member_box, lot):
        box.observe(reset, "value")
    reset()
    if not drill.auctions:
        return _Question([loss], answer)
    return _Question([loss, lot, bid], answer)


def _ask_margin_weight(selection: Selection, member_box: Any, look: Look) -> _Question:
    import ipywidgets as widgets

    if selection.scored_by != "margin_weight":  # a desk's own formula has no one weight to move
        return _Question([], lambda: trace(selection, member_box.value))
    start = float(selection.rulebook.margin_weight)
    weight = widgets.FloatSlider(
        start, min=0, max=1, step=0.01, description="Margin weight", continuous_update=False, **look
    )

    def answer() -> list[Block]:
        # The slider gives a float, whose noise is rounded off before it is used as a weight.
        after = selection.what_if(margin_weight=round(Decimal(weight.value), 6))
        return [
            *comparison(selection, after, f"With a margin weight of {weight.value:.0%}"),
            *trace(after, member_box.value),
        ]

    return _Question([weight], answer)
