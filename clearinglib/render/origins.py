"""What `show` records in a notebook's output: blocks, each with the analysis that it is an exhibit of."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.anonymous.aliases import mentions_in_words
from clearinglib.reporting.anonymous.mentions import Mentions
from clearinglib.reporting.pages.blocks import Block, Cover, Data, Grid, read_block
from clearinglib.reporting.provenance import Provenance

BLOCKS = "application/vnd.clearinglib.blocks+json"
TABLE_OF = "application/vnd.clearinglib.table+json"
"""Beside a result table that a cell displays as a DataFrame, the analysis that it came from."""
DRAWS_ON = "application/vnd.clearinglib.cell+json"
"""In a run, the last output of a cell that touched any data: the analyses whose results it took."""
WHAT_IF_CLASS = "clearing-what-if"
"""The class of the paragraph that lists a what-if's edits above one of its tables in JupyterLab."""
LEFT_OUT = {"guide", "live", "remove-cell"}
"""Cells with one of these tags are for the notebook's reader, not the report's."""


@dataclass(frozen=True)
class Origin:
    """An analysis as a notebook's output knows it."""

    key: str
    provenance: Provenance | None = None
    """Release 1.0.0 recorded none."""
    mentions: Mentions | None = None
    """With an anonymous cover, the names that the analyst's own cells must not show."""


def as_output(blocks: list[Block]) -> Data:
    """Return the record of some blocks. They are one text of JSON, since Jupyter copies nested data slowly."""
    data = [block.data() for block in blocks]
    analyses: dict[str, Data] = {}
    for block, record in zip(blocks, data, strict=True):
        if block.origin is None:
            continue
        record["origin"] = block.origin.key
        if block.origin.key not in analyses:
            analyses[block.origin.key] = {"provenance": asdict(block.origin.provenance)}
        if isinstance(block, Cover) and block.anonymous:
            analyses[block.origin.key]["mentions"] = mentions_in_words(block.origin).stand_ins
    return {"blocks": json.dumps(data, ensure_ascii=False, separators=(",", ":")), "analyses": analyses}


def _recorded_blocks(output: Mapping[str, Any]) -> list[Data]:
    """Return the data of a record's blocks. Release 1.0.0 recorded them as nested data and not as one text."""
    blocks = output.get("blocks", [])
    return list(json.loads(blocks) if isinstance(blocks, str) else blocks)


def read_output(output: Mapping[str, Any]) -> Iterator[tuple[Block, Origin | None]]:
    """Yield each block of a record with its origin. Those that the analyst made have none."""
    for data in _recorded_blocks(output):
        block = read_block(data)
        if "analyses" not in output:
            yield _without_sort_keys(block), Origin("")
        elif "origin" in data:
            yield block, read_origin({"key": data["origin"], **output["analyses"][data["origin"]]})
        else:
            yield block, None


def read_origin(data: Mapping[str, Any]) -> Origin:
    """Return the origin that has this key, provenance and any mentions."""
    mentions = Mentions(data["mentions"]) if "mentions" in data else None
    return Origin(data["key"], Provenance(**data["provenance"]), mentions)


def _without_sort_keys(block: Block) -> Block:
    """Drop a table's sort keys, in which release 1.0.0 gave away the exact bids of an anonymous edition."""
    if not isinstance(block, Grid):
        return block
    rows = []
    for row in block.rows:
        rows.append([cell._replace(sort=None, bar=None) for cell in row])
    return replace(block, rows=rows)


def drawn_on(cell: Mapping[str, Any]) -> list[Origin] | None:
    """Return the analyses whose results a cell took, or None if it touched no data."""
    for output in cell.get("outputs", ()):
        if DRAWS_ON in output.get("data", {}):
            return list(map(read_origin, output["data"][DRAWS_ON]["analyses"]))
    return None


def displayed(cell: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """Return those of a cell's outputs that go into the report."""
    if not {*LEFT_OUT, "remove-output"}.isdisjoint(cell["metadata"].get("tags", ())):
        return []
    return [output for output in cell.get("outputs", ()) if DRAWS_ON not in output.get("data", {})]


def presented(cells: Iterable[Mapping[str, Any]], given: Analysis) -> str | None:
    """Return the key of the analysis that a notebook presents, if it displays anything of one.

    That is its first cover's. With no cover it is the one that it was `given`, if it shows exhibits of that, or else
    its first exhibit's. With no exhibits, the results that its own outputs draw on decide in the same way.
    """
    exhibits = []
    tables = []
    for cell in cells:
        for output in displayed(cell):
            for block in _recorded_blocks(output.get("data", {}).get(BLOCKS, {})):
                if "origin" not in block:
                    continue
                if block["type"] == "cover":
                    return str(block["origin"])
                exhibits.append(block["origin"])
            tables += [origin.key for origin in drawn_on(cell) or ()]
    keys = exhibits or tables
    if given.key in keys:
        return given.key
    return next(iter(keys), None)
