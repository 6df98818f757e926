"""The steps by which customers are moved, or stay."""

from collections.abc import Sequence

from clearinglib.core.trace import Record
from clearinglib.rules.results.porting import Obstacle, Porting
from clearinglib.rules.rulebook import Rulebook

_WHY = {
    Obstacle.OWES_VARIATION: ("stays, as it owes variation of", "porting"),
    Obstacle.SHORT_OF_BOND: ("stays, as collateral is short of the bond by", "porting_collateral"),
    Obstacle.NOT_ACCEPTED: ("stays, as the receiver did not accept it", "porting"),
    Obstacle.RECEIVER_GONE: ("stays, as the receiver has itself defaulted or withdrawn", "porting"),
}


def note_porting(portings: Sequence[Porting], rulebook: Rulebook, record: Record) -> None:
    """Each account, with the collateral that it takes or with what keeps it."""
    for own in portings:
        rows = [own.port.source, *(account.source for account in own.tested)]
        if own.is_ported:
            step = f"The {own.title} account ports to {own.port.receiver}, with collateral of"
            record.note("", step, own.collateral, rulebook.cite("porting"), rows)
        else:
            why, provision = _WHY[own.obstacle]
            record.note("", f"The {own.title} account {why}", own.lacking or None, rulebook.cite(provision), rows)
