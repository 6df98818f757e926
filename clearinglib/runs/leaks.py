"""The last check of an anonymous run: no file that may be shared holds a firm's name or id.

A firm may be called May, Base or Firm 01, and every report holds such words whoever the members are. So a match counts
only if it is not wording of our own. That wording is read from the package itself, so it cannot fall out of date.
"""

import ast
import calendar
import io
import re
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from pathlib import Path

from clearinglib.core.errors import InputError, Problem, quoted
from clearinglib.inputs.settings import declarations
from clearinglib.render.extraction import extract_text
from clearinglib.reporting.anonymous.mentions import Mentions

_TEMPLATES = {".docx": "word_template", ".pptx": "slide_template"}
_SEPARATOR = "\n" * 4
"""Too wide a gap for the name finder to take as the space within a name."""
_SOURCES_OF_WORDING = (
    *(f"{layer}/**/*.py" for layer in ("core", "rules", "reporting", "reports", "render")),
    "catalog.py",
    "inputs/settings/declarations.py",
    "rules/**/*.yaml",
    "reporting/anonymous/ordinary_words.txt",
    "render/**/*.j2",
    "render/**/*.typ",
)
"""The files whose words can reach a report. Others hold the samples' firms, and every currency's code."""
_XLSXWRITERS_WORDS = "Microsoft Excel Worksheets Named Ranges Print Area Print Titles"


def refuse_named_firms(
    files: Mapping[str, bytes], names: Mapping[str, str], currency: str, templates: Collection[str]
) -> None:
    """Raise InputError if a finished edition holds any of these names, each of which comes with its stand-in.

    `currency` is the code that the report prints, and `templates` are the settings that gave it a template.
    """
    mentions = Mentions({name: stand_in for name, stand_in in names.items() if name != currency})
    problems = []
    for file, data in files.items():
        for part, passages in extract_text(file, data).items():
            found = mentions.find_words(_SEPARATOR.join(dict.fromkeys(passages)))
            leaked = [words for words in found if not _is_our_wording(words, in_pdf=file.endswith(".pdf"))]
            if leaked:
                problems.append(Problem(f"{file}, {part}", _describe_leak(leaked, file, templates)))
    if problems:
        raise InputError(problems, "the anonymous edition, so nothing was published")


def _describe_leak(leaked: list[str], file: str, templates: Collection[str]) -> str:
    """Return a message that says which names a file holds, and how to take them out."""
    setting = _TEMPLATES.get(Path(file).suffix)
    cure = "Take that out of the notebook's shareable cells, the logo and any words that `shareable` lists."
    if setting in templates:
        cure = (
            f"Take that out of the {setting}: look in its headers, footers, masters, layouts and style names, and in "
            f"its pictures' descriptions. Or run without `{setting}`."
        )
    longest = [words for words in leaked if not any(words in other and words != other for other in leaked)]
    return f"It holds {', '.join(map(quoted, longest))}, which could identify a firm. {cure}"


def _split_words(text: str) -> list[str]:
    """Return a text's words in lower case, with 0 for any number that could be a count, a year or a rule.

    Up to three capitals stay as they are, so that the id WIN is not taken for our word "win".
    """
    words = []
    for word in re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text)):
        if word.isdigit() and len(word) <= 4:
            words.append("0")
        else:
            words.append(word if word.isupper() and 1 < len(word) <= 3 else word.casefold())
    return words


def _is_our_wording(text: str, in_pdf: bool) -> bool:
    """Return whether a report could hold these words whoever the firms are."""
    if len(text) == 1:  # as in Rule 802.B
        return text.isascii()
    words = _split_words(text)
    ours = _read_our_wording()
    if in_pdf:
        # Its labels are in capitals, and its text runs from one cell into the next, making phrases that nobody wrote.
        return all(f" {word} " in ours or f" {word.lower()} " in ours for word in words)
    return f" {' '.join(words)} " in ours


@cache
def _read_our_wording() -> str:
    """Return all the words that we or our libraries write. This is slow, but is needed only once a name matches."""
    package = Path(__file__).parents[1]
    dates = [*calendar.month_name, *calendar.month_abbr, *calendar.day_name, *calendar.day_abbr]
    texts = [*dates, *map(str.upper, dates), *declarations.names(), *_blank_office_texts(), _XLSXWRITERS_WORDS]
    for pattern in _SOURCES_OF_WORDING:
        for path in package.glob(pattern):
            source = path.read_text(encoding="utf-8")
            texts += _string_literals(ast.parse(source)) if path.suffix == ".py" else [source]
    return "|".join(f" {' '.join(_split_words(text))} " for text in texts)


def _string_literals(node: ast.AST) -> Iterator[str]:
    """Yield the strings in some code, with 0 for each field. No report prints a docstring or an error."""
    if isinstance(node, ast.Raise) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        return
    if isinstance(node, ast.JoinedStr):
        yield " ".join(str(piece.value) if isinstance(piece, ast.Constant) else "0" for piece in node.values)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    for child in ast.iter_child_nodes(node):
        yield from _string_literals(child)


def _blank_office_texts() -> Iterator[str]:
    """Yield what any Word or PowerPoint file says, such as the "Fifth level" of a slide master."""
    import docx
    import pptx

    for file, blank in (("blank.docx", docx.Document()), ("blank.pptx", pptx.Presentation())):
        data = io.BytesIO()
        blank.save(data)
        for passages in extract_text(file, data.getvalue()).values():
            yield from passages
