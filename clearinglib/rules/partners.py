"""Partner exchanges and clearing houses, failed depositories, and cross-margining (802.A.2 to 4, 802.B, 830)."""

from collections.abc import Iterator, Sequence

from clearinglib.core.errors import require
from clearinglib.core.trace import Entry
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook


def check(resolutions: Sequence[Resolution]) -> str:
    """Return the invariant that the partners' charges satisfy, or raise CheckError."""
    statement = "No partner is assessed."
    for resolution in resolutions:
        for firm, assessed in resolution.allocation.assessments.items():
            require(not (assessed and resolution.members[firm].is_partner), statement)
    return statement


def trace(resolution: Resolution, scope: str, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield what cross-margining adds to one default, and each partner's place in it."""
    default = resolution.default
    cross_margining = {
        "Paid under a cross-margining guaranty, and so added to the proprietary loss": default.guaranty_paid,
        "Received from its cross-margin account, and so added to its other assets": default.cross_margin_received,
    }
    for step, amount in cross_margining.items():
        if amount:
            yield Entry(scope, "", step, amount, rulebook.cite("cross_margining"), (default.source,))

    defaulter = resolution.members[resolution.defaulter]
    if defaulter.is_partner:
        step = "It is no clearing member, but its loss is met as a member's is, and leaves to mutualize"
        citation = rulebook.cite("partner_default")
        yield Entry(scope, "", step, resolution.estate.mutualized, citation, (defaulter.source,))
    for firm, balance in resolution.resources.balances.items():
        member = resolution.members[firm]
        if member.is_partner:
            step = "As a partner it is never assessed, and stakes only its balance"
            yield Entry(scope, firm, step, balance, rulebook.cite("partner_deposit"), (member.source,))
