"""A drill as one sequence of events, in which each default and each cycle sees what came before (802.B.7, 802.H)."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from clearinglib.core.calendar import Calendar
from clearinglib.rules.defaults import resolve
from clearinglib.rules.haircuts import Aftermath, Contribution, run_cycles
from clearinglib.rules.porting import Moves
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.settlement import Settlement
from clearinglib.rules.setup import Setup


class Timeline(NamedTuple):
    """Every default and every cycle."""

    resolutions: tuple[Resolution, ...]
    aftermath: Aftermath
    missed_pays: dict[str, date]
    """The day on which each member went into default by missing a pay."""


def moves_in(resolutions: Sequence[Resolution]) -> Moves:
    """Return where the customers that ported have gone."""
    by_default = []
    for resolution in resolutions:
        if resolution.portings:
            by_default.append((resolution.default.date, {porting.holder: porting for porting in resolution.portings}))
    return Moves(by_default)


def run(
    setup: Setup,
    settlements: Sequence[Settlement],
    contributions: Sequence[Contribution],
    calendar: Calendar,
    rulebook: Rulebook,
) -> Timeline:
    """Run the defaults and the cycles.

    A pay that is missed changes every later default: the member bears no more, and the period is extended. Nothing
    changes what came before it. So the run is right up to the first missed pay that it did not know of, and is
    taken up again knowing that one.
    """
    missed_pays: dict[str, date] = {}
    while True:
        resolutions = resolve(setup, calendar, rulebook, missed_pays)
        moves = moves_in(resolutions)
        ported = [moves.move(row, row.date) for row in settlements]
        aftermath = run_cycles(resolutions, ported, contributions, calendar, rulebook, setup.failure)
        new = {firm: cycle.date for cycle in aftermath.cycles for firm in cycle.non_payers if firm not in missed_pays}
        if not new:
            return Timeline(resolutions, aftermath, missed_pays)
        first = min(new.values())
        missed_pays |= {firm: day for firm, day in new.items() if day == first}
