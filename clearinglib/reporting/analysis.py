"""What every analysis shares: its settings and inputs, its result tables, its record, its flags and its checks."""

import datetime
import json
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, Self, Unpack

from clearinglib import catalog
from clearinglib.core import scalars
from clearinglib.core.doubts import Doubt, DoubtError
from clearinglib.core.errors import InputError, Problem, quoted, refuse, suggest
from clearinglib.core.table import Table
from clearinglib.core.trace import WHAT_IF, Entry, Record
from clearinglib.core.wording import counted, listed
from clearinglib.inputs import frames
from clearinglib.inputs.load import Inputs, Needs, Service, read_inputs
from clearinglib.inputs.locate import Locator
from clearinglib.inputs.queries.query import Query
from clearinglib.inputs.services import TITLES
from clearinglib.inputs.settings.declarations import Trait, having
from clearinglib.inputs.settings.edits import Edit
from clearinglib.inputs.settings.keywords import Keywords
from clearinglib.inputs.settings.notebook import current_run
from clearinglib.inputs.settings.settings import CALL, Settings
from clearinglib.inputs.stored import digest, is_as_stored, read_manifest
from clearinglib.inputs.tables.names import ADD_IT, Names
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting import general_doubts, opening, quotes
from clearinglib.reporting.alignment import align_text_left
from clearinglib.reporting.compare import Comparison, table_changes
from clearinglib.reporting.explain import Explanation
from clearinglib.reporting.provenance import ORIGIN, Provenance, provenance_of
from clearinglib.reporting.results import Flag, Note, ResultTable, Urgent
from clearinglib.reporting.what_ifs import sweeps, what_if, what_if_words
from clearinglib.rules.model import Capability, Exemption, Mandate, Member, Volunteer
from clearinglib.rules.register import Deposit, Register
from clearinglib.rules.resets import Reset, with_resets
from clearinglib.rules.rulebook import Provision

if TYPE_CHECKING:
    import pandas as pd


