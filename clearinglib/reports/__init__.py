"""The reports, a package for each. Within one, a module holds all that the report says of a subject."""
