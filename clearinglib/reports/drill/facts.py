"""The one set of facts from which a drill's page one is worded, in every edition."""

from collections.abc import Sequence
from dataclasses import dataclass

from clearinglib.reports.drill.conduct import Conduct, conduct_in
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.lots import Sales, sales_in
from clearinglib.reports.drill.objectives import Milestone, Objective, given_objectives, milestones
from clearinglib.reports.drill.trend import trend_of
from clearinglib.reports.drill.waterfall.charges import Subordination, subordination_in
from clearinglib.reports.drill.waterfall.losses import LossFacts, loss_facts


@dataclass(frozen=True)
class DrillFacts:
    """What was tested, who bid, what was sold, and who pays."""

    objectives: Sequence[Objective]
    milestones: Sequence[Milestone]
    conduct: Conduct
    drills_failed: dict[str, int]
    """For each firm that failed to bid, the worst first: in how many drills it has, this one included."""
    sales: Sales
    lots: Sales
    """The sales that are not hedges."""
    hedges: Sales
    loss: LossFacts
    subordination: Subordination

    @property
    def unmet(self) -> list[Objective]:
        """The objectives that were not met."""
        return [objective for objective in self.objectives if not objective.met]


def facts_of(drill: DrillFigures) -> DrillFacts:
    """Of firms with equally many failures to bid, the one that failed in more drills is the worse."""
    conduct, trend = conduct_in(drill), trend_of(drill)
    drills = {firm: len(trend.failures_of(firm)) if trend else 1 for firm in conduct.failures}
    worst_first = sorted(drills, key=lambda firm: (-len(conduct.failures[firm]), -drills[firm]))
    return DrillFacts(
        objectives=given_objectives(drill),
        milestones=milestones(drill),
        conduct=conduct,
        drills_failed={firm: drills[firm] for firm in worst_first},
        sales=sales_in(drill),
        lots=sales_in(drill, hedges=False),
        hedges=sales_in(drill, hedges=True),
        loss=loss_facts(drill),
        subordination=subordination_in(drill),
    )
