"""Sheets, keys and marking."""
