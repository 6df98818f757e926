"""An executed notebook as a Document: what it displayed, in order, held to the one analysis that it presents."""

import base64
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

from clearinglib.render.document import Document, assemble
from clearinglib.render.origins import BLOCKS, LEFT_OUT, TABLE_OF, Origin, displayed, drawn_on, read_origin, read_output
from clearinglib.render.own.markdown import from_markdown
from clearinglib.render.own.outputs import from_output, with_prints_joined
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
_OWN_WITHHELD = "Withheld: the analyst’s own cells, which could identify a firm."
_FIGURES_WITHHELD = "Withheld: figures that the analyst’s own cell took from the data, which could give a firm’s away."
_LIKE_AN_AMOUNT = re.compile(r"\d[\d,.]{3,}|\d\.\d|\d ?(?:k|m|bn|%)(?![a-z])|[$€£¥]\d")
_DATE = re.compile(r"\b\d{4}-\d\d-\d\d\b")
_OTHER_WITHHELD = "Withheld: an exhibit of another analysis, which could be set against this one."


@dataclass(frozen=True)
class _Shown:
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
    """`cover` is a record of the one to use if the notebook shows none. Pictures' paths are relative to `folder`.

    A `notice` stands under the masthead.
    """
    shown = list(_displayed(notebook, folder))
    covers = [own for own in shown if isinstance(own.block, Cover) and own.is_exhibit]
    if not covers and cover:
        given = [_Shown(block, origin, True, False, -1) for block, origin in read_output(cover)]
        shown, covers = [*given, *shown], given
    masthead, presented = Cover("Report"), None
    if covers and isinstance(covers[0].block, Cover):
        masthead, presented = covers[0].block, covers[0].origin
    shown = [own for own in shown if not isinstance(own.block, Cover)]
    if masthead.anonymous:
        return assemble(masthead, [*notice, *_fit_to_share(shown, presented)])
    return assemble(masthead, [*notice, *_with_differences(shown, presented)])


def _displayed(notebook: Mapping[str, Any], folder: Path) -> Iterator[_Shown]:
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
            for own in _of_output(output, SHAREABLE in tags, outputs):
                yield own if own.is_exhibit or sources is None else replace(own, draws_on=tuple(sources))


def _of_output(output: Mapping[str, Any], is_shareable: bool, number: int) -> Iterator[_Shown]:
    data = output.get("data", {})
    if BLOCKS in data:
        for block, origin in read_output(data[BLOCKS]):
            yield _Shown(block, origin, origin is not None, is_shareable, number)
        return
    source = read_origin(data[TABLE_OF]) if TABLE_OF in data else None
    for block in from_output(output):
        yield _Shown(block, source, False, is_shareable, number)


def _differences(origin: Origin | None, presented: Origin | None) -> list[str]:
    if origin is None or origin.provenance is None:
        return []
    if presented is not None and presented.provenance is not None:
        return origin.provenance.differences(presented.provenance)
    if origin.provenance.is_what_if:
        return ["It is a what-if.", *origin.provenance.row_edits]
    return []


def _with_differences(shown: Sequence[_Shown], presented: Origin | None) -> Iterator[Block]:
    """Each exhibit of another analysis says what differs. It opens no trace, since the traces are the report's."""
    for (_, origin), together in groupby(shown, lambda own: (own.output, own.origin)):
        group = list(together)
        differences = _differences(origin, presented)
        if not differences:
            yield from _draws_on_others(group[0], presented)
            yield from (own.block for own in group)
            continue
        yield say(*differences, lead="What follows is not the analysis that this report records.", style="what-if")
        for own in group:
            if not isinstance(own.block, Traces | Contents | LossControl):
                yield _marked(own.block)


def _draws_on_others(own: _Shown, presented: Origin | None) -> Iterator[Block]:
    others = [found for origin in own.draws_on or () if (found := _differences(origin, presented))]
    if len(others) == 1:
        yield say(
            *others[0], lead="What follows draws on an analysis that this report does not record.", style="what-if"
        )
    elif others:
        lead = f"What follows draws on {len(others):,} analyses that this report does not record."
        yield say("In the first:", *others[0], lead=lead, style="what-if")


def _marked(block: Block) -> Block:
    """An exhibit may fall pages after the note that says what differs, so its title says so too."""
    if isinstance(block, Grid):
        block = replace(block, traces=())
    if isinstance(block, Grid | Chart) and block.title:
        return replace(block, title=f"Another analysis: {block.title}")
    return block


def _fit_to_share(shown: Sequence[_Shown], presented: Origin | None) -> Iterator[Block]:
    """The presented analysis's exhibits, and the cells that the analyst tagged. The rest is marked as withheld."""
    key, mentions = "", Mentions({})
    if presented:
        key, mentions = presented.key, presented.mentions or mentions
    last = None
    for own in shown:
        block = _cleared(own, key, mentions)
        if block != last or not (isinstance(block, Text) and block.spans[0].text.startswith("Withheld")):
            yield block
        last = block


def _withheld(words: str) -> Block:
    return say(words, style="note")


def _cleared(own: _Shown, key: str, mentions: Mentions) -> Block:
    if own.is_exhibit:
        return own.block if own.origin and own.origin.key == key else _withheld(_OTHER_WITHHELD)
    if not own.is_shareable or isinstance(own.block, Traces | LossControl):
        return _withheld(_OWN_WITHHELD)
    if (own.draws_on is not None or own.origin) and _may_hold_amounts(own.block):
        return _withheld(_FIGURES_WITHHELD)
    if isinstance(own.block, Picture) and mentions.in_picture(base64.b64decode(own.block.base64)):
        return _withheld(_OWN_WITHHELD)
    if isinstance(own.block, Chart) and mentions.in_picture(own.block.svg.encode()):
        return _withheld(_OWN_WITHHELD)
    return reworded(own.block, mentions.replaced)


def _may_hold_amounts(block: Block) -> bool:
    """Words and small counts pass. A picture's lengths could be anything."""
    texts: list[str] = []

    def collect(text: str) -> str:
        texts.append(_DATE.sub("", text))
        return text

    reworded(block, collect)
    return isinstance(block, Picture | Chart) or any(map(_LIKE_AN_AMOUNT.search, texts))