class Analysis:
    """Checked inputs. Results are computed on first use, and each result table is a DataFrame attribute."""

    kind: ClassVar[str] = "plain"
    heading: ClassVar[str] = "Report"
    results: Mapping[str, ResultTable] = MappingProxyType({})
    topics: ClassVar[tuple[str, ...]] = ()
    """The topics and single provisions of the rulebook that its results rest on."""
    member_columns: ClassVar[tuple[str, ...]] = ()
    """The columns of `members` on which its results can depend."""

    def __init__(self, settings: Settings, inputs: Inputs) -> None:
        self.settings = settings
        self.inputs = inputs
        self.rulebook = settings.rules
        self._tables: dict[str, Table] = {}
        self.cache: dict[object, Any] = {}
        """What each function that is marked `computed` has returned for this analysis."""
        self.assumptions_noted: set[str] = set()
        """The assumptions that the notes under its exhibits have named, each of which the annex must list."""

    # Opening one

    @classmethod
    def load(cls, source: Settings | str | Path, **settings: Unpack[Keywords]) -> Self:
        """Open a parameter file, a run folder or a notebook's settings. Keywords override settings."""
        return cls.load_for(CALL, source, settings)

    @classmethod
    def load_for(cls, caller: str, source: Settings | str | Path, settings: Mapping[str, Any]) -> Self:
        """Open a source as `load` does, and attribute any fault in `settings` to the caller."""
        run = current_run()
        if run and source is run.analysis.settings and isinstance(run.analysis, cls):
            analysis = run.analysis.rerun(**settings).checked().undoubted() if settings else run.analysis
        else:
            locator, kind, faults = opening.find_inputs(source, settings, cls.kind, caller)
            chosen = cls if kind == cls.kind else catalog.resolve(catalog.of_kind(kind).analysis)
            analysis = chosen.read(locator, faults).undoubted()
        if run:
            run.opened(analysis)
        return analysis

    @classmethod
    def from_frames(cls, tables: Mapping[str, "pd.DataFrame"], **settings: Unpack[Keywords]) -> Self:
        """Open DataFrames, keyed by table name. They are checked just as files are, and a run keeps them as files."""
        locator = Locator(opening.settings_for_frames(settings, cls.kind), frames.as_files(tables))
        analysis = cls.read(locator).undoubted()
        if run := current_run():
            run.opened(analysis)
        return analysis

    @classmethod
    def read(
        cls, locator: Locator, faults: Iterable[Problem] = (), services: tuple[Service, ...] | None = None
    ) -> Self:
        """Read the inputs, or raise with every problem: those given, those within tables and those between them."""
        faults = list(faults)
        inputs, problems = read_inputs(locator, cls.needs(locator.settings), services)
        analysis = cls(locator.settings, inputs)
        known = {fault.place for fault in faults}
        problems += [problem for problem in analysis.problems() if problem.place not in known]
        if inputs.superseded and (kind := inputs.superseded.run.analysis) != cls.kind:
            message = f"It is a {kind}, and this is a {cls.kind}. Give the run that this edition corrects."
            problems.append(Problem(locator.settings.at("supersedes"), message))
        if faults or problems:  # a table that was misread is often the cause
            accepted = locator.settings.accept
            problems += [doubt.problem for doubt in inputs.doubts if doubt.id not in accepted]
        if faults:
            raise InputError(faults + problems)
        if problems:
            raise InputError(problems, locator.settings.inputs)
        return analysis

    def undoubted(self) -> Self:
        """Return the analysis once each of its doubts is accepted. Those of a stored run already are."""
        if all(doubt.id in self.settings.accept for doubt in self.doubts):
            return self
        accepted = self._accepted_when_stored() | self.settings.accept
        if still_open := [doubt for doubt in self.doubts if doubt.id not in accepted]:
            raise DoubtError(still_open, self.settings.origin)
        return self if self.edits else self.rerun(accept=accepted)

    def _accepted_when_stored(self) -> dict[str, str]:
        """Return a reason for each doubt that the run raises as it was stored, if these are a run's settings."""
        params = self.settings.folder / self.settings.origin
        if not is_as_stored(params):
            return {}
        stored = self
        if self.settings.callers or self.inputs.frames:  # changes to a run may raise doubts of their own
            stored = self.read(Locator(Settings.from_file(params)))
        made_by = read_manifest(params.parent)["versions"].get("clearinglib")
        reason = f"The stored run was made with it, by clearinglib {made_by}. Nobody has given a reason."
        return {doubt.id: reason for doubt in stored.doubts} | stored.settings.accept

    # What each kind of analysis supplies

    @classmethod
    def needs(cls, settings: Settings) -> Needs:
        """Return the tables that it reads."""
        return Needs((), [SCHEMAS["members"]])

    def problems(self) -> list[Problem]:
        """Return what is wrong between tables, or between them and the settings."""
        return []

    def own_doubts(self) -> Iterable[Doubt]:
        """Return the doubts that are particular to its kind. It has no faults by then."""
        return ()

    def findings(self) -> Iterable[Flag]:
        """Return the exceptions and notes that are particular to its kind."""
        return ()

    def mandates_held(self) -> Iterable[tuple[Mandate, datetime.date]]:
        """Return the mandates in force by their holders, each with the day on which its holder is judged."""
        return ()

    def steps(self) -> Iterable[Entry]:
        """Return the steps from input rows through paragraphs to its results."""
        return ()

    def verify(self) -> list[str]:
        """Compute the results, and return the checks that they passed. Raises if one fails."""
        return []

    @property
    def date(self) -> datetime.date | None:
        """The date on its cover."""
        return self.settings.as_of

    @property
    def default_title(self) -> str:
        """Its title when the settings give none."""
        if self.settings.report == "investigation":
            return "Investigation"
        return self.heading

    # Its firms

    @cached_property
    def members(self) -> tuple[Member, ...]:
        """Every member, in order of id."""
        return self.edited_members(sorted(self.inputs.facts("members", Member), key=lambda member: member.member))

    def edited_members(self, members: Sequence[Member]) -> tuple[Member, ...]:
        """Return the members after any what-if on their funds."""
        return tuple(members)

    @cached_property
    def register(self) -> Register:
        """Who was a member on any day, and what it held. A fund that a what-if sets holds on every day."""
        edited = {member.member for member in self.members if member.source == WHAT_IF}
        deposits = tuple(row for row in self.inputs.facts("deposits", Deposit) if row.member not in edited)
        register = Register(
            self.members,
            deposits,
            self.settings.calendar,
            self.rulebook,
            exemptions=self.edited_exemptions(self.inputs.facts("exemptions", Exemption)),
            volunteers=self.inputs.facts("volunteers", Volunteer),
            capabilities=self.inputs.facts("capabilities", Capability),
        )
        return with_resets(register, [row for row in self.inputs.facts("resets", Reset) if row.member not in edited])

    def edited_exemptions(self, exemptions: Sequence[Exemption]) -> tuple[Exemption, ...]:
        """Return the exemptions after any what-if on them."""
        return tuple(exemptions)

    @cached_property
    def register_as_given(self) -> Register:
        """The register before any what-if on the fund."""
        firms = tuple(sorted(self.inputs.facts("members", Member), key=lambda member: member.member))
        register = Register(firms, self.inputs.facts("deposits", Deposit), self.settings.calendar, self.rulebook)
        return with_resets(register, self.inputs.facts("resets", Reset))

    @property
    def day(self) -> datetime.date:
        """The day that it describes. It may lack `as_of` only where every day would give the same results."""
        return self.settings.as_of or datetime.date.max

    @cached_property
    def members_on_the_day(self) -> tuple[Member, ...]:
        """The firms that are members on its day, in order of id, with their requirements and deposits then."""
        return self.register.members_on(self.day)

    @cached_property
    def names(self) -> dict[str, str]:
        """Each member's name by its id. Two firms of one name are told apart by their ids."""
        names = {member.member: member.name or member.member for member in self.members}
        bearers = Counter(names.values())
        for member, name in names.items():
            if bearers[name] > 1:
                names[member] = f"{name} ({member})"
        return names

    def name(self, firm: str) -> str:
        """Return the name that reports show for a firm's id."""
        return self.names.get(firm) or self._names_elsewhere.get(firm, firm)

    @cached_property
    def other_services(self) -> dict[str, "Analysis"]:
        """By its name, each other service as a plain analysis, which has its firms and settings but no results."""
        return {service.name: Analysis(service.settings, service.inputs) for service in self.inputs.services}

    @cached_property
    def _names_elsewhere(self) -> dict[str, str]:
        """By id, the name of each firm in the other services."""
        names: dict[str, str] = {}
        for other in self.other_services.values():
            names = {firm: other.name(firm) for firm in other.firms} | names
        return names

    @property
    def all_firms(self) -> list[str]:
        """Its firms, with those of any other service, in an order that every service agrees on."""
        if self._names_elsewhere:
            return sorted({*self.firms, *self._names_elsewhere})
        return self.firms

    @cached_property
    def all_members(self) -> tuple[Member, ...]:
        """Its members, and then those of any other service. A firm comes once for each service that it is in."""
        return tuple(member for analysis in (self, *self.other_services.values()) for member in analysis.members)

    def named(self, firms: Iterable[str], most: int = 4) -> str:
        """Return some firms' names, as a list in a sentence."""
        return listed(map(self.name, firms), most)

    @property
    def firms(self) -> list[str]:
        """Every member, then every outside bidder."""
        outside = []
        if "volunteers" in self.inputs.tables:
            outside = self.inputs.tables["volunteers"].distinct("bidder")
        return list(dict.fromkeys([*self.names, *sorted(outside)]))

    def firm(self, written: str) -> str:
        """Return a firm's id, from its id or its name in any letter case."""
        firm = self._firm_in_any_service(written)
        if firm not in self.firms:
            cure = "Run that service's parameter file with this one under `services`, or use `in_service`."
            raise refuse("member", f"{quoted(written)} is only in another service. {cure}")
        return firm

    def id_if_known(self, written: str) -> str:
        """Return a firm's id, or else its name as written, for a table that may name firms outside this analysis."""
        try:
            return self.firm(written)
        except InputError:
            return written

    def _firm_in_any_service(self, written: str) -> str:
        firms = self.all_firms
        by_name = {self.name(firm): firm for firm in firms if self.name(firm) not in firms}
        try:
            matched = Names([*firms, *by_name], "members").match(str(written))
        except ValueError as error:
            cure = "Give a firm's id, or its whole name."
            if named := [name for name in by_name if str(written).casefold() in name.casefold().split()]:
                cure += f" That is part of {listed(f'{name} ({by_name[name]})' for name in named)}."
            raise refuse("member", str(error).replace(ADD_IT, cure)) from None
        return by_name.get(matched, matched)

    # Its inputs and results

    @property
    def title(self) -> str:
        """The title on its cover."""
        return self.settings.title or self.default_title

    @cached_property
    def checks(self) -> list[str]:
        """The checks that its results passed. No table or exhibit is made before they have."""
        return self.verify()

    @cached_property
    def record(self) -> Record:
        """Every step with its paragraph, basis and input rows."""
        _ = self.checks
        return Record(entries=list(self.steps()))

    @cached_property
    def doubts(self) -> list[Doubt]:
        """Every doubt that its inputs raise, accepted or not."""
        raised = [
            *general_doubts.doubts_in_tables(self.inputs, self.member_columns),
            *general_doubts.twins(self.members),
            *general_doubts.unconverted_dollars(self.settings, self.provisions),
            *self.own_doubts(),
        ]
        return list({doubt.id: doubt for doubt in raised}.values())

    @cached_property
    def _flags_and_notes(self) -> list[Flag]:
        return [
            *general_doubts.as_flags(self.doubts, self.settings.accept),
            *sorted(self.findings(), key=lambda flag: not isinstance(flag, Urgent)),
            *general_doubts.flags(self.kind, self.settings, self.inputs, self.provisions),
            *quotes.flags(self),
        ]

    @property
    def flags(self) -> list[Flag]:
        """Page one's exceptions: each doubt that was accepted, and then what else a reader must know."""
        return [flag for flag in self._flags_and_notes if not isinstance(flag, Note)]

    @property
    def notes(self) -> list[Flag]:
        """What is odd in the inputs, though no result depends on it."""
        return [flag for flag in self._flags_and_notes if isinstance(flag, Note)]

    @property
    def provisions(self) -> list[Provision]:
        """The provisions that its results rest on."""
        topics = self.topics
        return [rule for rule in self.rulebook.provisions.values() if rule.topic in topics or rule.name in topics]

    def input(self, name: str) -> "pd.DataFrame":
        """Return an input table as it was read: under our headings, with money as Decimal, before any what-if."""
        if name not in self.inputs.tables:
            cure = f"It has: {', '.join(self.inputs.tables) or 'none'}."
            raise refuse("input", f"This analysis read no table {quoted(name)}. {cure}")
        return frames.as_frame(self.inputs.tables[name], self.settings.zone)

    def source(self, name: str) -> "pd.DataFrame":
        """Return a source as a query sees it: text, with its figures as Decimal and its dates as dates."""
        if scalars.word(name) not in self.inputs.sources:
            cure = f"It has: {', '.join(self.inputs.sources) or 'none'}."
            raise refuse("source", f"This analysis has no source {quoted(name)}. {cure}")
        return Query(f'FROM "{scalars.word(name)}"', "source").as_frame(self.inputs.sources, self.settings)

    def result(self, name: str) -> Table:
        """Return a result table with its money in whole cents."""
        if name not in self.results:
            cure = suggest(name, self.results, f"It has: {', '.join(self.results)}.")
            raise refuse("table", f"This report has no table {quoted(name)}. {cure}")
        if name not in self._tables:
            _ = self.checks
            layout, rows = self.results[name]
            self._tables[name] = layout.fill(rows(self))
        return self._tables[name]

    def table(self, name: str, floats: bool = False) -> "pd.DataFrame":
        """Return a result table. Money is Decimal, and so exact; with `floats` it is ready for plots and quantiles."""
        return self.as_frame(self.result(name), floats)

    def as_frame(self, table: Table, floats: bool = False) -> "pd.DataFrame":
        """Return a table as a DataFrame that says which analysis it is of."""
        frame = table.frame(floats)
        frame.attrs[ORIGIN] = self.origin
        self._note_use()
        return frame

    def _note_use(self) -> None:
        if run := current_run():
            run.used(self)

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """Every result table, by name."""
        return {name: self.table(name) for name in self.results}

    def explain(self, member: str) -> Explanation:
        """Return the steps from input rows through paragraphs to this firm's result."""
        firm = self._firm_in_any_service(member)
        self._note_use()
        return Explanation(firm, self.name(firm), tuple(self.record.about(firm)), self.settings.currency)

    # Other analyses

    def what_if(self, *, tables: Mapping[str, "pd.DataFrame"] | None = None, **settings: Unpack[Keywords]) -> Self:
        """Return the analysis under other settings, or with tables replaced or added. This one is left as it is."""
        return self.with_overrides(tables, settings).checked()

    def sweep(self, table: str = "", *, floats: bool = False, **values: Any) -> "pd.DataFrame":
        """Return one DataFrame that holds a result table for each value of some keywords of `what_if`.

        `sweep(total_loss=np.linspace(1e9, 5e9, 9))`, `sweep("waterfall", losses={"HAR": [1e9, 2e9]})`. Several keywords
        give every combination. The table is by default `charges`, `mandates`, `requirements` or `worst_cases`.
        """
        name = table or catalog.of_kind(self.kind).swept[0]
        what_if.refuse_unknown(values, self.what_if, "sweep")
        axes = sweeps.axes_of(values)
        layout = self.result(name).layout
        return self.as_frame(sweeps.tidy(axes, layout, lambda **given: self.what_if(**given).result(name)), floats)

    def with_overrides(self, tables: Mapping[str, "pd.DataFrame"] | None, settings: Mapping[str, Any]) -> Self:
        """Return the analysis with these tables and settings, each noted as an edit."""
        what_if.refuse_unknown(settings, self.what_if, "what_if")
        if tables is None:
            tables = {}
        files = frames.as_files(tables)
        changed = what_if.settings_after(self.settings, settings, tables)
        what_if.refuse_unread(files, self.needs(changed))
        kept = {name: data for name, data in self.inputs.frames.items() if name not in changed.files | changed.queries}
        after = self._under(changed, kept | files, reread=bool(files) or self._rereads(settings, changed))
        if not files:
            return after
        return type(self)(what_if.noting_tables(files, self.inputs, after.inputs, changed), after.inputs)

    def rerun(self, *edits: Edit, **settings: Any) -> Self:
        """Return the analysis with more edits to its rows, or under settings that are not noted as edits."""
        changed = what_if.adding(edits, self.settings.changing(**settings))
        return self._under(changed, self.inputs.frames, reread=self._rereads(settings, changed))

    def edited(self, edits: Sequence[Edit]) -> Self:
        """Return the analysis with these further edits to its rows, once they are checked."""
        if not edits:
            return self
        return self.rerun(*edits).checked()

    def _rereads(self, changes: Collection[str], after: Settings) -> bool:
        """Return whether the files must be read again. Another of our rulebooks matters if it needs other tables."""
        rereading = set(having(Trait.REREADS)).intersection(changes)
        if rereading == {"rulebook"} and not (after.desk or self.settings.desk):
            return self.needs(after) != self.needs(self.settings)
        return bool(rereading)

    def _under(self, settings: Settings, files: Mapping[str, bytes], reread: bool) -> Self:
        """Return the analysis under other settings. If it is read again, `files` stand in for tables of their names."""
        if not reread:
            return type(self)(settings, self.inputs)
        snapshot = self.inputs.snapshot.copy()
        services = self.inputs.services if settings.services == self.settings.services else None
        return self.read(Locator(settings, files, snapshot), services=services)

    def checked(self) -> Self:
        """Return this analysis, or raise if its inputs contradict one another."""
        if problems := self.problems():
            raise InputError(problems, "the what-if")
        return self

    @property
    def changes(self) -> tuple[Edit, ...]:
        """A what-if's edits as data, in the order that they were made."""
        return self.settings.what_if_edits

    @cached_property
    def edits(self) -> list[str]:
        """A sentence for each thing that makes this a what-if. It is empty for an analysis that is none."""
        sentences = what_if_words.sentences(self.settings, self.names)
        for service, other in self.other_services.items():
            for sentence in other.edits:
                if sentence not in sentences:
                    sentences.append(f"{TITLES[service]}: {sentence}")
        return sentences

    @cached_property
    def provenance(self) -> Provenance:
        """All that decides its results, for telling it from another analysis."""
        return provenance_of(self.kind, self.settings, self.inputs, self.names)

    @cached_property
    def key(self) -> str:
        """A short name, shared only by analyses that have the same results and present them alike."""
        return digest(json.dumps([asdict(self.provenance), self.settings.written], sort_keys=True).encode())[:16]

    @cached_property
    def origin(self) -> str:
        """Its key, provenance and edits as JSON, for a notebook's outputs to carry."""
        return json.dumps({"key": self.key, "provenance": asdict(self.provenance), "edits": self.edits})

    def compare(self, before: "Analysis") -> Comparison:
        """Return what differs between an earlier analysis and this one."""
        if not isinstance(before, Analysis):
            raise refuse("compare", f"An analysis is needed, not {type(before).__name__}. Open a run with `load`.")
        if before.kind != self.kind:
            raise refuse("compare", f"One is a {before.kind} and the other a {self.kind}. Compare two of a kind.")
        self._note_use()
        before._note_use()
        return Comparison(
            table_changes([name for name in self.results if name in before.results], before.result, self.result),
            exceptions=tuple(str(flag) for flag in self.flags if flag not in before.flags),
            cleared=tuple(str(flag) for flag in before.flags if flag not in self.flags),
            edits=tuple(edit for edit in self.edits if edit not in before.edits),
            names={firm: analysis.name(firm) for analysis in (before, self) for firm in analysis.all_firms},
        )

    def __repr__(self) -> str:
        about = f"{counted(len(self.members), 'member')}, rulebook {self.settings.rulebook}"
        if self.edits:
            about += ", a what-if"
        return f"<{type(self).__name__} {self.title!r}: {about}. Tables: {', '.join(self.results)}>"

    def _repr_html_(self) -> str:
        import pandas as pd

        rows = [(name, len(self.result(name).rows), layout.about) for name, (layout, _) in self.results.items()]
        frame = pd.DataFrame(rows, columns=[f"{type(self).__name__} table", "Rows", "A row for"])
        return align_text_left(frame.to_html(index=False))
