"""The investigation of one member in a drill or a selection."""
