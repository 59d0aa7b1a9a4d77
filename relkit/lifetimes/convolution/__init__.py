"""Convolutions of lifetimes, which standby groups, renewal and missions all share."""
