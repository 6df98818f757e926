"""What the reader of a stress sweep must be told about its inputs."""

from collections.abc import Iterator

from clearinglib.reporting.results import Flag
from clearinglib.reports.stress import burdens
from clearinglib.reports.stress.figures import StressFigures


def flags(stress: StressFigures) -> Iterator[Flag]:
    """What the sweep takes for granted where its inputs are silent."""
    if firms := [own.member for own in burdens.above_capital(burdens.burdens_of(stress))]:
        summary = "A member's worst charge is above its capital. The sweep assumes that it pays, and does not default."
        yield Flag(summary, f"See {stress.named(firms)}.")
    yield from _withdrawals_ignored(stress)
    if firms := [member.member for member in stress.members if (member.deposit or 0) > member.fund]:
        summary = "The Cover 2 test counts deposits above the requirement, which the sweep does not use."
        yield Flag(summary, f"See {stress.named(firms)}.")


def _withdrawals_ignored(stress: StressFigures) -> Iterator[Flag]:
    """A case has no date, so there is nothing to set a notice of withdrawal against."""
    if any(member.withdrawn for member in stress.members):
        yield Flag("Members that have given notice of withdrawal are assumed to be still liable.")
