"""The stress sweep: every scenario against every single and paired defaulting group."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, Self, Unpack

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import quoted, refuse, suggest
from clearinglib.core.money import Cents, decimal, plain
from clearinglib.core.trace import WHAT_IF
from clearinglib.inputs import frames
from clearinglib.inputs.load import Needs
from clearinglib.inputs.locate import Locator
from clearinglib.inputs.settings.declarations import EDITS
from clearinglib.inputs.settings.edits import Edit, Edited
from clearinglib.inputs.settings.keywords import Keywords
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting import daily_cover, scenarios
from clearinglib.reporting.membership import DATES
from clearinglib.reporting.stress_results import results_of
from clearinglib.reporting.what_ifs import funds
from clearinglib.reports.stress import charges, depths, resources
from clearinglib.reports.stress.figures import StressFigures
from clearinglib.reports.table_types import StressTables
from clearinglib.rules.model import PROPRIETARY, Member
from clearinglib.rules.register import deposit_of

if TYPE_CHECKING:
    import pandas as pd

    from clearinglib.reports.drill.drill import Drill

_CARRIED_OVER = ("rulebook", "currency", "data", "anonymize", EDITS)
"""With any provision that the run overrides, the settings that mean the same to a drill."""


class Stress(StressFigures, StressTables):
    """How often each layer is reached, and the worst that each member could be charged."""

    kind = "stress"
    heading = "Stress sweep"
    sections = (DATES, daily_cover.section("worst_scenarios"), depths.SECTION, charges.SECTION, resources.SECTION)
    default_exhibit = "worst_charges"

    @classmethod
    def needs(cls, settings: Settings) -> Needs:
        """Require each member's fund, and its loss in each scenario."""
        return Needs([SCHEMAS["members"].needing("fund"), SCHEMAS["stress"]], cls.optional_inputs())

    def what_if(
        self, *, fund: Any = None, tables: Mapping[str, "pd.DataFrame"] | None = None, **settings: Unpack[Keywords]
    ) -> Self:
        """Return the same sweep with something changed. This one is left as it is.

        fund: a total to scale every member's to, `{member: fund}`, or a fund review.
        tables: `{name: frame}`, each replacing an input table.
        """
        with_limits = self.rerun(*funds.limits_carried_over(self, settings, tables))
        changed = with_limits.with_overrides(tables, settings).checked()
        if fund is None:
            return changed
        return changed.edited(funds.of_fund(fund, changed))

    def drill(self, scenario: str, defaulters: str | Sequence[str]) -> "Drill":
        """Return one case as a drill. Name the defaulters in a list or as `worst_cases` does; each brings its group."""
        from clearinglib.reports.drill.drill import Drill

        files = frames.as_files(_drill_tables(self, scenario, defaulters))
        kept = {*self.settings.overrides, *_CARRIED_OVER}
        settings = self.settings.changing(**dict.fromkeys(self.settings.given.keys() - kept))
        edits = [edit.written() for edit in _edits_on_the_swept_day(self)]
        return Drill.read(Locator(settings.changing(**{EDITS: edits or None}), files))


def _members_as_given(stress: Stress) -> tuple[Member, ...]:
    return stress.register_as_given.members_on(stress.tightest_day or stress.day)


def _edits_on_the_swept_day(stress: Stress) -> list[Edit]:
    """Return the what-if's edits as they bear on the members that are swept."""
    if stress.tightest_day in (None, stress.day):
        others = stress.names.keys() - stress.field.ids
        return [edit for edit in stress.changes if others.isdisjoint(edit.of)]
    # A total was shared by the requirements of another day, so each member's own new figure is carried over.
    edits = [edit for edit in stress.changes if edit.edit not in (Edited.FUND, Edited.LIMIT)]
    for before, after in zip(_members_as_given(stress), stress.swept_members, strict=True):
        if after.source == WHAT_IF:
            edits.append(Edit(Edited.FUND, (after.member,), plain(after.fund), plain(before.fund)))
        if after.max_assessment != before.max_assessment:
            edits.append(Edit(Edited.LIMIT, (after.member,), plain(after.max_assessment), plain(before.max_assessment)))
    return edits


def _drill_tables(stress: Stress, scenario: str, defaulters: str | Sequence[str]) -> dict[str, "pd.DataFrame"]:
    """Return one case as a drill's inputs."""
    import pandas as pd

    losses = _losses_in(stress, scenario)
    day = stress.tightest_day or stress.settings.as_of or date.today()
    members = []
    for member in _members_as_given(stress):  # the drill applies any edit to their funds again
        amounts = (member.fund, deposit_of(member), member.max_assessment)
        members.append((member.member, stress.name(member.member), member.kind, *map(decimal, amounts)))
    defaults = []
    accounts = []
    for defaulter in _with_their_groups(stress, defaulters):
        defaults.append((defaulter, day))
        accounts += _accounts_of(stress, defaulter, scenario, losses[defaulter])
    return {
        "members": pd.DataFrame(members, columns=["member", "name", "kind", "fund", "deposit", "max_assessment"]),
        "defaults": pd.DataFrame(defaults, columns=["defaulter", "date"]),
        "accounts": pd.DataFrame(accounts, columns=["defaulter", "account", "customer", "performance_bond", "loss"]),
    }


def _accounts_of(stress: Stress, defaulter: str, scenario: str, exposure: Cents) -> list[tuple[Any, ...]]:
    """Return a defaulter's rows of `accounts`: its stress rows, or else one that has its exposure and no bond."""
    results = scenarios.results_behind(stress, scenario, {defaulter}, stress.tightest_day)
    # A firm that has merged into it is netted apart, which one defaulter's accounts cannot show.
    if not results_of(stress).is_netted or {result.holder.member for result in results} != {defaulter}:
        return [(defaulter, PROPRIETARY, "", 0, decimal(exposure))]
    return [(*result.holder, decimal(result.bond), decimal(result.loss)) for result in results]


def _losses_in(stress: Stress, scenario: str) -> dict[str, int]:
    losses = stress.field.losses
    if scenario not in losses.scenarios:
        cure = suggest(scenario, losses.scenarios, "Name one.")
        on_day = f" on {format_date(losses.day)}, the day that is swept" if losses.day else ""
        raise refuse("scenario", f"{quoted(scenario)} is not in stress{on_day}. {cure}")
    return dict(zip(losses.members, losses.cents[losses.scenarios.index(scenario)].tolist(), strict=True))


def _with_their_groups(stress: Stress, defaulters: str | Sequence[str]) -> list[str]:
    named = set(map(stress.firm, _as_list(stress, defaulters)))
    if others := sorted(named.difference(stress.field.ids)):
        when = "the day that is swept" if stress.tightest_day else "the report's day"
        message = f"{quoted(others[0])} is not a member on {when}, so it cannot default."
        raise refuse("defaulters", f"{message} Name a firm that is.")
    members: list[str] = []
    for group in stress.field.groups:
        if named.intersection(group):
            members += group
    return members


def _as_list(stress: Stress, defaulters: str | Sequence[str]) -> Sequence[str]:
    # A cell of `worst_cases` joins its firms with `; `, which a single id could also hold.
    if not isinstance(defaulters, str):
        return defaulters
    if defaulters in stress.names:
        return [defaulters]
    return defaulters.split("; ")
