"""Two questions that an analyst asks of a list: what would release a firm, and who is proportionate to a defaulter."""

from collections.abc import Mapping
from fractions import Fraction

from clearinglib.core import scalars
from clearinglib.core.errors import quoted, refuse
from clearinglib.core.table import Kind, Layout, Table
from clearinglib.reporting.results import Rows
from clearinglib.reporting.what_ifs.arguments import items, match
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.rules.duty import excuse_by_size
from clearinglib.rules.screening import Status
from clearinglib.rules.selection import Panel

_DECLINES = Layout(
    "declines",
    "every mandate of the firm's",
    1,
    {"category": Kind.LABEL, "decline": Kind.SHARE, "replaced_by": Kind.FIRMS, "obstacle": Kind.TEXT},
)
_PROPORTIONS = Layout(
    "proportions",
    "every other firm that is mandated where the defaulter has open interest",
    2,
    {
        "category": Kind.LABEL,
        "member": Kind.FIRM,
        "open_interest": Kind.COUNT,
        "defaulter_open_interest": Kind.COUNT,
        "ratio": Kind.SHARE,
        "proportionate": Kind.FLAG,
    },
)
_MOST_CONTRACTS = 10**12


def find_declines(selection: SelectionFigures, firm: str) -> Table:
    """Return the least fall in a firm's activity that would end each of its mandates, or else why none would."""
    return _DECLINES.fill(_decline_in(selection, panel, firm) for panel in selection.panels if firm in panel.mandated)


def _decline_in(selection: SelectionFigures, panel: Panel, firm: str) -> tuple[object, ...]:
    if firm in panel.overrides:
        obstacle = "The committee added it"
    elif panel.category.otc:
        obstacle = "The category is not ranked"
    elif not selection.formula:
        obstacle = "The desk's own scores cannot be worked again"
    elif decline := selection.contest(panel).decline(firm):
        return panel.name, decline.needed, decline.swing.gain, ""
    else:
        obstacle = "No other firm would take its seat while it has open interest"
    return panel.name, None, (), obstacle


def find_proportions(selection: SelectionFigures, defaulter: str, given: Mapping[str, int] | None) -> Table:
    """Return each mandated firm's open interest against a defaulter's, judged as a drill would judge it (914)."""
    sizes = {}
    if given is None:
        for category, firms in selection.activity_in_all_accounts.items():
            sizes[category] = firms[defaulter].open_interest if defaulter in firms else 0
    else:
        names = [panel.name for panel in selection.panels]
        for written, contracts in items(given, "open_interest"):
            sizes[match(str(written), names, "open_interest", "the categories")] = _parse_contracts(contracts)
    return _PROPORTIONS.fill(_proportions(selection, defaulter, sizes))


def _parse_contracts(value: object) -> int:
    try:
        return scalars.count(value, 0, _MOST_CONTRACTS)
    except ValueError:
        raise refuse("open_interest", f"{quoted(value)} is no number of contracts. Write it like 25000.") from None


def _proportions(selection: SelectionFigures, defaulter: str, sizes: Mapping[str, int]) -> Rows:
    for panel in selection.panels:
        size = sizes.get(panel.name)
        for candidate in panel.having(Status.MANDATED):
            if size and candidate.member != defaulter:
                held = selection.open_interest_of(candidate)
                ratio = None if held is None else Fraction(held, size)
                is_proportionate = not excuse_by_size(held, size, selection.rulebook)
                yield panel.name, candidate.member, held, size, ratio, is_proportionate
