"""The machinery behind `Lifetime.from_hazard` and its kin: pieces, symbols and numbers."""
