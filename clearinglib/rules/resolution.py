"""How one default was met: the result, the invariants that it satisfies, and its trace (802.B)."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from clearinglib.core.calendar import Window, format_date
from clearinglib.core.errors import require
from clearinglib.core.money import Cents, format_amount
from clearinglib.core.trace import Citation, Entry, Record, Source
from clearinglib.rules import auction, estate, porting, tiers
from clearinglib.rules.auction import Auction
from clearinglib.rules.calls import Advance, non_payments
from clearinglib.rules.estate import Default, Estate
from clearinglib.rules.layers import MEMBER_LAYERS, TIERS, Layer
from clearinglib.rules.model import Member
from clearinglib.rules.period import Terms, ceiling
from clearinglib.rules.porting import Porting
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.setup import Setup
from clearinglib.rules.tiers import Sorting
from clearinglib.rules.tranches import ByClass, is_alternate
from clearinglib.rules.waterfall import Allocation, Resources, Tiers

_LAYER_STEPS = {
    Layer.CME_CONTRIBUTION: "CME's contribution, which is at most {available}, meets",
    Layer.SUBORDINATED: "The subordinated tier of {available} meets",
    Layer.MAINTAINED: "The maintained tier of {available} meets",
    Layer.SENIORIZED: "The seniorized tier of {available} meets",
    Layer.ASSESSMENTS: "Assessment authority of {available} meets",
    Layer.UNCOVERED: "The waterfall leaves uncovered",
}


@dataclass(frozen=True)
class Resolution:
    """One default, from its auctions to its members' charges."""

    default: Default
    cause: str
    """For a non-payer, the defaulter whose assessment it did not pay."""
    period: Window
    portings: tuple[Porting, ...]
    auctions: tuple[Auction, ...]
    estate: Estate
    early_estate: Estate
    """The estate without the assets that arrived late."""
    resources: Resources
    members: Mapping[str, Member]
    """Every firm, with its requirement for the period."""
    terms: Terms
    withdrawn: frozenset[str]
    """The survivors that keep their deposits, and owe only assessments (8H913.B)."""
    released: frozenset[str]
    """The members that have not defaulted, but had withdrawn in time to bear none of this loss."""
    sorting: Sorting
    class_losses: ByClass
    """The mutualized loss in each product class. It is empty unless the fund is divided into classes."""
    by_class: dict[str, ByClass]
    """What each step of 802.B.4 met. It is empty unless several product classes lost."""
    allocation: Allocation
    """What was paid. An unpaid assessment is left out here, and is the loss of the non-payer's own default."""
    unpaid: dict[str, Cents]
    headroom: dict[str, Cents]
    """What more each survivor could be charged in the period."""
    deposits: dict[str, Cents]
    """What each survivor has left in the fund, with any excess over its requirement."""
    due: datetime | None
    advance: Advance | None

    @property
    def defaulter(self) -> str:
        """Return the id of the firm that defaulted."""
        return self.default.defaulter

    @property
    def survivors(self) -> list[str]:
        """Return the members that stand behind this default, in order of id."""
        return list(self.resources.balances)

    @property
    def last_rounds(self) -> list[Auction]:
        """Return the auctions that move money, since no other round replaces them."""
        return [held for held in self.auctions if not held.lot.replaced_by]

    @property
    def tiers(self) -> Tiers:
        """Return what each survivor holds in each tier of the fund."""
        return self.sorting.tiers

    @property
    def has_loss_curve(self) -> bool:
        """Return whether the charges follow from the size of this loss alone, and not from where it falls."""
        return not self.by_class and not self.estate.crossed.is_contested

    @property
    def has_desks_tiers(self) -> bool:
        """Return whether `tier_amounts` gave the tiers, in place of the bidding."""
        return bool(self.sorting.desks_rows)

    def holdings(self, layer: str) -> dict[str, Cents]:
        """Return the most that each survivor could be charged in one of the members' layers."""
        if layer == Layer.ASSESSMENTS:
            return self.resources.authority
        return self.tiers[layer]

    @property
    def available(self) -> dict[str, Cents]:
        """Return what each layer of the waterfall, in order, could give."""
        amounts: dict[str, Cents] = {Layer.DEFAULTER: self.estate.available, Layer.CME_CONTRIBUTION: self.resources.cme}
        for layer in MEMBER_LAYERS:
            amounts[layer] = sum(self.holdings(layer).values())
        amounts[Layer.UNCOVERED] = 0
        return amounts

    @property
    def used(self) -> dict[str, Cents]:
        """Return what each layer of the waterfall, in order, gave."""
        amounts: dict[str, Cents] = {Layer.DEFAULTER: self.estate.used, Layer.CME_CONTRIBUTION: self.allocation.cme}
        for layer in MEMBER_LAYERS:
            amounts[layer] = sum(self.allocation.charges[layer].values())
        amounts[Layer.UNCOVERED] = self.allocation.uncovered
        return amounts

    @property
    def is_advanced(self) -> bool:
        """Return whether anything was called in advance, in which case `due` is the advance's."""
        return self.advance is not None and any(self.advance.calls.values())

    def citation(self, layer: str, rulebook: Rulebook) -> Citation:
        """Return the paragraph that a layer's amounts rest on."""
        citation = rulebook.cite(self.provision(layer))
        if not self.by_class and is_alternate(self.class_losses):  # 802.B.3 repeats 802.B.1 paragraph for paragraph
            return citation._replace(paragraph=citation.paragraph.replace("802.B.1.", "802.B.3."))
        return citation

    def provision(self, layer: str) -> str:
        """Return the provision that a layer's amounts rest on. Most layers have one of their own name."""
        if self.by_class and layer in TIERS:
            return "within_tranche"
        if self.by_class and layer in (Layer.CME_CONTRIBUTION, Layer.ASSESSMENTS):
            return "tranche_order"
        if self.has_desks_tiers and layer in TIERS:
            return "tier_amounts"
        if layer == Layer.MAINTAINED and not self.auctions:
            return "whole_fund"
        return layer


