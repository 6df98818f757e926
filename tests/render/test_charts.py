"""Charts: their text stays text and stays on the page, their lengths are to scale, and they never vary."""

import re
from datetime import datetime
from itertools import pairwise

import matplotlib
import pytest
from lxml import etree

from clearinglib.reporting import charts
from clearinglib.reporting.pages.typeface import text_width, wrap

ACCENT = "#14507a"
AWKWARD = "$5m & $6m <b>_x^2 東京"
LONG = "The Very Long Named International Clearing and Settlement Company of North America"
MONDAY = datetime(2026, 3, 2, 10)
WEDNESDAY = datetime(2026, 3, 4, 10)
millions = "{:,.0f}m".format
KINDS = {
    "bars": lambda name: charts.bars(
        [charts.Bar(name, 2, "2", whole=9, tick=1)], ACCENT, "Used", (3, "Loss"), 4, "Key"
    ),
    "strips": lambda name: charts.strips([charts.Strip(name, [(0.1, True), (9, False)], "3 bids", True)], 0.5, ACCENT),
    "timeline": lambda name: charts.timeline([(name, 0, 2)], [("6 Mar", True), ("7 Mar", False)] * 2, ACCENT),
    "milestones": lambda name: charts.milestones([charts.Milestones(name, MONDAY, [WEDNESDAY], "Late", False)], ACCENT),
    "lines": lambda name: charts.lines([1, 2], [charts.Line(name, [0, 5])], ACCENT, ("X", "Y"), (millions, millions)),
    "demand": lambda name: charts.demand([charts.Step(1, -5)], 1, [(-5, name)], ACCENT, "Price", millions),
    "plot": lambda name: charts.plot([charts.Point(1, 1, [name])], ACCENT, ("X", "Y"), millions, [(0, 0), (4, 1)]),
}


def texts(svg):
    return [text.text for text in etree.fromstring(svg).iter("{*}text")]


def bar_spans(svg):
    """Return the left and right edge of each bar."""
    spans = []
    for path in etree.fromstring(svg).iter("{*}path"):
        if path.get("style") == f"fill: {ACCENT}":
            xs = [float(x) for x in re.findall(r"[ML] (\S+)", path.get("d"))]
            spans.append((min(xs), max(xs)))
    return spans


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("kind", KINDS)
def test_a_name_stays_text_as_it_was_typed(kind):
    assert AWKWARD in texts(KINDS[kind](AWKWARD))


@pytest.mark.parametrize("kind", KINDS)
def test_a_chart_is_the_same_whatever_style_the_analyst_has_set_and_leaves_that_style_alone(kind):
    plain = KINDS[kind]("Firm")
    charts.rows._draw_bar_chart.cache_clear()
    with matplotlib.rc_context({"font.size": 30, "axes.grid": True, "svg.fonttype": "path", "savefig.bbox": "tight"}):
        assert KINDS[kind]("Firm") == plain
        assert matplotlib.rcParams["font.size"] == 30
    assert plain.startswith("<svg") and "<style" not in plain and "<g id=" not in plain


def test_bars_are_to_scale_and_the_smallest_can_still_be_seen():
    rows = [
        charts.Bar("A", 10**12, ""),
        charts.Bar("B", 25 * 10**10, ""),
        charts.Bar("C", 1, ""),
        charts.Bar("D", 0, ""),
    ]
    whole, quarter, tiny = (right - left for left, right in bar_spans(charts.bars(rows, ACCENT)))
    assert quarter == pytest.approx(whole / 4)
    assert 0.5 < tiny < 1


def test_a_long_name_wraps_whole_and_clear_of_its_bar():
    svg = charts.bars([charts.Bar(LONG, 1, "")], ACCENT)
    ((left, _),) = bar_spans(svg)
    assert " ".join(texts(svg)) == LONG
    assert max(text_width(line, 8.5) for line in texts(svg)) < left < 200


def test_the_names_of_lines_that_end_together_do_not_overlap():
    series = [charts.Line(f"Firm {number}", [1, 0]) for number in range(len(charts.MARKERS))]
    svg = charts.lines([1, 2], series, ACCENT, ("X", "Y"), (millions, millions))
    levels = [float(text.get("y")) for text in etree.fromstring(svg).iter("{*}text") if text.text.startswith("Firm")]
    assert len(levels) == len(series)
    assert all(below - above > 8.5 for above, below in pairwise(sorted(levels)))


def test_text_is_measured_in_the_typeface_and_an_east_asian_character_takes_a_square():
    assert text_width("iiii") < text_width("WWWW") / 3
    assert text_width("Firm", 10) < text_width("Firm", 10, strong=True)
    assert text_width("東京", 10) == 20


def test_a_word_is_split_only_if_it_is_too_long_for_a_line():
    assert wrap("one two\nsix", text_width("one tw", 10), 10) == ["one", "two", "six"]
    assert wrap("a 東京海上日", 20, 10) == ["a", "東京", "海上", "日"]
