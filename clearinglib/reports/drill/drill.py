"""A drill as an analyst uses it: what it reads, the questions that it answers, and its result tables."""

import datetime
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, Unpack

from clearinglib.core.errors import refuse
from clearinglib.core.table import Kind
from clearinglib.inputs.load import Inputs, Needs
from clearinglib.inputs.settings.keywords import Keywords
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting import agents, capabilities
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.exhibits.letters import letter_flags
from clearinglib.reporting.membership import DATES
from clearinglib.reporting.readings import Reading, readings_table
from clearinglib.reporting.results import Flag
from clearinglib.reporting.sections import Section
from clearinglib.reporting.what_ifs import funds
from clearinglib.reporting.what_ifs.exemptions import of_exemptions
from clearinglib.reports.drill import (
    actions,
    advances,
    close_out,
    collateral,
    duties,
    earlier_defaulters,
    haircuts,
    investigate,
    ledger,
    liquidity,
    objectives,
    partners,
    porting,
    recharges,
    refunds,
    resets,
    restoration,
    services,
    settlements,
    swaps_customers,
    tear_ups,
    termination,
    trend,
    true_up,
    withdrawal,
)
from clearinglib.reports.drill.auctions import bids, duty, findings, lots, results, slips, tiers
from clearinglib.reports.drill.auctions.edits import of_bids, of_mandates
from clearinglib.reports.drill.book import section as book
from clearinglib.reports.drill.book.edits import of_hedges, of_market
from clearinglib.reports.drill.book.gathering import has_survivors
from clearinglib.reports.drill.edits import of_defaulters, of_losses, of_total_loss
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.investigate import replay
from clearinglib.reports.drill.setup import PROVISION_BY_COLUMN, categories_of
from clearinglib.reports.drill.waterfall import accounts, assessments, charges, losses, period, tranches
from clearinglib.reports.table_types import DrillTables
from clearinglib.rules.estate import Default
from clearinglib.rules.model import Mandate

if TYPE_CHECKING:
    import pandas as pd


def _mandates_of(review: Analysis, drill: "Drill") -> "pd.DataFrame":
    """Return a selection's mandates. It sets no minimum shares, so a firm keeps the one that it had in the drill."""
    if review.kind != "selection":
        raise refuse("seats", f"This is a {review.kind}. Give a selection, or {{category: members}}.")
    seats = review.table("mandates")
    keys = ["member", "category"]
    if any(mandate.minimum_share is not None for mandate in drill.setup.mandates):
        return seats.merge(drill.input("mandates")[[*keys, "minimum_share"]], how="left", on=keys)
    return seats


def _inputs_left_out(drill: DrillFigures) -> Iterator[Flag]:
    """Yield a flag for the columns and tables that do not hold under a what-if."""
    defaults = drill.inputs.facts("defaults", Default)
    for column, provision in PROVISION_BY_COLUMN.items():
        if provision not in drill.rulebook and any(getattr(row, column) for row in defaults):
            yield Flag(f"The what-if's rulebook has no use for the column {column} of defaults, which is left out.")
    left_out = drill.left_out
    if drill.setup.books and left_out:  # A book goes with its accounts.
        left_out = [name for name in left_out if name not in ("positions", "settlement_prices")]
        if has_survivors(drill):
            yield Flag("Other firms default, so the positions outside the book, and later prices, are left out.")
    if left_out:
        yield Flag(f"Other firms default, so these tables are left out: {', '.join(left_out)}.")


