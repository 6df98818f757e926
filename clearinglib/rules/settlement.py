"""One settlement cycle after the waterfall: its netting, contributions, haircuts and surplus (802.B.7, 8H802.B.3)."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from clearinglib.core.calendar import format_date
from clearinglib.core.money import Cents, draw, format_amount, pro_rata, pro_rata_or_equally
from clearinglib.core.trace import Entry, Source
from clearinglib.rules import missed_pays
from clearinglib.rules.layers import MEMBER_LAYERS, Layer
from clearinglib.rules.missed_pays import Met, Standing
from clearinglib.rules.model import PROPRIETARY, SWAPS, Holder, Holding
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.strategies import EndOfWaterfall

SCOPE = "Beyond the waterfall"
REVERSE_ORDER = (*reversed(MEMBER_LAYERS), Layer.CME_CONTRIBUTION)

Repayable = dict[Layer, dict[str, Cents]]
"""For each layer, what each party paid in and has not had back."""
Repaid = dict[str, dict[str, Cents]]
"""For each layer, what each party is repaid."""


@dataclass(frozen=True)
class Settlement(Holding):
    """What an account collects in one settlement cycle. What it pays is negative."""

    date: date
    amount: Cents
    cycle: int = 1
    received: Cents | None = None
    """How much of a pay arrived."""
    in_default: bool = False
    """Whether it is the variation of a defaulted position."""


class Giver(NamedTuple):
    """Who makes a voluntary contribution. The customer is blank for the member itself."""

    member: str
    customer: str = ""


class Opening(NamedTuple):
    """What a cycle starts from."""

    owed: Cents
    offers: dict[Giver, Cents]
    """What is offered and not yet used."""
    repayable: Repayable
    defaulted_on: Mapping[str, date]
    standings: Mapping[str, Standing]
    """Where each firm that is in default by now stands."""
    repayable_for: Mapping[str, Repayable]
    """The part of `repayable` that was paid for each firm's default."""


class PassedOn(NamedTuple):
    """A futures customer's gain, and its part of its member's haircut."""

    gain: Cents
    haircut: Cents


@dataclass
class Netting:
    """One cycle's rows, netted by holder."""

    collects: dict[Holder, Cents] = field(default_factory=dict)
    pays: Cents = 0
    unreceived: dict[Holder, Cents] = field(default_factory=dict)
    sources: dict[Holder, list[Source]] = field(default_factory=dict)


@dataclass(frozen=True)
class Cycle:
    """One settlement cycle, with the shortfall that it met or the surplus that it repaid."""

    date: date
    cycle: int
    owed: Cents
    """What was still owed when the cycle began."""
    collects: dict[Holder, Cents]
    pays: Cents
    """What was received."""
    given: dict[Giver, Cents]
    """What was used of each voluntary offer."""
    haircuts: dict[Holder, Cents]
    passed_on: dict[Holder, PassedOn]
    repaid: Repaid
    """For each layer, what the surplus repays each party."""
    surplus: Cents
    carried: Cents
    """What is still owed when the cycle ends."""
    sources: dict[Holder, list[Source]]
    """The rows that were netted for each holder."""
    unreceived: dict[Holder, Cents]
    withheld: dict[Holder, Cents]
    """The parts of defaulters' house gains that their own defaults need, and so are not paid out."""
    from_collateral: dict[Holder, Cents]
    """What defaulters' remaining collateral met of the pays that were not received."""
    repaid_for: dict[str, Repaid]
    """The parts of `repaid` that came from one defaulter's gain, and so went only to those who bore its loss."""
    standings: dict[str, Standing]
    """Where each firm in default stands when the cycle ends."""
    non_payers: tuple[str, ...]
    """The members that default by not paying in this cycle."""

    @property
    def needs_a_haircut(self) -> bool:
        """Whether a shortfall continued after the contributions, even with no collect to cut."""
        return self.carried > 0 or any(self.haircuts.values())

    @property
    def total_collects(self) -> Cents:
        """All holders' collects, before any haircut."""
        return sum(self.collects.values())

    @property
    def total_from_collateral(self) -> Cents:
        """What defaulters' remaining collateral met of all the pays that were not received."""
        return sum(self.from_collateral.values())

    @property
    def funds(self) -> Cents:
        """The pays that were received, and the collateral that stood in for others."""
        return self.pays + self.total_from_collateral

    @property
    def total_given(self) -> Cents:
        """What was used of all voluntary offers."""
        return sum(self.given.values())

    @property
    def total_haircut(self) -> Cents:
        """What was cut from all holders' collects."""
        return sum(self.haircuts.values())

    @property
    def haircut_share(self) -> Fraction:
        """The part of every collect that is cut."""
        if not self.collects:
            return Fraction(0)
        return Fraction(self.total_haircut, self.total_collects)


