"""What each survivor pays, how far bidding moves that from plain pro rata, and what it is told (802.B.1.iii)."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from clearinglib.core.calendar import format_date
from clearinglib.core.doubts import Doubt
from clearinglib.core.money import Cents
from clearinglib.core.table import Kind
from clearinglib.reporting import membership
from clearinglib.reporting.exhibits.letters import letter_date
from clearinglib.reporting.pages import words
from clearinglib.reporting.pages.blocks import Block, Heading, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import number
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reporting.sections import Section
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.auction import Outcome
from clearinglib.rules.layers import MEMBER_LAYERS, TIERS, Layer
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.tiers import tier_earned

_CAUSES = {
    Outcome.FAILED_TO_BID: "your failure to bid",
    Outcome.NON_COMPETITIVE: "your non-competitive bidding",
    Outcome.WON: "what you won",
}
_WHEN_USED = {Layer.SUBORDINATED: "before", Layer.SENIORIZED: "after"}


@dataclass(frozen=True)
class Charge:
    """One survivor's part in one default."""

    member: str
    balance: Cents
    held: dict[Layer, Cents]
    """Its balance in each tier."""
    paid: dict[Layer, Cents]
    """What it pays from each tier, and then in assessments."""
    total: Cents
    pro_rata: Cents

    @property
    def difference(self) -> Cents:
        """Return what it pays above plain pro rata. A saving is negative."""
        return self.total - self.pro_rata

    @property
    def is_moved(self) -> bool:
        """Return whether its bidding took any of its fund out of the maintained tier."""
        return self.held[Layer.MAINTAINED] != self.balance


@dataclass(frozen=True)
class DefaultCharges:
    """What every survivor pays for one default."""

    resolution: Resolution
    survivors: list[Charge]

    @property
    def total(self) -> Cents:
        """Return the fund used and the assessments paid, over all survivors."""
        return sum(charge.total for charge in self.survivors)

    @property
    def fund(self) -> Cents:
        """Return the survivors' fund before the default."""
        return sum(self.resolution.resources.balances.values())

    @property
    def fund_is_spent(self) -> bool:
        """Return whether nothing is left in any tier, as is also so where the survivors held nothing."""
        used = self.resolution.used
        available = self.resolution.available
        return all(used[tier] == available[tier] for tier in TIERS)

    @property
    def payers(self) -> list[Charge]:
        """Return the survivors that pay anything."""
        return [charge for charge in self.survivors if charge.total]

    @property
    def moved(self) -> list[Charge]:
        """Return the survivors with fund subordinated or seniorized, whether or not the loss reaches it."""
        return [charge for charge in self.survivors if charge.is_moved]

    @property
    def differs_from_pro_rata(self) -> bool:
        """Return whether bidding changes what any survivor pays."""
        return any(charge.difference for charge in self.survivors)

    @property
    def paying_more(self) -> list[Charge]:
        """Return the survivors that pay above plain pro rata."""
        return [charge for charge in self.survivors if charge.difference > 0]

    @property
    def shifted(self) -> Cents:
        """Return the money that bidding moves onto those that pay more."""
        return sum(charge.difference for charge in self.paying_more)

    def share_of_total(self, charge: Charge) -> Fraction:
        """Return one survivor's part of all that members pay."""
        return Fraction(charge.total, self.total)


def charges_for(drill: DrillFigures, resolution: Resolution) -> DefaultCharges:
    """Return what each survivor holds and pays in one default, in order of id."""
    plain = drill.plain_pro_rata(resolution)
    allocation = resolution.allocation
    survivors = []
    for member, balance in resolution.resources.balances.items():
        held = {tier: resolution.tiers[tier][member] for tier in TIERS}
        paid = {layer: allocation.charges[layer][member] for layer in MEMBER_LAYERS}
        survivors.append(Charge(member, balance, held, paid, allocation.total(member), plain[member]))
    return DefaultCharges(resolution, survivors)