class Drill(DrillFigures, DrillTables):
    """Who bid, whose bids were competitive, and who pays how much of the loss."""

    kind = "drill"
    heading = "Post-drill report"
    sections = (
        DATES,
        haircuts.NEW_DEFAULTS,
        lots.SECTION,
        slips.SECTION,
        bids.SECTION,
        agents.SECTION,
        duty.SECTION,
        findings.SECTION,
        capabilities.SECTION,
        duty.NON_COMPETITIVE,
        results.SECTION,
        book.SECTION,
        collateral.SECTION,
        accounts.SECTION,
        porting.SECTION,
        swaps_customers.SECTION,
        ledger.SECTION,
        recharges.CUSTOMER_COSTS,
        losses.SECTION,
        tranches.SECTION,
        charges.SECTION,
        period.SECTION,
        assessments.SECTION,
        partners.SECTION,
        true_up.SECTION,
        withdrawal.SECTION,
        restoration.SECTION,
        resets.SECTION,
        advances.SECTION,
        earlier_defaulters.SECTION,
        recharges.SECTION,
        liquidity.SECTION,
        tiers.SECTION,
        settlements.SECTION,
        haircuts.SECTION,
        tear_ups.SECTION,
        termination.SECTION,
        refunds.SECTION,
        refunds.TO_CARRIED_MEMBERS,
        close_out.SECTION,
        duties.SECTION,
        services.SECTION,
        objectives.SECTION,
        trend.SECTION,
        actions.SECTION,
        Section("What-ifs", findings=_inputs_left_out),
        Section("Letters", findings=letter_flags),
    )
    default_exhibit = "recovery"

    def __init__(self, settings: Settings, inputs: Inputs) -> None:
        super().__init__(settings, inputs)
        self.results = {**self.results, **services.tables_of_others(self)}

    @classmethod
    def needs(cls, settings: Settings) -> Needs:
        """Return the tables. Members, defaults and accounts are enough, and every other adds to the story."""
        required = [SCHEMAS["members"].needing("fund"), SCHEMAS["defaults"], SCHEMAS["accounts"]]
        return Needs(required, cls.optional_inputs(), joins_services=True)

    def in_service(self, service: str) -> Self:
        """Return the same drill as another service sees it, with any surplus carried across: base, irs or cds."""
        known = [self.service, *(self.others or ())]
        if service.casefold() not in known:
            raise refuse("in_service", f"This drill has no such service. It has: {', '.join(known)}.")
        return self.view_of(service.casefold())

    @cached_property
    def borne(self) -> Counter[str]:
        """What each member bears before any refund, with what the last cycle of a service that ends takes."""
        return super().borne + termination.borne_in_last_cycle(self)

    def mandates_held(self) -> Iterator[tuple[Mandate, datetime.date]]:
        """Yield each survivor's mandates on the day of each default."""
        for resolution in self.resolutions:
            day = resolution.default.date
            for (firm, _), mandate in self.register.mandates_on(self.setup.mandates, day).items():
                if firm in resolution.survivors:
                    yield mandate, day

    @property
    def default_title(self) -> str:
        """A default that really happened is not called a drill."""
        if self.settings.data == "actual" and self.settings.report == "drill":
            return "Default report"
        return super().default_title

    @property
    def date(self) -> date:
        """The `as_of` setting, or else the day of the last default."""
        return self.settings.as_of or max(default.date for default in self.setup.defaults)

    def what_if(
        self,
        *,
        defaulters: str | Iterable[str] | None = None,
        total_loss: Any = None,
        market: Any = None,
        hedges: bool | None = None,
        fund: Any = None,
        seats: Mapping[str, Iterable[str]] | Analysis | None = None,
        bids: Mapping[tuple[str, str], Any] | None = None,
        losses: Mapping[str | tuple[str, ...], Any] | None = None,
        exemptions: Mapping[tuple[str, str], str | None] | None = None,
        tables: Mapping[str, "pd.DataFrame"] | None = None,
        **settings: Unpack[Keywords],
    ) -> Self:
        """Return the drill with something changed. This one is left as it is.

        defaulters: the members that default instead. Each takes the accounts, lots and bids of a default that is left
            vacant. Any more default with the last, on a copy of its accounts.
        total_loss: the loss as page one and the loss curve count it, or `{defaulter: loss}` where there are several.
        market: what multiplies every price's move in the defaulter's book, such as 1.5.
        hedges: False leaves out the book's fills.
        fund: a total to scale every member's to, `{member: fund}`, or a fund review.
        seats: `{category: members}` to mandate, or a selection. One that sent no bid has then failed to bid.
        bids: `{(lot, bidder): price}`, signed as the inputs are and in the report's currency. It replaces all of that
            firm's bids, is for the whole lot and the side that counts, and is valid and on time. None withdraws them.
            On a lot in parts, `{share: price}` is a ladder.
        losses: `{defaulter: loss}` for the proprietary account, or `{(defaulter, account[, customer]): loss}`, before
            auction costs. Where that names several rows, it is their total.
        exemptions: `{(member, category): status}`. None removes the exemption.
        tables: `{name: frame}`, each replacing or adding an input table. The edits above apply over them.
        """
        given: dict[str, Any] = dict(settings)
        if isinstance(seats, Analysis):
            tables = {**(tables or {}), "mandates": _mandates_of(seats, self)}
            seats = None
        changed = self
        if given or tables is not None:
            changed = (
                self.rerun(*funds.limits_carried_over(self, given, tables)).with_overrides(tables, given).checked()
            )
        if defaulters is not None and (others := of_defaulters(defaulters, changed.setup, changed)):
            changed = changed.with_overrides(None, {"tear_up": None, "tear_up_products": None}).edited(others)
        changed = changed.edited([*of_market(market), *of_hedges(hedges)])
        setup = changed.setup
        categories = categories_of(changed.setup)
        rows = [
            *(funds.of_fund(fund, changed) if fund is not None else ()),
            *of_mandates(seats, categories, changed),
            *of_bids(bids, setup, changed),
            *of_losses(losses, setup, changed),
            *of_exemptions(exemptions, categories, changed),
        ]
        changed = changed.edited(rows)
        if total_loss is None:
            return self.rerun() if changed is self else changed
        after = changed.rerun(*of_total_loss(total_loss, changed.resolutions, changed, self.resolutions))
        after.made_from = changed
        return after.checked()

    def replay(self, designs: Mapping[str, Mapping[str, Any]], floats: bool = False) -> "pd.DataFrame":
        """Return what each member bears under each design. A design is `name: {keywords of what_if}`."""
        return self.as_frame(replay(self, designs, self.what_if), floats)

    def loss_curve(self, member: str, defaulter: str | None = None) -> "pd.DataFrame":
        """Return the losses at which the member's charge for one default changes slope, and the charge at each."""
        return self.as_frame(investigate.loss_curve(self, member, defaulter))

    def bidding_effect(self) -> "pd.DataFrame":
        """Return what each member's bidding cost or saved it, and what staying away would have, if others bid alike."""
        return self.as_frame(investigate.bidding_effect(self))

    @cached_property
    def readings(self) -> list[Reading]:
        """Each other reading of an assumption that applies here, the one that moves most money first."""
        return investigate.drill_readings(self)

    def alternative_readings(self) -> "pd.DataFrame":
        """Rerun each assumption under its other readings, and rank them by the money that they move."""
        return self.as_frame(readings_table(self.readings, Kind.MONEY))
