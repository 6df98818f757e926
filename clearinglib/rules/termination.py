"""The end of the CDS service: its last cycle, and one final sum for each account (8H28, 8H802.B.2 to 4)."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from clearinglib.core.calendar import DAY
from clearinglib.core.errors import require
from clearinglib.core.money import Cents, draw, format_amount
from clearinglib.core.trace import Entry, Source
from clearinglib.rules import haircuts
from clearinglib.rules.layers import Layer
from clearinglib.rules.model import ACCOUNTS, Holder, Holding, Termination
from clearinglib.rules.period import Period, Terms
from clearinglib.rules.register import Register
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.settlement import Cycle, Opening, Settlement, net, settle_cycle
from clearinglib.rules.waterfall import Resources, absorb, all_maintained

_SCOPE = "The end of the service"


@dataclass(frozen=True)
class FinalBond(Holding):
    """The performance bond that is held for one account class when the service ends."""

    performance_bond: Cents


class FinalAccount(NamedTuple):
    """A member's house account, or one of its customer classes. What the clearing house owes is positive."""

    member: str
    account: str
    collects: Cents
    haircut: Cents
    pays: Cents
    performance_bond: Cents
    sources: tuple[Source, ...]

    @property
    def value(self) -> Cents:
        """The final collect, or if negative the final pay (8H802.B.3(iv))."""
        return self.collects - self.haircut + self.performance_bond - self.pays


@dataclass(frozen=True)
class Ending:
    """The last cycle, with what the remaining safeguards gave to it."""

    kind: Termination
    cycle: Cycle
    charges: dict[tuple[Layer, str], Cents]
    """By layer and party, what the safeguards give. What a surplus repays is negative."""

    @property
    def provision(self) -> str:
        """The provision that its final accounts rest on."""
        return "wind_up" if self.kind is Termination.WIND_UP else "final_accounts"


def remaining_safeguards(
    day: date, deposits: Mapping[str, Cents], resolutions: Sequence[Resolution], register: Register
) -> Resources:
    """Return what the defaults have left of CME's contribution, the fund and the assessments (8H802.B.3(ii)).

    deposits: what each member that has not defaulted has in the fund on the day.
    """
    in_period = [resolution for resolution in resolutions if day in resolution.period]
    period = Period(in_period[-1].terms if in_period else Terms.of(register.members_on(day), register.rulebook))
    for resolution in in_period:
        period.bear(resolution.allocation)
    survivors = sorted(deposits.keys() & period.deposits.keys())
    for member in survivors:
        is_netted = (register.firm_on(member, day).elected or day) < day
        period.hold(member, 0 if is_netted else max(0, deposits[member]))
    return period.resources(survivors, in_period[-1].withdrawn if in_period else ())


def last_cycle(rows: Sequence[Settlement], resolutions: Sequence[Resolution], rulebook: Rulebook) -> Cycle:
    """Settle the close-out values after defaults that left nothing uncovered (8H802.B.3(i), 8H802.B.4)."""
    defaulted_on = {resolution.defaulter: resolution.default.date for resolution in resolutions}
    opening = Opening(0, {}, haircuts.paid_into_waterfall([]), defaulted_on, {}, {})
    defaults = [resolution for resolution in resolutions if resolution.period == resolutions[-1].period]
    for place, default in enumerate(defaults):
        opening = haircuts.join(opening, default, defaults[:place], rulebook)
    return settle_cycle(rows, opening, rulebook)


def end(kind: Termination, cycle: Cycle, safeguards: Resources, rulebook: Rulebook) -> Ending:
    """Meet the last cycle's shortfall from the safeguards, and only then from its collects (8H802.B.3(ii) to (iv)).

    A wind-up cuts nothing (8H28.2), and after a bankruptcy there is no new assessment (818.C.2).
    """
    if kind is Termination.WIND_UP:
        return Ending(kind, replace(cycle, haircuts=dict.fromkeys(cycle.collects, 0), carried=0), {})
    survivors = [member for member in safeguards.balances if member not in cycle.standings]
    balances = {member: safeguards.balances[member] for member in survivors}
    authority = {member: safeguards.authority[member] if kind is Termination.LOSS else 0 for member in survivors}
    resources = replace(safeguards, balances=balances, authority=authority)
    given = absorb(cycle.total_haircut + cycle.carried, resources, all_maintained(balances), rulebook)

    charges = Counter({(Layer.CME_CONTRIBUTION, haircuts.CME): given.cme})
    for layer, by_member in given.charges.items():
        charges.update({(Layer(layer), member): amount for member, amount in by_member.items()})
    # A defaulter's spare gain repays those who bore its loss, even in a cycle that is short.
    surplus = cycle.surplus
    for layer, repaid in cycle.repaid.items():
        charges.subtract({(Layer(layer), party): amount for party, amount in repaid.items()})
        surplus -= sum(repaid.values())
    cuts = draw(given.uncovered, cycle.collects)
    settled = replace(cycle, haircuts=cuts, surplus=surplus, repaid={}, carried=given.uncovered - sum(cuts.values()))
    return Ending(kind, settled, {key: amount for key, amount in charges.items() if amount})


