"""An executed notebook as a Document: what it displayed, in order, held to the one analysis that it presents."""

import base64
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

from clearinglib.render.analyst_cells.markdown import from_markdown
from clearinglib.render.analyst_cells.outputs import from_output, with_prints_joined
from clearinglib.render.document import Document, assemble
from clearinglib.render.origins import BLOCKS, LEFT_OUT, TABLE_OF, Origin, displayed, drawn_on, read_origin, read_output
from clearinglib.reporting.anonymous.mentions import Mentions
from clearinglib.reporting.pages.blocks import (
    Block,
    Chart,
    Contents,
    Cover,
    Grid,
    LossControl,
    Picture,
    Text,
    Traces,
    reworded,
    say,
)

SHAREABLE = "shareable"
_CELLS_WITHHELD = "Withheld: the analyst’s own cells, which could identify a firm."
_FIGURES_WITHHELD = "Withheld: figures that the analyst’s own cell took from the data, which could give a firm’s away."
_LIKE_AN_AMOUNT = re.compile(r"\d[\d,.]{3,}|\d\.\d|\d ?(?:k|m|bn|%)(?![a-z])|[$€£¥]\d")
_DATE = re.compile(r"\b\d{4}-\d\d-\d\d\b")
_OTHER_WITHHELD = "Withheld: an exhibit of another analysis, which could be set against this one."


@dataclass(frozen=True)
class _Shown:
    """A block that the notebook showed, and what is known of where it came from."""

    block: Block
    origin: Origin | None
    is_exhibit: bool
    """Whether it is one of ours, and not the analyst's words, table or figure."""
    is_shareable: bool
    output: int
    """Blocks that were displayed together have the same number."""
    draws_on: tuple[Origin, ...] | None = None
    """For the analyst's own output, the analyses whose results its cell took. None if that touched no data."""


def from_notebook(
    notebook: Mapping[str, Any], cover: Mapping[str, Any] | None, folder: Path, notice: Sequence[Block] = ()
) -> Document:
    """Return the report that an executed notebook shows, with any `notice` under its masthead.

    `cover` is a record of the cover to use if the notebook shows none. Pictures' paths are relative to `folder`.
    """
    shown = list(_read_cells(notebook, folder))
    covers = [item for item in shown if isinstance(item.block, Cover) and item.is_exhibit]
    if not covers and cover:
        covers = [_Shown(block, origin, True, False, -1) for block, origin in read_output(cover)]
        shown = [*covers, *shown]
    masthead = Cover("Report")
    presented = None
    if covers and isinstance(covers[0].block, Cover):
        masthead = covers[0].block
        presented = covers[0].origin
    shown = [item for item in shown if not isinstance(item.block, Cover)]
    if masthead.anonymous:
        return assemble(masthead, [*notice, *_keep_shareable(shown, presented)])
    return assemble(masthead, [*notice, *_mark_other_analyses(shown, presented)])


def _read_cells(notebook: Mapping[str, Any], folder: Path) -> Iterator[_Shown]:
    """Yield each block that a notebook's cells show, leaving out the cells that are not for the report."""
    outputs = 0
    for cell in notebook["cells"]:
        tags = set(cell["metadata"].get("tags", ()))
        if tags & LEFT_OUT:
            continue
        if cell["cell_type"] == "markdown":
            for block in from_markdown(cell["source"], cell.get("attachments"), folder):
                yield _Shown(block, None, False, SHAREABLE in tags, outputs)
        sources = drawn_on(cell)
        for output in with_prints_joined(displayed(cell)):
            outputs += 1
            for item in _read_output(output, SHAREABLE in tags, outputs):
                if item.is_exhibit or sources is None:
                    yield item
                else:
                    yield replace(item, draws_on=tuple(sources))


def _read_output(output: Mapping[str, Any], is_shareable: bool, number: int) -> Iterator[_Shown]:
    data = output.get("data", {})
    if BLOCKS in data:
        for block, origin in read_output(data[BLOCKS]):
            yield _Shown(block, origin, origin is not None, is_shareable, number)
        return
    source = read_origin(data[TABLE_OF]) if TABLE_OF in data else None
    for block in from_output(output):
        yield _Shown(block, source, False, is_shareable, number)