def check(resolutions: Sequence[Resolution]) -> list[str]:
    """Return the invariants that the defaults satisfy, or raise CheckError at the first that they do not."""
    return [
        require(all(map(_layers_add_up, resolutions)), "The layers add up to each default's loss."),
        require(all(map(_charges_add_up, resolutions)), "Members' charges add up to what reached their layers."),
        require(all(map(_tiers_add_up, resolutions)), "Each member's tiers add up to its fund balance."),
        require(
            all(map(_charges_are_within_holdings, resolutions)),
            "No member pays more than it holds in a tier, or more than its assessment limit.",
        ),
        require(_ceilings_hold(resolutions), "No member, nor CME, passes its ceiling for a cooling-off period."),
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


def _ceilings_hold(resolutions: Sequence[Resolution]) -> bool:
    by_members: Counter[tuple[date, str]] = Counter()
    by_cme: Counter[date] = Counter()
    for resolution in resolutions:
        period = resolution.period.first
        by_cme[period] += resolution.allocation.cme - resolution.default.board_contribution
        if by_cme[period] > resolution.terms.cme:
            return False
        for member in resolution.survivors:
            by_members[period, member] += resolution.allocation.total(member)
            if by_members[period, member] > resolution.terms.ceilings[member]:
                return False
    return True


def scope(defaulter: Member, day: date) -> str:
    """Return the heading over one default's steps."""
    if defaulter.name:
        return f"Default of {defaulter.name} ({defaulter.member}) on {format_date(day)}"
    return f"Default of {defaulter.member} on {format_date(day)}"


def trace(resolution: Resolution, setup: Setup, rulebook: Rulebook) -> list[Entry]:
    """Return every step of one default in the order that it happens, from porting to any failure to pay."""
    defaulter = resolution.members[resolution.defaulter]
    members = list(resolution.members.values())
    record = Record(scope(defaulter, resolution.default.date))

    record.entries += porting.trace(resolution.portings, record.scope, rulebook)
    for held in resolution.auctions:
        record.entries += auction.trace(held, rulebook, record.scope)
    record.entries += estate.trace(resolution.estate, resolution.default, resolution.auctions, rulebook, record.scope)
    step = "Its own fund balance stood at"
    record.note(defaulter.member, step, resolution.estate.fund, rulebook.cite("defaulter"), [defaulter.source])

    if added := resolution.default.board_contribution:
        step = "For the rest of the period, the Board adds to CME's contribution"
        record.note("", step, added, rulebook.cite("board_contribution"), [resolution.default.source])

    record.entries += _trace_balances(resolution, members, rulebook, record.scope)
    if resolution.by_class:
        for product_class, loss in resolution.class_losses.items():
            rows = [row.source for row in setup.class_funds if row.product_class == product_class]
            record.note("", f"Mutualized in the {product_class} class", loss, rulebook.cite("class_losses"), rows)
    else:
        record.entries += tiers.trace(resolution.sorting, members, rulebook, record.scope)

    sources = {member.member: member.source for member in members}
    for layer in _LAYER_STEPS:
        record.entries += _trace_layer(layer, resolution, sources, rulebook, record.scope)
    record.entries += _trace_readings(resolution, rulebook, record.scope)

    ceiling_matters = resolution.used[Layer.ASSESSMENTS] > 0 or len(setup.defaults) > 1
    for member in resolution.survivors:
        record.entries += _trace_survivor(member, sources[member], resolution, ceiling_matters, rulebook, record.scope)

    for notice in non_payments(resolution.default, resolution.unpaid, setup.unpaid):
        step = "It did not pay this much of its assessment, and so defaulted"
        unpaid = resolution.unpaid[notice.member]
        record.note(notice.member, step, unpaid, rulebook.cite("non_payment"), [notice.source])
    return record.entries


def _trace_balances(
    resolution: Resolution, members: Sequence[Member], rulebook: Rulebook, heading: str
) -> Iterator[Entry]:
    """Yield what each member that has not defaulted brings to this default."""
    for member in members:
        balance = resolution.resources.balances.get(member.member)
        if member.member in resolution.released:
            step = "It was released before this default, and bears nothing"
            provision = "withdrawal"
        elif balance is None:
            continue
        elif member.elected and member.elected < resolution.default.date:
            step = "Its deposit was netted when it closed out, so it owes only assessments"
            provision = "after_election"
        elif member.member in resolution.withdrawn:
            step = "It is past its Withdrawal Date, so keeps its deposit and owes only assessments"
            provision = "withdrawal"
        elif resolution.terms.requirements[member.member] < member.fund:
            step = "Its fund balance, without the rise that it posted as bond"
            provision = "business_rise"
        elif balance == member.fund:
            step = "Its fund balance"
            provision = "fund_balance"
        elif balance == member.deposit:
            step = f"Its deposit, which is short of its {format_amount(member.fund)} requirement"
            provision = "fund_balance"
        else:
            step = f"What earlier defaults leave of its {format_amount(member.fund)} fund"
            provision = "restoration"
        yield Entry(heading, member.member, step, balance, rulebook.cite(provision), (member.source,))


def _trace_layer(
    layer: Layer, resolution: Resolution, sources: Mapping[str, Source], rulebook: Rulebook, heading: str
) -> Iterator[Entry]:
    """Yield what one layer meets, and each member's share. Assessments are shown as called, even if unpaid."""
    unpaid = resolution.unpaid if layer is Layer.ASSESSMENTS else {}
    called = resolution.used[layer] + sum(unpaid.values())
    if not called:
        return
    citation = resolution.citation(layer, rulebook)
    step = _LAYER_STEPS[layer].format(available=format_amount(resolution.available[layer]))
    yield Entry(heading, "", step, called, citation, ())

    if layer not in MEMBER_LAYERS:
        return
    held = resolution.holdings(layer)
    for member, paid in resolution.allocation.charges[layer].items():
        if held[member]:
            step = f"Its share, on its {format_amount(held[member])} in that layer"
            yield Entry(heading, member, step, paid + unpaid.get(member, 0), citation, (sources[member],))


def _trace_readings(resolution: Resolution, rulebook: Rulebook, heading: str) -> Iterator[Entry]:
    """Yield our reading of each paragraph that the text leaves open, where this default rests on it."""
    if resolution.by_class and (commingled := sum(resolution.by_class["commingled"].values())):
        step = "The commingled tranche is split by the classes' losses before auction costs, and meets"
        yield Entry(heading, "", step, commingled, rulebook.cite("commingled_split"), ())
    if resolution.advance and resolution.advance.permitted:
        step = "With collateral counted after variation, the most that may be assessed in advance is"
        yield Entry(heading, "", step, resolution.advance.permitted, rulebook.cite("advance_collateral"), ())
    if resolution.used[Layer.ASSESSMENTS] and "one_fund" in rulebook:
        yield Entry(heading, "", "The fund is used once before assessments", None, rulebook.cite("one_fund"), ())


def _trace_survivor(
    member: str, source: Source, resolution: Resolution, ceiling_matters: bool, rulebook: Rulebook, heading: str
) -> Iterator[Entry]:
    """Yield a survivor's total charge, what more it could be charged, and when it must pay."""
    has_paid = member not in resolution.unpaid
    step = "Its total charge" if has_paid else "Its total charge, as paid"
    citation = resolution.citation(Layer.MAINTAINED, rulebook)
    yield Entry(heading, member, step, resolution.allocation.total(member), citation, (source,))

    if ceiling_matters and has_paid:
        ends = format_date(resolution.period.last)
        step = f"What more it could be charged by {ends}, when the cooling-off period ends"
        yield Entry(heading, member, step, resolution.headroom[member], rulebook.cite(ceiling(rulebook)), (source,))

    due = resolution.due
    deadline = f"{due:%H:%M} New York time on {format_date(due)}" if due else ""
    call = (resolution.default.source,)
    if resolution.advance and (advance := resolution.advance.calls[member]):
        step = f"It is assessed in advance, to pay by {deadline}" if due else "It is assessed in advance"
        yield Entry(heading, member, step, advance, rulebook.cite("advance_trigger"), call)
    elif due and resolution.allocation.assessments[member]:
        yield Entry(heading, member, f"Its assessment is due by {deadline}", None, rulebook.cite("fedwire_close"), call)
