"""Whether the default of two groups would use up the fund, which a test of Cover 2 alone does not show (802.A, 828)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from clearinglib.core.money import Cents
from clearinglib.rules.model import Member
from clearinglib.rules.register import balance_of, deposit_of
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.sizing import Losses, groups
from clearinglib.rules.waterfall import cme_contribution


@dataclass(frozen=True)
class WorstPair:
    """The scenario and the two groups whose default leaves least of the fund."""

    day: date | None
    scenario: str
    members: Sequence[str]
    left: Cents
    """What remains of CME's contribution and the survivors' deposits. It is negative if assessments are needed."""


def find_worst_pair(
    losses: Losses, members: Sequence[Member], heirs: Mapping[str, str], rulebook: Rulebook
) -> WorstPair:
    """Return the two groups among these members that leave least. A merged firm's loss is its heir's.

    A defaulter takes from the fund whatever its deposit leaves of its loss. It takes its own balance too, since that
    meets nobody else's loss. So the worst two need not be those that lose most.
    """
    columns = {member.member: column for column, member in enumerate(members)}
    lost = np.zeros((len(losses.scenarios), len(members)), np.int64)
    for firm, cents in zip(losses.members, losses.cents.T, strict=True):
        if (heir := heirs.get(firm, firm)) in columns:
            lost[:, columns[heir]] += cents
    balances = np.array([balance_of(member) for member in members], np.int64)
    taken = np.maximum(0, lost - np.array([deposit_of(member) for member in members], np.int64)) + balances

    firms = groups(members)
    by_group = np.column_stack([taken[:, [columns[member] for member in group]].sum(axis=1) for group in firms])
    scenario = int(np.sort(by_group, axis=1)[:, -2:].sum(axis=1).argmax())
    pair = (-by_group[scenario]).argsort(kind="stable")[:2].tolist()
    left = cme_contribution(members, rulebook) + int(balances.sum()) - int(by_group[scenario, pair].sum())
    defaulters = [member for place in pair for member in firms[place]]
    return WorstPair(losses.day, losses.scenarios[scenario], defaulters, left)
