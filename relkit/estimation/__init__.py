"""Life data, test plans, fits and their limits."""
