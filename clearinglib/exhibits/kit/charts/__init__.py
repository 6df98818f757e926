"""The kinds of chart. Each is labelled directly, and shape or outline carries whatever colour does."""

from clearinglib.exhibits.kit.charts.bar_chart import Bar, bars
from clearinglib.exhibits.kit.charts.demand_chart import Step, demand
from clearinglib.exhibits.kit.charts.line_chart import MARKERS, Line, lines
from clearinglib.exhibits.kit.charts.milestone_chart import Milestones, milestones
from clearinglib.exhibits.kit.charts.scatter_chart import Point, plot
from clearinglib.exhibits.kit.charts.strip_chart import Strip, strips
from clearinglib.exhibits.kit.charts.timeline_chart import timeline

__all__ = [
    "MARKERS", "Bar", "Line", "Milestones", "Point", "Step", "Strip", "bars", "demand", "lines", "milestones", "plot",
    "strips", "timeline",
]  # fmt: skip
