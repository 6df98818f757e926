"""The report on a drill or a default."""
