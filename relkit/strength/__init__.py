"""Weakest-link theory and the size effect."""
