"""The rules as pure functions, a module per provision. `rulebooks/` holds the cited values."""
