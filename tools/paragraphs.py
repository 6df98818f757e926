"""The list in docs/rules.md: every paragraph of the filings, with its functions and tests or the reason for none.

`paragraphs.csv` has a row for each paragraph. A provision is listed under the row that it `cites`, so a row gives a
`function` and a `test` only for what no rulebook cites. `Status` has the values of `status`, which `note` explains.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from reference import format_table

from clearinglib.rules import rulebook
from clearinglib.rules.rulebook import Provision

_START = "<!-- tools/generate.py writes from here -->"
_END = "<!-- to here -->"
_TEXTS = {
    "8": ("Chapter 8 as it is today", "base"),
    "24-346": ("What filing 24-346 adds", "base-2024"),
    "16-354R": ("Filing 16-354R", "base"),
    "12-061RR": ("Filing 12-061RR", "irs-2012"),
    "13-001": ("Chapter 8H in filing 13-001", "cds-2013"),
}
"""Each text's heading, and the rulebook that follows it."""
_OUTSIDE_THE_FILINGS = ("CFTC Regulation", "the scores table")


class Status(StrEnum):
    """How much of a paragraph is computed."""

    COMPUTED = ""
    PARTLY = "partly"
    NOT_MODELLED = "not modelled"
    NOTHING = "nothing"
    SEE = "see"
    """Other rows cover it, and the note names their paragraphs."""


_SAID_AS = {
    Status.COMPUTED: "{}",
    Status.PARTLY: "**Not modelled:** {}",
    Status.NOT_MODELLED: "**Not modelled.** {}",
    Status.NOTHING: "Nothing to compute: {}",
    Status.SEE: "See {}",
}


@dataclass
class Row:
    """One paragraph of one text."""

    text: str
    paragraph: str
    subject: str
    status: Status
    note: str
    tests: dict[str, str] = field(default_factory=dict)
    """A test of each function that applies it."""


def split_citation(cites: str) -> Iterator[str]:
    """Yield each paragraph of a citation in full, so that `802.G.3 and 4` gives 802.G.3 and 802.G.4."""
    for part in cites.split("; "):
        first, *others = re.split(r", | and ", part) if re.match(r"\w+\.|\d{3}\b(?!-)", part) else [part]
        yield first
        parent = re.sub(r"(\w+|\(\w+\))$", "", first)
        for other in others:
            yield other if re.match(r"\d\w\d", other) else parent + other


def _is_within(paragraph: str, parent: str) -> bool:
    return paragraph.startswith((f"{parent}.", f"{parent}("))


def find_row(paragraph: str, rows: Sequence[Row]) -> Row | None:
    """Return a paragraph's own row among those of one text, or else that of an undivided paragraph that holds it."""
    listed = {name: row for row in rows for name in split_citation(row.paragraph)}
    for name, row in listed.items():
        if name == paragraph:
            return row
        if _is_within(paragraph, name) and not any(_is_within(other, name) for other in listed):
            return row
    return None


def _cited_by(name: str) -> Iterator[tuple[str, Provision]]:
    for provision in rulebook.load(name).provisions.values():
        if not provision.cites.startswith(_OUTSIDE_THE_FILINGS):
            for paragraph in split_citation(provision.cites):
                yield paragraph, provision


def read_rows() -> dict[str, list[Row]]:
    """Return each text's rows, with the functions of the provisions that cite them."""
    texts: dict[str, list[Row]] = {text: [] for text in _TEXTS}
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        for cells in csv.DictReader(file, restval=""):
            row = Row(cells["text"], cells["paragraph"], cells["subject"], Status(cells["status"]), cells["note"])
            if cells["function"]:
                row.tests[cells["function"]] = cells["test"]
            texts[row.text].append(row)

    # An older text repeats much of Chapter 8, and its table shows only what is its own.
    shown = set()
    for text, (_, name) in _TEXTS.items():
        for paragraph, provision in _cited_by(name):
            if (paragraph, provision.name) not in shown and (found := find_row(paragraph, texts[text])):
                found.tests.setdefault(provision.code, provision.test)
                shown.add((paragraph, provision.name))
    return texts


def find_faults(texts: dict[str, list[Row]]) -> Iterator[str]:
    """Yield each way in which the rows and the rulebooks disagree, with its cure."""
    for name in rulebook.NAMES:
        for paragraph, provision in _cited_by(name):
            if not any(find_row(paragraph, rows) for rows in texts.values()):
                yield f"{provision.name} of {name} cites {paragraph}. Give that a row in paragraphs.csv."

    every_row = [row for rows in texts.values() for row in rows]
    computed = {row.paragraph for row in every_row if row.tests}
    for row in every_row:
        place = f"{row.paragraph} of {row.text}"
        is_computed = row.status in (Status.COMPUTED, Status.PARTLY)
        if is_computed and not row.tests:
            yield f"{place} has no function. Cite it in a rulebook, or give it a status and a note."
        if row.tests and not is_computed:
            yield f"{place} has a function. Clear its status, or make it `partly`."
        if row.status and not row.note:
            yield f"{place} has no reason. Give it a note."
        if row.status is Status.SEE and not computed.issuperset(re.findall(r"\d[\w.]+", row.note)):
            yield f"{place} points to {row.note}. Name only rows that have a function."


def _format_row(row: Row) -> tuple[str, str, str]:
    lines = [f"`{function}`, `{test}`" for function, test in row.tests.items()]
    if row.note:
        lines.append(_SAID_AS[row.status].format(row.note))
    return row.paragraph, row.subject, "<br>".join(lines)


def page(path: Path) -> str:
    """Return the page at a path, with the list written afresh between its two markers."""
    before, rest = path.read_text(encoding="utf-8").split(_START)
    _, after = rest.split(_END)
    parts = [before + _START]
    for text, rows in read_rows().items():
        heading, _ = _TEXTS[text]
        parts.append(f"### {heading}")
        parts.append(format_table(["Paragraph", "Subject", "Function and test, or why not"], map(_format_row, rows)))
    return "\n\n".join([*parts, _END + after])
