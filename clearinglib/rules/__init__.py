"""The rules, with a module for each provision: its input row, its result, its arithmetic, its invariant and its trace.

`rulebooks/` holds the cited values. A paragraph is that of the Base rulebook unless it says otherwise.
"""
