"""A run's letters as files: each firm's in PDF and perhaps Word, the advisory, and the list for a mail merge."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from clearinglib.catalog import resolve
from clearinglib.core.progress import progress
from clearinglib.core.table import Kind, Layout
from clearinglib.core.wording import inflect, listed
from clearinglib.render.document import assemble
from clearinglib.render.formats import DOCX, PDF, Format
from clearinglib.reporting.anonymous.mentions import has_stand_ins
from clearinglib.reporting.gate import Letter
from clearinglib.reporting.pages.blocks import Block, Cover
from clearinglib.runs.folder import free_name
from clearinglib.runs.manifest import MAILING

_MAILING = dict.fromkeys(("member", "name", "contact", "email", "file"), Kind.TEXT)


def render_letters(
    letters: Sequence[Letter],
    advisory: list[Block],
    formats: Sequence[Format],
    templates: Mapping[str, bytes],
    created: datetime,
) -> tuple[dict[str, bytes], list[str]]:
    """Return the letters, their list and any advisory, by path in the run folder, with any warnings."""
    stems = _name_files(letters)
    by_path = {f"members/{stem}": letter.blocks for stem, letter in zip(stems, letters, strict=True)}
    if advisory:
        by_path["advisory"] = advisory
    files = {MAILING: _list_for_mailing(letters, stems)} if letters else {}
    warnings = _warn_of_stand_ins(letters, advisory)
    for path, (cover, *blocks) in by_path.items():
        progress(f"Rendering {path}")
        assert isinstance(cover, Cover)
        document = replace(assemble(cover, blocks), created=created, templates=templates)
        for format in (PDF, DOCX) if DOCX in formats else (PDF,):
            rendered = resolve(format.renderer)(document)
            files[f"{path}.{format.name}"] = bytes(rendered.data)
            warnings += rendered.warnings
    return files, warnings


def _name_files(letters: Sequence[Letter]) -> list[str]:
    """Return a name for each letter's files, without a suffix. No two are the same on any system."""
    stems: list[str] = []
    for letter in letters:
        stems.append(free_name(letter.addressee.member, "", stems))
    return stems


def _list_for_mailing(letters: Sequence[Letter], stems: Sequence[str]) -> bytes:
    """Return a CSV file with a row for each letter. A revised edition's says which must be sent again."""
    columns = dict(_MAILING)
    if any(letter.must_be_sent_again is not None for letter in letters):
        columns["send_again"] = Kind.FLAG
    rows = []
    for letter, stem in zip(letters, stems, strict=True):
        row = (*letter.addressee, f"{stem}.{PDF.name}", letter.must_be_sent_again)
        rows.append(row[: len(columns)])
    data = Layout("mailing", "every letter", 1, columns).fill(rows).csv()
    # Without a byte-order mark, Excel and Word would garble an accented name.
    return data if data.isascii() else data.decode().encode("utf-8-sig")


def _warn_of_stand_ins(letters: Sequence[Letter], advisory: list[Block]) -> list[str]:
    readers = [letter.addressee.member for letter in letters if has_stand_ins(repr(letter.blocks))]
    if has_stand_ins(repr(advisory)):
        readers.insert(0, "all members")
    if not readers:
        return []
    which = f"the {inflect(len(readers), 'letter')} to {listed(readers)}"
    read = inflect(len(readers), "it", "them")
    return [f"Your words in {which} named another party, which is blanked out. Read {read}."]
