"""Markov models, availability and missions."""