def settle_cycle(rows: Sequence[Settlement], opening: Opening, rulebook: Rulebook) -> Cycle:
    """Meet a cycle's shortfall from offers and then from its collects, or repay its surplus (802.B.7(b)(iv), (v))."""
    day = rows[0].date
    defaulters = {member for member, since in opening.defaulted_on.items() if since <= day}
    netting = net(rows, defaulters, rulebook)
    # Pays come in before collects go out, so a member that misses one is in default by then (802.B.7(b)(iii)).
    non_payers = {holder.member for holder in netting.unreceived} - defaulters
    met = _use_own_means(netting, defaulters | non_payers, opening.standings, rulebook)
    withheld = {Holder(firm, PROPRIETARY): means.kept for firm, means in met.items() if means.kept}
    collects = {holder: gain - withheld.get(holder, 0) for holder, gain in netting.collects.items()}
    collects = {holder: collect for holder, collect in collects.items() if collect}
    from_collateral = {holder: used for means in met.values() for holder, used in means.from_collateral.items()}

    balance = netting.pays + sum(from_collateral.values()) - opening.owed - sum(collects.values())
    # One firm's spare gain must not meet another's debt, so it is set aside as far as there are funds behind it.
    debts = {firm: means.after.owed for firm, means in met.items()}
    set_aside = draw(max(0, balance + sum(debts.values())), {firm: means.to_repay for firm, means in met.items()})
    balance -= sum(set_aside.values())

    shortfall = max(0, -balance)
    voluntary = draw(shortfall, open_offers(opening.offers, defaulters | non_payers))
    shortfall -= sum(voluntary.values())
    haircuts = draw(shortfall, collects)
    shortfall -= sum(haircuts.values())

    repaid, repaid_for = _repay(max(0, balance), set_aside, opening)
    still_owed = pro_rata_or_equally(shortfall, debts) if debts else {}
    return Cycle(
        date=day,
        cycle=rows[0].cycle,
        owed=opening.owed,
        collects=collects,
        pays=netting.pays,
        given=voluntary,
        haircuts=haircuts,
        passed_on=pass_through(haircuts, rows, rulebook),
        repaid=repaid,
        surplus=max(0, balance) + sum(set_aside.values()),
        carried=shortfall,
        sources=netting.sources,
        unreceived=netting.unreceived,
        withheld=withheld,
        from_collateral=from_collateral,
        repaid_for=repaid_for,
        standings={firm: replace(means.after, owed=still_owed[firm]) for firm, means in met.items()},
        non_payers=tuple(sorted(non_payers)),
    )


def open_offers(offers: Mapping[Giver, Cents], in_default: Collection[str]) -> dict[Giver, Cents]:
    """Return what can be counted on of each offer. A firm in default gives nothing, though its customers may."""
    return {giver: 0 if giver.member in in_default and not giver.customer else left for giver, left in offers.items()}


def _use_own_means(
    netting: Netting, in_default: Collection[str], standings: Mapping[str, Standing], rulebook: Rulebook
) -> dict[str, Met]:
    """Return what the collateral and the house gain of each firm in default do for it."""
    missed: dict[str, dict[Holder, Cents]] = {firm: {} for firm in sorted(in_default)}
    for holder, amount in netting.unreceived.items():
        missed[holder.member][holder] = amount
    met = {}
    for firm, pays in missed.items():
        house_gain = netting.collects.get(Holder(firm, PROPRIETARY), 0)
        met[firm] = missed_pays.meet(pays, house_gain, standings.get(firm, Standing()), rulebook)
    return met


def _repay(surplus: Cents, set_aside: Mapping[str, Cents], opening: Opening) -> tuple[Repaid, dict[str, Repaid]]:
    """Return all that is repaid, and the part of it that each defaulter's spare gain repays."""
    left = opening.repayable
    repaid_for = {}
    for firm, amount in set_aside.items():
        if amount and firm in opening.repayable_for:
            claims = {}
            for layer, paid in opening.repayable_for[firm].items():
                claims[layer] = {party: min(claim, left[layer][party]) for party, claim in paid.items()}
            repaid_for[firm] = repay_surplus(amount, claims)
            left = after_repaying(left, repaid_for[firm])
    left = after_repaying(left, repay_surplus(surplus, left))
    repaid: Repaid = {}
    for layer, paid in opening.repayable.items():
        repaid[layer] = {party: claim - left[layer][party] for party, claim in paid.items()}
    return repaid, repaid_for


def after_repaying(repayable: Repayable, repaid: Repaid) -> Repayable:
    """Return what each party has still not had back."""
    left = {}
    for layer, paid in repayable.items():
        left[layer] = {party: claim - repaid[layer].get(party, 0) for party, claim in paid.items()}
    return left


