"""How each default was met."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from clearinglib.core.calendar import Window, format_date
from clearinglib.core.errors import require
from clearinglib.core.money import Cents, format_amount
from clearinglib.core.trace import Citation, Record, Source
from clearinglib.rules.auction import Auction
from clearinglib.rules.calls import Advance
from clearinglib.rules.drill_model import Book, ClassFund, Default, Unpaid
from clearinglib.rules.estate import Estate
from clearinglib.rules.layers import MEMBER_LAYERS, TIERS, Layer
from clearinglib.rules.model import Member
from clearinglib.rules.period import Terms, ceiling
from clearinglib.rules.porting import Porting
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.tranches import ByClass
from clearinglib.rules.waterfall import Allocation, Resources, Tiers


@dataclass(frozen=True)
class Resolution:
    """One default, from its auctions to its members' charges."""

    default: Default
    cause: str
    """For a non-payer, the default whose assessment it did not pay."""
    period: Window
    auctions: tuple[Auction, ...]
    estate: Estate
    resources: Resources
    tiers: Tiers
    allocation: Allocation
    """What was paid. An unpaid assessment is left out here, and is the loss of the non-payer's own default."""
    unpaid: dict[str, Cents]
    headroom: dict[str, Cents]
    """What more each survivor could be charged in the period."""
    by_class: dict[str, ByClass]
    """What each step of 802.B.4 met. It is empty unless several product classes lost."""
    has_desks_tiers: bool
    """Whether `tier_amounts` gave its tiers."""
    due: datetime | None
    advance: Advance | None
    portings: tuple[Porting, ...] = ()
    is_alternate: bool = False
    """Whether the loss is in one alternate product class alone (802.B.3)."""

    @property
    def defaulter(self) -> str:
        """The id of the firm that defaulted."""
        return self.default.defaulter

    @property
    def survivors(self) -> list[str]:
        """The members that stand behind this default, in order of id."""
        return list(self.resources.balances)

    def holdings(self, layer: str) -> dict[str, Cents]:
        """The most that each survivor could be charged in one of the members' layers."""
        if layer == Layer.ASSESSMENTS:
            return self.resources.authority
        return self.tiers[layer]

    @property
    def available(self) -> dict[str, Cents]:
        """What each layer of the waterfall, in order, could give."""
        amounts: dict[str, Cents] = {Layer.DEFAULTER: self.estate.available, Layer.CME_CONTRIBUTION: self.resources.cme}
        for layer in MEMBER_LAYERS:
            amounts[layer] = sum(self.holdings(layer).values())
        amounts[Layer.UNCOVERED] = 0
        return amounts

    @property
    def used(self) -> dict[str, Cents]:
        """What each layer of the waterfall, in order, gave."""
        amounts: dict[str, Cents] = {Layer.DEFAULTER: self.estate.used, Layer.CME_CONTRIBUTION: self.allocation.cme}
        for layer in MEMBER_LAYERS:
            amounts[layer] = sum(self.allocation.charges[layer].values())
        amounts[Layer.UNCOVERED] = self.allocation.uncovered
        return amounts

    @property
    def is_advanced(self) -> bool:
        """Whether anything was called in advance. `due` is then the advance's."""
        return self.advance is not None and any(self.advance.calls.values())

    def citation(self, layer: str, rulebook: Rulebook) -> Citation:
        """802.B.3 repeats 802.B.1, paragraph for paragraph, for an alternate class."""
        citation = rulebook.cite(self.provision(layer))
        if self.is_alternate:
            return citation._replace(paragraph=citation.paragraph.replace("802.B.1.", "802.B.3."))
        return citation

    def provision(self, layer: str) -> str:
        """The provision that a layer's amounts rest on. Most layers have one of their own name."""
        if self.by_class and layer in TIERS:
            return "within_tranche"
        if self.by_class and layer in (Layer.CME_CONTRIBUTION, Layer.ASSESSMENTS):
            return "tranche_order"
        if self.has_desks_tiers and layer in TIERS:
            return "tier_amounts"
        if layer == Layer.MAINTAINED and not self.auctions:
            return "whole_fund"
        return layer


