"""A what-if's edits as data. They travel with the settings, so a run records them and `verify` applies them again."""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from clearinglib.core import scalars
from clearinglib.inputs.settings import parsers


class Edited(StrEnum):
    """What an edit changes."""

    SETTING = "setting"
    TABLE = "table"
    BID = "bid"
    LOSS = "loss"
    EXEMPTION = "exemption"
    TOTAL_LOSS = "total_loss"
    DEFAULTER = "defaulter"
    FURTHER_DEFAULTER = "further_defaulter"
    FUND = "fund"
    LIMIT = "limit"
    MANDATES = "mandates"
    BIDDERS = "bidders"
    MARKET = "market"
    HEDGES = "hedges"


_KEY_LENGTHS: dict[Edited, Container[int]] = {
    Edited.SETTING: (1,),
    Edited.TABLE: (1,),
    Edited.BID: (2,),
    Edited.LOSS: (1, 2, 3, 4),
    Edited.EXEMPTION: (2,),
    Edited.TOTAL_LOSS: (1,),
    Edited.DEFAULTER: (1,),
    Edited.FURTHER_DEFAULTER: (1,),
    Edited.FUND: (0, 1),
    Edited.LIMIT: (0, 1),
    Edited.MANDATES: range(1, 10**6),
    Edited.BIDDERS: (1,),
    Edited.MARKET: (0,),
    Edited.HEDGES: (0,),
}
OF_ROWS = frozenset(Edited) - {Edited.SETTING, Edited.TABLE}
"""The edits that are applied over an input table's rows. The other two tell how settings and inputs came about."""
RUNGS = "; "
FOR = " for "
"""A ladder is written `-100.00 for 1/4; -120.00 for 1/2`."""
_EXAMPLE = "{edit: bid, of: [Lot 1, ALD], to: -1000000}"


@dataclass(frozen=True)
class Edit:
    """One change. A blank `to` withdraws a bid, or removes an exemption or a default.

    A fund or a limit `of` nobody is every member's. Mandates are `of` a category, and then of the firms that hold them.
    """

    edit: Edited
    of: tuple[str, ...]
    to: str = ""
    was: str = ""

    @classmethod
    def parse(cls, written: object) -> "Edit":
        """Parse an edit as a run's parameter file holds it, or raise ValueError with the cure."""
        fields = parsers.mapping(written, lambda item: item, _EXAMPLE, ("edit", "of", "to", "was"))
        edit = Edited(scalars.choice(fields.get("edit", ""), tuple(Edited)))
        key = parsers.list_of(parsers.text)(fields.get("of", ()))
        if len(key) not in _KEY_LENGTHS[edit]:
            raise ValueError(f"`of` does not say which {edit} is meant. Write each edit like {_EXAMPLE}.")
        return cls(edit, key, parsers.text(fields.get("to", "")), parsers.text(fields.get("was", "")))

    @property
    def rungs(self) -> list[tuple[str, str]]:
        """Each price and share of an edited bid. A price alone is for the whole lot."""
        rungs = []
        for rung in filter(None, self.to.split(RUNGS)):
            price, _, share = rung.partition(FOR)
            rungs.append((price, share or "1"))
        return rungs

    def written(self) -> Mapping[str, Any]:
        """Return the edit as `parse` reads it."""
        fields = {"edit": str(self.edit), "of": list(self.of), "to": self.to, "was": self.was}
        return {name: value for name, value in fields.items() if value}
