"""How a category's seats are filled from the firms that can be seated (914). The rule gives no method."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from clearinglib.core.money import Cents
from clearinglib.rules.rulebook import Rulebook


class Seating(StrEnum):
    """What became of a firm that can be seated. NONE, for any other, is empty, and so is false."""

    NONE = ""
    BY_RANK = "by_rank"
    BY_BUFFER = "by_buffer"
    """It holds the mandate, and keeps it ahead of a better score."""
    BY_VACANCY = "by_vacancy"
    """It takes a seat that the committee emptied."""
    BY_THRESHOLD = "by_threshold"
    OUTRANKED = "outranked"
    GAVE_WAY = "gave_way"
    """The buffer seats a holder that it outscores."""
    GROUP_FULL = "group_full"


IN_A_SEAT = (Seating.BY_RANK, Seating.BY_BUFFER, Seating.BY_VACANCY)
MANDATING = (*IN_A_SEAT, Seating.BY_THRESHOLD)
WAITING = (Seating.OUTRANKED, Seating.GAVE_WAY)
PROVISIONS = {
    Seating.BY_BUFFER: "incumbent_buffer",
    Seating.GAVE_WAY: "incumbent_buffer",
    Seating.GROUP_FULL: "seats_per_group",
    Seating.BY_THRESHOLD: "mandate_above",
}
"""The provision behind each departure from the order of the scores."""
Seated = dict[str, Seating]
"""What became of each firm that can be seated."""


class Entrant(NamedTuple):
    """All that filling the seats needs to know of a firm."""

    member: str
    score: Fraction
    margin: Cents
    group: str
    holds_mandate: bool


def provisions_in_use(rulebook: Rulebook) -> list[str]:
    """Return the provisions in use that can seat a firm out of the order of its score."""
    if "incumbent_buffer" not in rulebook:
        return []
    in_use = {
        "incumbent_buffer": rulebook.incumbent_buffer > 0,
        "seats_per_group": rulebook.seats_per_group is not None,
        "mandate_above": rulebook.mandate_above is not None,
    }
    return [name for name, is_used in in_use.items() if is_used]


def best_first(member: str, score: Fraction, margin: Cents) -> tuple[float, Fraction, Cents, str]:
    """Return the key that sorts firms by score, then by the larger summed margin, then by the smaller id (914).

    The float is only a quick first look: where two are equal, the exact scores decide.
    """
    return -float(score), -score, -margin, member


def in_order(entrants: Iterable[Entrant]) -> list[Entrant]:
    """Return the firms ranked among themselves (914)."""
    return sorted(entrants, key=lambda entrant: best_first(entrant.member, entrant.score, entrant.margin))


class _Seats:
    """A category's mandates as they are handed out, within the limit for each group."""

    def __init__(self, entrants: Sequence[Entrant], seated: Seated, rulebook: Rulebook) -> None:
        self.seated = seated
        self.limit = rulebook.seats_per_group
        self.held = Counter(entrant.group for entrant in entrants if seated[entrant.member] in MANDATING)

    def offer(self, entrants: Iterable[Entrant], seats: int, how: Seating) -> int:
        """Mandate these firms in order while seats last, and return how many are left."""
        for entrant in entrants:
            if not seats:
                break
            if self.seated[entrant.member] in MANDATING:
                continue
            if entrant.group and self.limit and self.held[entrant.group] >= self.limit:
                self.seated[entrant.member] = Seating.GROUP_FULL
                continue
            self.seated[entrant.member] = how
            self.held[entrant.group] += 1
            seats -= 1
        return seats


def fill_seats(ranked: Sequence[Entrant], seats: int, rulebook: Rulebook) -> Seated:
    """Seat first the firms well inside the cut, then holders of the mandate who are near it, then anyone (914).

    With no buffer, that is simply the best while seats last.
    """
    buffer = rulebook.incumbent_buffer
    filling = _Seats(ranked, {entrant.member: Seating.OUTRANKED for entrant in ranked}, rulebook)
    left = filling.offer(ranked[: max(0, seats - buffer)], seats, Seating.BY_RANK)
    holders = [entrant for entrant in ranked[: seats + buffer] if entrant.holds_mandate]
    left = filling.offer(holders, left, Seating.BY_RANK)
    filling.offer(ranked, left, Seating.BY_RANK)
    _name_departures_from_rank(ranked, filling.seated)
    filling.offer(above_threshold(ranked, rulebook), len(ranked), Seating.BY_THRESHOLD)
    return filling.seated


def above_threshold(ranked: Sequence[Entrant], rulebook: Rulebook) -> list[Entrant]:
    """Return the firms that are mandated on their score alone, even with no seat left (914)."""
    if rulebook.mandate_above is None:
        return []
    return [entrant for entrant in ranked if entrant.score >= rulebook.mandate_above]


def _name_departures_from_rank(ranked: Sequence[Entrant], seated: Seated) -> None:
    """Mark the seats that the buffer decided. Nothing else seats a firm while a better one waits."""
    waiting: list[str] = []
    for entrant in ranked:
        if seated[entrant.member] is Seating.OUTRANKED:
            waiting.append(entrant.member)
        elif seated[entrant.member] is Seating.BY_RANK and waiting:
            seated[entrant.member] = Seating.BY_BUFFER
            seated.update(dict.fromkeys(waiting, Seating.GAVE_WAY))


def after_removals(ranked: Sequence[Entrant], seated: Seated, removed: Collection[str], rulebook: Rulebook) -> Seated:
    """Give each seat that the committee empties to the next reserve. Nobody else moves (914)."""
    freed = len([member for member in removed if seated.get(member) in IN_A_SEAT])
    staying = [entrant for entrant in ranked if entrant.member not in removed]
    filling = _Seats(staying, {entrant.member: seated[entrant.member] for entrant in staying}, rulebook)
    filling.offer(staying, freed, Seating.BY_VACANCY)
    return filling.seated


def mandated(ranked: Sequence[Entrant], seats: int, removed: Collection[str], rulebook: Rulebook) -> set[str]:
    """Return who is mandated once the seats are filled and the committee's removals are made (914)."""
    seated = after_removals(ranked, fill_seats(ranked, seats, rulebook), removed, rulebook)
    return {member for member, how in seated.items() if how in MANDATING}