def final_accounts(
    cycle: Cycle, rows: Sequence[Settlement], bonds: Sequence[FinalBond], defaulted: Collection[str], rulebook: Rulebook
) -> list[FinalAccount]:
    """Return one sum for each house account and customer class of a member not in default (8H802.B.3(iv))."""
    by_class: dict[tuple[str, str], list[Settlement]] = {(row.member, row.account): [] for row in bonds}
    for row in rows:
        by_class.setdefault((row.member, row.account), []).append(row)
    cut: Counter[tuple[str, str]] = Counter()
    for holder, haircut in cycle.haircuts.items():
        cut[holder.member, holder.account] += haircut

    accounts = []
    for member, account in sorted(by_class, key=lambda key: (key[0], ACCOUNTS.index(key[1]))):
        if member in defaulted:
            continue
        netting = net(by_class[member, account], (), rulebook)
        held = [row for row in bonds if (row.member, row.account) == (member, account)]
        sources = tuple(row.source for row in (*by_class[member, account], *held))
        collects = sum(netting.collects.values())
        bond = sum(row.performance_bond for row in held)
        accounts.append(FinalAccount(member, account, collects, cut[member, account], netting.pays, bond, sources))
    return accounts


def notice_provision(is_approved: bool | None) -> str:
    """Return the provision that sets the least notice of a wind-up (8H28.1(c))."""
    return "approved_notice_days" if is_approved else "unapproved_notice_days"


def last_day_for_notice(ends: date, is_approved: bool | None, rulebook: Rulebook) -> date:
    """Return the last day on which notice of a wind-up by choice can be given (8H28.1(c))."""
    days: int = rulebook.provisions[notice_provision(is_approved)].value
    return ends - days * DAY


def check(ending: Ending, accounts: Sequence[FinalAccount]) -> str:
    """Return the invariant that the final accounts satisfy, or raise CheckError."""
    cycle = ending.cycle
    sound = [holder for holder in cycle.collects if holder.member not in cycle.standings]
    allocated = sum(cycle.collects[holder] - cycle.haircuts[holder] for holder in sound)
    holds = allocated == sum(account.collects - account.haircut for account in accounts)
    holds &= all(0 <= account.haircut <= account.collects for account in accounts)
    if ending.kind is not Termination.WIND_UP:
        met = cycle.funds - cycle.surplus + sum(ending.charges.values()) + cycle.total_haircut + cycle.carried
        holds &= met == cycle.owed + cycle.total_collects
    return require(holds, "The final accounts hold every collect once, and each shortfall is borne once.")


def trace(ending: Ending, accounts: Sequence[FinalAccount], rulebook: Rulebook) -> Iterator[Entry]:
    """Yield what the safeguards give to the last cycle, and then each final account with its parts."""
    for (layer, party), amount in ending.charges.items():
        what = "The last cycle's shortfall takes" if amount > 0 else "The last cycle's surplus repays"
        step = f"{what}, in the layer {layer.replace('_', ' ')}"
        yield Entry(_SCOPE, party, step, abs(amount), rulebook.cite("remaining_safeguards"), ())
    for row in accounts:
        step = (
            f"Its {Holder(row.member, row.account).title} account nets collects of {format_amount(row.collects)}, "
            f"a haircut of {format_amount(row.haircut)}, pays of {format_amount(row.pays)} "
            f"and a bond of {format_amount(row.performance_bond)} to"
        )
        yield Entry(_SCOPE, row.member, step, row.value, rulebook.cite(ending.provision), row.sources)
