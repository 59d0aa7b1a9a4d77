"""The exercise bank."""
