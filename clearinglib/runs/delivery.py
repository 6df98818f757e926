"""All that a run records, made in the kernel from the one analysis that its notebook presents."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from clearinglib import exhibits
from clearinglib.core.errors import refuse
from clearinglib.core.table import Kind, Layout
from clearinglib.inputs.earlier import ALIASES
from clearinglib.inputs.stored import PARAMS, is_a_runs_own, read_manifest
from clearinglib.render.origins import as_output
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.anonymous.aliases import aliases
from clearinglib.reporting.anonymous.mentions import everyone_in
from clearinglib.reporting.explain import trace_table
from clearinglib.reporting.gate import Letter, address_letters, advisory, models, sheets
from clearinglib.reporting.pages.blocks import Block, Data, say
from clearinglib.reporting.pages.sheets import Workbook
from clearinglib.runs import manifest

# The files through which the command and its kernel hand each other their work.
INPUTS = "inputs.pickle"
RESULTS = "results.pickle"
TRACE = "trace.csv"
_NOT_THE_GIVEN = "This run records the notebook’s own analysis, not the parameter file’s."
_ALIASES = Layout("aliases", "every firm", 1, {"alias": Kind.WORD, "member": Kind.FIRM, "name": Kind.TEXT})


@dataclass(frozen=True)
class Delivery:
    """What the kernel hands back to the command, which renders it and writes the run folder."""

    account: dict[str, Any]
    """What the manifest says of the analysis."""
    files: dict[str, bytes]
    """The tables, trace, parameters, analyst's modules and small inputs, by path in the run folder."""
    digests: dict[str, str]
    """The hash of every input, by path in the run folder."""
    cover: Data
    """The cover as `show` would record it, for a notebook that shows none."""
    notice: list[Block]
    """A note for page one, if the notebook's analysis is not the parameter file's."""
    workbook: Workbook | None
    letters: list[Letter]
    advisory: list[Block]
    notes: list[str]
    names: dict[str, str]
    """The names and ids that an anonymous edition must not hold, with their stand-ins. A named edition has none."""
    currency: str


def make_delivery(presented: Analysis, given: Analysis, with_workbook: bool) -> Delivery:
    """Collect all that a run records of the `presented` analysis. `given` is the one that the run started with."""
    _refuse_less_anonymous(presented, given)
    _refuse_changing_twice(presented, given)
    files = {f"tables/{name}.csv": presented.result(name).csv() for name in presented.results}
    files |= presented.inputs.kept
    files[TRACE] = trace_table(tuple(presented.record.entries)).csv()
    files[PARAMS] = manifest.parameters(presented, given.settings)
    if presented.settings.anonymize:
        rows = [(alias, firm, presented.name(firm)) for firm, alias in aliases(presented).items()]
        files[ALIASES] = _ALIASES.fill(rows).csv()
    cover = exhibits.cover(presented)
    notice = list(_notice(presented, given))
    workbook = None
    if with_workbook:
        summary = [replace(block, origin=None) for block in (*notice, *cover[1:], *exhibits.summary(presented))]
        workbook = Workbook(summary, sheets(presented), presented.settings.currency, models(presented))
    wants_letters = presented.settings.member_sheets or given.settings.member_sheets
    return Delivery(
        account=manifest.account(presented),
        files=files,
        digests=presented.inputs.digests,
        cover=as_output(cover),
        notice=notice,
        workbook=workbook,
        letters=address_letters(presented) if wants_letters else [],
        advisory=advisory(presented) if wants_letters else [],
        notes=list(_notes(presented, given)),
        names=dict(everyone_in(presented).stand_ins) if presented.settings.anonymize else {},
        currency=presented.settings.currency,
    )


def _refuse_less_anonymous(presented: Analysis, given: Analysis) -> None:
    """Refuse a notebook that presents a less anonymous analysis than the parameter file asked for."""
    wanted = given.settings.anonymize
    if wanted and presented.settings.anonymize not in (wanted, "aggregate"):
        message = "The notebook presents an analysis that is less anonymous than this. Leave `anonymize` out of it."
        raise refuse(given.settings.at("anonymize"), message)


def _refuse_changing_twice(presented: Analysis, given: Analysis) -> None:
    """Refuse to rerun a notebook that changes its inputs, since a run holds them as that notebook left them."""
    settings = given.settings
    if settings.report != manifest.NOTEBOOK or not is_a_runs_own(settings.folder / settings.origin):
        return
    differences = presented.provenance.differences(given.provenance)
    if differences and "what_if" in read_manifest(settings.folder):  # release 1.0.0 kept the inputs as they were given
        cure = f"Run the original parameter file, or add `-p report {given.kind}` for our report on these inputs."
        message = "It changes the inputs that this run recorded, which it had already changed."
        raise refuse(manifest.NOTEBOOK, " ".join([message, *differences, cure]))


def _unlisted_differences(presented: Analysis, given: Analysis) -> list[str]:
    """Return a sentence for each way in which the notebook's analysis differs from the parameter file's."""
    # A what-if lists its own edits, and a parameter file with no inputs has no analysis to differ from.
    if presented.edits or not given.results:
        return []
    return presented.provenance.differences(given.provenance)


def _notice(presented: Analysis, given: Analysis) -> Iterator[Block]:
    """Yield a note for page one, if the notebook presents an analysis of its own."""
    if differences := _unlisted_differences(presented, given):
        yield say(*([] if presented.settings.anonymize else differences), lead=_NOT_THE_GIVEN, style="note")


def _notes(presented: Analysis, given: Analysis) -> Iterator[str]:
    """Yield what the command tells the analyst once the run is made."""
    if presented.edits:
        yield " ".join(["This run is a what-if.", *presented.edits])
    if differences := _unlisted_differences(presented, given):
        yield " ".join([_NOT_THE_GIVEN, *differences])
    yield from map(str, (*presented.flags, *presented.notes))
