"""A what-if's edits to rows: made from a call's arguments, and applied over the inputs as read."""
