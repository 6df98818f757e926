"""The parts that named and anonymous editions word alike. Each is made from plain data."""

from collections.abc import Mapping, Sequence
from datetime import date

from clearinglib.catalog import of_kind
from clearinglib.core.calendar import format_date
from clearinglib.core.trace import Basis
from clearinglib.reporting.anonymous.disclosed import Action, Objective, Provision, Setting
from clearinglib.reporting.pages.blocks import BASIS, TERM, Block, Cell, Contents, Grid, Head, bullets, say
from clearinglib.reporting.pages.typeface import text_width
from clearinglib.reporting.pages.words import capital, count_in_words, curl, out_of, phrase
from clearinglib.version import __version__

WHAT_CHANGED = "What changed in this edition"
_EXCEPTIONS_ON_PAGE_ONE = 4
_EMS_FOR_LEVEL_HEADINGS = 32
_NARROWEST_HEADING_EMS = 2.5
_STATES = ("overdue", "open", "closed")
_ROUNDING = (
    "Money is in whole cents, caps round down, and pro rata is by largest remainder; these are our assumptions too."
)
_BASES = "A rule is rulebook text, a letter is a filing’s cover letter, and an assumption is our reading, not CME’s."
_GUIDELINES = "Guidelines are the desk’s own rulebook or table, not CME’s public text."


def day_cell(day: date | None) -> Cell:
    """Return a cell for a date, which sorts as a date."""
    if day is None:
        return Cell("")
    return Cell(f"{day.day} {day:%b %Y}", day.isoformat())


def mark_alignment(labels: Sequence[str]) -> str:
    """Return the alignment for columns of single letters, whose headings stand upright if they would not fit across."""
    widths = [text_width(word, strong=True) for word in " ".join(labels).split()]
    widest = max([_NARROWEST_HEADING_EMS, *widths])
    return "center" if len(labels) * widest <= _EMS_FOR_LEVEL_HEADINGS else "mark"


def caveat(text: str, is_desks: bool) -> list[Block]:
    """Return the note that stands under the masthead if the rulebook has a warning."""
    if not text:
        return []
    return [say(curl(text), lead="The rulebook." if is_desks else "Historical rulebook.", style="note")]


def revised(dated: date) -> Block:
    """Return the notice that stands under the masthead of an edition that corrects another."""
    supersedes = f"It supersedes the earlier edition, dated {format_date(dated)}."
    return say(supersedes, lead="Revised edition.", style="what-if")


def decision(analysts: str, computed: str, is_final: bool) -> Block:
    """Return the analyst's words, or else what the committee is asked. Only the analyst can say what was decided."""
    if analysts:
        return say(analysts, lead="Decision." if is_final else "Decision requested.", style="decision")
    return say(computed, lead="The committee is asked to", style="decision")


def foot_of_page_one(accepted: Sequence[str], exceptions: Sequence[str], assumptions: Sequence[str]) -> list[Block]:
    """Return every accepted doubt, the other exceptions that fit, and the assumptions. The annex has the rest."""
    shown = [exception for exception in exceptions if exception not in accepted]
    if len(shown) > _EXCEPTIONS_ON_PAGE_ONE + 1:
        more = count_in_words(len(shown) - _EXCEPTIONS_ON_PAGE_ONE, "more exception")
        shown[_EXCEPTIONS_ON_PAGE_ONE:] = [f"{capital(more)} are listed in the annex."]
    blocks: list[Block] = [bullets("Exceptions", [*accepted, *shown] or ["None."])]
    if assumptions:
        blocks.append(bullets("Assumptions that move the result", assumptions))
    return [*blocks, Contents()]


def led(lead: str, paragraphs: Sequence[str]) -> list[Block]:
    """Return some of the analyst's paragraphs, the first after a bold lead."""
    return [say(text, lead="" if index else lead) for index, text in enumerate(paragraphs)]


def _without_empty_columns(title: str, columns: Mapping[str, Sequence[Cell]], note: str) -> Grid:
    filled = {label: cells for label, cells in columns.items() if any(cell.text for cell in cells)}
    return Grid(title, list(map(Head, filled)), list(zip(*filled.values(), strict=True)), note)


def objectives(rows: Sequence[Objective]) -> Block:
    """Return the table of the analyst's objectives, in their own order."""
    met = len([row for row in rows if row.met])
    title = f"{capital(out_of(met, len(rows), 'objective'))} {'was' if met < 2 else 'were'} met"
    columns = {
        "Objective": [Cell(row.objective) for row in rows],
        "Target": [Cell(row.target) for row in rows],
        "Result": [Cell(row.result) for row in rows],
        "Verdict": [Cell("Met", tone="good") if row.met else Cell("Not met", tone="bad") for row in rows],
    }
    return _without_empty_columns(title, columns, "Each verdict is the analyst’s, and is not computed.")


