"""Inputs and rules joined into results."""
