"""What a member's accounts leave unmet in a stress scenario, by the pools of 802.G.

The house's gains and spare bond help its customers, and nothing of a customer pool's helps anyone else (CFTC
Regulation 39.11(c)(2)). Every array has a row for each scenario, and holds whole cents.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from clearinglib.core.money import Cents, format_amount
from clearinglib.core.trace import Entry, Source
from clearinglib.rules.estate import HOUSE, PoolKey, pool_of
from clearinglib.rules.model import Holder
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.sizing import Integers

Indices = NDArray[np.intp]
THOUSANDTHS = 1000
"""A multiple of a scenario's losses is a whole number of these."""
_NEVER = np.iinfo(np.int64).max


def first_of_each(labels: Indices) -> Indices:
    """Return where each run of equal labels begins."""
    return np.flatnonzero(np.diff(labels, prepend=-1))


class Pooling(NamedTuple):
    """Whose each account is, and which pool it is in. Accounts are in order of firm, with its house first."""

    firms: Indices
    pools: Indices
    is_house: NDArray[np.bool_]

    @classmethod
    def of(cls, holders: Sequence[Holder], firms: Sequence[str], rulebook: Rulebook) -> "Pooling":
        """Number the firms and the pools of some accounts."""
        firm_numbers = {firm: number for number, firm in enumerate(firms)}
        pool_numbers: dict[tuple[str, PoolKey], int] = {}
        pools = [(holder.member, pool_of(holder, rulebook)) for holder in holders]
        return cls(
            firms=np.array([firm_numbers[holder.member] for holder in holders], np.intp),
            pools=np.array([pool_numbers.setdefault(pool, len(pool_numbers)) for pool in pools], np.intp),
            is_house=np.array([key == HOUSE for _, key in pools], bool),
        )

    def among(self, accounts: Indices) -> "Pooling":
        """Return the pooling of only these accounts."""
        return Pooling(self.firms[accounts], self.pools[accounts], self.is_house[accounts])


@dataclass(frozen=True)
class Pools:
    """One day's losses and bonds, with a column for each pool."""

    firms: Indices
    is_house: NDArray[np.bool_]
    loss: Integers
    bond: Integers

    @classmethod
    def gather(cls, pooling: Pooling, loss: Integers, bond: Integers) -> "Pools":
        """Add up the accounts of each pool, within which a gain or spare bond does offset a loss."""
        starts = first_of_each(pooling.pools)
        if len(starts) < len(pooling.pools):
            loss = np.add.reduceat(loss, starts, axis=1)
            bond = np.add.reduceat(bond, starts, axis=1)
        return cls(pooling.firms[starts], pooling.is_house[starts], loss, bond)


def exposures(pools: Pools, firms: int) -> Integers:
    """Return, in a column for each firm, its house's loss less bond plus what each customer pool lacks, or zero."""
    net = pools.loss - pools.bond
    np.maximum(net, 0, out=net, where=~pools.is_house)
    starts = first_of_each(pools.firms)
    by_firm = np.zeros((len(net), firms), np.int64)
    by_firm[:, pools.firms[starts]] = np.maximum(np.add.reduceat(net, starts, axis=1), 0)
    return by_firm


def running_totals(pools: Pools) -> tuple[Integers, Integers]:
    """Return each firm's losses and bonds added up from its house on, in the order in which its pools fall short.

    At any multiple of the losses, the pools that are short come first in that order. So the firm's exposure is the
    largest of its totals' `multiple * loss - bond`, or zero. A total that does not lose is given as zero, since it is
    never the largest. That is why an exposure never falls as the multiple rises.
    """
    loses = pools.loss > 0
    falls_short_after = np.full(pools.loss.shape, _NEVER)
    np.floor_divide(pools.bond * THOUSANDTHS, pools.loss, out=falls_short_after, where=loses)
    falls_short_after[:, pools.is_house] = -1
    order = np.lexsort((falls_short_after, np.broadcast_to(pools.firms, loses.shape)))
    firsts = np.searchsorted(pools.firms, pools.firms)

    def add_up(amounts: Integers) -> Integers:
        in_order = np.take_along_axis(np.where(loses | pools.is_house, amounts, 0), order, axis=1)
        totals = in_order.cumsum(axis=1)
        within_firm: Integers = totals - (totals - in_order)[:, firsts]
        return within_firm

    return np.maximum(add_up(pools.loss), 0), add_up(pools.bond)


class Result(NamedTuple):
    """One account's loss and bond in one scenario, with the row that gives them."""

    holder: Holder
    loss: Cents
    bond: Cents
    source: Source


def trace(results: Sequence[Result], name: str, scope: str, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield the steps from one firm's rows in one scenario, through its pools, to its exposure."""
    firm = results[0].holder.member
    citation = rulebook.cite("stress_netting")
    pools: dict[PoolKey, list[Result]] = {}
    for result in results:
        pools.setdefault(pool_of(result.holder, rulebook), []).append(result)
    total = 0
    for key, rows in pools.items():
        loss = sum(row.loss for row in rows)
        bond = sum(row.bond for row in rows)
        counted = loss - bond if key == HOUSE else max(0, loss - bond)
        total += counted
        words = f"{name}, {Holder(firm, *key).title}: a {'gain' if loss < 0 else 'loss'} of {format_amount(abs(loss))}"
        if bond:
            words += f", with a bond of {format_amount(bond)},"
        yield Entry(scope, firm, f"{words} counts as", counted, citation, tuple(row.source for row in rows))
    yield Entry(scope, firm, f"{name}: its exposure, which is never below zero", max(0, total), citation, ())
