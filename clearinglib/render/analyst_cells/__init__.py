"""The analyst's own cells as blocks."""
