"""The software's version, which every report and manifest states."""

__version__ = "1.2.0"
