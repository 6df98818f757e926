"""Rules of a trading or back-office system, which no report reads. Each goes from DataFrames to a DataFrame."""

from clearinglib.calculators.calls import margin_calls
from clearinglib.calculators.capital import capital_tests
from clearinglib.calculators.day_counts import deadlines
from clearinglib.calculators.floors import margin_floors
from clearinglib.calculators.fx import normalize_fx
from clearinglib.calculators.offsetting import offsets
from clearinglib.calculators.settlement import settlement_prices

__all__ = [
    "capital_tests",
    "deadlines",
    "margin_calls",
    "margin_floors",
    "normalize_fx",
    "offsets",
    "settlement_prices",
]
