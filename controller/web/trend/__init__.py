"""A tank's past."""