def actions(rows: Sequence[Action], as_of: date | None) -> list[Block]:
    """Return the table of actions, with the overdue ones first and the closed ones last."""
    if not rows:
        return []
    rows = sorted(rows, key=lambda row: (_STATES.index(row.state), row.due or date.max))
    columns = {
        "Finding": [Cell(row.finding) for row in rows],
        "Action": [Cell(row.action) for row in rows],
        "For": [Cell(row.firm) for row in rows],
        "Owner": [Cell(row.owner) for row in rows],
        "From the\ndrill of": [day_cell(row.raised) for row in rows],
        "Due": [day_cell(row.due) for row in rows],
        "Status": [Cell("Overdue", tone="bad") if row.state == "overdue" else Cell(row.status) for row in rows],
    }
    note = "The words are the analyst’s. An action is open unless its status closes it."
    if as_of:
        note += f" One that was due before {format_date(as_of)} is overdue."
    return [_without_empty_columns(_summarise_actions(rows), columns, note)]


def _summarise_actions(rows: Sequence[Action]) -> str:
    still_open = [row for row in rows if row.state != "closed"]
    title = f"{capital(out_of(len(still_open), len(rows), 'action'))} {'is' if len(still_open) < 2 else 'are'} open"
    overdue = [row for row in still_open if row.state == "overdue"]
    if overdue and len(overdue) == len(still_open):
        return f"{title} and overdue"
    if overdue:
        return f"{title}, and {count_in_words(len(overdue), 'is', 'are')} overdue"
    if dates := [row.due for row in still_open if row.due]:
        return f"{title}, the next due on {format_date(min(dates))}"
    return title


def provisions(rows: Sequence[Provision]) -> Block:
    """Return the table of the provisions that apply, each with its paragraph and basis."""
    if not rows:
        return say("No rule is applied.")
    bases = [row.basis for row in rows]
    assumed = count_in_words(bases.count(Basis.ASSUMPTION), "is our assumption", "are our assumptions")
    title = f"Of {count_in_words(len(rows), 'provision')} that apply, {assumed.replace('no are', 'none are')}"
    if Basis.GUIDELINES in bases:
        title += f" and {count_in_words(bases.count(Basis.GUIDELINES), 'is', 'are')} the desk’s own"
    cells = []
    for row in rows:
        tone = "strong" if row.basis in (Basis.ASSUMPTION, Basis.GUIDELINES) else ""
        cells.append([Cell(curl(row.says)), Cell(row.value), Cell(row.cites), Cell(phrase(row.basis), tone=tone)])
    return Grid(title, [Head("Provision"), Head("Value"), Head("Paragraph"), Head("Basis")], cells, _ROUNDING)


def settings(rows: Sequence[Setting]) -> Block:
    """Return the table of the settings that were given, or that move a result."""
    cells = []
    for row in rows:
        tone = "" if row.source == "Default" else "strong"
        cells.append([Cell(row.name), Cell(row.value), Cell(row.source, tone=tone)])
    given = len([row for row in rows if row.source == "Given"])
    title = f"{capital(count_in_words(given, 'setting was', 'settings were'))} given"
    note = "A default is listed only if it can move a result. Those of the rulebook are with its provisions."
    return Grid(title, [Head("Setting"), Head("Value"), Head("Source")], cells, note)


def checks(passed: Sequence[str]) -> Block:
    """Return the list of the checks that passed."""
    return bullets("", ["Every input row was read and checked.", *map(curl, passed)])


def basis(kind: str, rows: Sequence[Provision], made_with: str, tables: int, passed: Sequence[str]) -> list[Block]:
    """Return the paper's last page: its rules, its inputs and its terms. `assemble` moves it there from the annex."""
    bases = [row.basis for row in rows]
    assumed = bases.count(Basis.ASSUMPTION)
    meanings = [_BASES]
    if Basis.REGULATION in bases:
        meanings.append("A regulation is the CFTC’s, and not a rule of CME’s.")
    if Basis.GUIDELINES in bases:
        meanings.append(_GUIDELINES)
    paragraphs = {"The rules": made_with}
    if rows:
        share = capital(out_of(assumed, len(rows), "provision"))
        counted = f"{share} that it applies {'is our assumption' if assumed < 2 else 'are our assumptions'}."
        paragraphs["Assumptions"] = " ".join([counted, *meanings, "The annex lists each with its paragraph."])
    read = f"{capital(count_in_words(tables, 'table was', 'tables were'))} read, and every row was checked."
    checked = f"The annex lists them, the settings, and the {count_in_words(len(passed), 'check')} on the results."
    paragraphs["Inputs and checks"] = f"{read} {checked}"
    terms = [say(text, lead=f"{term}.", style=TERM) for term, text in sorted(of_kind(kind).glossary.items())]
    return [*(say(text, lead=f"{lead}.", style=BASIS) for lead, text in paragraphs.items()), *terms]


def software(rulebook_text: str, has_desk_rulebook: bool, fictional: bool) -> str:
    """Return the sentences on what made the report, and from which rules."""
    made = f"Made with clearinglib {__version__} from the public text of {rulebook_text}."
    if has_desk_rulebook:
        made = f"Made with clearinglib {__version__} from the desk’s rulebook, which extends {rulebook_text}."
    sentences = [made, "CME did not issue or review this report."]
    if fictional:
        sentences.append("Every firm and figure in it is fictional.")
    return " ".join(sentences)
