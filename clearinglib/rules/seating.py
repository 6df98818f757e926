"""How a category's seats are filled from the firms that can be seated (914). The rule gives no method."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction

from clearinglib.core.money import Cents
from clearinglib.rules.results.selection import IN_A_SEAT, MANDATING, Entrant, Seating
from clearinglib.rules.rulebook import Rulebook

Seated = dict[str, Seating]
"""By each firm that can be seated, what became of it."""


def best_first(member: str, score: Fraction, margin: Cents) -> tuple[float, Fraction, Cents, str]:
    """914: by score, then by the larger summed margin, then by the smaller id.

    The float is only a quick first look: where two are equal, the exact scores decide.
    """
    return -float(score), -score, -margin, member


def in_order(entrants: Iterable[Entrant]) -> list[Entrant]:
    """914: the firms ranked among themselves."""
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
    """914: first those well inside the cut, then holders of the mandate who are near it, then everyone.

    With no buffer, that is simply the best while seats last.
    """
    buffer = rulebook.incumbent_buffer
    filling = _Seats(ranked, {entrant.member: Seating.OUTRANKED for entrant in ranked}, rulebook)
    left = filling.offer(ranked[: max(0, seats - buffer)], seats, Seating.BY_RANK)
    left = filling.offer([own for own in ranked[: seats + buffer] if own.holds_mandate], left, Seating.BY_RANK)
    filling.offer(ranked, left, Seating.BY_RANK)
    _name_departures_from_rank(ranked, filling.seated)
    filling.offer(above_threshold(ranked, rulebook), len(ranked), Seating.BY_THRESHOLD)
    return filling.seated


def above_threshold(ranked: Sequence[Entrant], rulebook: Rulebook) -> list[Entrant]:
    """914: those who are mandated on their score alone, even with no seat left."""
    if rulebook.mandate_above is None:
        return []
    return [entrant for entrant in ranked if entrant.score >= rulebook.mandate_above]


def _name_departures_from_rank(ranked: Sequence[Entrant], seated: Seated) -> None:
    """Only the buffer can seat a firm while a better one waits with room in its group."""
    waiting: list[str] = []
    for entrant in ranked:
        if seated[entrant.member] is Seating.OUTRANKED:
            waiting.append(entrant.member)
        elif seated[entrant.member] is Seating.BY_RANK and waiting:
            seated[entrant.member] = Seating.BY_BUFFER
            seated.update(dict.fromkeys(waiting, Seating.GAVE_WAY))


def after_removals(ranked: Sequence[Entrant], seated: Seated, removed: Collection[str], rulebook: Rulebook) -> Seated:
    """914: each seat that the committee empties goes to the next reserve. Nobody else moves."""
    freed = len([member for member in removed if seated.get(member) in IN_A_SEAT])
    staying = [entrant for entrant in ranked if entrant.member not in removed]
    filling = _Seats(staying, {entrant.member: seated[entrant.member] for entrant in staying}, rulebook)
    filling.offer(staying, freed, Seating.BY_VACANCY)
    return filling.seated


def mandated(ranked: Sequence[Entrant], seats: int, removed: Collection[str], rulebook: Rulebook) -> set[str]:
    """914: who is mandated once the seats are filled and the committee's removals are made."""
    seated = after_removals(ranked, fill_seats(ranked, seats, rulebook), removed, rulebook)
    return {member for member, how in seated.items() if how in MANDATING}
