"""What a fund review asks of one member."""

from dataclasses import dataclass
from fractions import Fraction

from clearinglib.core.money import Cents


@dataclass(frozen=True)
class Requirement:
    """A member's deposit in the fund and its largest assessment, with the weighted share that they follow."""

    member: str
    share: Fraction
    fund: Cents
    max_assessment: Cents
    on_minimum: bool
    present: Cents | None
    """What it holds in the fund before the review, where `members` gives that."""

    @property
    def change(self) -> Cents | None:
        """What it must add to its present fund; negative if it gets some back."""
        if self.present is None:
            return None
        return self.fund - self.present

    @property
    def call(self) -> Cents:
        """816: what its deposit lacks. It is zero where the deposit is not known."""
        return 0 if self.present is None else max(0, self.fund - self.present)

    @property
    def excess(self) -> Cents:
        """816: what it may withdraw."""
        return 0 if self.present is None else max(0, self.present - self.fund)
