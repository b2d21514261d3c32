"""Losses: whether a tank leaks, and whether its table agrees with the meters."""
