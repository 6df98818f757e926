"""The review of the guaranty fund."""
