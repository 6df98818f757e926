"""Everything that a drill says of what each member must do next. Each section gives its own `duties`."""

from clearinglib.core.table import Kind
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reporting.sections import Section, computed
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules import duties as rule
from clearinglib.rules.duties import Obligation


@computed
def obligations(drill: DrillFigures) -> list[Obligation]:
    """Return the duties that all the sections give, in order of date."""
    return rule.combine(row for section in drill.sections for row in section.duties(drill))


@result_table(
    "everything that a member must do next, or must be told or paid",
    keys={"member": Kind.FIRM, "duty": Kind.WORD, "date": Kind.DATE, "due": Kind.DATE},
    columns={"amount": Kind.MONEY, "paragraph": Kind.TEXT},
    since="1.2.0",
)
def duties(drill: DrillFigures) -> Rows:
    for row in obligations(drill):
        yield row.member, row.duty, row.date, row.due, row.amount, row.citation.paragraph


SECTION = Section(
    "Duties",
    tables=[duties],
    is_disclosed=True,  # every drill has duties, and an anonymous edition names the sections that give them
)
