"""The one set of facts from which a drill's page one is worded, in every edition."""

from collections.abc import Sequence
from dataclasses import dataclass

from clearinglib.reports.drill.auctions.conduct import Conduct, conduct_in
from clearinglib.reports.drill.auctions.sales import Sales, sales_in
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.objectives import Milestone, Objective, given_objectives, milestones
from clearinglib.reports.drill.waterfall.losses import LossFacts, loss_facts


@dataclass(frozen=True)
class DrillFacts:
    """What was tested, who bid, what was sold, and who pays."""

    objectives: Sequence[Objective]
    milestones: Sequence[Milestone]
    conduct: Conduct
    sales: Sales
    lots: Sales
    """The sales that are not hedges."""
    loss: LossFacts

    @property
    def unmet(self) -> list[Objective]:
        """The objectives that were not met."""
        return [objective for objective in self.objectives if not objective.met]


def facts_of(drill: DrillFigures) -> DrillFacts:
    """Gather the facts for page one."""
    return DrillFacts(
        objectives=given_objectives(drill),
        milestones=milestones(drill),
        conduct=conduct_in(drill),
        sales=sales_in(drill),
        lots=sales_in(drill, hedges=False),
        loss=loss_facts(drill),
    )
