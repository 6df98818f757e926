"""The name of each input table, and of its columns. `tools/generate.py` writes this file. Do not edit it."""

COLUMNS = {
    "members": (
        "member", "name", "fund", "max_assessment", "group", "otc", "affiliated", "withdrawn", "released", "deposit",
        "capital", "fund_cash", "dealer", "elected", "overdue_notice", "successor", "admitted", "merged", "contact",
        "email", "assessments_paid", "conditions_met", "kind", "include", "currency"
    ),
    "deposits": (
        "date", "member", "fund", "deposit", "include", "currency"
    ),
    "activity": (
        "date", "member", "category", "performance_bond", "volume", "open_interest", "account", "fx_settlements",
        "product", "include", "currency"
    ),
    "products": (
        "product", "category", "weight", "include"
    ),
    "categories": (
        "category", "required_bidders", "otc", "mandatory", "reason", "include"
    ),
    "volunteers": (
        "category", "bidder", "since", "until", "include"
    ),
    "exemptions": (
        "member", "category", "status", "ground", "expires", "granted", "include"
    ),
    "mandates": (
        "member", "category", "open_interest", "as_of", "open_interest_date", "minimum_share", "include"
    ),
    "defaults": (
        "defaulter", "date", "other_assets", "recovery", "irs_loss", "called", "advance", "share_paid", "hedge_bond",
        "closed", "board_contribution", "guaranty_paid", "cross_margin_received", "include", "currency"
    ),
    "accounts": (
        "defaulter", "account", "performance_bond", "loss", "customer", "collateral", "variation", "product_class",
        "paid", "commingled", "include", "currency", "sign"
    ),
    "actions": (
        "action", "finding", "owner", "due", "status", "member", "include"
    ),
    "stress": (
        "scenario", "member", "loss", "date", "account", "customer", "performance_bond", "pnl", "include", "currency",
        "sign"
    ),
    "exposures": (
        "date", "member", "residual_loss", "notional", "include", "currency"
    ),
    "fx": (
        "currency", "rate", "include"
    ),
    "lots": (
        "lot", "category", "performance_bond", "defaulter", "account", "customer", "deadline", "winner", "weight",
        "open_interest", "mark", "product_class", "kind", "side", "pricing", "reserve", "max_spread", "replaces",
        "reason", "include", "currency"
    ),
    "bids": (
        "lot", "bidder", "price", "time", "valid", "agent", "share", "offer", "reason", "status", "include",
        "currency", "sign"
    ),
    "agents": (
        "member", "agent", "refused", "notified", "approved", "include"
    ),
    "findings": (
        "lot", "bidder", "status", "reason", "decided_by", "date", "include"
    ),
    "capabilities": (
        "member", "capable", "category", "assessed", "notified", "include"
    ),
    "fills": (
        "defaulter", "date", "account", "contract", "quantity", "price", "method", "customer", "include", "sign"
    ),
    "expenses": (
        "defaulter", "amount", "account", "date", "reason", "customer", "include", "currency"
    ),
    "collateral": (
        "defaulter", "account", "asset", "market_value", "customer", "haircut", "encumbered", "proceeds", "include",
        "currency"
    ),
    "ports": (
        "defaulter", "account", "receiver", "accepted", "customer", "include"
    ),
    "default_cycles": (
        "defaulter", "date", "account", "amount", "cycle", "customer", "include", "currency"
    ),
    "class_funds": (
        "member", "product_class", "fund", "include", "currency"
    ),
    "unpaid": (
        "member", "defaulter", "amount", "other_assets", "include", "currency"
    ),
    "finalizations": (
        "defaulter", "product_class", "date", "include"
    ),
    "late_assets": (
        "defaulter", "date", "amount", "include", "currency"
    ),
    "borrowings": (
        "defaulter", "date", "amount", "include", "currency"
    ),
    "resets": (
        "date", "kind", "member", "fund", "max_assessment", "as_bond", "change", "include", "currency"
    ),
    "carried": (
        "member", "carried_member", "weight", "include"
    ),
    "liquidity_needs": (
        "defaulter", "account", "need", "facilities", "treasuries", "haircut", "include", "currency"
    ),
    "tier_amounts": (
        "member", "subordinated", "seniorized", "defaulter", "include", "currency"
    ),
    "settlements": (
        "date", "member", "account", "amount", "cycle", "customer", "received", "include", "currency", "sign"
    ),
    "settlement_prices": (
        "date", "contract", "price", "multiplier", "cycle", "option", "include"
    ),
    "contributions": (
        "member", "amount", "customer", "include", "currency"
    ),
    "positions": (
        "member", "account", "contract", "quantity", "customer", "product", "defaulted", "voluntary", "trade_price",
        "lot", "include", "sign"
    ),
    "tear_up_orders": (
        "date", "contract", "quantity", "cycle", "include"
    ),
    "final_bonds": (
        "member", "account", "performance_bond", "include", "currency"
    ),
    "closing_accounts": (
        "member", "account", "value", "collateral", "customer", "include", "currency"
    ),
    "objectives": (
        "objective", "met", "target", "result", "include"
    ),
    "milestones": (
        "step", "due", "time", "member", "include"
    ),
    "earlier_drills": (
        "date", "title", "lots", "bids", "owed", "failed_to_bid", "non_competitive", "failed_firms", "cost",
        "performance_bond", "median_minutes", "loss", "charged", "include", "currency"
    ),
    "scores": (
        "member", "category", "score", "include"
    ),
    "overrides": (
        "member", "category", "action", "reason", "include"
    ),
}  # fmt: skip
