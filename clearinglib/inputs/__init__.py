"""Settings and tables, from files as people save them to checked, typed values."""
