"""Calculations by the standards."""
