"""Sections: each holds everything that a report reads, computes and says about one subject.

A report lists its sections in a tuple. Its input tables, faults, doubts, invariants, trace, result tables, exceptions,
pages and letters all follow from that tuple, so that none of them has a list of its own to be left off.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar, cast

from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import InputError, Problem
from clearinglib.core.trace import Entry
from clearinglib.inputs.tables.schema import Schema
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.results import Flag, ResultTable
from clearinglib.rules.duties import Obligation

A = TypeVar("A", bound=Analysis)
T = TypeVar("T")


def say_nothing(*_: object) -> tuple[()]:
    """Stand in for each part that a section does not have."""
    return ()


def computed(compute: Callable[[A], T]) -> Callable[[A], T]:
    """Make a function of an analysis run only once for each analysis."""

    @wraps(compute)
    def cached(analysis: A) -> T:
        if compute not in analysis.cache:
            analysis.cache[compute] = compute(analysis)
        return cast(T, analysis.cache[compute])

    return cached


class Check(NamedTuple, Generic[A]):
    """A search for contradictions between input tables, for which the inputs are refused."""

    find: Callable[[A], Iterable[Problem]]
    reads: tuple[str, ...]
    """It runs only if these tables were read without a fault, so that no fault is reported twice."""


@dataclass(frozen=True, eq=False)
class Section(Generic[A]):
    """One subject of a report. Every part but the name is optional."""

    name: str
    topics: tuple[str, ...] = ()
    """The topics, or single provisions, of the rulebook that it rests on."""
    inputs: Sequence[Schema] = ()
    """The optional input tables that it reads."""
    member_columns: tuple[str, ...] = ()
    """The columns of `members` on which its results can depend."""
    checks: Sequence[Check[A]] = ()
    result_checks: Sequence[Callable[[A], Iterable[Problem]]] = ()
    """Searches that need results, and so run only once all else is sound. A rule may raise InputError in one."""
    doubts: Callable[[A], Iterable[Doubt]] = say_nothing
    invariants: Callable[[A], Iterable[str]] = say_nothing
    """Return the statements that its results satisfy, and raise CheckError at one that they do not."""
    trace: Callable[[A], Iterable[Entry]] = say_nothing
    tables: Sequence[ResultTable] = ()
    """Each is written to the run folder and the workbook, and is compared, diffed and revised."""
    duties: Callable[[A], Iterable[Obligation]] = say_nothing
    """Return what it obliges each member to do next. A drill gathers them all in its table `duties`."""
    findings: Callable[[A], Iterable[Flag]] = say_nothing
    """Return its exceptions for page one, and its notes for the annex."""
    summary: Callable[[A, Edition], Iterable[str]] = say_nothing
    """Return the sentences of its paragraph on page one, which opens with its name."""
    lead: str = ""
    """What that paragraph opens with instead. Sections with the same lead share one paragraph."""
    exhibit: Callable[[A, Edition], Iterable[Block]] = say_nothing
    shown_in: str = ""
    """The function of `clearinglib.exhibits` that shows its exhibit. Each report has a default."""
    appendix: Callable[[A, Edition], Iterable[Block]] = say_nothing
    """Return the rows that its exhibit leaves to the annex."""
    letter: Callable[[A, Edition], Iterable[str | Block]] = say_nothing
    """Return what the edition's reader is told in its letter. Sentences are gathered into one list."""
    is_disclosed: bool = False
    """Whether the anonymous edition has its own account of this. If not, it says that the section is withheld."""


class SectionedAnalysis(Analysis):
    """An analysis that is made of sections. Each of its result tables is an attribute."""

    sections: ClassVar[tuple[Section[Any], ...]] = ()
    default_exhibit: ClassVar[str] = ""
    """The exhibit that shows each section which names none."""

    def __init_subclass__(cls) -> None:
        cls.topics = tuple(topic for section in cls.sections for topic in section.topics)
        cls.member_columns = tuple(column for section in cls.sections for column in section.member_columns)
        tables = [table for section in cls.sections for table in section.tables]
        tables.sort(key=lambda table: not table.layout.headline)  # those that say who was affected come first
        cls.results = {table.layout.name: table for table in tables}
        for name, table in cls.results.items():
            setattr(cls, name, _table_attribute(table))

    @classmethod
    def optional_inputs(cls) -> list[Schema]:
        """Return the input tables that its sections read."""
        return [schema for section in cls.sections for schema in section.inputs]

    def contradictions(self) -> list[Problem]:
        """Return what its sections find wrong between the inputs, with no result computed."""
        problems: list[Problem] = []
        for section in self.sections:
            for check in section.checks:
                if self.inputs.sound(*check.reads):
                    problems += check.find(self)
        return problems

    def problems(self) -> list[Problem]:
        """Return every contradiction that its sections find in the inputs."""
        problems = self.contradictions()
        if problems or self.inputs.unsound:
            return problems
        try:
            for section in self.sections:
                for find in section.result_checks:
                    problems += find(self)
        except InputError as error:
            problems += error.problems
        return problems

    def own_doubts(self) -> Iterable[Doubt]:
        """Return its sections' doubts."""
        return [doubt for section in self.sections for doubt in section.doubts(self)]

    def verify(self) -> list[str]:
        """Return the invariants that its sections' results satisfy."""
        return [statement for section in self.sections for statement in section.invariants(self)]

    def steps(self) -> Iterable[Entry]:
        """Return its sections' traces, one after another."""
        return [entry for section in self.sections for entry in section.trace(self)]

    def findings(self) -> Iterable[Flag]:
        """Return its sections' exceptions and notes."""
        return [flag for section in self.sections for flag in section.findings(self)]

    def section_summaries(self, edition: Edition) -> dict[str, list[str]]:
        """Return the sentences of each section that has a paragraph on page one, by the paragraph's lead."""
        paragraphs: dict[str, list[str]] = {}
        for section in self.sections:
            for sentence in section.summary(self, edition):
                paragraphs.setdefault(f"{section.lead or section.name}.", []).append(sentence)
        return paragraphs

    def section_blocks(self, exhibit: str, edition: Edition) -> Iterator[Block]:
        """Yield the blocks of each section that this exhibit shows."""
        for section in self.sections:
            if (section.shown_in or self.default_exhibit) == exhibit:
                yield from section.exhibit(self, edition)

    def section_appendices(self, exhibit: str, edition: Edition) -> Iterator[Block]:
        """Yield what the sections that this exhibit shows leave to the annex."""
        for section in self.sections:
            if (section.shown_in or self.default_exhibit) == exhibit:
                yield from section.appendix(self, edition)

    def section_letters(self, edition: Edition) -> list[str | Block]:
        """Return what its sections tell the edition's reader."""
        return [part for section in self.sections for part in section.letter(self, edition)]

    def withheld_sections(self) -> list[str]:
        """Return the name of each section that has results, of which an anonymous edition shows nothing."""
        withheld = []
        for section in self.sections:
            if not section.is_disclosed and any(self.result(table.layout.name).rows for table in section.tables):
                withheld.append(section.name.lower())
        return withheld


def _table_attribute(table: ResultTable) -> property:
    return property(lambda analysis: analysis.table(table.layout.name), doc=f"A row for {table.layout.about}.")
