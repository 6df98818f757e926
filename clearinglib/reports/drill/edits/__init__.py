"""A what-if's edits to a drill."""
