"""Executing a notebook, and the run folder that it leaves."""
