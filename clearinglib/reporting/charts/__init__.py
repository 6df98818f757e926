"""The kinds of chart. Each returns SVG, is labelled directly, and shows by shape whatever it shows by colour."""

from clearinglib.reporting.charts.curves import MARKERS, Line, Point, Step, against_limit, demand, lines, plot
from clearinglib.reporting.charts.rows import Bar, Strip, bars, bridge, strips
from clearinglib.reporting.charts.schedules import Milestones, milestones, timeline

__all__ = [
    "MARKERS",
    "Bar",
    "Line",
    "Milestones",
    "Point",
    "Step",
    "Strip",
    "against_limit",
    "bars",
    "bridge",
    "demand",
    "lines",
    "milestones",
    "plot",
    "strips",
    "timeline",
]