def net(rows: Sequence[Settlement], defaulters: Collection[str], rulebook: Rulebook) -> Netting:
    """Net a cycle's rows by holder. One with a gain collects, and any other pays (802.B.7(b))."""
    groups: dict[tuple[Holder, bool], list[Settlement]] = {}
    for row in rows:
        in_default = row.in_default or (row.account == PROPRIETARY and row.member in defaulters)
        groups.setdefault((holder_of(row, rulebook), in_default), []).append(row)

    netting = Netting()
    for (holder, in_default), group in sorted(groups.items()):
        amount = sum(row.amount for row in group)
        netting.sources.setdefault(holder, []).extend(row.source for row in group)
        if amount > 0:
            netting.collects[holder] = netting.collects.get(holder, 0) + amount
        else:
            # Only the funds that are received count.
            missing = min(-amount, sum(not_received(row, in_default) for row in group))
            netting.pays += -amount - missing
            if missing:
                netting.unreceived[holder] = netting.unreceived.get(holder, 0) + missing
    return netting


def not_received(row: Settlement, in_default: bool) -> Cents:
    """Return how much of a pay did not arrive: none of it, or all of a defaulter's, unless the row says (802.B.7)."""
    pay = max(0, -row.amount)
    if row.received is not None:
        return pay - row.received
    return pay if in_default else 0


def holder_of(row: Settlement, rulebook: Rulebook) -> Holder:
    """Return whom a row is netted for: its account, or its customer for swaps (802.B.7(b)) and under 8H802.B.3."""
    terminates = rulebook.end_of_waterfall is EndOfWaterfall.TERMINATION
    if row.account == SWAPS or (terminates and row.account != PROPRIETARY):
        return row.holder
    return Holder(row.member, row.account)


def pass_through(
    haircuts: dict[Holder, Cents], rows: Sequence[Settlement], rulebook: Rulebook
) -> dict[Holder, PassedOn]:
    """Share each member's futures haircut pro rata among its customers with gains (802.B.7(b)(v)(B))."""
    if "pass_through" not in rulebook:
        return {}
    by_customer: dict[Holder, Counter[str]] = {}
    for row in rows:
        if row.account not in (PROPRIETARY, SWAPS):
            by_customer.setdefault(Holder(row.member, row.account), Counter())[row.customer] += row.amount

    passed_on = {}
    for holder in sorted(by_customer.keys() & haircuts.keys()):
        gains = {customer: amount for customer, amount in by_customer[holder].items() if amount > 0}
        for customer, part in sorted(pro_rata(haircuts[holder], gains).items()):
            passed_on[Holder(holder.member, holder.account, customer)] = PassedOn(gains[customer], part)
    return passed_on


def repay_surplus(surplus: Cents, repayable: Repayable) -> Repaid:
    """Repay the waterfall in reverse, pro rata in each layer. A surplus repays no haircut (802.B.7(b)(iv))."""
    repaid: Repaid = {}
    left = surplus
    for layer in REVERSE_ORDER:
        repaid[layer] = draw(left, repayable[layer])
        left -= sum(repaid[layer].values())
    return repaid


def trace(cycle: Cycle, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield a cycle's haircuts, then the funds that did not move, and then what its surplus repays."""

    def entry(holder: Holder, step: str, amount: Cents, provision: str) -> Entry:
        return Entry(SCOPE, holder.member, step, amount, rulebook.cite(provision), tuple(cycle.sources[holder]))

    collects = format_amount(cycle.total_collects)
    step = f"{format_date(cycle.date)}, cycle {cycle.cycle}: cut from {collects} of collects"
    yield Entry(SCOPE, "", step, cycle.total_haircut, rulebook.cite("haircuts"), ())
    for holder, haircut in cycle.haircuts.items():
        step = f"Haircut of its {holder.title} collect of {format_amount(cycle.collects[holder])}"
        yield entry(holder, step, haircut, "haircuts")

    for holder, amount in cycle.unreceived.items():
        step = f"Not received of its {holder.title} pay"
        if holder.member in cycle.non_payers:
            step += ", for which it is in default"
        yield entry(holder, step, amount, "funds_received")
    for holder, amount in cycle.from_collateral.items():
        step = f"Its remaining collateral meets, of its {holder.title} pay"
        yield entry(holder, step, amount, "remaining_collateral")
    for holder, amount in cycle.withheld.items():
        step = "It is in default, so its own collect is kept to meet what is owed"
        yield entry(holder, step, amount, "defaulters_gains")

    for layer in MEMBER_LAYERS:
        step = f"The cycle's surplus repays its {layer}"
        for member, amount in cycle.repaid[layer].items():
            if amount:
                yield Entry(SCOPE, member, step, amount, rulebook.cite("cycle_surplus"), ())
