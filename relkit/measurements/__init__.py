"""Summaries, uncertainty, checks of assumptions and regression."""
