"""One drill replayed under several designs, and who gains and who pays under each."""

from collections.abc import Callable, Mapping

from clearinglib.core.errors import InputError, quoted, refuse
from clearinglib.core.table import Kind, Layout, Table
from clearinglib.reports.drill.figures import DrillFigures

REPLAY = Layout(
    "replay",
    "every member under every design",
    2,
    {"design": Kind.TEXT, "member": Kind.FIRM, "before": Kind.MONEY, "after": Kind.MONEY, "change": Kind.MONEY},
)
_EXAMPLE = '{"Narrow band": {"competitive_band": 0.25}, "Half": {"tier_share": 0.5}}'


def replay(drill: DrillFigures, designs: object, what_if: Callable[..., DrillFigures]) -> Table:
    """What each member bears: its charges, with any contributions and haircuts, before refunds."""
    if not isinstance(designs, Mapping) or not designs or not all(isinstance(own, Mapping) for own in designs.values()):
        raise refuse("replay", f"Each design needs a name and its keywords. Write them like {_EXAMPLE}.")
    rows, before = [], drill.borne
    for name, keywords in designs.items():
        try:
            other = what_if(**keywords)
            _ = other.checks
        except InputError as error:
            raise InputError(error.problems, f"the design {quoted(name)}") from None
        for member in sorted({*drill.charged, *other.charged, *before, *other.borne}):
            rows.append((str(name), member, before[member], other.borne[member], other.borne[member] - before[member]))
    return REPLAY.fill(rows)
