"""The selection of mandated members."""
