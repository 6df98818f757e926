"""One default in several services. Only the defaulter's own money crosses between them (802.D.1, 8H802.A.2)."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from clearinglib.core.errors import require
from clearinglib.core.money import Cents, draw, pro_rata
from clearinglib.rules.estate import HOUSE, Crossed, Estate, PoolKey
from clearinglib.rules.model import PROPRIETARY
from clearinglib.rules.resolution import Resolution

BASE = "base"
IRS = "irs"
CDS = "cds"

Resolver = Callable[[Mapping[str, Crossed]], Sequence[Resolution]]
"""Resolves one service's defaults, given what crosses for each defaulter."""


class Crossing(NamedTuple):
    """A surplus that passes from one service to another, within one account class."""

    defaulter: str
    source: str
    target: str
    account: str
    amount: Cents

    @property
    def provision(self) -> str:
        """The provision that lets it cross. Today's text names only Base to IRS."""
        if self.source == CDS:
            return "cds_surplus"
        return "base_surplus" if (self.source, self.target) == (BASE, IRS) else "other_surplus"


class Joint(NamedTuple):
    """All that crosses in a drill."""

    crossings: list[Crossing]
    crossed: dict[str, dict[str, Crossed]]
    """By service, and then by defaulter."""


def join(services: Mapping[str, Resolver], days: Sequence[date]) -> Joint:
    """Pass each defaulter's surpluses between the services, a day at a time.

    What crosses on one day changes what survivors pay, and so what a later defaulter has left in its fund.
    """
    joint = Joint([], {service: {} for service in services})
    for day in sorted(set(days)):
        estates: dict[str, dict[str, Estate]] = {}
        for service, resolve in sorted(services.items()):
            for resolution in resolve(joint.crossed[service]):
                if resolution.default.date == day and not resolution.cause:
                    estates.setdefault(resolution.defaulter, {})[service] = resolution.estate
        for defaulter, by_service in sorted(estates.items()):
            crossings, crossed = cross(defaulter, by_service)
            joint.crossings.extend(crossings)
            for service in by_service:
                joint.crossed[service][defaulter] = crossed[service]
    return joint


def cross(defaulter: str, estates: Mapping[str, Estate]) -> tuple[list[Crossing], dict[str, Crossed]]:
    """Share one defaulter's surpluses, once each service has used them on its own customers.

    A CDS customer surplus goes to the same account class. House surpluses then meet what is unmet, pro rata.
    """
    amounts: dict[str, Counter[PoolKey]] = {service: Counter() for service in estates}
    crossings = list(_cross_customers(defaulter, estates, amounts))
    unmet = {service: estate.mutualized for service, estate in estates.items()}
    for crossing in crossings:
        unmet[crossing.target] -= crossing.amount
    surpluses = {service: estate.house.surplus for service, estate in estates.items()}

    received = draw(sum(surpluses.values()), unmet)
    to_give = draw(sum(received.values()), surpluses)
    for target, total in received.items():
        for source, amount in pro_rata(total, to_give).items():
            to_give[source] -= amount
            if amount:
                crossings.append(Crossing(defaulter, source, target, PROPRIETARY, amount))
                amounts[source][HOUSE] -= amount
                amounts[target][HOUSE] += amount

    crossed = {}
    for service in estates:
        others = [other for other in estates if other != service]
        spare = sum(surpluses[other] + amounts[other][HOUSE] for other in others if surpluses[other])
        is_contested = any(surpluses[other] for other in others) and any(unmet[other] for other in others)
        given_up = max(0, -amounts[service][HOUSE])
        crossed[service] = Crossed(dict(amounts[service]), given_up + spare, is_contested)
    return crossings, crossed


def _cross_customers(
    defaulter: str, estates: Mapping[str, Estate], amounts: Mapping[str, Counter[PoolKey]]
) -> Iterator[Crossing]:
    """Pass each CDS customer surplus to the short pools of its class elsewhere, and add that to `amounts`."""
    if CDS not in estates:
        return
    for pool in estates[CDS].customers:
        needs = {}
        for service, estate in estates.items():
            for other in estate.customers:
                if service != CDS and other.account == pool.account:
                    needs[service, other.customer] = other.shortfall
        by_target: Counter[str] = Counter()
        for (service, customer), amount in draw(pool.surplus, needs).items():
            amounts[service][PoolKey(pool.account, customer)] += amount
            amounts[CDS][pool.key] -= amount
            by_target[service] += amount
        for target, amount in (+by_target).items():
            yield Crossing(defaulter, CDS, target, pool.account, amount)


def check(estates: Mapping[str, Mapping[str, Estate]]) -> str:
    """Return the invariant that crossings satisfy, or raise CheckError. Estates are by defaulter, then by service."""
    statement = "What crosses between services is the defaulter's own surplus, adds up to zero, and is all needed."
    for by_service in estates.values():
        net: Counter[str] = Counter()
        for estate in by_service.values():
            for pool in estate.pools:
                amount = estate.crossed.amounts.get(pool.key, 0)
                net[pool.account] += amount
                require(amount >= 0 or not pool.shortfall, statement)
                require(amount <= 0 or not pool.surplus, statement)
            require(estate.crossed.house >= 0 or not estate.mutualized, statement)
        require(not any(net.values()), statement)
    return statement
