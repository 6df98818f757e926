"""Live controls for a meeting: pick a member, move the loss or a bid, and see what changes."""

import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from markupsafe import escape

from clearinglib.core import money, scalars
from clearinglib.core.errors import InputError, quoted, refuse
from clearinglib.core.money import Cents
from clearinglib.inputs.settings.edits import FOR, RUNGS, Edit, Edited
from clearinglib.render import html
from clearinglib.reporting.pages.blocks import Block, Headline, say
from clearinglib.reporting.pages.edition import edition_of
from clearinglib.reporting.what_ifs.arguments import amount
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.investigation.charges import loss_curve
from clearinglib.reports.investigation.steps import trace
from clearinglib.reports.investigation.what_ifs import comparison
from clearinglib.reports.selection.selection import Selection
from clearinglib.rules.lots import Lot, quote
from clearinglib.rules.resolution import Resolution

Look = dict[str, Any]
"""The style and layout that every widget is given."""
Ladder = list[tuple[Cents, Fraction]]
"""A firm's prices on one lot, each with the share that it is for."""
_AMOUNT = re.compile(
    r"(?P<figure>[+-]?(\d{1,20}|[1-9]\d{0,2}(,\d{3}){1,6}|(?=\.))(\.\d{1,12})?(e\d{1,2})?)(?P<unit>k|m|bn|)"
)
_UNITS = {"": 1, "k": 10**3, "m": 10**6, "bn": 10**9}
_BID = "Member’s bid"
_WITHDRAWN = ("", "pass", "no bid")


class _Question(NamedTuple):
    """The widgets that ask a what-if, and the blocks that answer it as they stand."""

    boxes: list[Any]
    answer: Callable[[], list[Block]]


def controls(analysis: Drill | Selection, member: str | None = None) -> Any:
    """Return widgets that ask what-ifs in JupyterLab. The printed report leaves them out."""
    import ipywidgets as widgets

    if not isinstance(analysis, Drill | Selection):
        raise refuse("controls", f"A drill or a selection is needed, not {type(analysis).__name__}.")
    analysis = analysis.rerun(anonymize=False)  # they name firms, and are for the analyst alone
    look = {"style": {"description_width": "10em"}, "layout": widgets.Layout(width="48em", max_width="98%")}
    firms = _list_firms(analysis)
    member_box = widgets.Dropdown(options=firms, description="Member", **look)
    if member and (chosen := analysis.firm(member)) in dict(firms).values():
        member_box.value = chosen
    if isinstance(analysis, Drill):
        question = _ask_loss_and_bid(analysis, member_box, look)
    else:
        question = _ask_margin_weight(analysis, member_box, look)
    out = widgets.HTML()
    is_answering = False

    def refresh(_: object = None) -> None:
        """Show the answer, or what is wrong with the figure typed."""
        nonlocal is_answering
        if is_answering:  # an answer writes the figures that it used back into the boxes
            return
        is_answering = True
        out.value = ""  # the last answer must never stand beside figures that it did not use
        try:
            out.value = html.fragment(question.answer())
        except InputError as error:
            problems = "".join(f"<p>{escape(problem)}</p>" for problem in error.problems)
            out.value = f'<div role="alert" class="tex2jax_ignore mathjax_ignore">{problems}</div>'
        finally:
            is_answering = False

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


def _read_amount(typed: str, drill: Drill, place: str, is_signed: bool = True) -> Cents:
    """Return an amount that is typed in figures or as the report writes it, such as `$3.5bn`."""
    sign = edition_of(drill).sign
    bare = typed.casefold().replace(sign.strip().casefold(), "", 1).replace(money.MINUS, "-")
    match = _AMOUNT.fullmatch(re.sub(r"(?<!\d)\s|\s(?!\d)", "", bare))
    if not match or not re.search(r"\d", match["figure"].partition("e")[0]):
        raise refuse(place, f"{quoted(typed)} is not an amount. Write it like {sign}3.5bn, {sign}80m or 1,250,000.")
    value = Decimal(match["figure"].replace(",", "")) * _UNITS[match["unit"]]
    return amount(f"{value:f}", place, is_signed)


def _standing_ladder(drill: Drill, lot: Lot, bidder: str) -> Ladder:
    """Return a firm's standing rows on a lot, priced and signed as the inputs are."""
    ladder = []
    auction = next(auction for auction in drill.auctions if auction.lot == lot)
    for bid in auction.standing:
        if bid.bidder == bidder:
            ladder.append((drill.turned(quote(bid, lot)) or 0, bid.asked))
    return ladder


def _write_ladder(ladder: Ladder, lot: Lot) -> str:
    """Return a bid as it would be typed. On a lot in parts, each price has its share."""
    if not lot.pricing:
        return "; ".join(money.format_amount(price) for price, _ in ladder)
    rungs = []
    for price, share in ladder:
        is_exact = scalars.share(money.percent(share)) == share
        rungs.append(f"{money.format_amount(price)} for {money.percent(share) if is_exact else share}")
    return "; ".join(rungs)


def _read_ladder(typed: str, standing: Ladder, lot: Lot, drill: Drill) -> Ladder:
    """Return the bid that is typed. A price alone keeps the share of the firm's one standing row."""
    if typed.strip().casefold() in _WITHDRAWN:
        return []
    if not lot.pricing:
        return [(_read_amount(typed, drill, _BID), Fraction(1))]
    rungs = [re.split(r"\bfor\b", rung, maxsplit=1, flags=re.IGNORECASE) for rung in typed.split(";")]
    if len(rungs) == len(rungs[0]) == len(standing) == 1:
        return [(_read_amount(typed, drill, _BID), standing[0][1])]
    ladder = []
    for price, *share in rungs:
        if not share:
            cure = "Give each price its share, like -80m for 25%; -90m for 50%."
            raise refuse(_BID, f"{quoted(lot.lot)} is sold in parts. {cure}")
        try:
            ladder.append((_read_amount(price, drill, _BID), scalars.share(share[0].strip())))
        except ValueError as error:
            raise refuse(_BID, str(error)) from None
    return ladder


