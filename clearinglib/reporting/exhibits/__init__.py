"""The exhibits that every report has."""
