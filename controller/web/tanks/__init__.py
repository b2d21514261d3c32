"""The overview and each tank's pages."""