def _resolution_of(drill: Drill, defaulter: str) -> Resolution:
    return next(resolution for resolution in drill.resolutions if resolution.defaulter == defaulter)


def _describe_effect(firm: str, defaulter: str, drill: Drill, after: Drill) -> list[Block]:
    edition = edition_of(drill)
    headline = f"{drill.name(firm)} bears {edition.exact(after.borne[firm])}"
    if len(after.resolutions) > 1:
        headline += " over all the defaults"
    if after.borne[firm] != drill.borne[firm]:
        headline += f", against {edition.exact(drill.borne[firm])} in the drill"
    if firm in _resolution_of(after, defaulter).resources.balances:
        curve = loss_curve(after, firm, defaulter)[:1]
    else:
        curve = [say(f"It has no fund at stake in the default of {edition.firm(defaulter)}.")]
    if after.changes == drill.changes:
        return [Headline(headline), *curve]
    return [
        Headline(f"What-if: {headline}"),
        *curve,
        *comparison(drill, after, "With what is typed above"),
    ]


class _LossBox:
    """One default's total loss, as its curve counts it. The box follows the bids until a loss is typed in it."""

    def __init__(self, drill: Drill, look: Look) -> None:
        import ipywidgets as widgets

        defaulters = [resolution.defaulter for resolution in drill.resolutions if not resolution.cause]
        options = [(drill.name(defaulter), defaulter) for defaulter in defaulters]
        self.default = widgets.Dropdown(options=options, description="Default of", **look)
        self.text = widgets.Text(description="Total loss", continuous_update=False, **look)
        self.boxes = [self.text]
        if len(drill.resolutions) > 1:
            self.text.description = "Its total loss"
            self.boxes = [self.default, self.text]
        self._shown = ""
        self._typed: Cents | None = None
        self.default.observe(self._clear, "value")

    def _clear(self, _: object) -> None:
        """Keep a loss that was typed for one default from passing to the next."""
        self.text.value = ""

    def apply(self, drill: Drill) -> Drill:
        """Return the drill with any loss that was typed, and show the loss that it then has."""
        defaulter = self.default.value
        if not self.text.value.strip():
            self._typed = None
        elif self.text.value != self._shown:
            self._typed = _read_amount(self.text.value, drill, self.text.description, is_signed=False)
        if self._typed is not None and self._typed != _resolution_of(drill, defaulter).estate.loss:
            drill = drill.what_if(total_loss={defaulter: money.plain(self._typed)})
        self._shown = money.format_amount(_resolution_of(drill, defaulter).estate.loss)
        self.text.value = self._shown
        return drill


class _BidBox:
    """The chosen member's bid on any one lot. A bid that is cleared is withdrawn."""

    def __init__(self, drill: Drill, member_box: Any, look: Look) -> None:
        import ipywidgets as widgets

        self.drill = drill
        self.member_box = member_box
        self.lots = {auction.lot.lot: auction.lot for auction in drill.auctions}
        options = [(self._label(lot), name) for name, lot in self.lots.items()]
        self.lot = widgets.Dropdown(options=options, description="Lot", **look)
        self.text = widgets.Text(description=_BID, placeholder="no standing bid", continuous_update=False, **look)
        self.boxes = [self.lot, self.text]
        for box in (member_box, self.lot):
            box.observe(self._reset, "value")
        self._reset()

    def _label(self, lot: Lot) -> str:
        label = lot.lot
        if len(self.drill.resolutions) > 1:
            label += f", in the default of {self.drill.name(lot.defaulter)}"
        if lot.pricing:
            priced_for = "its own share" if self.drill.settings.share_prices == "own_share" else "the whole lot"
            label += f" (in parts, each priced for {priced_for})"
        return label

    def _reset(self, _: object = None) -> None:
        """Show the standing bid, so that one typed for a member and lot does not carry over to the next."""
        lot = self.lots[self.lot.value]
        self.text.value = _write_ladder(_standing_ladder(self.drill, lot, self.member_box.value), lot)

    def apply(self) -> Drill:
        """Return the drill with the bid that was typed, and show that bid in full."""
        lot = self.lots[self.lot.value]
        standing = _standing_ladder(self.drill, lot, self.member_box.value)
        ladder = _read_ladder(self.text.value, standing, lot, self.drill)
        self.text.value = _write_ladder(ladder, lot)
        if ladder == standing:
            return self.drill
        # `what_if` takes a ladder as a dict by share, which cannot hold two rows for equal shares.
        rungs = [money.plain(price) + (f"{FOR}{share}" if lot.pricing else "") for price, share in ladder]
        return self.drill.edited([Edit(Edited.BID, (lot.lot, self.member_box.value), RUNGS.join(rungs))])


def _ask_loss_and_bid(drill: Drill, member_box: Any, look: Look) -> _Question:
    loss = _LossBox(drill, look)
    bid = _BidBox(drill, member_box, look) if drill.auctions else None

    def answer() -> list[Block]:
        after = loss.apply(bid.apply() if bid else drill)
        return _describe_effect(member_box.value, loss.default.value, drill, after)

    return _Question([*loss.boxes, *(bid.boxes if bid else ())], answer)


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
