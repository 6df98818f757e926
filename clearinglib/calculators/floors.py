"""What a margin model must have: a least liquidation period (826), and a measure against procyclicality (829)."""

from fractions import Fraction

import pandas as pd

from clearinglib.calculators.tables import Row, as_decimal, as_result, read_rows
from clearinglib.inputs.tables.schema import ANY_ACCOUNT, Column, Schema, Type
from clearinglib.rules.model import PROPRIETARY

_LEAST_DAYS = 2
_MEASURES = {"buffer": Fraction(1, 4), "stress_weight": Fraction(1, 4), "lookback_years": Fraction(10)}
"""The least of each option in Article 28 of Delegated Regulation (EU) No. 153/2013, to which 829(a) refers."""
_MODELS = Schema("models", "Margin models", ("product", "account"), (
    Column("product", Type.ID, "The product", required=True), ANY_ACCOUNT,
    Column("liquidation_days", Type.NUMBER, "The liquidation period", required=True, sign="above zero"),
    Column("agricultural", Type.FLAG, "Whether it meets the exclusion for agricultural contracts; blank means no"),
    Column("otc", Type.FLAG, "Whether it is a cleared-only OTC product; blank means no"),
    Column("buffer", Type.SHARE, "The buffer on top of the margin"),
    Column("stress_weight", Type.SHARE, "The weight of stressed observations"),
    Column("lookback_years", Type.NUMBER, "The lookback of a floor on volatility"),
    Column("equivalent", Type.FLAG, "Whether another measure has been judged equivalent; blank means no"),
))  # fmt: skip


def margin_floors(models: pd.DataFrame) -> pd.DataFrame:
    """Return whether each margin model has a long enough liquidation period, and a measure against procyclicality."""
    columns = "product account liquidation_days least_days period_passed measures measure_passed passed"
    return as_result(map(_test_model, read_rows(models, _MODELS)), columns)


def _test_model(row: Row) -> dict[str, object]:
    account = row.account or PROPRIETARY
    is_exempt = bool(row.agricultural or row.otc)
    least_days = _LEAST_DAYS if account == PROPRIETARY and not is_exempt else None
    period_passed = least_days is None or row.liquidation_days >= least_days
    measures = [name for name, least in _MEASURES.items() if (getattr(row, name) or 0) >= least]
    if row.equivalent:
        measures.append("equivalent")
    measure_passed = is_exempt or bool(measures)
    paragraphs = ["826(b)" if is_exempt else "826(a)", "829(b)" if row.agricultural else "829(a)"]
    return {
        "product": row.product,
        "account": account,
        "liquidation_days": as_decimal(row.liquidation_days),
        "least_days": least_days,
        "period_passed": period_passed,
        "measures": ", ".join(measures) or None,
        "measure_passed": measure_passed,
        "passed": period_passed and measure_passed,
        "paragraph": ", ".join(paragraphs),
    }