_LAYER_STEPS = {
    Layer.CME_CONTRIBUTION: "CME's contribution of {available} meets",
    Layer.SUBORDINATED: "The subordinated tier of {available} meets",
    Layer.MAINTAINED: "The maintained tier of {available} meets",
    Layer.SENIORIZED: "The seniorized tier of {available} meets",
    Layer.ASSESSMENTS: "Assessment authority of {available} meets",
    Layer.UNCOVERED: "The waterfall leaves uncovered",
}


def check(resolutions: Sequence[Resolution], terms: Terms) -> list[str]:
    """Return the invariants that the defaults satisfy, or raise CheckError at the first that they do not."""
    return [
        require(all(map(_layers_add_up, resolutions)), "The layers add up to each default's loss."),
        require(all(map(_charges_add_up, resolutions)), "Members' charges add up to what reached their layers."),
        require(all(map(_tiers_add_up, resolutions)), "Each member's tiers add up to its fund balance."),
        require(
            all(map(_charges_are_within_holdings, resolutions)),
            "No member pays more than it holds in a tier, or more than its assessment limit.",
        ),
        require(_ceilings_hold(resolutions, terms), "No member, nor CME, passes its ceiling for a cooling-off period."),
    ]


def _layers_add_up(resolution: Resolution) -> bool:
    return sum(resolution.used.values()) + sum(resolution.unpaid.values()) == resolution.estate.loss


def _charges_add_up(resolution: Resolution) -> bool:
    allocation = resolution.allocation
    called = sum(map(allocation.total, resolution.survivors)) + sum(resolution.unpaid.values())
    return called == resolution.estate.mutualized - allocation.cme - allocation.uncovered


def _tiers_add_up(resolution: Resolution) -> bool:
    for member, balance in resolution.resources.balances.items():
        if sum(resolution.tiers[tier][member] for tier in TIERS) != balance:
            return False
    return True


def _charges_are_within_holdings(resolution: Resolution) -> bool:
    for layer, charges in resolution.allocation.charges.items():
        held = resolution.holdings(layer)
        if not all(0 <= charge <= held[member] for member, charge in charges.items()):
            return False
    return True


def _ceilings_hold(resolutions: Sequence[Resolution], terms: Terms) -> bool:
    by_members: Counter[tuple[date, str]] = Counter()
    by_cme: Counter[date] = Counter()
    for resolution in resolutions:
        period = resolution.period.first
        by_cme[period] += resolution.allocation.cme
        for member in resolution.survivors:
            by_members[period, member] += resolution.allocation.total(member)
    if max(by_cme.values(), default=0) > terms.cme:
        return False
    return all(borne <= terms.ceilings[member] for (_, member), borne in by_members.items())


def scope(defaulter: Member, day: date) -> str:
    """The heading over one default's steps."""
    if defaulter.name:
        return f"Default of {defaulter.name} ({defaulter.member}) on {format_date(day)}"
    return f"Default of {defaulter.member} on {format_date(day)}"


def note_own_fund(defaulter: Member, balance: Cents, rulebook: Rulebook, record: Record) -> None:
    """What the defaulter had in the fund, which earlier defaults may have drawn on."""
    step = "Its own fund balance stood at"
    record.note(defaulter.member, step, balance, rulebook.cite("defaulter"), [defaulter.source])


def note_balances(
    members: Sequence[Member], resources: Resources, defaulted: Collection[str], rulebook: Rulebook, record: Record
) -> None:
    """What each member that has not defaulted brings to this default."""
    for member in members:
        if member.member in defaulted:
            continue
        balance = resources.balances.get(member.member)
        if balance is None:
            step, provision = "It was released before this default, and bears nothing", "withdrawal"
        elif balance == member.fund:
            step, provision = "Its fund balance", "fund_balance"
        else:
            step, provision = f"What earlier defaults leave of its {format_amount(member.fund)} fund", "restoration"
        record.note(member.member, step, balance, rulebook.cite(provision), [member.source])


def note_class_losses(losses: ByClass, class_funds: Sequence[ClassFund], rulebook: Rulebook, record: Record) -> None:
    """Each product class's part of a loss that falls in several."""
    for product_class, loss in losses.items():
        rows = [row.source for row in class_funds if row.product_class == product_class]
        record.note("", f"Mutualized in the {product_class} class", loss, rulebook.cite("class_losses"), rows)


