"""Everything that a drill or a selection says of agents that serve too many members (914.1, 8G04.3, 8H04.4)."""

from collections.abc import Iterator

from clearinglib.core.trace import Entry
from clearinglib.core.wording import counted, listed
from clearinglib.inputs.tables.schema import MEMBER, Column, Schema, Type
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.results import Flag
from clearinglib.reporting.sections import Section, computed
from clearinglib.rules.bids import find_busy_agents
from clearinglib.rules.lots import Agent

AGENTS = Schema(
    "agents",
    "Agents that members have notified",
    key=("member", "agent"),
    columns=(
        MEMBER,
        Column("agent", Type.ID, "The agent's name", required=True, names="agent"),
        Column("refused", Type.FLAG, "Whether the clearing house refused it; blank means no"),
        Column("notified", Type.TIME, "When the member gave notice; blank means in time", day_will_do=True),
        Column("approved", Type.TIME, "For IRS and CDS, when it was approved; blank means in time", day_will_do=True),
    ),
)


@computed
def _busy_agents(analysis: Analysis) -> dict[str, list[Agent]]:
    """Return the agents that serve too many members on the report's day."""
    day = analysis.date or analysis.day
    serving = []
    for row in analysis.inputs.facts(AGENTS.name, Agent):
        is_later = row.notified and row.notified.astimezone(analysis.settings.zone).date() > day
        if analysis.register.is_member(row.member, day) and not is_later:
            serving.append(row)
    return find_busy_agents(serving, analysis.rulebook)


def _trace(analysis: Analysis) -> Iterator[Entry]:
    citation = analysis.rulebook.cite("members_per_agent")
    for rows in _busy_agents(analysis).values():
        for row in rows:
            step = f"Its agent serves {len(rows)} members, against a limit of {analysis.rulebook.members_per_agent}"
            yield Entry("Agents", row.member, step, None, citation, (row.source,))


def _findings(analysis: Analysis) -> Iterator[Flag]:
    limit = analysis.rulebook.members_per_agent
    if limit and AGENTS.name not in analysis.inputs.tables:
        yield Flag("A limit is set on the members that one agent may serve, but no agents were given.")
    if limit and (busy := _busy_agents(analysis)):
        summary = f"{counted(len(busy), 'agent serves', 'agents serve')} more than {counted(limit, 'member')}."
        places = [f"{agent} (for {analysis.named(row.member for row in rows)})" for agent, rows in busy.items()]
        yield Flag(summary, f"See {listed(places, 3)}.")


SECTION = Section("Agents", topics=("agents",), inputs=[AGENTS], trace=_trace, findings=_findings)