def _list_differences(origin: Origin | None, presented: Origin | None) -> list[str]:
    """Return sentences that say how an analysis differs from the one that the report presents."""
    if origin is None or origin.provenance is None:
        return []
    if presented is not None and presented.provenance is not None:
        return origin.provenance.differences(presented.provenance)
    if origin.provenance.is_what_if:
        return ["It is a what-if.", *origin.provenance.row_edits]
    return []


def _mark_other_analyses(shown: Sequence[_Shown], presented: Origin | None) -> Iterator[Block]:
    """Yield the blocks, with a note of what differs before each output of another analysis."""
    for (_, origin), together in groupby(shown, lambda item: (item.output, item.origin)):
        group = list(together)
        differences = _list_differences(origin, presented)
        if not differences:
            yield from _warn_of_other_sources(group[0], presented)
            yield from (item.block for item in group)
            continue
        yield say(*differences, lead="What follows is not the analysis that this report records.", style="what-if")
        for item in group:
            if not isinstance(item.block, Traces | Contents | LossControl):
                yield _mark_title(item.block)


def _warn_of_other_sources(item: _Shown, presented: Origin | None) -> Iterator[Block]:
    """Yield a warning if the analyst's cell took results from analyses that the report does not present."""
    others = []
    for origin in item.draws_on or ():
        if differences := _list_differences(origin, presented):
            others.append(differences)
    if len(others) == 1:
        lead = "What follows draws on an analysis that this report does not record."
        yield say(*others[0], lead=lead, style="what-if")
    elif others:
        lead = f"What follows draws on {len(others):,} analyses that this report does not record."
        yield say("In the first:", *others[0], lead=lead, style="what-if")


def _mark_title(block: Block) -> Block:
    """Title an exhibit as another analysis's, since it may fall pages after the note that says what differs."""
    if isinstance(block, Grid):
        block = replace(block, traces=())  # the traces are those of the presented analysis
    if isinstance(block, Grid | Chart) and block.title:
        return replace(block, title=f"Another analysis: {block.title}")
    return block


def _keep_shareable(shown: Sequence[_Shown], presented: Origin | None) -> Iterator[Block]:
    """Yield the presented analysis's exhibits and the cells tagged as shareable, and mark the rest as withheld."""
    key = ""
    mentions = Mentions({})
    if presented:
        key = presented.key
        mentions = presented.mentions or mentions
    last = None
    for item in shown:
        block = _clear_for_sharing(item, key, mentions)
        repeats_a_notice = block == last and isinstance(block, Text) and block.spans[0].text.startswith("Withheld")
        if not repeats_a_notice:
            yield block
        last = block


def _withheld(words: str) -> Block:
    return say(words, style="note")


def _clear_for_sharing(item: _Shown, key: str, mentions: Mentions) -> Block:
    """Return a block as an anonymous edition may show it, or else a note that it is withheld."""
    if item.is_exhibit:
        return item.block if item.origin and item.origin.key == key else _withheld(_OTHER_WITHHELD)
    if not item.is_shareable or isinstance(item.block, Traces | LossControl):
        return _withheld(_CELLS_WITHHELD)
    if (item.draws_on is not None or item.origin) and _may_hold_amounts(item.block):
        return _withheld(_FIGURES_WITHHELD)
    if isinstance(item.block, Picture) and mentions.in_picture(base64.b64decode(item.block.base64)):
        return _withheld(_CELLS_WITHHELD)
    if isinstance(item.block, Chart) and mentions.in_picture(item.block.svg.encode()):
        return _withheld(_CELLS_WITHHELD)
    return reworded(item.block, mentions.replaced)


def _may_hold_amounts(block: Block) -> bool:
    """Return whether a block holds more than words, dates and small counts. A picture could hold anything."""
    texts: list[str] = []

    def collect(text: str) -> str:
        texts.append(_DATE.sub("", text))
        return text

    reworded(block, collect)
    return isinstance(block, Picture | Chart) or any(map(_LIKE_AN_AMOUNT.search, texts))