@dataclass(frozen=True)
class Subordination:
    """The members with fund subordinated in any default, and what they pay together over all defaults."""

    members: set[str]
    charged: Cents
    pro_rata: Cents

    @property
    def difference(self) -> Cents:
        """Return what they pay above plain pro rata. A win on another lot can make it negative."""
        return self.charged - self.pro_rata


def subordination_in(drill: DrillFigures) -> Subordination:
    """Return the members whose fund was subordinated, and what that cost them."""
    members = set()
    for resolution in drill.resolutions:
        for member, amount in resolution.tiers[Layer.SUBORDINATED].items():
            if amount:
                members.add(member)
    charged = 0
    pro_rata = 0
    for resolution in drill.resolutions:
        plain = drill.plain_pro_rata(resolution)
        for member in members.intersection(resolution.survivors):
            charged += resolution.allocation.total(member)
            pro_rata += plain[member]
    return Subordination(members, charged, pro_rata)


def _doubts(drill: DrillFigures) -> Iterator[Doubt]:
    yield from membership.funds_out_of_line(drill)
    yield from membership.misspellings(drill)


@result_table(
    "every survivor of every default",
    keys={"defaulter": Kind.FIRM, "member": Kind.FIRM},
    columns={
        "subordinated": Kind.MONEY,
        "maintained": Kind.MONEY,
        "seniorized": Kind.MONEY,
        "assessment": Kind.MONEY,
        "total": Kind.MONEY,
        "pro_rata": Kind.MONEY,
    },
    headline=["total"],
    totals=["subordinated", "maintained", "seniorized", "assessment", "total", "pro_rata"],
    since="1.0.0",
)
def charges(drill: DrillFigures) -> Rows:
    for resolution in drill.resolutions:
        for charge in charges_for(drill, resolution).survivors:
            yield resolution.defaulter, charge.member, *charge.paid.values(), charge.total, charge.pro_rata


