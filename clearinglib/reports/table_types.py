"""Each report's result tables, as attributes. `tools/generate.py` writes this file. Do not edit it."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


class DrillTables:
    """The result tables of a drill report."""

    outcomes: "pd.DataFrame"
    awards: "pd.DataFrame"
    sales: "pd.DataFrame"
    porting: "pd.DataFrame"
    waterfall: "pd.DataFrame"
    charges: "pd.DataFrame"
    recharges: "pd.DataFrame"
    haircuts: "pd.DataFrame"
    tear_ups: "pd.DataFrame"
    final_accounts: "pd.DataFrame"
    refunds: "pd.DataFrame"
    close_out: "pd.DataFrame"
    cross_service: "pd.DataFrame"
    timeliness: "pd.DataFrame"
    bid_fates: "pd.DataFrame"
    disputes: "pd.DataFrame"
    capability_changes: "pd.DataFrame"
    loss_bridge: "pd.DataFrame"
    book: "pd.DataFrame"
    collateral_values: "pd.DataFrame"
    pools: "pd.DataFrame"
    customer_pays: "pd.DataFrame"
    ledger: "pd.DataFrame"
    customer_costs: "pd.DataFrame"
    tranches: "pd.DataFrame"
    headroom: "pd.DataFrame"
    assessments: "pd.DataFrame"
    partners: "pd.DataFrame"
    cross_margining: "pd.DataFrame"
    true_up: "pd.DataFrame"
    borrowed: "pd.DataFrame"
    fund_calls: "pd.DataFrame"
    reset_calls: "pd.DataFrame"
    defaulter_shares: "pd.DataFrame"
    liquidity: "pd.DataFrame"
    priorities: "pd.DataFrame"
    cycles: "pd.DataFrame"
    offers_used: "pd.DataFrame"
    customer_haircuts: "pd.DataFrame"
    surpluses: "pd.DataFrame"
    final_charges: "pd.DataFrame"
    customer_refunds: "pd.DataFrame"
    carried_refunds: "pd.DataFrame"
    duties: "pd.DataFrame"
    measures: "pd.DataFrame"
    actions: "pd.DataFrame"


class FundTables:
    """The result tables of a fund report."""

    requirements: "pd.DataFrame"
    cover_2: "pd.DataFrame"
    fund_calls: "pd.DataFrame"
    requirement_changes: "pd.DataFrame"
    adequacy: "pd.DataFrame"
    daily_cover: "pd.DataFrame"
    proposed_adequacy: "pd.DataFrame"


class SelectionTables:
    """The result tables of a selection report."""

    category_review: "pd.DataFrame"
    seats: "pd.DataFrame"
    ranking: "pd.DataFrame"
    data_checks: "pd.DataFrame"
    exemption_evidence: "pd.DataFrame"
    mandates: "pd.DataFrame"
    capability_changes: "pd.DataFrame"
    close_calls: "pd.DataFrame"
    stability: "pd.DataFrame"


class StressTables:
    """The result tables of a stress report."""

    depth: "pd.DataFrame"
    worst_cases: "pd.DataFrame"
    daily_cover: "pd.DataFrame"
    worst_by_scenario: "pd.DataFrame"
    against_capital: "pd.DataFrame"
    reverse_stress: "pd.DataFrame"
    adequacy: "pd.DataFrame"
    frontier: "pd.DataFrame"
