"""The stress sweep."""
