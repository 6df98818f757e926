"""One case of a sweep, written out as the inputs of a drill."""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

from clearinglib.core.errors import quoted, refuse, suggest
from clearinglib.core.money import decimal
from clearinglib.inputs.settings.declarations import EDITS
from clearinglib.inputs.settings.settings import Settings
from clearinglib.reports.stress.figures import StressFigures
from clearinglib.rules.model import PROPRIETARY, Member

if TYPE_CHECKING:
    import pandas as pd

_CARRIED_OVER = ("rulebook", "currency", "data", "anonymize", EDITS)
"""With any provision that the run overrides, the settings that mean the same to a drill."""


def drill_tables(stress: StressFigures, scenario: str, defaulters: str | Sequence[str]) -> dict[str, "pd.DataFrame"]:
    """A stress loss is already net of margin, so each defaulter has one proprietary account with no bond."""
    import pandas as pd

    losses = _losses_in(stress, scenario)
    day = stress.settings.as_of or date.today()
    members, defaults, accounts = [], [], []
    for member in stress.inputs.facts("members", Member):  # the drill applies any edit to their funds again
        name = stress.name(member.member)
        members.append((member.member, name, decimal(member.fund), decimal(member.max_assessment)))
    for defaulter in _with_their_groups(stress, defaulters):
        defaults.append((defaulter, day))
        accounts.append((defaulter, PROPRIETARY, 0, decimal(losses[defaulter])))
    return {
        "members": pd.DataFrame(members, columns=["member", "name", "fund", "max_assessment"]),
        "defaults": pd.DataFrame(defaults, columns=["defaulter", "date"]),
        "accounts": pd.DataFrame(accounts, columns=["defaulter", "account", "performance_bond", "loss"]),
    }


def drill_settings(stress: StressFigures) -> Settings:
    """The sweep's settings that its drill must share to give the same charges."""
    kept = {*stress.settings.overrides, *_CARRIED_OVER}
    return stress.settings.changing(**dict.fromkeys(stress.settings.given.keys() - kept))


def _losses_in(stress: StressFigures, scenario: str) -> dict[str, int]:
    losses = stress.field.losses
    if scenario not in losses.scenarios:
        cure = suggest(scenario, losses.scenarios, "Name one.")
        raise refuse("scenario", f"{quoted(scenario)} is not in stress. {cure}")
    return dict(zip(losses.members, losses.cents[losses.scenarios.index(scenario)].tolist(), strict=True))


def _with_their_groups(stress: StressFigures, defaulters: str | Sequence[str]) -> list[str]:
    named = set(map(stress.firm, _as_list(stress, defaulters)))
    members: list[str] = []
    for group in stress.field.groups:
        if named.intersection(group):
            members += group
    return members


def _as_list(stress: StressFigures, defaulters: str | Sequence[str]) -> Sequence[str]:
    """A cell of `worst_cases` joins its firms with `; `, which a single id could also hold."""
    if not isinstance(defaulters, str):
        return defaulters
    if defaulters in stress.names:
        return [defaulters]
    return defaulters.split("; ")