def your_charges(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    """Tell a survivor its charge for each default. An outside bidder has no fund, and is told nothing."""
    if edition.reader not in drill.charged:
        return
    yield Heading("Your share of the loss", 2)
    for place, resolution in enumerate(drill.resolutions, 1):
        if edition.reader in resolution.resources.balances:
            yield say(
                _say_charge(drill, edition, place, resolution),
                _say_pro_rata(drill, edition, resolution),
                *_say_tiers(edition, resolution),
                _say_basis_of_tiers(drill, edition, resolution),
                *_say_payment(drill, edition, resolution),
            )
            if resolution.allocation.assessments[edition.reader]:
                yield _fund_and_assessment_table(edition, resolution)


def _say_charge(drill: DrillFigures, edition: Edition, place: int, resolution: Resolution) -> str:
    """State one charge. The default is known only by its place and date, since the defaulter is another firm."""
    which = "the default"
    if len(drill.resolutions) > 1:
        which = f"default {number(place)}, on {format_date(resolution.default.date)},"
    total = resolution.allocation.total(edition.reader)
    verb = "would have been" if edition.hypothetical else "is"
    sentence = f"Your charge for {which} {verb} {edition.exact(total) if total else 'nothing'}"
    if total and not resolution.allocation.assessments[edition.reader]:
        balance = edition.exact(resolution.resources.balances[edition.reader])
        held = resolution.deposits[edition.reader] + total
        if held == resolution.resources.balances[edition.reader]:
            return f"{sentence}, out of the {balance} that you had in the guaranty fund."
        return f"{sentence}. You had {edition.exact(held)} in the guaranty fund, of which {balance} could be used."
    return f"{sentence}."


def _say_pro_rata(drill: DrillFigures, edition: Edition, resolution: Resolution) -> str:
    """Set the reader's charge beside what it would be if bidding moved nothing."""
    total = resolution.allocation.total(edition.reader)
    plain = drill.plain_pro_rata(resolution)[edition.reader]
    if resolution.by_class:  # the loss is shared by product class, and so not pro rata
        return "Bidding does not change it." if total else ""
    if total == plain:
        return "Plain pro rata, which takes no account of bidding, gives the same." if total else ""
    gives = edition.exact(plain) if plain else "nothing"
    difference = f"{edition.exact(abs(total - plain))} {'more' if total > plain else 'less'}"
    return f"Plain pro rata, which takes no account of bidding, gives {gives}, so your charge is {difference}."


def _say_basis_of_tiers(drill: DrillFigures, edition: Edition, resolution: Resolution) -> str:
    """Say where the tiered amounts come from, if they touch the reader's fund or its charge."""
    if not any(resolution.available[tier] for tier in _WHEN_USED):
        return ""
    firm = edition.reader
    is_tiered = any(resolution.tiers[tier][firm] for tier in _WHEN_USED)
    if not is_tiered and resolution.allocation.total(firm) == drill.plain_pro_rata(resolution)[firm]:
        return ""
    amount = "How much of a firm’s contribution is subordinated or seniorized"
    if resolution.has_desks_tiers:
        return f"{amount} follows our guidelines."
    if edition.is_assumed("tier_share"):
        return f"{amount} is an assumption that we have made, within the rule’s limit."
    if edition.is_assumed("tier_cap") and len(resolution.last_rounds) > 1:
        return f"{amount} follows our guidelines, and its split over the lots is an assumption."
    return f"{amount} follows our guidelines."


def _say_tiers(edition: Edition, resolution: Resolution) -> Iterator[str]:
    """Say which tiers the reader's fund is in. No amount is given, since it can be the defaulter's own fund."""
    tiers = [tier for tier in _WHEN_USED if resolution.tiers[tier][edition.reader]]
    parts = ["part of your guaranty fund contribution", "another part"]
    if len(tiers) == 1:
        parts = ["some or all of your guaranty fund contribution"]
    for tier, part in zip(tiers, parts, strict=False):
        when = _WHEN_USED[tier]
        cause = _cause(edition, resolution, tier)
        yield f"Because of {cause}, {part} is {tier}: it is used {when} the rest of the fund."


def _cause(edition: Edition, resolution: Resolution, tier: Layer) -> str:
    """Name the bidding that put some of the reader's fund in this tier."""
    outcomes = set()
    for auction in resolution.last_rounds:
        if tier_earned(edition.reader, auction) is tier:
            outcomes.add(auction.verdicts[edition.reader].outcome)
    return " and ".join(cause for outcome, cause in _CAUSES.items() if outcome in outcomes) or "our guidelines"


def _say_payment(drill: DrillFigures, edition: Edition, resolution: Resolution) -> Iterator[str]:
    """Say what is unpaid or due. A drill asks for no money, and no letter warns of a day that has passed."""
    firm = edition.reader
    today = letter_date(drill)
    if firm in resolution.unpaid:
        unpaid = edition.exact(resolution.unpaid[firm])
        yield f"You did not pay {unpaid} of your assessment, which is itself a default."
        return
    if edition.hypothetical:
        return
    if resolution.due and resolution.allocation.assessments[firm] and resolution.due.date() >= today:
        what = "advance" if resolution.is_advanced else "assessment"
        yield f"Your {what} is due by {resolution.due:%H:%M} New York time on {format_date(resolution.due)}."
    is_last = resolution is drill.resolutions[-1]
    if is_last and resolution.headroom[firm] and resolution.period.last >= today:
        headroom = edition.exact(resolution.headroom[firm])
        yield f"Further defaults could cost you up to {headroom} by {format_date(resolution.period.last)}."


def _fund_and_assessment_table(edition: Edition, resolution: Resolution) -> Block:
    firm = edition.reader
    resources = resolution.resources
    fund_used = sum(resolution.allocation.charges[tier][firm] for tier in TIERS)
    columns = [Col("From"), Col("At stake", Kind.MONEY, total=True), Col("Charged", Kind.MONEY, total=True)]
    rows = [
        (words.LAYERS[Layer.FUND], resources.balances[firm], fund_used),
        (words.LAYERS[Layer.ASSESSMENTS], resources.authority[firm], resolution.allocation.assessments[firm]),
    ]
    return grid(edition, "", columns, rows, exact=True)


SECTION = Section(
    "Members’ charges",
    member_columns=("fund", "deposit"),
    doubts=_doubts,
    tables=[charges],
    is_disclosed=True,
)
