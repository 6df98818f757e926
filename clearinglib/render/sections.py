"""A report's sections: leaving out those that have nothing to show, and finding where the body ends."""

from collections.abc import Iterable, Iterator, Sequence

from clearinglib.reporting.pages.blocks import Block, Heading, Items, Span, Text, plain_text

APPENDIX = "Appendix: "
_LEFT_OUT = {"absent": "Sections that do not apply", "withheld": "Sections that are withheld"}
"""By the style of the text that stands in for a section, the heading under which the appendix lists it."""


def _starts_a_section(block: Block) -> bool:
    return isinstance(block, Heading) and block.level == 1


def _is_an_appendix(block: Block) -> bool:
    return isinstance(block, Heading) and block.level == 1 and block.text.startswith(APPENDIX)


def _sections(blocks: Iterable[Block]) -> Iterator[list[Block]]:
    section: list[Block] = []
    for block in blocks:
        if _starts_a_section(block):
            yield section
            section = []
        section.append(block)
    yield section


def _stand_in(section: Sequence[Block]) -> Text | None:
    """The text that says why a section is empty, if it holds nothing else."""
    texts = [block for block in section[1:] if isinstance(block, Text) and block.style in _LEFT_OUT]
    if texts and len(texts) == len(section) - 1:
        return texts[0]
    return None


def without_empty_sections(blocks: Iterable[Block]) -> list[Block]:
    """The last appendix lists them, with why. With no appendix, the list comes at the end."""
    kept: list[Block] = []
    left_out: dict[str, list[list[Span]]] = {}
    for section in _sections(blocks):
        stand_in = _stand_in(section)
        if stand_in and isinstance(heading := section[0], Heading):
            name = heading.text.removeprefix(APPENDIX)
            lead = f"{name} " if name.endswith("?") else f"{name}. "
            left_out.setdefault(stand_in.style, []).append([Span(lead, "strong"), Span(plain_text(stand_in.spans))])
        else:
            kept += section
    listing: list[Block] = []
    for style, items in left_out.items():
        listing += [Heading(_LEFT_OUT[style], 2), Items(items)]
    place = max((place + 1 for place, block in enumerate(kept) if _is_an_appendix(block)), default=len(kept))
    return [*kept[:place], *listing, *kept[place:]]


def end_of_body(blocks: Sequence[Block]) -> int:
    """Where the first appendix starts, or else the end."""
    return next((place for place, block in enumerate(blocks) if _is_an_appendix(block)), len(blocks))
