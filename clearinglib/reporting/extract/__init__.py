"""The daily extract that a selection or a fund review rests on: its totals by day, and what is odd in them."""
