"""Markov chains and processes."""
