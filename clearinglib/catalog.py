"""Each report, declared once. Settings, loading, `init`, `diff`, page one and the reference all follow from here.

Code is named as `module:attribute` and imported on first use, so that any layer may read these declarations and a
command pays only for the report that it makes.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any


@dataclass(frozen=True)
class Report:
    """One kind of report. Its notebook is `notebooks/NAME.ipynb`."""

    name: str
    analysis: str = ""
    """The class that computes it. A report with none `opens` another report's."""
    opens: tuple[str, ...] = ()
    told_by: str = ""
    """The input table or setting which shows that inputs are meant for it."""
    summary: str = ""
    """The exhibit for page one."""
    letters: str = ""
    """The function that writes to each member."""
    advisory: str = ""
    """The function that writes one notice to all members, or returns nothing where none is due."""
    sheets: str = ""
    """The function that gives the workbook any sheets beyond the tables."""
    models: str = ""
    """The function that gives it any waterfalls to work in formulas."""
    disclosure: str = ""
    """The function that decides what an anonymous edition may know."""
    anonymous: str = ""
    """The module of exhibits that are made from that disclosure."""
    blanks: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """By name, the settings that give each blank workbook its sheets."""
    glossary: Mapping[str, str] = field(default_factory=dict)
    figures: Mapping[str, str] = field(default_factory=dict)
    """Short names by which `commentary` can quote a figure, each with its name in full."""
    swept: tuple[str, str] = ("", "")
    """The result table that a sweep gathers unless it is told another, and the column of it that is charted."""
    history: tuple[str, ...] = ()
    """The result tables that a later run reads, when this one is in its `history`."""
    history_if_kept: tuple[str, ...] = ()
    """Those that it reads too, unless the release that made this one did not keep them."""


def resolve(reference: str) -> Any:
    """Import the class, function or module that a declaration names."""
    return resolve_name(f"clearinglib.{reference}")


_ASSESSMENT = {"Assessment": "A further call on surviving members once the fund is spent."}
_BOND = {"Performance bond": "Collateral required against positions; also called margin."}
_FUND = {"Guaranty fund": "Members’ deposits, which meet a loss that the defaulter and CME’s contribution cannot."}
_MANDATE = {"Mandated member": "A firm that must bid in default auctions for a product category."}
_COVER = {
    "Cover 1": "The largest loss that one member causes within one stress scenario.",
    "Cover 2": "The largest loss that two members cause within one stress scenario.",
}
_MUTUALIZED = {"Mutualized loss": "What the defaulter’s own resources leave for CME and the members."}

DRILL = Report(
    "drill",
    analysis="reports.drill.drill:Drill",
    told_by="defaults",
    summary="reports.drill.summary:summary",
    letters="reports.drill.letters:letters",
    disclosure="reports.drill.disclosure:disclose",
    anonymous="reports.drill.anonymous",
    blanks={"drill": {}},
    glossary={
        **_ASSESSMENT,
        **_BOND,
        **_FUND,
        **_MANDATE,
        **_MUTUALIZED,
        "Cooling-off period": "The days after a default during which members’ total obligation is capped.",
        "Failure to bid": "A bid was owed, and the firm had no standing bid, or bid for less than its minimum share.",
        "Non-competitive bid": "One that trails the winning price too far. It meets the duty to bid.",
        "Mark": "The clearing house’s own valuation of a lot.",
        "Haircut": "A cut in the value of collateral or, once the waterfall is spent, in the gains that are paid out.",
        "Standing bid": "The bid that counts for a firm: valid, on time, and not withdrawn, replaced or rejected.",
        "Subordinated, maintained, seniorized": "The parts of the fund used first, next and last, as bidding sorts it.",
        "Tear-up": "Extinguishing positions so that the book is matched without the defaulter.",
    },
    sheets="reports.drill.workbook:sheets",
    models="reports.drill.waterfall.layers:models",
    figures={"loss": "waterfall.used", "charged": "charges.total", "uncovered": "waterfall.uncovered.used"},
    swept=("charges", "total"),
    history=("outcomes", "waterfall"),
    history_if_kept=("headroom", "measures", "actions"),
)
FUND = Report(
    "fund",
    analysis="reports.fund.fund:Fund",
    told_by="fund_weights",
    summary="reports.fund.pages:summary",
    letters="reports.fund.statements:letters",
    disclosure="reports.fund.disclosure:disclose",
    anonymous="reports.fund.anonymous",
    blanks={
        "fund": {"fund_weights": {"performance_bond": 0.5, "volume": 0.25, "fx_settlements": 0.25}},
        "fund-irs-cds": {"rulebook": "irs-2012", "fund_weights": {"residual_loss": 0.5, "notional": 0.5}},
    },
    glossary={**_ASSESSMENT, **_BOND, **_COVER, **_FUND},
    swept=("requirements", "fund"),
)
SELECTION = Report(
    "selection",
    analysis="reports.selection.selection:Selection",
    told_by="activity",
    summary="reports.selection.pages:summary",
    letters="reports.selection.letters:letters",
    advisory="reports.selection.letters:advisory",
    disclosure="reports.selection.disclosure:disclose",
    anonymous="reports.selection.anonymous",
    blanks={"selection": {}},
    glossary={
        **_BOND,
        **_MANDATE,
        "Share": "A firm’s proprietary margin, volume or open interest in a category, over that of all members.",
        "Trading day": "A Federal Reserve Business Day that is not an exchange holiday.",
        "Open interest": "Contracts held at the end of a day, long and short together.",
        "Reserve": "A firm that could be mandated, but is not.",
        "Volunteer": "A member or outside firm that bids without a mandate.",
    },
    swept=("mandates", "category"),
    history=("ranking",),
)
STRESS = Report(
    "stress",
    analysis="reports.stress.stress:Stress",
    told_by="stress",
    summary="reports.stress.pages:summary",
    disclosure="reports.stress.disclosure:disclose",
    anonymous="reports.stress.anonymous",
    blanks={"stress": {}},
    glossary={
        **_ASSESSMENT,
        **_FUND,
        "Loss left to share": _MUTUALIZED["Mutualized loss"],
        **_COVER,
        "Group": "A member with its affiliates, which are taken to default together.",
        "Case": "One scenario with one defaulting group, or two on the same date.",
        "Deepest layer": "The last layer of the waterfall that a case uses.",
        "Reverse stress multiple": "How large a scenario’s losses must be, against those given, to use up a layer.",
    },
    swept=("worst_cases", "charge"),
)
INVESTIGATION = Report("investigation", opens=("drill", "selection"))
PLAIN = Report(
    "plain",
    analysis="reporting.analysis:Analysis",
    disclosure="reporting.anonymous.disclosure:disclose",
    anonymous="reporting.anonymous.exhibits",
)
"""What a notebook of the user's own opens when its inputs suit no report."""

REPORTS = {report.name: report for report in (DRILL, FUND, SELECTION, STRESS, INVESTIGATION)}
"""Where inputs suit several reports, the first is taken."""
ANALYSES = tuple(name for name, report in REPORTS.items() if report.analysis)


def of_kind(kind: str) -> Report:
    """Return the report for an analysis of this `kind`."""
    return REPORTS.get(kind, PLAIN)
