"""Where the score draws its line in a ranked category."""

from dataclasses import dataclass
from fractions import Fraction

from clearinglib.rules.results.selection import IN_A_SEAT, MANDATING, Panel


@dataclass(frozen=True)
class Cut:
    """The scores on either side of the line between the last seat and the first reserve."""

    last_seated: Fraction
    first_reserve: Fraction

    @property
    def lead(self) -> Fraction:
        """The score by which the last seat is won."""
        return self.last_seated - self.first_reserve


def lowest_seated_score(panel: Panel) -> Fraction | None:
    """The lowest score that has a seat, if any has. A firm that the committee adds does not count."""
    return min((candidate.score for candidate in panel.contenders if candidate.seating in IN_A_SEAT), default=None)


def cut_of(panel: Panel) -> Cut | None:
    """By score alone. None unless there are seats, and more firms than seats."""
    if not panel.contested:
        return None
    return Cut(panel.contenders[panel.seats - 1].score, panel.contenders[panel.seats].score)


def follows_the_scores(panel: Panel) -> bool:
    """Whether the firms above the cut are mandated, and no other but by the committee."""
    mandated = [candidate for candidate in panel.contenders if candidate.seating in MANDATING]
    return mandated == panel.contenders[: panel.seats]
