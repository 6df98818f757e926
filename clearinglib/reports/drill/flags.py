"""What a drill's reader must be told: gaps and oddities in the inputs that are stated, never corrected."""

from collections.abc import Iterator

from clearinglib.reporting.letters import letter_flags
from clearinglib.reporting.results import Flag
from clearinglib.reports.drill.chain import DrillChain
from clearinglib.reports.drill.chain_flags import chain_flags
from clearinglib.reports.drill.recovery_flags import non_payers_in_a_cycle, recovery_flags


def drill_flags(drill: DrillChain) -> Iterator[Flag]:
    """Page one has room for only the first few, so a new default and the auctions lead."""
    yield from non_payers_in_a_cycle(drill)
    yield from chain_flags(drill)
    yield from recovery_flags(drill)
    yield from letter_flags(drill)
