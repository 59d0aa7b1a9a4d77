"""The `Lifetime` class, its families, conversions and combinations."""
