"""Everything that a fund review says of products' weights, which multiply their volume (816)."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction

from clearinglib.core.doubts import Doubt, naming
from clearinglib.core.errors import Problem
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.core.wording import listed
from clearinglib.inputs import engine
from clearinglib.inputs.tables.names import fold
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.extract import daily
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words
from clearinglib.reporting.sections import Check, Section, computed
from clearinglib.rules import sizing
from clearinglib.rules.model import Product

PRODUCTS = SCHEMAS["products"].only("product", "weight")
_MOST_NAMED = 6


@computed
def weights_of(fund: Analysis) -> dict[str, Product]:
    """Return the products whose weight is not 1, by their names without case."""
    return {fold(row.product): row for row in fund.inputs.facts("products", Product) if row.weight != 1}


def weighted_volume(fund: Analysis, among: daily.Mask) -> dict[str, Fraction]:
    """Return each firm's volume in some rows of `activity`. A product with no weight counts once."""
    table = fund.inputs.tables["activity"]
    members = table.columns["member"]
    products = table.columns.get("product")
    if products is None:  # which is refused, though only after other checks have summed the factors
        return {firm: Fraction(total) for firm, total in daily.sum_by_member(table, "volume", among).items()}
    rows = [weights_of(fund).get(fold(str(name or ""))) for name in products.values]
    weights = products.renamed([row.weight if row else Fraction(1) for row in rows])
    groups = engine.sum_by([members.codes, weights.codes], [table.columns["volume"].integers()], among)
    by_firm: defaultdict[str, Counter[Fraction]] = defaultdict(Counter)
    for member, weight, contracts in zip(*groups.keys, groups.totals[0].tolist(), strict=True):
        by_firm[members.values[member]][weights.values[weight]] += contracts
    return {firm: sizing.weigh_volume(by_weight) for firm, by_weight in by_firm.items()}


def _check(fund: Analysis) -> Iterator[Problem]:
    table = fund.inputs.tables.get("activity")
    if weights_of(fund) and table and not table.distinct("product"):
        cure = "Give each row's product, or take the weights out of products."
        yield Problem(f"{table.file}, product", f"Products have weights, but no row here names its product. {cure}")


def _doubts(fund: Analysis) -> Iterator[Doubt]:
    """Doubt a weight that applies to no row, while some rows' products are not listed: one may be misspelt."""
    if not weights_of(fund):
        return
    traded = {fold(name): name for name in fund.inputs.tables["activity"].distinct("product")}
    known = {fold(row.product) for row in fund.inputs.facts("products", Product)}
    unused = sorted(row.product for name, row in weights_of(fund).items() if name not in traded)
    unlisted = sorted(written for name, written in traded.items() if name not in known)
    if unused and unlisted:
        yield Doubt(
            "products.weight",
            naming(unused),
            "A product with a weight has no row of activity, while others there are not listed and count once.",
            f"Check {listed(unused, _MOST_NAMED)} against {listed(unlisted, _MOST_NAMED)}.",
            "Spell them alike, or list every product.",
        )


def _in_order(fund: Analysis) -> list[Product]:
    return sorted(weights_of(fund).values(), key=lambda row: (-row.weight, row.product))


def _trace(fund: Analysis) -> Iterator[Entry]:
    for row in _in_order(fund):
        words = f"Each contract of {row.product} counts as {sizing.format_contracts(row.weight)} in every volume"
        yield Entry(sizing.SCOPE, "", words, None, fund.rulebook.cite("product_weights"), (row.source,))


def _exhibit(fund: Analysis, edition: Edition) -> Iterator[Block]:
    if rows := _in_order(fund):
        title = f"{capital(count_in_words(len(rows), 'product has', 'products have'))} a weight other than 1"
        columns = [Col("Product", Kind.LABEL), Col("Weight on volume", align="right")]
        cells = [(row.product, sizing.format_contracts(row.weight)) for row in rows]
        note = edition.cite("product_weights", then="Any other product, and a row that names none, counts once.")
        yield grid(edition, title, columns, cells, note)


SECTION = Section[Analysis](
    "Product weights",
    inputs=[PRODUCTS],
    checks=[Check(_check, reads=("products", "activity"))],
    doubts=_doubts,
    trace=_trace,
    exhibit=_exhibit,
    shown_in="fund_detail",
)