def note_charges(resolution: Resolution, book: Book, rulebook: Rulebook, record: Record) -> None:
    """Each layer that the loss reached, with each member's share of it; then where that leaves each member."""
    rows = {member.member: member.source for member in book.members}
    for layer in _LAYER_STEPS:
        _note_layer(layer, resolution, rows, rulebook, record)
    _note_readings(resolution, rulebook, record)

    ceiling_matters = resolution.used[Layer.ASSESSMENTS] > 0 or len(book.defaults) > 1
    for member in resolution.survivors:
        _note_total(member, resolution, rows[member], rulebook, record)
        if ceiling_matters and member not in resolution.unpaid:
            step = (
                f"What more it could be charged by {format_date(resolution.period.last)}, "
                "when the cooling-off period ends"
            )
            record.note(member, step, resolution.headroom[member], rulebook.cite(ceiling(rulebook)), [rows[member]])
        if resolution.advance and resolution.advance.calls[member]:
            _note_advance(member, resolution, resolution.advance.calls[member], rulebook, record)
        elif resolution.due and resolution.allocation.assessments[member]:
            step = f"Its assessment is due by {resolution.due:%H:%M} New York time on {format_date(resolution.due)}"
            record.note(member, step, None, rulebook.cite("fedwire_close"), [resolution.default.source])


def _note_advance(member: str, resolution: Resolution, amount: Cents, rulebook: Rulebook, record: Record) -> None:
    step = "It is assessed in advance"
    if resolution.due:
        step += f", to pay by {resolution.due:%H:%M} New York time on {format_date(resolution.due)}"
    record.note(member, step, amount, rulebook.cite("advance_trigger"), [resolution.default.source])


def _note_readings(resolution: Resolution, rulebook: Rulebook, record: Record) -> None:
    """The parts of a paragraph that the text leaves open, where this default rests on them."""
    if resolution.by_class and (commingled := sum(resolution.by_class["commingled"].values())):
        step = "The commingled tranche is split by the classes' losses before auction costs, and meets"
        record.note("", step, commingled, rulebook.cite("commingled_split"))
    if resolution.advance and resolution.advance.permitted:
        step = "With collateral counted after variation, the most that may be assessed in advance is"
        record.note("", step, resolution.advance.permitted, rulebook.cite("advance_collateral"))
    if resolution.used[Layer.ASSESSMENTS] and "one_fund" in rulebook:
        record.note("", "The fund is used once before assessments", None, rulebook.cite("one_fund"))


def note_non_payment(notice: Unpaid, unpaid: Cents, rulebook: Rulebook, record: Record) -> None:
    """The last step of a non-payer in the default that assessed it."""
    step = "It did not pay this much of its assessment, and so defaulted"
    record.note(notice.member, step, unpaid, rulebook.cite("non_payment"), [notice.source])


def _note_layer(
    layer: Layer, resolution: Resolution, rows: Mapping[str, Source], rulebook: Rulebook, record: Record
) -> None:
    """Assessments are shown as they were called, whether or not they were paid."""
    unpaid = resolution.unpaid if layer is Layer.ASSESSMENTS else {}
    called = resolution.used[layer] + sum(unpaid.values())
    if not called:
        return
    citation = resolution.citation(layer, rulebook)
    record.note("", _LAYER_STEPS[layer].format(available=format_amount(resolution.available[layer])), called, citation)
    if layer not in MEMBER_LAYERS:
        return
    held = resolution.holdings(layer)
    for member, paid in resolution.allocation.charges[layer].items():
        if held[member]:
            step = f"Its share, on its {format_amount(held[member])} in that layer"
            record.note(member, step, paid + unpaid.get(member, 0), citation, [rows[member]])


def _note_total(member: str, resolution: Resolution, row: Source, rulebook: Rulebook, record: Record) -> None:
    step = "Its total charge"
    if member in resolution.unpaid:
        step += ", as paid"
    citation = resolution.citation(Layer.MAINTAINED, rulebook)
    record.note(member, step, resolution.allocation.total(member), citation, [row])
