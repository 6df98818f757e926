"""The kinds of chart. Each is labelled directly, and shape or outline carries whatever colour does."""

from clearinglib.reporting.charts.bar_chart import Bar, bars
from clearinglib.reporting.charts.demand_chart import Step, demand
from clearinglib.reporting.charts.line_chart import MARKERS, Line, lines
from clearinglib.reporting.charts.milestone_chart import Milestones, milestones
from clearinglib.reporting.charts.scatter_chart import Point, plot
from clearinglib.reporting.charts.strip_chart import Strip, strips
from clearinglib.reporting.charts.timeline_chart import timeline

__all__ = [
    "MARKERS", "Bar", "Line", "Milestones", "Point", "Step", "Strip", "bars", "demand", "lines", "milestones", "plot",
    "strips", "timeline",
]  # fmt: skip
