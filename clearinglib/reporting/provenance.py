"""All that decides an analysis's results, as plain data. It tells two analyses in one notebook apart, and says how."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from clearinglib.core.wording import inflect, listed
from clearinglib.inputs.load import Inputs
from clearinglib.inputs.settings import parsers
from clearinglib.inputs.settings.declarations import Trait, declared, having
from clearinglib.inputs.settings.edits import OF_ROWS
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.changed_rows import content_of
from clearinglib.reporting.what_ifs import what_if, what_if_words

ORIGIN = "clearinglib analysis"
"""The key in `attrs` of a result table, which says in JSON what analysis it came from."""


@dataclass(frozen=True)
class Provenance:
    """Everything that decides an analysis's results, so that two with equal provenance have equal results."""

    kind: str
    rulebook: str
    """Its title."""
    settings: dict[str, str]
    """Each setting and provision that can move a result, by its value in force."""
    tables: dict[str, str]
    """By table, a hash of its rows."""
    row_edits: list[str]
    is_what_if: bool

    def differences(self, recorded: "Provenance") -> list[str]:
        """Return a sentence for each way in which this differs from the analysis that a report records."""
        if self.kind != recorded.kind:
            return [f"It is a {self.kind}, and the report is of a {recorded.kind}."]
        added = [edit for edit in self.row_edits if edit not in recorded.row_edits]
        lacking = [f"It lacks this edit: {edit}" for edit in recorded.row_edits if edit not in self.row_edits]
        return [*self._other_settings(recorded), *self._other_tables(recorded), *added, *lacking]

    def _other_settings(self, recorded: "Provenance") -> Iterator[str]:
        if self.rulebook != recorded.rulebook:
            yield f"Its rulebook is {self.rulebook}, not {recorded.rulebook}."
        for name, value in self.settings.items():
            if value != recorded.settings.get(name, value):
                yield f"Its {name} is {value or 'not set'}, not {recorded.settings[name] or 'unset'}."

    def _other_tables(self, recorded: "Provenance") -> Iterator[str]:
        changed = [name for name, digest in self.tables.items() if digest != recorded.tables.get(name, digest)]
        if changed:
            yield f"Its {listed(changed, len(changed))} {inflect(len(changed), 'table has', 'tables have')} other rows."
        if added := [name for name in self.tables if name not in recorded.tables]:
            yield f"It also reads {listed(added, len(added))}."
        if lacking := [name for name in recorded.tables if name not in self.tables]:
            yield f"It does not read {listed(lacking, len(lacking))}."


def provenance_of(kind: str, settings: Settings, inputs: Inputs, names: Mapping[str, str]) -> Provenance:
    """Return an analysis's provenance. Paths are left out, since the tables' hashes say what was read."""
    left_out = {*having(Trait.PRESENTS), *having(Trait.PATH)} - {"currency"}
    values = {name: parsers.in_words(getattr(settings, name)) for name in declared(kind) if name not in left_out}
    if settings.fund_size is not None:
        values["fund_size"] = settings.shown("fund_size")  # as written, and not in cents
    for name in settings.rules.provisions:
        values[name] = settings.shown(name)
    row_edits = []
    for edit in what_if.in_force(settings):
        if edit.edit in OF_ROWS:
            row_edits.append(what_if_words.sentence(edit, settings, names))
    tables = {name: content_of(table) for name, table in inputs.tables.items()}
    for service in inputs.services:
        other = provenance_of(kind, service.settings, service.inputs, names)
        values |= {f"{service.name}.{name}": value for name, value in other.settings.items()}
        tables |= {f"{service.name}.{name}": content for name, content in other.tables.items()}
        row_edits += other.row_edits
    return Provenance(kind, settings.rules.title, values, tables, row_edits, bool(settings.what_if_edits))
