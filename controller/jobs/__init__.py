"""Calculations by hand measurement: each method's job worked step by step, shown, saved and printed."""
