"""Data shipped with the course."""
